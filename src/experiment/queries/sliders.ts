/** The numbers that sliders adjust, and the values that each may take. */
import { methodAt } from '../../language/algorithm/method-at';
import { CONSTANT_STEPS } from '../../language/default-arguments';
import { Interpreter, NotComputable } from '../../language/interpreter';
import type { Arguments, Expression, Objective } from '../../language/model';
import { freeNames, namesUsedBy } from '../../language/operands';
import type { MethodChoice } from '../../language/program';
import { SourceError } from '../../language/source-error';
import type { Slider } from '../api/queries';
import { variableName } from '../api/results';
import type { Plan } from '../plan/plan';
import { methodSliderIds, type Overrides, previewArguments } from './overrides';

/** A larger problem gets no sliders for its start. */
export const MAX_START_SLIDERS = 12;

/** A slider's limits are sought among the three-digit numbers from 1e-15 to 1e15, their negatives, and 0. */
const ROUND = { perDecade: 900, decades: 30 };

/** The sliders at the given values. Throws a `SourceError` if the objective or a method refuses those. */
export function slidersOf(
  plan: Plan,
  problem: number,
  overrides: Overrides,
  start: ArrayLike<number> = [],
): Slider[] {
  const { name: owner, n, variables } = plan.outline.problems[problem];
  return [
    ...objectiveSliders(plan, problem, overrides.objective),
    ...methodSliders(plan.experiment.methods, n, overrides.methods),
    ...Array.from(start, (value, at): Slider => {
      const name = variableName(variables, at);
      return { id: `start:${at}`, kind: 'start', owner, name, value, whole: false };
    }),
  ];
}

/** The declared optimum at the sliders' values. Undefined if there is none, or it takes long to compute. */
export function previewOptimum(plan: Plan, problem: number, tried: Arguments): number | undefined {
  const { optimum } = plan.problems[problem].choice.objective;
  if (!optimum || Object.keys(tried).length === 0) return plan.outline.problems[problem].optimum;
  const value = unlessRefused(() => constantAt(plan, problem, tried, optimum));
  return Number.isFinite(value) ? value : undefined;
}

function constantAt(plan: Plan, problem: number, tried: Arguments, constant: Expression): number | undefined {
  const { choice, data } = plan.problems[problem];
  const inputs = { arguments: previewArguments(plan, problem, tried), tables: data.tables };
  try {
    return new Interpreter(choice.objective.definitions, { ...inputs, maxSteps: CONSTANT_STEPS }).evaluate(
      constant,
    );
  } catch (error) {
    if (error instanceof NotComputable) return undefined;
    throw error;
  }
}

function objectiveSliders(plan: Plan, problem: number, tried: Arguments): Slider[] {
  const { objective, name: owner } = plan.problems[problem].choice;
  if (objective.sif) return [];
  function checked(changed: Arguments = {}): Arguments {
    const values = { ...tried, ...changed };
    for (const { condition, message, span } of objective.requirements)
      if (constantAt(plan, problem, values, condition) === 0) throw new SourceError(message, span);
    return previewArguments(plan, problem, values);
  }
  const [sizes, counts] = [namesInSizes(objective), namesInRanges(objective)];
  // A default may pass a parameter on to a size.
  for (const { name, default: fallback } of objective.parameters.toReversed())
    if (fallback && sizes.has(name)) freeNames(fallback, sizes);
  if (objective.outside) {
    if (checked().n === plan.outline.problems[problem].n) sizes.add('n');
    for (const { name, default: fallback } of objective.parameters)
      if (isWrittenWhole(fallback) && Number.isInteger(plan.problems[problem].choice.arguments[name]))
        counts.add(name);
  }
  return Object.entries(checked())
    .filter(([name, value]) => !sizes.has(name) && Number.isFinite(value))
    .map(([name, value]) =>
      withRange(
        { id: `objective:${name}`, kind: 'objective', owner, name, value, whole: counts.has(name) },
        checked,
      ),
    );
}

