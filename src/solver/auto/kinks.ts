// Newton's method and L-BFGS jam at a kink. Full BFGS with a weak Wolfe search follows it (Lewis and Overton 2013).
import { bfgs } from '../directions/variable-metric';
import { Driver } from '../driver';
import type { Run } from '../run';
import type { LineSearchMethod } from '../types';
import { irregular } from './irregular';

/** Its matrix has n² elements. */
export const MAX_KINKED = 300;
/** Of each unknown, and of the largest for one that is near 0. */
const ASIDE = 1e-3;
const LEAST_SIZE = 1e-6;

export function kinkDriver(run: Run, method: LineSearchMethod): Driver {
  return new Driver(run, {
    ...method,
    direction: (context) => bfgs(context, { initial: 'identity' }),
    search: method.searchIsGiven ? method.search : { name: 'wolfe', arguments: {} },
  });
}

/** On the kink itself even −g leads uphill. Returns whether a point beside it is now in the run's `other`. */
export function stepAside(run: Run): boolean {
  const { space, other } = run;
  for (const side of [ASIDE, -ASIDE]) {
    const point = space.view(run.x);
    const least = LEAST_SIZE * Math.max(...point.map(Math.abs)) || 1;
    space.view(other.x).set(point.map((x, i) => x + side * irregular(i) * Math.max(Math.abs(x), least)));
    run.evaluate(other);
    if (Number.isFinite(other.f) && other.gMax < Infinity) return true;
  }
  return false;
}
