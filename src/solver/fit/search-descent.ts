import { Blas } from '../../linalg/dense/blas';
import { LeastSquares } from '../../linalg/dense/least-squares';
import type { Space } from '../../linalg/space';
import { inner } from '../../linalg/vectors';
import { type Intervals, within } from '../bounds/intervals';
import type { SearchModel } from './search-model';

/** Along a valley without end, a longer step would leap to where the sum is only rounding. */
const MAX_GROWTH = 100;

/** Moves x in place and within the bounds, and returns the sum. `goesOn` hears of each step. */
export type SearchDescent = (
  x: Float64Array,
  bounds: Intervals,
  goesOn: (sum: number, fall: number, steps: number) => boolean,
) => number;

/** Levenberg–Marquardt on the nonlinear unknowns. Under variable projection its Jacobian is Kaufman's (1975). */
export function searchDescent(space: Space, model: SearchModel): SearchDescent {
  const leastSquares = new LeastSquares(Blas.in(space), 2 * space.n, space.n);
  return (x, bounds, goesOn) => {
    const moving = [...x.keys()].filter(
      (j) => bounds.lower[j] < bounds.upper[j] && !model.linear.includes(j),
    );
    const count = moving.length;
    const scales = new Float64Array(count);
    let sum = model.value(x, bounds);
    for (let damping = 0.1, last = Infinity, steps = 1; sum < last && count > 0; damping /= 4) {
      const first = model.solved.length;
      if (!model.append(x, moving, first)) break;
      const right = new Float64Array(2 * count);
      const columns = moving.map((_, i) => {
        right[i] = -model.shares[first + i];
        const column = new Float64Array(2 * count);
        column.set(model.triangle[first + i].subarray(first, first + i + 1));
        scales[i] = Math.max(scales[i] / 2, Math.sqrt(inner(column, column)));
        return column;
      });
      last = sum;
      for (let trials = 0; trials < 8 && sum === last; trials++) {
        columns.forEach((column, i) => (column[count + i] = damping * scales[i]));
        const step = leastSquares.inOrder(columns, right);
        const trial = x.slice();
        moving.forEach((j, i) => {
          const reach = MAX_GROWTH * Math.abs(x[j]) || Infinity;
          trial[j] = within(bounds, j, x[j] + Math.min(Math.max(step[i], -reach), reach));
        });
        const value = step.every(Number.isFinite) ? model.value(trial, bounds) : Infinity;
        if (value < sum) {
          sum = value;
          x.set(trial);
        } else if (inner(right, right) <= 1e-12 * model.sizeOf(sum)) break;
        else damping = Math.max(damping, 1e-6) * (3 + 3 * trials);
      }
      if (!goesOn(sum, last - sum, steps++)) break;
    }
    return sum;
  };
}
