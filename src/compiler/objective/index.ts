import { cached } from '../../data/cached';
import type { ArrayValue } from '../../language/computed';
import { Interpreter } from '../../language/interpreter';
import type { Arguments, Objective, Tables } from '../../language/model';
import { rangeLength } from '../../language/scalar-functions';
import { expandSif } from '../../language/sif/expand';
import { SourceError } from '../../language/source-error';
import { RowLayout } from '../constraints/layout';
import { type Environment, type Executable, outputOf } from '../execute/executable';
import { statisticalForm } from '../fits/statistical';
import { explainUndefined } from './explain-undefined';
import { type SharedFindings, findingsCache } from './findings';
import { impossibleRow } from '../fits/counts';
import { type KinkedInstance, smoothEquivalent } from '../kinks/equivalent';
import { kinksOf } from '../kinks/find';
import { straightened } from '../kinks/straightened';
import { TooLarge } from '../ir/graph';
import { BatchLowering } from '../lower/batches';
import { addTransposes, inputsOf } from '../lower/inputs';
import { KINK_WIDTH } from '../lower/rounded-kinks';
import { lowerObjective } from '../lower/objective';
import { once } from '../execute/once';
import type { FitData, Kink, Problem, SparseConstant, Unknown } from '../problem';
import { Programs } from './programs';
import { samplesOf } from './samples';
import { tablesForFullReads } from './sparse';
import type { Arena, Vector } from '../../wasm/arena';

/** A sweep over an exponent compiles each value; this many are kept. */
const MAX_VARIANTS = 16;

export interface CompiledObjective {
  /** Throws a `SourceError` for a failed `require`, a bad size or index, or bounds that contradict each other. */
  instantiate(arena: Arena, values: Arguments, tables?: Tables): Problem;
}

/** Sizes and other parameters are inputs at run time, so that one module serves a sweep. */
export function compileObjective(objective: Objective, known: SharedFindings = {}): CompiledObjective {
  if (objective.sif) return compileSif(objective);
  const programsFor = variantsOf(objective);
  const findingsFor = findingsCache(known);
  const batchProgramsFor = variantsOf(objective, BatchLowering);
  // It has programs of its own, since the width is no parameter of the others.
  const rounded = once(() => compileObjective({ ...objective, penalty: undefined, prox: undefined }));
  const kinks = once(() => kinksOf(objective));
  const compileRewritten = rewritesCompiler();
  const compiled: CompiledObjective = {
    instantiate(arena, values, tables = {}) {
      const round = (width: number): Problem =>
        rounded().instantiate(arena, { ...values, [KINK_WIDTH]: width }, tables);
      const ofBatches = (): Programs => refusingTooLarge(objective, () => batchProgramsFor(values, tables));
      const interpreter = new Interpreter(objective.definitions, { arguments: values, tables });
      const findings = findingsFor(values, tables);
      const unknowns = (findings.unknowns ??= checkedUnknowns(objective, interpreter));
      const withTables = (others: Tables): Problem => compiled.instantiate(arena, values, others);
      return refusingTooLarge(objective, () =>
        problemOf(
          {
            objective,
            values,
            tables,
            interpreter,
            findings,
            unknowns,
            round,
            ofBatches,
            kinks,
            compileRewritten,
            withTables,
          },
          programsFor(values, tables),
          arena,
        ),
      );
    },
  };
  return compiled;
}

/** A rewrite may depend on the arguments and the data. The last one in each role is kept. */
function rewritesCompiler(): KinkedInstance['compile'] {
  const last = new Map<string, { text: string; compiled: CompiledObjective }>();
  return (role, objective) => {
    const text = JSON.stringify(objective);
    if (last.get(role)?.text !== text) last.set(role, { text, compiled: compileObjective(objective) });
    return last.get(role)!.compiled;
  };
}

