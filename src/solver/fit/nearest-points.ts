// Where a curve bends, a row with an error in x can settle at a point of the curve that is not the nearest.
import type { Run } from '../run/run';
import { residualsOf } from './residuals';

/** A scan has this many steps, and the next one covers two of them. */
const STEPS = 24;
const SCANS = 3;

/**
 * Scans the hidden unknowns of each column, all at once, unless a residual has two of them. It moves those in `x` that
 * find a lower sum, and returns the fall in f.
 */
export function moveToNearestPoints(run: Run, x: Float64Array): number {
  const { problem, space } = run;
  const squares = problem.structure?.squares();
  const pattern = run.clock.exclude(() => squares?.pattern?.());
  if (!squares || !pattern) return 0;
  return space.arena.scoped(() => {
    const [{ count, write }, out] = [residualsOf(run, squares), space.arena.allocate(squares.count)];
    let fall = 0;
    for (const { offset, length } of problem.unknowns!.filter(({ isHidden }) => isHidden)) {
      const ofRows = Array.from({ length: count }, (_, row) =>
        pattern.items
          .subarray(pattern.starts[row], pattern.starts[row + 1])
          .filter((j) => j >= offset && j < offset + length),
      );
      if (ofRows.some((unknowns) => unknowns.some((j) => j !== unknowns[0]))) continue;
      const owners = Int32Array.from(ofRows, ([j = offset + length]) => j - offset);
      const at = (z: Float64Array): Float64Array => {
        const point = x.slice();
        point.set(z, offset);
        write(point, out);
        return space.arena.view(out, count).slice();
      };
      /** For each unknown, over its residuals. */
      const dot = (a: Float64Array, b: Float64Array): Float64Array => {
        const sums = new Float64Array(length + 1);
        owners.forEach((owner, row) => (sums[owner] += a[row] * b[row]));
        return sums.subarray(0, length);
      };
      const own = x.subarray(offset, offset + length);
      const residuals = at(own);
      const before = dot(residuals, residuals);
      // The square of z alone would be more, further out.
      let [best, reach] = [new Float64Array(length), before.map(Math.sqrt)];
      for (let scan = 0; scan < SCANS; scan++) {
        best = lowestWithin(best, reach, at, dot);
        reach = reach.map((width) => (2 * width) / STEPS);
      }
      const moved = at(best);
      dot(moved, moved).forEach((after, j) => {
        if (!(after < before[j])) return;
        fall += before[j] - after;
        own[j] = best[j];
      });
    }
    return fall;
  });
}

/** Residuals are taken as linear between the steps, so that a steep curve cannot pass between two unseen. */
function lowestWithin(
  centre: Float64Array,
  reach: Float64Array,
  at: (z: Float64Array) => Float64Array,
  dot: (a: Float64Array, b: Float64Array) => Float64Array,
): Float64Array<ArrayBuffer> {
  const place = (j: number, step: number): number => centre[j] + reach[j] * ((2 * step) / STEPS - 1);
  const [best, lowest] = [centre.slice(), centre.map(() => Infinity)];
  let left = at(centre.map((_, j) => place(j, 0)));
  for (let step = 0; step < STEPS; step++) {
    const right = at(centre.map((_, j) => place(j, step + 1)));
    const rise = right.map((value, row) => value - left[row]);
    const [height, slope, curvature] = [dot(left, left), dot(left, rise), dot(rise, rise)];
    for (let j = 0; j < best.length; j++) {
      const share = Math.min(1, Math.max(0, -slope[j] / curvature[j]));
      const sum = height[j] + share * (2 * slope[j] + share * curvature[j]);
      if (sum < lowest[j]) [lowest[j], best[j]] = [sum, place(j, step + share)];
    }
    left = right;
  }
  return best;
}
