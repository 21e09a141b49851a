import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import { fallbackOf, loopSentence } from './endings';
import { betterElsewhere, endMessage } from './messages';
import type { Point } from './point';
import type { Run } from './run';
import { TraceRecorder } from './trace';
import type { End, Outcome } from './types';

/** Values of f that differ by more than this belong to different minima, as in Andrei's comparisons. */
const CLEARLY_BETTER = 1e-3;

/** In place of a solver's own guess, which knows only of rounding and kinks. */
const LOST_IN_NOISE: End = {
  status: 'stalled',
  cause: 'The noise may hide any further gain from the method.',
};

/** Where the stop test held, or else the best point if the run keeps one, or else the last iterate. */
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
  const { machine, truth, strategy, bestF } = run;
  const { sign, equations } = truth?.problem ?? run.source;
  const { status, runaway, conflict } = end;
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
  // After an error, the objective's own `prox` may be what fails.
  const isJudged = (truth ?? run.judge) && status !== 'error' && !Number.isNaN(point.f);
  const { x } = point;
  const { f, gMax, violation } = isJudged
    ? run.shown(point)
    : status === 'error' && truth
      ? { f: sign * (trace.f.at(-1) ?? NaN), gMax: trace.gradientNorm.at(-1) ?? NaN, violation: NaN }
      : point;
  // Adding 0 turns −0 into 0.
  const facts = {
    ...counts,
    f: sign * f + 0,
    f0: trace.f[0] ?? NaN,
    gradientNorm: gMax,
    seconds,
    ...(equations && { residualNorm: Math.sqrt(f) }),
  };

  // Outside the constraints, a low f says nothing of a minimum.
  const mayDiverge = run.suggestsDivergence(f) && !(violation > FEASIBILITY_TOLERANCE);
  let { message } = end;
  const plain = truth && status === 'stalled' && !end.isCertain ? LOST_IN_NOISE : end;
  const explained = run.rootTest?.explain(plain, f, gMax) ?? plain;
  if (bestF < f - CLEARLY_BETTER * Math.max(1, Math.abs(f)))
    message ??= betterElsewhere(facts.f, sign * bestF);
  message ??=
    endMessage(explained, { ...facts, mayDiverge, isNoisy: Boolean(truth) }, run.criteria.limits, sign) +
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
    ...(conflict && { conflict }),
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
