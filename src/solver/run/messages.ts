import type { Limits } from '../../language/program';
import type { End, Outcome } from './types';

/** Short, but with enough digits to tell values apart. */
export function brief(value: number, digits = 3): string {
  if (!Number.isFinite(value) || value === 0) return String(value);
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e-3 && size < 1e6 ? String(rounded) : rounded.toExponential().replace('e+', 'e');
}

function plural(count: number, noun: string): string {
  return `${Number(count.toFixed(2))} ${noun}${count === 1 ? '' : 's'}`;
}

type Facts = Omit<Outcome, 'status' | 'message' | 'trace'> & { mayDiverge: boolean; isNoisy?: boolean };

/** What happened, with the numbers, and what to try. */
export function endMessage({ status, cause = '' }: End, facts: Facts, limits: Limits, sign: 1 | -1): string {
  const { iterations, evaluations, fallbacks, f, f0, gradientNorm, residualNorm } = facts;
  const value = residualNorm === undefined ? `f = ${brief(f, 8)}` : `‖F‖ = ${brief(residualNorm)}`;
  const where = Number.isNaN(gradientNorm) ? value : `${value} and a gradient norm of ${brief(gradientNorm)}`;
  const after = `after ${plural(iterations, 'iteration')}`;
  const suspect =
    fallbacks > 2 && fallbacks > iterations / 4 && !facts.isNoisy
      ? ` The method fell back to the gradient ${fallbacks} times, so check its direction and its search.`
      : '';
  const runaway = facts.mayDiverge
    ? ` It started at f = ${brief(f0)}, so there may be no ${sign > 0 ? 'minimum' : 'maximum'} at all.`
    : '';
  const limitReached = (name: string, limit: string): string =>
    `Reached the limit of ${limit}${evaluations > 0 ? `, with ${where}` : ' before the start'}. ` +
    `Raise "limit ${name}", loosen the stop test, or try another method.${suspect}${runaway}`;
  switch (status) {
    case 'converged':
      if (iterations > 0) return '';
      return gradientNorm === 0 && residualNorm === undefined
        ? `The start is stationary: the gradient is 0 there. It need not be a ${sign > 0 ? 'minimum' : 'maximum'}, so try another start too.`
        : `The stop test holds at the start, with ${where}. If that is not the answer, tighten the test.`;
    case 'iteration_limit':
      return limitReached('iterations', plural(limits.iterations, 'iteration'));
    case 'evaluation_limit':
      return limitReached('evaluations', `${plural(limits.evaluations, 'evaluation')} ${after}`);
    case 'time_limit':
      return limitReached('seconds', `${plural(limits.seconds, 'second')} ${after}`);
    case 'cancelled':
      return `Cancelled ${after}, with ${where}. Run it again to finish.`;
    case 'stalled':
      return `Stalled ${after}, with ${where}. ${cause}${suspect}${runaway}`;
    case 'unbounded':
      return (
        `f went from ${brief(f0)} to ${brief(f)} in ${plural(evaluations, 'evaluation')}${cause}, ` +
        `so it seems to have no ${sign > 0 ? 'minimum' : 'maximum'}. ` +
        `Check its signs, and whether you meant ${sign > 0 ? 'maximize' : 'minimize'}; or start nearer to a local one.`
      );
    case 'infeasible':
    case 'skipped':
    case 'error':
      return cause;
    case 'undefined': {
      if (Number.isFinite(f) && Number.isFinite(gradientNorm))
        return 'A constraint is not finite at the start. Start where the constraints are defined.';
      const what = Number.isFinite(f) ? `f is ${brief(f, 8)}, but its gradient is not finite,` : `f is ${f}`;
      return `${what} at the start. ${cause}${cause && ' '}Start where the objective and its gradient are defined.`;
    }
  }
}

/** A converged run returns the point at which the stop test held, even if it saw a better one. */
export function betterElsewhere(f: number, better: number): string {
  return `The stop test holds with f = ${brief(f, 8)}, but a trial point on the way had f = ${brief(better, 8)}. Try another start or another search.`;
}

export function projectionSentence(count: number): string {
  const points =
    count === 1
      ? '1 trial point lay outside the bounds, and was'
      : `${count} trial points lay outside the bounds, and were`;
  return `${points} moved onto them. A method that says "handles constraints" keeps its points.`;
}
