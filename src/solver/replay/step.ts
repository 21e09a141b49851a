import type { RecordedName } from '../../compiler/algorithm/translate/statements';
import type { Problem } from '../../compiler/problem';
import type { MethodCall } from '../../language/algorithm';
import type { Span } from '../../language/model';
import type { Arena, Vector } from '../../wasm/arena';
import { intervalsOf, within } from '../bounds/intervals';
import { inner } from '../../linalg/vectors';
import { drawnValue } from '../problem/outside';
import { overriding } from '../problem/overriding';
import {
  LINE_SAMPLES,
  type RecordedIterate,
  type Recorder,
  type SeenValues,
  type ShownValue,
  type StepDetail,
  type StepRequest,
  type TrialPoint,
  type VariableValue,
} from '../result/replay';
import { searchOf } from '../run/programs';
import type { Observer, Settings } from '../run/types';
import { recordRun } from './record';

/** At most this many trial points of a step are kept, and at most this many numbers in all. */
const MAX_TRIALS = 200;
const MAX_NUMBERS = 2e7;

interface Evaluation {
  x: Float64Array;
  f: number;
  g?: Float64Array;
  seen?: Pick<Evaluation, 'f' | 'g'>;
}

/** The last time that a statement ran. */
interface RecordedAssignment {
  of: RecordedName;
  isOfStep: boolean;
  value?: ShownValue;
}

const isEqual = (u: Float64Array, v: Float64Array): boolean => u.every((item, i) => Object.is(item, v[i]));

/** Runs again as far as one step, and looks into it. Undefined if the run does not get that far. */
export function replayStep(
  problem: Problem,
  arena: Arena,
  settings: Settings,
  request: StepRequest,
  observer: Observer = {},
): StepDetail | undefined {
  const { iteration, plane } = request;
  const { n, sign } = problem;
  let from: RecordedIterate | undefined;
  let to: RecordedIterate | undefined;
  let k = -1;
  const evaluations: Evaluation[] = [];
  const assignments = new Map<RecordedName, RecordedAssignment>();

  const note = (at: Vector, f: number, gradient?: Vector): number => {
    if (k !== iteration || evaluations.length >= Math.min(MAX_TRIALS, MAX_NUMBERS / n)) return f;
    const x = arena.view(at, n);
    const known =
      evaluations.find((other) => isEqual(other.x, x)) ??
      evaluations[evaluations.push({ x: x.slice(), f }) - 1];
    known.g ??= gradient && arena.view(gradient, n).slice();
    return f;
  };
  // A method may evaluate only the residuals, or the smooth part and the penalty apart.
  const { equations, penalty } = problem;
  const noting =
    <Rest extends unknown[], Result>(routine: (x: Vector, ...rest: Rest) => Result) =>
    (x: Vector, ...rest: Rest): Result => {
      if (k === iteration) note(x, problem.value(x));
      return routine(x, ...rest);
    };
  const watched = overriding(problem, {
    native: undefined,
    value: (x) => note(x, problem.value(x)),
    evaluate: (x, g) => note(x, problem.evaluate(x, g), g),
    equations: equations && { ...equations, loadValues: () => noting(equations.loadValues()) },
    penalty: penalty && { ...penalty, loadValue: () => noting(penalty.loadValue()) },
  });
  const recorder: Recorder = {
    iterate(iterate) {
      if (++k < iteration) return false;
      const { x, g, seen } = iterate;
      const copy = { ...iterate, x: x.slice(), g: g.slice(), seen: seen && { ...seen, g: seen.g.slice() } };
      if (k === iteration) from = copy;
      else to = copy;
      return k > iteration;
    },
    needsValues: (next) => next >= iteration,
    event: () => undefined,
    saw(x, f, gradient) {
      const known = k === iteration && evaluations.find((other) => isEqual(other.x, arena.view(x, n)));
      if (known) (known.seen ??= { f }).g ??= gradient && arena.view(gradient, n).slice();
    },
    value(of, read) {
      // Reading a vector takes a pass, so one is read only near the step, or at the start.
      const isNear = k >= iteration - 1 || k === 0 || of.type === 'number' || of.type === 'condition';
      assignments.delete(of);
      assignments.set(of, { of, isOfStep: k === iteration, value: isNear ? read() : undefined });
    },
  };
  const complete = recordRun(watched, arena, settings, request, { ...observer, recorder });
  if (!from || (!complete && !to)) return undefined;

  const { x, g } = from;
  const inPlane = (v: Float64Array, factor = 1): [number, number] | undefined =>
    plane && [factor * v[plane[0]], factor * v[plane[1]]];
  const alpha = to && to.stepLength > 0 ? to.stepLength : 1;
  const d = (to ?? evaluations[0])?.x.map((item, i) => (item - x[i]) / alpha) ?? new Float64Array(n);
  const valuesOf = ({ f, g }: Pick<Evaluation, 'f' | 'g'>): SeenValues => ({
    f: sign * f + 0,
    slope: g && sign * inner(g, d),
  });
  // The replay of an interrupted run may go an evaluation further than the run did.
  const made = (request.interrupted?.evaluations ?? Infinity) - from.evaluations;
  const trials = evaluations
    .filter((trial) => !isEqual(trial.x, x))
    .slice(0, Math.max(0, made))
    .map((trial): TrialPoint => {
      const s = trial.x.map((item, i) => item - x[i]);
      const along = inner(s, d) / inner(d, d);
      return {
        alpha: along,
        ...valuesOf(trial),
        ...(trial.seen && { seen: valuesOf(trial.seen) }),
        isOnLine: along * inner(s, d) >= (1 - 1e-6) * inner(s, s),
        accepted: to !== undefined && isEqual(trial.x, to.x),
        inPlane: inPlane(trial.x),
      };
    });
  const steps = [0, alpha, ...trials.filter(({ isOnLine }) => isOnLine).map((trial) => trial.alpha)];
  return {
    iteration,
    x,
    f: sign * from.f + 0,
    gradientNorm: from.gradientNorm,
    ...(from.seen && { seen: { ...valuesOf(from.seen), gradientNorm: from.seen.gradientNorm } }),
    step: to && {
      alpha,
      slope: sign * inner(g, d),
      line: sampleLine(problem, arena, x, d, steps),
      conditions: conditionsOf(settings.method),
    },
    trials,
    inPlane: plane && { x: inPlane(x)!, gradient: inPlane(g, sign)!, direction: to && inPlane(d) },
    variables: currentValues([...assignments.values()], settings.method),
  };
}