function variantsOf(
  objective: Objective,
  Lowering?: typeof BatchLowering,
): (values: Arguments, tables: Tables) => Programs {
  let variants: Programs[] = [];
  return (values, tables) => {
    const known = variants.find(({ lowered }) => lowered.suits(values, tables));
    if (known) return known;
    const lowered = lowerObjective(objective, values, tables, Lowering);
    variants = [new Programs(lowered), ...variants].slice(0, MAX_VARIANTS);
    return variants[0];
  };
}

/** A SIF file has a model of its own for each set of arguments. The last one is kept. */
function compileSif(stub: Objective): CompiledObjective {
  let last: { key: string; compiled: CompiledObjective; tables: Tables } | undefined;
  return {
    instantiate(arena, values) {
      const key = JSON.stringify(values);
      if (last?.key !== key) {
        const { objective, tables } = expandSif(stub, values);
        // The decoder has made every index, so none needs a check.
        last = { key, compiled: compileObjective(objective, { canFail: false }), tables };
      }
      return last.compiled.instantiate(arena, {}, last.tables);
    },
  };
}

interface ObjectiveInstance {
  objective: Objective;
  values: Arguments;
  tables: Tables;
  interpreter: Interpreter;
  findings: SharedFindings;
  unknowns: Unknown[];
  round: (width: number) => Problem;
  ofBatches: () => Programs;
  kinks: () => Kink[];
  compileRewritten: KinkedInstance['compile'];
  withTables: (tables: Tables) => Problem;
}

function checkedUnknowns(objective: Objective, interpreter: Interpreter): Unknown[] {
  for (const { condition, message, span } of objective.requirements) {
    if (interpreter.evaluate(condition) === 0) throw new SourceError(message, span);
  }
  const variables = interpreter.variables();
  const unknowns = objective.definitions
    .filter((definition) => definition.kind === 'variable')
    .map(({ name, start, noStart, labels }, i) => {
      const { length } = variables[i];
      if (start.kind !== 'list' || start.items.length === length)
        return {
          ...variables[i],
          hasStart: !noStart,
          ...(labels && { labels }),
        };
      const message = `'${name}' has ${length} elements, but this list has ${start.items.length}. repeat(...) fills any size.`;
      throw new SourceError(message, start.span);
    });
  if (unknowns.every(({ length }) => length === 0))
    throw new SourceError(`'${objective.name}' has no unknowns at this size.`, objective.span);
  return unknowns;
}

