import { fallbackOf, loopSentence } from './endings';
import { betterElsewhere, endMessage } from './messages';
import type { Point } from './point';
import type { Run } from './run';
import { TraceRecorder } from './trace';
import type { End, Outcome } from './types';

/** Values of f that differ by more than this belong to different minima, as in Andrei's comparisons. */
const CLEARLY_BETTER = 1e-3;

/** Where the stop test held, or else the best point. */
export function endPoint(run: Run, { status }: End): Point {
  const { machine, current, trial, bestF } = run;
  // A run that keeps no best point goes back from a move that went wrong.
  if (bestF === Infinity && status === 'undefined' && run.hasPrevious) return trial;
  const isCurrent =
    status === 'converged' || bestF === Infinity || (current.f > -Infinity && current.f <= bestF);
  if (isCurrent) return current;
  run.adopt(trial, machine.retain(machine.addresses.best));
  return trial;
}

export function outcomeOf(run: Run, end: End): Outcome {
  const { machine, source, strategy, bestF } = run;
  const { sign } = source;
  const { status, runaway } = end;
  // A move that went wrong has no row.
  if (status !== 'undefined' && Number.isFinite(run.f)) run.tracedReports?.record(run.x);
  const { seconds, trace } = run.monitor.stop();
  const counts = {
    iterations: run.k,
    evaluations: run.evaluations,
    gradients: machine.slots.gradients,
    products: machine.slots.products,
    rejected: machine.slots.rejected,
    restarts: machine.slots.restarts,
    fallbacks: machine.slots.fallbacks,
    fallback: fallbackOf(machine),
  };
  const point = endPoint(run, end);
  const { x, f } = point;
  // After an error, the objective's own `prox` may be what fails.
  const isJudged = run.judge && status !== 'error' && !Number.isNaN(f);
  const { gMax, violation } = isJudged ? run.judged(point) : point;
  // Adding 0 turns −0 into 0.
  const facts = {
    ...counts,
    f: sign * f + 0,
    f0: sign * run.f0 + 0,
    gradientNorm: gMax,
    seconds,
    ...(source.equations && { residualNorm: Math.sqrt(f) }),
  };

  let { message } = end;
  const explained = run.rootTest?.explain(end, f, gMax) ?? end;
  if (bestF < f - CLEARLY_BETTER * Math.max(1, Math.abs(f)))
    message ??= betterElsewhere(facts.f, sign * bestF);
  message ??=
    endMessage(explained, { ...facts, mayDiverge: run.suggestsDivergence(f) }, run.criteria.limits, sign) +
    loopSentence(machine);
  const hasUsedStrategy =
    run.k > 0 || (run.evaluations > 1 && (status !== 'converged' || end.message !== undefined));
  return {
    status,
    message,
    ...facts,
    ...(run.evaluations > 0 && { x }),
    ...(hasUsedStrategy && strategy && { strategy }),
    ...(isJudged && trace.violation && { violation }),
    ...(runaway && { runaway }),
    trace,
  };
}

/** The outcome of a run that never began. */
export function notRun(status: 'skipped' | 'error', message: string): Outcome {
  const counts = {
    iterations: 0,
    evaluations: 0,
    gradients: 0,
    rejected: 0,
    restarts: 0,
    fallbacks: 0,
    seconds: 0,
  };
  return {
    status,
    message,
    ...counts,
    f: NaN,
    f0: NaN,
    gradientNorm: NaN,
    trace: new TraceRecorder().snapshot(),
  };
}
