/** The matrices to show beside a matrix of unknowns: the objective's constant ones of its shape, and its start. */
import { ExpressionBuilder } from '../../language/expression-builder';
import type { IndexRange } from '../../language/element-name';
import { Interpreter } from '../../language/interpreter';
import type { Axis, Definition, Objective } from '../../language/model';
import { namesUsedBy } from '../../language/operands';
import type { KnownMatrix } from '../api/queries';
import type { Plan } from '../plan/plan';
import { askOnce } from '../pool/ask';
import type { Pool } from '../pool/pool';

const MOST_BESIDE = 5;

/** The definitions that pass the test, and all that depend on one. */
function dependents(definitions: Definition[], test: (definition: Definition) => boolean): Set<string> {
  const names = new Set<string>();
  for (const each of definitions)
    if (test(each) || [...namesUsedBy(each)].some((name) => names.has(name))) names.add(each.name);
  return names;
}

/** Without the prime that keeps the model's names distinct. */
function plainName({ name }: Definition): string {
  return name.split('′')[0];
}

/** The span of a `let` is its name. An array that the checker adds has that of a formula. */
function isNamedMatrix(definition: Definition): boolean {
  const { start, end } = definition.span;
  const name = plainName(definition);
  if (name.includes('(') || end - start !== name.length) return false;
  if (definition.kind === 'table') return definition.allCells === true;
  return definition.kind === 'array' && definition.axes.length === 2;
}

/** An objective whose start is this matrix, so that compiled code works it out. */
function startingAt(
  { name, span }: Definition,
  shape: IndexRange[],
  { parameters }: Objective,
  constants: Definition[],
): Objective {
  const build = new ExpressionBuilder(span);
  const axes = shape.map(({ from, length }, axis): Axis => ({
    index: `#${axis}`,
    from: build.of(from),
    to: build.of(from + length - 1),
  }));
  const value = build.element(name, ...axes.map(({ index }) => build.name(index)));
  const copy: Definition = {
    kind: 'variable',
    name: 'copy(…)',
    span,
    axes,
    start: { kind: 'formula', value },
  };
  const declaration = { name, span, parameters, documentation: '', requirements: [] };
  return { ...declaration, definitions: [...constants, copy], sense: 'minimize', value: build.of(0) };
}

export async function knownMatrices(pool: Pool, plan: Plan, problem: number): Promise<KnownMatrix[]> {
  const { choice, data } = plan.problems[problem];
  const { definitions } = choice.objective;
  const inputs = { arguments: choice.arguments, tables: data.tables };
  const interpreter = new Interpreter(definitions, inputs);
  const varying = dependents(definitions, ({ kind }) => kind === 'variable');
  const fromImages = dependents(definitions, (each) => each.kind === 'table' && each.format === 'image');
  const constants = definitions.filter(({ name }) => !varying.has(name));
  const size = (shape: IndexRange[]): string => shape.map(({ length }) => length).join();
  const start = await askOnce(pool, 'start', (share) => plan.problemSpec(problem, share));

  const found: KnownMatrix[] = [];
  for (const { name: beside, axes, offset, length } of plan.outline.problems[problem].variables) {
    const matrices = constants
      .filter((each) => isNamedMatrix(each) && size(interpreter.extent(each.name)) === size(axes))
      .sort((a, b) => a.span.start - b.span.start);
    for (const matrix of matrices.slice(0, MOST_BESIDE)) {
      const { name } = matrix;
      const objective = startingAt(matrix, interpreter.shape(name), choice.objective, constants);
      const values = await askOnce(pool, 'start', (share) => ({ ...inputs, objective: share(objective) }));
      found.push({ beside, name: plainName(matrix), values, fromImage: fromImages.has(name) });
    }
    const values = start.slice(offset, offset + length);
    const isShown = (other: KnownMatrix): boolean =>
      other.beside === beside && values.every((value, at) => value === other.values[at]);
    if (axes.length === 2 && values.some((value) => value !== values[0]) && !found.some(isShown))
      found.push({ beside, name: 'start', values, fromImage: fromImages.has(beside) });
  }
  return found;
}