function problemOf(
  {
    objective,
    values,
    tables,
    interpreter,
    findings,
    unknowns,
    round,
    ofBatches,
    kinks,
    compileRewritten,
    withTables,
  }: ObjectiveInstance,
  programs: Programs,
  arena: Arena,
): Problem {
  const { bounds = [], constraints = [], fits = [], reports, penalty, project, prox } = objective;
  const n = unknowns.reduce((sum, { length }) => sum + length, 0);
  const sign = objective.sense === 'maximize' ? -1 : 1;
  for (const { name, isFormula } of programs.lowered.arrays)
    interpreter[isFormula ? 'extent' : 'shape'](name);
  const inputs = inputsOf(arena, n, values, tables, programs.lowered.numbers);
  const cells = Object.values(tables).flatMap((table) => [
    ...Object.values(table.columns),
    table.cells ?? [],
    ...Object.values(table.sparse ?? {}),
  ]);
  const environment = { arena, n, inputs, dataSize: cells.reduce((size, { length }) => size + length, 0) };
  const filledOut = tablesForFullReads(objective, programs.lowered, tables, environment);
  if (filledOut) return withTables(filledOut);
  addTransposes(arena, inputs, tables, programs.lowered.sparse);
  const update = programs.computed.load(environment, values, tables, interpreter);
  const boundRows = new RowLayout(bounds, 0, interpreter, arena, inputs);
  const constraintRows = new RowLayout(constraints, bounds.length, interpreter, arena, inputs);
  const equationRows = new RowLayout(
    objective.equations ?? [],
    bounds.length + constraints.length,
    interpreter,
    arena,
    inputs,
  );
  findings.canFail ??= programs.canFail(environment);
  const check = findings.canFail ? faultCheck(environment, programs) : undefined;
  fits.forEach((fit, i) => programs.fits()[i].check(environment, fit, objective, tables));

  const optimum = once(() => objective.optimum && sign * interpreter.evaluate(objective.optimum));
  const constants = new Map<string, ArrayValue>();
  const equations = objective.equations && programs.structure.equations(environment, equationRows.count);

  const lengthsOf = (name: string): number[] =>
    objective
      .constants![name].axes.map((axis) => interpreter.ends(axis))
      .map(({ from, to }) => rangeLength(from, to, 1));
  const sparseConstants = programs.sparseConstants().map(([name, load]): [string, SparseConstant] => {
    const [columns, rows] = lengthsOf(name);
    return [name, load(environment, rows, columns)];
  });
  const constant = (name: string): ArrayValue => {
    const lengths = lengthsOf(name);
    return {
      lengths,
      values: outputOf(
        programs.constants.get(name)!,
        environment,
        lengths.reduce((a, b) => a * b, 1),
      ),
    };
  };
  const limits = once(() => programs.constraints.bounds(environment, boundRows));

  const loadReport = (program: Executable): ((x: Vector, gradient?: Vector) => number) => {
    const report = program.load(environment);
    return (x, gradient = x) => {
      update?.(x);
      return report(x, x, gradient);
    };
  };

  // The model of a fit reads no hidden unknown, so its gradient has no column for one.
  const ofListed = { ...environment, n: unknowns.find(({ isHidden }) => isHidden)?.offset ?? n };
  const fitData = (): FitData[] =>
    programs.fits().map((fit, i) => fit.data(ofListed, objective, tables, fits[i]));
  const { stabilized } = objective;
  const variant = (role: string, changes: Partial<Objective>): Problem => {
    const plain = { penalty: undefined, prox: undefined, stabilized: undefined, withExactColumns: undefined };
    return compileRewritten(role, { ...objective, ...plain, ...changes }).instantiate(arena, values, tables);
  };

  /** Of f, or of its smooth part. */
  const problemFor = (own: Programs): Problem => {
    const loaded = own.valueAndGradient.loadNative(environment);
    const { frame, run } = loaded;
    const hessian = once(() => refusingTooLarge(objective, () => own.hessianProduct().load(environment)));
    const work = once(() => own.work()(environment));
    const native = {
      frame,
      evaluate: run,
      get value() {
        return loaded.valueOnly;
      },
    };
    const isWhole = own === programs;
    const part = isWhole ? objective : { ...objective, value: penalty!.smooth, penalty: undefined };
    // Singular values of the unknowns are found outside the compiled code, and have only first derivatives.
    const decompose = isWhole ? update : undefined;
    return {
      n,
      sign,
      unknowns,
      writeStart: (x) =>
        isWhole
          ? refusingTooLarge(objective, () => programs.writeStart(environment, x, findings))
          : problem.writeStart(x),
      value(x) {
        decompose?.(x);
        check?.(x);
        return loaded.valueOnly(frame, x, x, x);
      },
      evaluate(x, gradient) {
        decompose?.(x);
        check?.(x);
        return run(frame, x, x, gradient);
      },
      native: (check ?? decompose) ? undefined : native,
      hessianProduct: decompose ? undefined : (x, v, result) => void hessian()(x, v, result),
      prepare: (routine) => void (routine === 'value' ? loaded.valueOnly : (decompose ?? hessian())),
      explainUndefined: (x) =>
        explainUndefined(objective, { arguments: values, tables, x: arena.view(x, n) }),
      kinks: {
        list: isWhole ? kinks : () => kinksOf(part),
        smoothEquivalent: once(() =>
          smoothEquivalent({ objective: part, values, tables, problem, arena, compile: compileRewritten }),
        ),
        straightened: (slopes) =>
          compileObjective(straightened(part, slopes)).instantiate(arena, values, tables),
      },
      structure: decompose ? undefined : own.structure.at(environment, equations),
      get optimum() {
        return isWhole ? optimum() : undefined;
      },
      get work() {
        return work();
      },
      bounds: limits(),
      constraints: own.constraints.constraints(environment, constraintRows),
      equations,
      samples:
        objective.samples &&
        samplesOf(
          objective.samples,
          interpreter,
          environment,
          tables,
          isWhole ? ofBatches : () => ofBatches().smooth(),
          (x) => {
            decompose?.(x);
            check?.(x);
          },
        ),
      project,
      hasKinkedConstraints: project && kinks().some(({ part }) => part === 'constraint'),
      ...(isWhole &&
        penalty && {
          prox,
          roundKinks: () => (programs.penalty().hasKinks ? round : undefined),
          penalty: {
            span: penalty.span,
            loadSmooth: () => problemFor(programs.smooth()),
            loadValue() {
              const value = programs.penalty().loadValue(environment);
              return decompose ? (x) => (decompose(x), value(x)) : value;
            },
            weights: once(() => programs.penalty().weights(environment)),
          },
        }),
      constant: (name) => cached(constants, name, () => constant(name)),
      statisticalForm: once(() =>
        statisticalForm(objective, own.lowered, own.structure.sumOfSquares, environment),
      ),
      sparseConstants: sparseConstants.length > 0 ? new Map(sparseConstants) : undefined,
      columns: Object.values(tables).flatMap((table) => Object.values(table.columns)),
      fits: fitData,
      withRows(table, rows) {
        const { columns, labels, cells, sparse, width } = tables[table];
        if (cells ?? sparse) return undefined;
        const kept = Object.entries(columns).map(([key, all]) => [
          key,
          Float64Array.from(rows, (row) => all[row]),
        ]);
        try {
          return withTables({
            ...tables,
            [table]: { rows: rows.length, columns: Object.fromEntries(kept), labels, width },
          });
        } catch (error) {
          if (error instanceof SourceError) return undefined;
          throw error;
        }
      },
      information: stabilized && (() => variant('information', { value: stabilized }).structure?.squares()),
      explainImpossible:
        stabilized &&
        ((x) =>
          fitData()
            .map((fit) => impossibleRow(fit, x))
            .find(Boolean)),
      withExactColumns: objective.withExactColumns && (() => variant('exact', withoutHidden(objective))),
      reports: reports?.map(({ name }, i) => ({
        name,
        loadValue: () => loadReport(programs.reports[i].value),
        loadGradient: () => loadReport(programs.reports[i].withGradient()),
      })),
    };
  };
  const problem = problemFor(programs);
  return problem;
}

function withoutHidden({ withExactColumns, definitions, fits }: Objective): Partial<Objective> {
  return {
    value: withExactColumns,
    definitions: definitions.filter((definition) => !('isHidden' in definition)),
    fits: fits!.map((fit) => (fit.uncertain ? { ...fit, uncertain: undefined, residual: undefined } : fit)),
  };
}

/** Indices are checked once for a run. Only one behind a branch on the unknowns needs a check at each x. */
function faultCheck(environment: Environment, programs: Programs): (x: Vector) => void {
  if (!programs.lowered.fault.happens.active) throw programs.explainFault(environment, 0 as Vector);
  const happens = programs.faultHappens.load(environment);
  return (x) => {
    if (happens(x, x, x)) throw programs.explainFault(environment, x);
  };
}

function refusingTooLarge<T>({ name, span }: Objective, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    throw new SourceError(
      `'${name}' is too long to compile with its functions written out. Put repeated work into a sum or an array.`,
      span,
    );
  }
}
