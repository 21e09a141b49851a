/** The tasks that run a method. */
import { compileMethod, compileStopTest } from '../../compiler/formula';
import { configureMethod } from '../../solver/method';
import { solve } from '../../solver/solve';
import type { Outcome } from '../../solver/types';
import { thisMachine } from '../machine';
import { DETAIL_SOLUTION_LIMIT, type RunSummary, SUMMARY_SOLUTION_LIMIT } from '../results';
import { encodeDetail } from '../store/payloads';
import { instantiate, once, type WorkerContext } from './context';
import type { AnswerOf, RunAnswer, RunSpec } from './tasks';

/** For compiling and for a start, which no `limit` covers. */
const SETUP_SECONDS = 20;
const REPEATS = { least: 3, most: 101, seconds: 0.005 };

const compiledMethod = once(compileMethod);
const compiledStopTest = once(compileStopTest);

/** `x` is a view of the arena, good until the next allocation. */
function solveSpec(spec: RunSpec, context: WorkerContext): { outcome: Outcome; x: Float64Array } {
  const { arena, model, observer, allow } = context;
  const { formula, stop, limits } = spec;
  allow(Math.max(SETUP_SECONDS, limits.seconds));
  const problem = instantiate(spec.problem, context);
  const method = configureMethod(spec.method, formula ? compiledMethod(model(formula)) : undefined);
  const settings = { method, stop: stop ? compiledStopTest(model(stop)) : undefined, limits };
  allow(limits.seconds);
  const outcome = solve(problem, arena, settings, observer);
  allow(Infinity);
  return { outcome, x: outcome.x === undefined ? new Float64Array() : arena.view(outcome.x, problem.n) };
}

export function run(spec: RunSpec, context: WorkerContext): RunAnswer {
  const { outcome, x } = solveSpec(spec, context);
  const { trace, ...fields } = outcome;
  const leading = Array.from(x.length <= DETAIL_SOLUTION_LIMIT ? x : x.subarray(0, SUMMARY_SOLUTION_LIMIT));
  const summary: RunSummary = {
    ...fields,
    machine: thisMachine(),
    cached: false,
    x: x.length > 0 && x.length <= SUMMARY_SOLUTION_LIMIT ? leading : undefined,
  };
  // A copy, since a small Buffer shares a slab that would be sent whole.
  const detail = new Uint8Array(encodeDetail({ trace, x: leading }));
  return { summary, detail, accidental: outcome.status === 'error' && context.arena.exhausted };
}

export function solution(spec: RunSpec, context: WorkerContext): Float64Array {
  return solveSpec(spec, context).x.slice();
}

export function time(spec: RunSpec, context: WorkerContext): AnswerOf<'time'> {
  const measure = (): number => context.arena.scoped(() => solveSpec(spec, context).outcome.seconds);
  // The first fills the processor's caches.
  measure();
  const times: number[] = [];
  let total = 0;
  while (times.length < REPEATS.least || (total < REPEATS.seconds && times.length < REPEATS.most)) {
    times.push(measure());
    total += times[times.length - 1];
  }
  return { seconds: times.sort((a, b) => a - b)[times.length >> 1], repeats: times.length };
}

export function history(): never {
  throw new Error('This run cannot be replayed.');
}

export const step = history;
