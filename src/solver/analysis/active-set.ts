import type { Origin, Problem } from '../../compiler/problem';
import { placeName } from '../../language/source';
import type { Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE, MISSED, violationOf } from '../bounds/intervals';
import type { Lagrangian } from '../problem/lagrangian';
import type { Sizes } from '../problem/sizes';
import { unknownName } from '../problem/unknowns';
import { type ActiveConstraint, type ActiveSet, MAX_LISTED } from '../result';
import { brief } from '../run/messages';
import { sideAt } from './end-sizes';

type ActiveLimit = Omit<ActiveConstraint, 'label' | 'span'>;

interface EndPoint {
  x: Vector;
  multipliers: Float64Array;
  /** In place of the Lagrangian's gradient, at a kink. */
  subgradient?: Vector;
  hasConverged: boolean;
  sizes(): Sizes;
}

/** The bounds and constraints that are at their limits or beyond, judged by their sizes. */
function activeEntries(
  lagrangian: Lagrangian,
  { x, multipliers, subgradient, hasConverged, sizes }: EndPoint,
): ActiveLimit[] {
  const { problem, space, m } = lagrangian;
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
    const slack = Math.min(value - lower, upper - value);
    // Bounds alone are mostly met exactly or by far, and then need no sizes.
    if (m === 0 && slack > Math.max(FEASIBILITY_TOLERANCE, MISSED * Math.abs(value))) return;
    const size = slack === 0 ? 1 : sizes()[kind === 'bound' ? 'unknowns' : 'constraints'][index];
    const side = sideAt(value, lower, upper, size, MISSED);
    if (side === undefined) return;
    const isHeld = !(slack > 0) || (-side * slope * size) / sizes().objective > slack / size;
    if (!isHeld && (kind === 'bound' || slack > FEASIBILITY_TOLERANCE * size)) return;
    const violation = violationOf(value, lower, upper);
    entries.push({
      kind,
      index,
      side: side === 0 ? 'equal' : side < 0 ? 'lower' : 'upper',
      multiplier: sign * slope + 0,
      violation,
      isViolated: !(violation <= (hasConverged ? MISSED : FEASIBILITY_TOLERANCE) * size),
    });
  };
  if (bounds) {
    const [g, gradient] = space.vectors(2);
    problem.evaluate(x, g);
    lagrangian.writeGradient(x, g, multipliers, gradient);
    const [point, lower, upper, slopes] = [x, bounds.lower, bounds.upper, subgradient ?? gradient].map(
      (vector) => space.view(vector).slice(),
    );
    point.forEach((value, j) => add('bound', j, value, lower[j], upper[j], slopes[j]));
  }
  const { lower, upper } = lagrangian;
  lagrangian
    .values(x)
    .slice()
    .forEach((value, i) => add('constraint', i, value, lower[i], upper[i], multipliers[i]));
  return entries;
}

export function activeSet(lagrangian: Lagrangian, end: EndPoint): ActiveSet {
  const entries = activeEntries(lagrangian, end);
  const bounds = entries.filter(({ kind }) => kind === 'bound').length;
  const excess = ({ violation, isViolated }: ActiveLimit): number => (isViolated ? violation : 0);
  const byWeight = (a: ActiveLimit, b: ActiveLimit): number =>
    excess(b) - excess(a) || Math.abs(b.multiplier) - Math.abs(a.multiplier);
  const chosen = new Set(entries.toSorted(byWeight).slice(0, MAX_LISTED));
  const listed = entries
    .filter((entry) => chosen.has(entry))
    .map((entry) => ({ ...entry, ...labelled(lagrangian, entry) }));
  listed.sort((a, b) => (a.span?.line ?? 0) - (b.span?.line ?? 0));
  return { bounds, constraints: entries.length - bounds, listed };
}

/** A sentence on the constraints that are most violated for their sizes, or nothing if none is. */
export function describeViolations({ listed }: ActiveSet, { hasConverged, sizes }: EndPoint): string {
  const sizeOf = ({ kind, index }: ActiveConstraint): number =>
    sizes()[kind === 'bound' ? 'unknowns' : 'constraints'][index];
  const worst = listed
    .filter(({ isViolated }) => isViolated)
    .sort((a, b) => b.violation / sizeOf(b) - a.violation / sizeOf(a))
    .slice(0, 3)
    .map(
      ({ label, span, violation }) =>
        `${label}${span ? ` (${placeName(span)})` : ''}, by ${brief(violation)}`,
    )
    .join('; ');
  if (!worst || !hasConverged) return worst && `Most violated: ${worst}.`;
  return (
    `The test of feasibility is absolute, and lets pass a violation that is large for the constraint's own size: ${worst}. ` +
    'Rescale the constraint, or run auto with no stop test.'
  );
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