/** The variables to show, the latest last. Earlier steps leave only those that are declared before `iterate`. */
function currentValues(assignments: RecordedAssignment[], call: MethodCall): VariableValue[] {
  const place = ({ file, start }: Span): string => `${file} ${start}`;
  const setup = [...call.algorithm.setup, ...(searchOf(call)?.algorithm.setup ?? [])];
  const state = new Set(setup.map(({ span }) => place(span)));
  const latest = new Map(assignments.map(({ of }) => [place(of.declaration), of]));
  // A function that is called from several places shows its latest call.
  const values = new Map<string, VariableValue>();
  for (const { of, isOfStep, value } of assignments) {
    const { name, span, declaration } = of;
    const isState = state.has(place(declaration)) && latest.get(place(declaration)) === of;
    if (value && (isOfStep || isState))
      values.set(`${place(span)} ${name}`, { name, span, own: of.own, value });
  }
  return [...values.values()];
}

/** A little past the farthest step, and more closely around the one that was taken. It keeps within the bounds. */
function sampleLine(
  problem: Problem,
  arena: Arena,
  x: Float64Array,
  d: Float64Array,
  steps: number[],
): { alpha: number[]; f: number[] } {
  const { n } = problem;
  const bounds = intervalsOf(problem, arena);
  const grid = (low: number, high: number): number[] =>
    Array.from({ length: LINE_SAMPLES / 2 + 1 }, (_, i) => low + (high - low) * (i / (LINE_SAMPLES / 2)));
  const alpha = [
    ...new Set([...grid(Math.min(...steps), 1.15 * Math.max(...steps)), ...grid(0, 2.2 * steps[1])]),
  ].sort((a, b) => a - b);
  const point = arena.allocate(n);
  const f = alpha.map((step) => {
    const at = arena.view(point, n);
    for (let i = 0; i < n; i++) at[i] = within(bounds, i, x[i] + step * d[i]);
    return drawnValue(problem, point);
  });
  return { alpha, f };
}

/** By the library's convention, c1 is the constant of sufficient decrease, and c2 that of curvature. */
function conditionsOf(call: MethodCall): NonNullable<StepDetail['step']>['conditions'] {
  const search = searchOf(call);
  if (!search || call.algorithm.body.kind === 'native' || !('c1' in search.arguments)) return undefined;
  const { name } = search.algorithm;
  const strong = name === 'strong_wolfe' || name === 'cubic';
  const hasCurvature = strong || name === 'wolfe' || name === 'hager_zhang';
  // Any other search with a memory may compare with more than the present f.
  if (!hasCurvature && search.algorithm.setup.some(({ kind }) => kind === 'var')) return undefined;
  return {
    search: name,
    c1: search.arguments.c1,
    c2: hasCurvature ? search.arguments.c2 : undefined,
    strong,
  };
}
