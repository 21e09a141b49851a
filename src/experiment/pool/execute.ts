/** What a worker does with each kind of task. */
import { compileMethod, compileStopTest } from '../../compiler/formula';
import { compileObjective } from '../../compiler/objective';
import type { Problem } from '../../compiler/problem';
import { Arena, type Vector } from '../../compiler/wasm/arena';
import { analyzeEndPoint } from '../../solver/auto/end-point';
import { configureMethod } from '../../solver/method';
import { solve } from '../../solver/solve';
import type { Observer, Outcome } from '../../solver/types';
import { thisMachine } from '../machine';
import { LruCache } from '../lru-cache';
import { DETAIL_SOLUTION_LIMIT, type RunSummary, SUMMARY_SOLUTION_LIMIT } from '../results';
import { perturb } from '../starts';
import { encodeDetail } from '../store/payloads';
import type { AnswerOf, Identified, ProblemSpec, RunAnswer, RunSpec, TaskKind, TaskOf } from './tasks';

const CACHED_MODULES = 256;
/** For compiling and for a start, which no `limit` covers. */
const SETUP_SECONDS = 20;
/** For what is computed while someone waits at the panel. */
const QUERY_SECONDS = 20;
const REPEATS = { least: 3, most: 101, seconds: 0.005 };

/** Notes when the machine had no memory to give, which another machine or another moment may have. */
export class WatchedArena extends Arena {
  exhausted = false;

  override allocate(length: number): Vector {
    try {
      return super.allocate(length);
    } catch (error) {
      this.exhausted = true;
      throw error;
    }
  }
}

export interface WorkerContext {
  arena: WatchedArena;
  observer: Observer;
  /** Has the pool end this worker if it is still at the task after this long. */
  allow(seconds: number): void;
}

function cached<Model, Compiled>(compile: (model: Model) => Compiled): (of: Identified<Model>) => Compiled {
  const modules = new LruCache<Compiled>(CACHED_MODULES);
  return ({ id, model }) => modules.obtain(id, () => compile(model));
}

const compiledObjective = cached(compileObjective);
const compiledMethod = cached(compileMethod);
const compiledStopTest = cached(compileStopTest);

function instantiate({ objective, arguments: values, tables, start }: ProblemSpec, arena: Arena): Problem {
  const problem = compiledObjective(objective).instantiate(arena, values, tables);
  if (!start) return problem;
  const writeDeclared = problem.writeStart.bind(problem);
  problem.writeStart = (x) => {
    writeDeclared(x);
    perturb(arena.view(x, problem.n), start);
  };
  return problem;
}

/** `x` is a view of the arena, good until the next allocation. */
function solveSpec(
  spec: RunSpec,
  { arena, observer, allow }: WorkerContext,
): { outcome: Outcome; x: Float64Array } {
  const { formula, stop, limits } = spec;
  allow(Math.max(SETUP_SECONDS, limits.seconds));
  const problem = instantiate(spec.problem, arena);
  const method = configureMethod(spec.method, formula && compiledMethod(formula));
  const settings = { method, stop: stop && compiledStopTest(stop), limits };
  allow(limits.seconds);
  const outcome = solve(problem, arena, settings, observer);
  allow(Infinity);
  return { outcome, x: outcome.x === undefined ? new Float64Array() : arena.view(outcome.x, problem.n) };
}

function run(spec: RunSpec, context: WorkerContext): RunAnswer {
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

function time(spec: RunSpec, context: WorkerContext): AnswerOf<'time'> {
  const once = (): number => context.arena.scoped(() => solveSpec(spec, context).outcome.seconds);
  // The first pays for compiling.
  once();
  const times: number[] = [];
  let total = 0;
  while (times.length < REPEATS.least || (total < REPEATS.seconds && times.length < REPEATS.most)) {
    times.push(once());
    total += times[times.length - 1];
  }
  return { seconds: times.sort((a, b) => a - b)[times.length >> 1], repeats: times.length };
}

function contour({ problem: spec, window }: TaskOf<'contour'>, { arena, allow }: WorkerContext): number[] {
  allow(QUERY_SECONDS);
  const problem = instantiate(spec, arena);
  const [point, gradient] = [arena.allocate(2), arena.allocate(2)];
  const along = ([from, to]: [number, number], step: number, count: number): number =>
    from + ((to - from) * step) / Math.max(1, count - 1);
  return Array.from({ length: window.rows * window.columns }, (_, at) => {
    const [row, column] = [Math.floor(at / window.columns), at % window.columns];
    arena.view(point, 2).set([along(window.x, column, window.columns), along(window.y, row, window.rows)]);
    return problem.sign * problem.evaluate(point, gradient);
  });
}

function analysis(
  { problem: spec, x }: TaskOf<'analysis'>,
  { arena, allow }: WorkerContext,
): AnswerOf<'analysis'> {
  allow(QUERY_SECONDS);
  const problem = instantiate(spec, arena);
  const point = arena.allocate(problem.n);
  arena.view(point, problem.n).set(x);
  return analyzeEndPoint(problem, arena, point);
}

type Executors = { [Kind in TaskKind]: (task: TaskOf<Kind>, context: WorkerContext) => AnswerOf<Kind> };

const executors: Executors = {
  run,
  time,
  solution: (spec, context) => solveSpec(spec, context).x.slice(),
  analysis,
  contour,
};

export function execute<Kind extends TaskKind>(
  kind: Kind,
  task: TaskOf<Kind>,
  context: WorkerContext,
): AnswerOf<Kind> {
  context.arena.exhausted = false;
  return context.arena.scoped(() => executors[kind](task, context));
}
