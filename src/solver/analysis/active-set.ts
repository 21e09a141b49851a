import type { Origin, Problem } from '../../compiler/problem';
import { placeName } from '../../language/source';
import type { Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE, isAtLimit, violationOf } from '../bounds/intervals';
import type { Lagrangian } from '../problem/lagrangian';
import { unknownName } from '../problem/unknowns';
import { type ActiveConstraint, type ActiveSet, MAX_LISTED } from '../result';
import { brief } from '../run/messages';

type ActiveLimit = Omit<ActiveConstraint, 'label' | 'span'>;

/** The bounds and constraints that are at their limits at x, given the multipliers of the latter. */
function activeEntries(
  lagrangian: Lagrangian,
  x: Vector,
  multipliers: Float64Array,
  subgradient?: Vector,
): ActiveLimit[] {
  const { problem, space } = lagrangian;
  const { bounds, sign } = problem;
  const entries: ActiveLimit[] = [];
  const add = (
    kind: ActiveLimit['kind'],
    index: number,
    value: number,
    lower: number,
    upper: number,
    slope: number,
  ): void => {
    const [isLow, isHigh] = [isAtLimit(value, lower, -1), isAtLimit(value, upper, 1)];
    if (!isLow && !isHigh && !Number.isNaN(value)) return;
    const side =
      lower === upper ? 'equal' : isLow && (!isHigh || value - lower <= upper - value) ? 'lower' : 'upper';
    // An unknown that is small in its own units may be near a bound without being held by it.
    const isHeld =
      side === 'lower' ? slope > value - lower || value <= lower : -slope > upper - value || value >= upper;
    if (kind === 'bound' && side !== 'equal' && !isHeld) return;
    entries.push({
      kind,
      index,
      side,
      multiplier: sign * slope + 0,
      violation: violationOf(value, lower, upper),
    });
  };
  if (bounds) {
    const [g, slopes] = space.vectors(2);
    problem.evaluate(x, g);
    lagrangian.writeGradient(x, g, multipliers, slopes);
    const [lower, upper, slope] = [bounds.lower, bounds.upper, subgradient ?? slopes].map((vector) =>
      space.view(vector),
    );
    space.view(x).forEach((value, j) => add('bound', j, value, lower[j], upper[j], slope[j]));
  }
  const { lower, upper } = lagrangian;
  lagrangian.values(x).forEach((value, i) => add('constraint', i, value, lower[i], upper[i], multipliers[i]));
  return entries;
}

export function activeSet(
  lagrangian: Lagrangian,
  x: Vector,
  multipliers: Float64Array,
  subgradient?: Vector,
): ActiveSet {
  const entries = activeEntries(lagrangian, x, multipliers, subgradient);
  const bounds = entries.filter(({ kind }) => kind === 'bound').length;
  const excess = ({ violation }: ActiveLimit): number => (violation > FEASIBILITY_TOLERANCE ? violation : 0);
  const byWeight = (a: ActiveLimit, b: ActiveLimit): number =>
    excess(b) - excess(a) || Math.abs(b.multiplier) - Math.abs(a.multiplier);
  const chosen = new Set(entries.toSorted(byWeight).slice(0, MAX_LISTED));
  const listed = entries
    .filter((entry) => chosen.has(entry))
    .map((entry) => ({ ...entry, ...labelled(lagrangian, entry) }));
  listed.sort((a, b) => (a.span?.line ?? 0) - (b.span?.line ?? 0));
  return { bounds, constraints: entries.length - bounds, listed };
}

/** A sentence on the constraints that are most violated, or nothing if none is. */
export function describeViolations({ listed }: ActiveSet): string {
  const worst = listed
    .filter(({ violation }) => !(violation <= FEASIBILITY_TOLERANCE))
    .sort((a, b) => b.violation - a.violation)
    .slice(0, 3)
    .map(
      ({ label, span, violation }) =>
        `${label}${span ? ` (${placeName(span)})` : ''}, by ${brief(violation)}`,
    );
  return worst.length > 0 ? `Most violated: ${worst.join('; ')}.` : '';
}

export function labelled(
  { problem, space }: Pick<Lagrangian, 'problem' | 'space'>,
  { kind, index, side }: Pick<ActiveLimit, 'kind' | 'index' | 'side'>,
): Pick<ActiveConstraint, 'label' | 'span'> {
  if (kind === 'constraint') {
    const origin = problem.constraints!.origin(index);
    return { label: origin.text, span: spanOf(origin) };
  }
  const end = side === 'upper' ? 'upper' : 'lower';
  const limit = space.view(problem.bounds![end])[index];
  const origin = problem.bounds!.origin(index, end);
  return {
    label: boundLabel(problem, index, side, limit),
    ...(origin && { span: spanOf(origin) }),
  };
}

function boundLabel(problem: Problem, index: number, side: ActiveLimit['side'], limit: number): string {
  return `${unknownName(problem, index)} ${{ lower: '>=', upper: '<=', equal: '==' }[side]} ${brief(limit, 8)}`;
}

function spanOf({ file, line }: Origin): ActiveConstraint['span'] {
  return { file, line };
}
