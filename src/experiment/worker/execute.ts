/** What a worker does with each kind of task. */
import { analyzeEndPoint } from '../../solver/analysis';
import { listedCount } from '../../solver/problem/unknowns';
import { instantiate, pointOf, QUERY_SECONDS, type WorkerContext } from './context';
import { sampleContour } from './contour';
import { sampleFits } from './fit';
import { describe, gradientCheck } from './programs';
import { history, run, solution, step, time, timedRun } from './runs';
import type { AnswerOf, ProblemSpec, TaskKind, TaskOf } from './tasks';

function start(spec: ProblemSpec, context: WorkerContext): Float64Array {
  const problem = instantiate(spec, context);
  return context.arena.view(pointOf(problem, context.arena), listedCount(problem)).slice();
}

function analysis(
  { problem: spec, x, profileShare }: TaskOf<'analysis'>,
  context: WorkerContext,
): AnswerOf<'analysis'> {
  const problem = instantiate(spec, context);
  // Profiles are bounded by counts, which a slow machine must have the time for.
  if (profileShare) context.allow(10 * QUERY_SECONDS);
  return analyzeEndPoint(problem, context.arena, pointOf(problem, context.arena, x), profileShare);
}

type Executors = { [Kind in TaskKind]: (task: TaskOf<Kind>, context: WorkerContext) => AnswerOf<Kind> };

const executors: Executors = {
  run,
  timedRun,
  time,
  solution,
  history,
  step,
  describe,
  gradientCheck,
  start,
  analysis,
  contour: sampleContour,
  fit: sampleFits,
};

export function execute<Kind extends TaskKind>(
  kind: Kind,
  task: TaskOf<Kind>,
  context: WorkerContext,
): AnswerOf<Kind> {
  context.arena.exhausted = false;
  context.fault = undefined;
  context.allow(QUERY_SECONDS);
  return context.arena.scoped(() => executors[kind](task, context));
}
