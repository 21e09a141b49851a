/** The tasks that run a method. */
import type { Problem } from '../../compiler/problem';
import { fileName } from '../../data/file-name';
import type { Algorithm, MethodCall } from '../../language/algorithm';
import { isEstimation } from '../../solver/analysis';
import { listedCount } from '../../solver/problem/unknowns';
import { replayHistory, replayStep } from '../../solver/replay';
import type { Outcome, Settings } from '../../solver/run/types';
import { solve } from '../../solver/solve';
import { DETAIL_SOLUTION_LIMIT, type RunSummary, SUMMARY_SOLUTION_LIMIT } from '../api/results';
import { encodeDetail } from '../store/payloads';
import { thisMachine } from '../system/machine';
import { stampOf } from '../system/paths';
import { instantiate, type WorkerContext } from './context';
import {
  type AnswerOf,
  type CallSpec,
  clock,
  type RunAnswer,
  type RunSpec,
  setupSeconds,
  type TaskOf,
} from './tasks';

/** At the time limit, an evaluation under way has this long to end, so that the run can give its best point. */
const LAST_EVALUATION_SECONDS = 2;
/** A cold run of `least` to `most` seconds is repeated until a time is over `settled` times the best so far. */
const COLD = { least: 0.0005, most: 0.15, tries: 5, settled: 0.9 };
/** V8 optimizes in the background, so a worker's first timed run of a method is repeated for at least this long. */
const WARM_UP_SECONDS = { compiled: 0.02, native: 0.15 };
const REPEATS = { least: 3, most: 101, seconds: 0.005 };

function callOf(
  { algorithm, arguments: values, own, given }: CallSpec,
  { model }: WorkerContext,
): MethodCall {
  const options = ({ search, ...rest }: CallSpec['own']): MethodCall['own'] =>
    search ? { ...rest, search: { ...search, algorithm: model(search.algorithm) } } : rest;
  return { algorithm: model(algorithm), arguments: values, own: options(own), given: options(given) };
}

function prepare(spec: RunSpec, context: WorkerContext): { problem: Problem; settings: Settings } {
  const { stop, limits, seed, noise } = spec;
  context.allow(setupSeconds(limits.seconds));
  const problem = instantiate(spec.problem, context);
  const method = callOf(spec.method, context);
  return {
    problem,
    settings: {
      method,
      program: spec.program && context.model(spec.program),
      stop: stop && context.model(stop),
      limits,
      seed,
      noise,
    },
  };
}

/** `x` is a view of the arena, good until the next allocation. */
function solveSpec(
  spec: RunSpec,
  context: WorkerContext,
): { problem: Problem; outcome: Outcome; x: Float64Array } {
  const { arena, observer, allow } = context;
  const { problem, settings } = prepare(spec, context);
  const limit = spec.limits.seconds;
  const onClock = (isRunning: boolean, seconds: number): void =>
    allow(
      isRunning ? Math.max(0, limit - seconds) + LAST_EVALUATION_SECONDS : setupSeconds(limit),
      isRunning,
    );
  const outcome = solve(problem, arena, settings, { ...observer, onClock });
  allow(Infinity);
  return {
    problem,
    outcome,
    x: outcome.x === undefined ? new Float64Array() : arena.view(outcome.x, problem.n),
  };
}

/**
 * The first use of code or of memory is slow: V8 has not optimized the one, nor has the system mapped the other.
 * So such a run, if it is short, is made again until its time stops falling.
 */
export function timedRun(spec: RunSpec, context: WorkerContext): RunAnswer {
  const { arena, observer } = context;
  const memoryBefore = arena.memory.buffer.byteLength;
  let best = arena.scoped(() => run(spec, context));
  // Another program may be costly, and would repeat its output and its effects.
  if (spec.program ?? spec.problem.outside) return best;
  const isCold = isFirstUse(spec, context) || arena.memory.buffer.byteLength > memoryBefore;
  if (!isCold || best.summary.seconds > COLD.most || best.summary.status === 'time_limit') return best;
  const unwatched = { ...context, observer: { isCancelled: observer.isCancelled } };
  let warmUp = best.summary.seconds > COLD.least ? warmUpSeconds(context.model(spec.method.algorithm)) : 0;
  for (let tries = 0; (tries < COLD.tries || warmUp > 0) && best.summary.seconds > COLD.least; tries++) {
    const began = clock();
    const again = arena.scoped(() => run(spec, unwatched));
    const ratio = again.summary.seconds / best.summary.seconds;
    if (again.summary.status !== best.summary.status) break;
    if (ratio < 1) best = again;
    // Setting a run up can take far longer than the run, as with a large table.
    warmUp -= (clock() - began) / 1000;
    if (ratio > COLD.settled && warmUp <= 0) break;
  }
  return best;
}

