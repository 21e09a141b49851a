/** The whole model of a SIF problem, which is made only where it is compiled. */
import { Decoder, parseSif } from '../../sif/decode';
import { adjustablesIn } from '../../sif/outline';
import type { Group, SifProblem } from '../../sif/problem';
import { SifError } from '../../sif/sif-error';
import type { Arguments, Constraint, Expression, Objective, Tables } from '../model';
import { scalarFunctions } from '../scalar-functions';
import { Source } from '../source';
import { SourceError } from '../source-error';
import { TypeFunctions } from './functions';
import { GroupWriter, UNKNOWNS } from './groups';
import { lineSpan, ModelWriter } from './model-writer';
import { inFileSpelling } from './names';

/** Replaces an objective that has `sif` by its model at these arguments. Throws a `SourceError`. */
export function expandSif(stub: Objective, values: Arguments): { objective: Objective; tables: Tables } {
  const { sif, name, documentation, span } = stub;
  const source = new Source(span.file, sif!.text);
  try {
    const parsed = parseSif(source.text);
    const problem = new Decoder(
      parsed,
      inFileSpelling(adjustablesIn(parsed.sections), values),
      scalarFunctions,
    ).decode();
    const writer = new ModelWriter(source, span);
    const groups = new GroupWriter(writer, new TypeFunctions(writer, parsed.functions));
    const bounds = writeUnknowns(problem, writer);
    const rows = problem.groups.filter(({ kind }) => kind !== 'N');
    const value = writer.chain(
      '+',
      groups.total(problem.groups.filter(({ kind }) => kind === 'N')),
      quadraticPart(problem, groups, writer),
      ...(sif!.squares
        ? groups.sums(rows, (alike, row) => squaredViolation(alike, row, groups, writer))
        : []),
    );
    const constraints = rows.length > 0 && !sif!.squares && [constraintOf(rows, groups, writer)];
    const { definitions, tables } = writer;
    const heading = { name, documentation, span, parameters: [], requirements: [] };
    return {
      objective: {
        ...heading,
        definitions,
        sense: 'minimize',
        value,
        ...(bounds && { bounds }),
        ...(constraints && { constraints }),
      },
      tables,
    };
  } catch (error) {
    throw error instanceof SifError ? new SourceError(error.message, lineSpan(source, error.line)) : error;
  }
}

/** Returns their bounds, if any is finite. */
function writeUnknowns({ unknowns }: SifProblem, writer: ModelWriter): Constraint[] | undefined {
  const { span } = writer;
  const i = writer.name('i');
  const range = writer.range('i', unknowns.length);
  const column = (field: 'start' | 'lower' | 'upper'): Expression =>
    writer.column(
      unknowns.map((unknown) => unknown[field]),
      i,
    );
  const start = { kind: 'formula', value: column('start') } as const;
  writer.definitions.push({
    kind: 'variable',
    name: UNKNOWNS,
    axes: [range],
    start,
    labels: unknowns.map(({ name }) => name),
    span,
  });
  if (unknowns.every(({ lower, upper }) => lower === -Infinity && upper === Infinity)) return undefined;
  const body = writer.element(UNKNOWNS, i);
  return [{ ranges: [range], body, lower: column('lower'), upper: column('upper'), text: 'BOUNDS', span }];
}

function quadraticPart({ quadratic }: SifProblem, groups: GroupWriter, writer: ModelWriter): Expression {
  return writer.sumTo('k', quadratic.length, (k) =>
    writer.chain(
      '*',
      writer.column(
        quadratic.map(({ value }) => value),
        k,
      ),
      groups.unknown(
        quadratic.map(({ row }) => row),
        k,
      ),
      groups.unknown(
        quadratic.map(({ column }) => column),
        k,
      ),
    ),
  );
}

function constraintOf(rows: readonly Group[], groups: GroupWriter, writer: ModelWriter): Constraint {
  const i = writer.name('i');
  return {
    ranges: [writer.range('i', rows.length)],
    body: groups.value(rows, i),
    lower: writer.column(
      rows.map(({ lower }) => lower),
      i,
    ),
    upper: writer.column(
      rows.map(({ upper }) => upper),
      i,
    ),
    text: 'GROUPS',
    span: writer.spanOfLine(rows[0].line),
    labels: { names: rows.map(({ name }) => name), lines: rows.map(({ line }) => line) },
  };
}

/** For an inequality, only the part by which it fails. */
function squaredViolation(
  rows: readonly Group[],
  row: Expression,
  groups: GroupWriter,
  writer: ModelWriter,
): Expression {
  const { span } = writer;
  const value = groups.value(rows, row, true);
  const beyond = (side: 'lower' | 'upper'): Expression => ({
    kind: 'builtin',
    name: side === 'lower' ? 'min' : 'max',
    arguments: [
      writer.number(0),
      writer.chain(
        '+',
        value,
        writer.column(
          rows.map((group) => -group[side]),
          row,
        ),
      ),
    ],
    span,
  });
  const base = rows.every(({ lower, upper }) => lower === upper)
    ? value
    : writer.chain('+', beyond('lower'), beyond('upper'));
  return { kind: 'power', base, exponent: writer.number(2), span };
}