function methodSliders(methods: readonly MethodChoice[], n: number, tried: Arguments[]): Slider[] {
  const sliders = new Map<string, Slider>();
  methodSliderIds(methods).forEach((ids, method) => {
    const choice = methods[method];
    const { label, declaration } = choice;
    function checked(changed: Arguments = {}): Arguments {
      const call = { ...choice, arguments: { ...choice.arguments, ...tried[method], ...changed } };
      const { arguments: values } = methodAt(call, n);
      // A method that is defined by calling another gets sliders for its own parameters, not for the other's.
      return declaration.base
        ? methodAt({ ...call, declaration: { ...declaration, base: undefined } }, n).arguments
        : values;
    }
    const values = checked();
    declaration.parameters.forEach((parameter, at) => {
      const [name, id] = ids[at];
      if (parameter.kind !== 'number' || !Number.isFinite(values[name])) return;
      const isInt =
        declaration.algorithm.body.kind === 'outside' &&
        isWrittenWhole(parameter.default?.expression) &&
        Number.isInteger(values[name]);
      const whole = Boolean(parameter.counts || parameter.range.whole || isInt);
      const own = withRange({ id, kind: 'method', owner: label, name, value: values[name], whole }, checked);
      const shared = sliders.get(id);
      if (!shared) return void sliders.set(id, { ...own, methods: [method] });
      shared.owner = choice.name;
      shared.methods!.push(method);
      // A shared slider's range must suit every member of the sweep.
      if (own.min !== undefined) shared.min = Math.max(own.min, shared.min ?? -Infinity);
      if (own.max !== undefined) shared.max = Math.min(own.max, shared.max ?? Infinity);
    });
  });
  return [...sliders.values()];
}

/** Nothing else shows what a program does with a parameter: as in Python, `10` is whole and `10.0` is not. */
function isWrittenWhole(fallback?: Expression): boolean {
  if (fallback?.kind !== 'number') return false;
  return (
    Number.isInteger(fallback.value) &&
    String(fallback.value).length === fallback.span.end - fallback.span.start
  );
}

/** The result, or undefined if computing it throws a `SourceError`. */
function unlessRefused<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof SourceError) return undefined;
    throw error;
  }
}

/** A `require` may be any formula, so the ends are found by bisection. `check` throws for a value that it refuses. */
function withRange(slider: Slider, check: (changed: Arguments) => Arguments): Slider {
  const { name, value, whole } = slider;
  const [min, max] = [-1, 1].map((side) => {
    const candidate = (rank: number): number =>
      side * (whole ? Math.round(roundNumber(rank)) : roundNumber(rank)) + 0;
    const isRefused = (rank: number): boolean =>
      side * candidate(rank) > side * value && !unlessRefused(() => check({ [name]: candidate(rank) }));
    let refused = ROUND.perDecade * ROUND.decades;
    if (!isRefused(refused)) return undefined;
    let allowed = -refused;
    while (refused - allowed > 1) {
      const middle = (allowed + refused) >> 1;
      if (isRefused(middle)) refused = middle;
      else allowed = middle;
    }
    return side * Math.max(side * candidate(allowed), side * value);
  });
  return { ...slider, min, max };
}

function roundNumber(rank: number): number {
  if (rank <= 0) return rank === 0 ? 0 : -roundNumber(-rank);
  const exponent = Math.floor(rank / ROUND.perDecade) - ROUND.decades / 2 - 2;
  return Number(`${100 + (rank % ROUND.perDecade)}e${exponent}`);
}

/** The names on which the number of unknowns depends. */
function namesInSizes({ definitions }: Objective): Set<string> {
  const names = new Set<string>();
  for (const definition of definitions) {
    if (definition.kind !== 'variable') continue;
    for (const { from, to } of definition.axes) freeNames(to, freeNames(from, names));
  }
  for (const definition of definitions.toReversed()) {
    if (names.has(definition.name)) for (const name of namesUsedBy(definition)) names.add(name);
  }
  return names;
}

/** The names in the ends of ranges and in indices, which must be whole numbers. */
function namesInRanges(node: unknown, names = new Set<string>(), inside = false): Set<string> {
  if (typeof node !== 'object' || node === null || ArrayBuffer.isView(node)) return names;
  if (inside && 'kind' in node && node.kind === 'name' && 'name' in node) names.add(String(node.name));
  for (const [key, part] of Object.entries(node)) {
    if (key !== 'span')
      namesInRanges(part, names, inside || ['from', 'to', 'step', 'indices', 'row'].includes(key));
  }
  return names;
}