const warmed = new WeakSet<Algorithm>();

function warmUpSeconds(algorithm: Algorithm): number {
  if (warmed.has(algorithm)) return 0;
  warmed.add(algorithm);
  return algorithm.body.kind === 'native' ? WARM_UP_SECONDS.native : WARM_UP_SECONDS.compiled;
}

const used = new WeakMap<object, WeakSet<object>>();

/** A native solver compiles more of each objective as it goes, and takes other paths on each. */
function isFirstUse({ method, problem }: RunSpec, { model }: WorkerContext): boolean {
  const algorithm = model(method.algorithm);
  const search = method.given.search ?? method.own.search;
  const partner =
    algorithm.body.kind === 'native'
      ? model(problem.objective)
      : model(search?.algorithm ?? method.algorithm);
  const partners = used.get(algorithm) ?? new WeakSet();
  const isNew = !partners.has(partner);
  used.set(algorithm, partners.add(partner));
  return isNew;
}

export function run(spec: RunSpec, context: WorkerContext): RunAnswer {
  const { problem, outcome, x } = solveSpec(spec, context);
  const { trace, ...fields } = outcome;
  const { penalty, outside } = context.model(spec.problem.objective);
  const leading =
    x.length <= DETAIL_SOLUTION_LIMIT || outside || isEstimation(problem)
      ? x
      : x.subarray(0, SUMMARY_SOLUTION_LIMIT);
  const listed = x.subarray(0, listedCount(problem));
  const summary: RunSummary = {
    ...fields,
    machine: thisMachine(),
    cached: false,
    ...(penalty &&
      x.length > 0 && { zeros: listed.reduce((count, value) => count + Number(value === 0), 0) }),
    x: x.length > 0 && listed.length <= SUMMARY_SOLUTION_LIMIT ? Array.from(listed) : undefined,
  };
  // A copy, since a small Buffer shares a slab that would be sent whole.
  const detail = new Uint8Array(encodeDetail({ trace, x: leading }));
  const { fault, arena } = context;
  const changed = changedFile(spec, context);
  if (changed)
    summary.message =
      `${summary.message} ${fileName(changed)} has changed since this run was planned, so it is not stored.`.trim();
  return {
    summary,
    detail,
    fault,
    transient: Boolean(fault ?? changed) || (outcome.status === 'error' && arena.exhausted),
  };
}

function changedFile({ program, problem }: RunSpec, { model }: WorkerContext): string | undefined {
  const stamps = [program, problem.outside?.program].flatMap((id) => (id ? model(id).stamps : []));
  return stamps.find(([file, stamp]) => stampOf(file) !== stamp)?.[0];
}

function untraced(context: WorkerContext): WorkerContext {
  return { ...context, observer: { ...context.observer, ignoresTrace: true } };
}

export function solution(spec: RunSpec, context: WorkerContext): Float64Array {
  const { problem, x } = solveSpec(spec, untraced(context));
  return x.slice(0, listedCount(problem));
}

export function time(spec: RunSpec, context: WorkerContext): AnswerOf<'time'> {
  const measure = (): number =>
    context.arena.scoped(() => solveSpec(spec, untraced(context)).outcome.seconds);
  // The first run only warms the processor's caches.
  measure();
  const times: number[] = [];
  let total = 0;
  while (times.length < REPEATS.least || (total < REPEATS.seconds && times.length < REPEATS.most)) {
    times.push(measure());
    total += times[times.length - 1];
  }
  return { seconds: times.sort((a, b) => a - b)[times.length >> 1], repeats: times.length };
}

/** A replay lasts as long as it takes, since the user can stop it. */
export function history(
  { run: spec, request }: TaskOf<'history'>,
  context: WorkerContext,
): AnswerOf<'history'> {
  const { problem, settings } = prepare(spec, context);
  context.allow(Infinity);
  return replayHistory(problem, context.arena, settings, request, context.observer);
}

export function step({ run: spec, request }: TaskOf<'step'>, context: WorkerContext): AnswerOf<'step'> {
  const { problem, settings } = prepare(spec, context);
  context.allow(Infinity);
  return replayStep(problem, context.arena, settings, request, { isCancelled: context.observer.isCancelled });
}
