/** Why the runtime ended a run, and why it fell back, in words. */
import { type Ending, FALLBACK_CAUSES } from '../../compiler/algorithm/emit/layout';
import { MAX_REJECTED } from '../../compiler/algorithm/runtime/progress';
import type { AlgorithmCall } from '../../language/algorithm';
import { LIBRARY_PREFIX, placeName } from '../../language/source';
import type { RunResult } from '../result';
import type { Machine } from './machine';
import { brief } from './messages';
import type { Point } from './point';
import type { End } from './types';

/** A `while` of the library is named only if it has gone round this often. */
const MANY_TURNS = 1000;

export const ALL_REJECTED = `The method rejected ${MAX_REJECTED} steps in a row: no pass through its iterate block came to a move.`;

const FALLBACK_SENTENCES = {
  notFinite: 'The direction was not finite',
  uphill: 'The direction did not lead downhill',
  searchFailed: 'The line search found no acceptable step along the direction',
};

/** The commonest cause, and where it last arose. */
export function fallbackOf(machine: Machine): RunResult['fallback'] {
  const cause = FALLBACK_CAUSES.reduce((a, b) => (machine.slots[b] > machine.slots[a] ? b : a));
  if (machine.slots[cause] === 0) return undefined;
  return { cause: `${FALLBACK_SENTENCES[cause]}.`, span: machine.sites[machine.slots[`${cause}Site`]] };
}

export function loopSentence({ loop }: Machine): string {
  if (!loop || loop.turns < (loop.span.file.startsWith(LIBRARY_PREFIX) ? MANY_TURNS : 3)) return '';
  return ` It was in the while loop on ${placeName(loop.span)}, which had gone round ${loop.turns} times.`;
}

/** `current` is the iterate, and `search` the run's line search. */
export function endOf(ending: Ending, machine: Machine, current: Point, search?: AlgorithmCall): End {
  const stalled = (cause: string, isCertain?: true): End => ({ status: 'stalled', cause, isCertain });
  switch (ending) {
    case 'zero_gradient':
      return stalled(
        'The gradient is exactly 0, yet the stop test does not hold. Check the test, or try another start.',
        true,
      );
    case 'no_progress': {
      const lowest = machine.slots.lowestF;
      const isRounding = current.f - lowest <= 1e-6 * Math.max(Math.abs(lowest), 1e-10);
      const advice = isRounding
        ? 'rounding allows no more: loosen the stop test, or rescale the problem'
        : 'the method goes round without gain: shorten its steps, or use a search that always lowers f';
      return stalled(`Neither has improved in ${machine.slots.idleMoves} iterations, so ${advice}.`);
    }
    case 'all_rejected':
      return stalled(ALL_REJECTED, true);
    case 'own_stall':
      return stalled(machine.stallCause);
    case 'search_failed':
      if (machine.slots.sawMinusInfinity)
        return { status: 'unbounded', cause: ' and is infinite a little further on', isCertain: true };
      return stalled(searchFailure(machine, search!));
    case 'not_finite':
      return {
        status: current.f === -Infinity ? 'unbounded' : 'undefined',
        message: badMove(machine, current),
        isCertain: true,
      };
    case 'running':
      throw new Error('The run has not ended.');
    default:
      return { status: ending };
  }
}

function searchFailure(machine: Machine, { algorithm: { name }, arguments: values }: AlgorithmCall): string {
  const failure = `The ${name} search found no acceptable step, even along the gradient`;
  const edge = machine.slots.edge;
  if (edge < Infinity) {
    const distance = brief(edge * Math.sqrt(machine.slots.squaredLength));
    const advice = 'The best value may lie on the edge of its domain: state that with "subject to"';
    return `${failure}, and the objective is not finite ${distance} away. ${advice}.`;
  }
  const toleratesNoise = name === 'hager_zhang' || values.epsilon > 0;
  const remedy = toleratesNoise ? 'rescale the problem' : 'try search = hager_zhang';
  return `${failure}. Either f has a kink here, or its changes are lost in rounding: loosen the stop test, or ${remedy}.`;
}

function badMove(machine: Machine, { x, f }: Point): string {
  const { problem, arena } = machine;
  const span = machine.sites[machine.slots.moveSite];
  const move = `At iteration ${machine.slots.k}, the move ${span ? `on ${placeName(span)} ` : ''}went to a point`;
  if (!arena.view(x, problem.n).every(Number.isFinite))
    return `${move} that is not finite. Look for a division by 0, or take shorter steps.`;
  const what = Number.isFinite(f) ? 'the gradient is not finite' : `f is ${problem.sign * f}`;
  const explanation = problem.explainUndefined(x);
  return `${move} where ${what}. ${explanation ? `${explanation} ` : ''}Take shorter steps, or test the point before the move.`;
}
