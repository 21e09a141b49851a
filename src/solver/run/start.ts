import type { Point } from './point';
import type { Run } from './run';

/** The share of a bound's size by which a start is moved off it. */
const PUSH = 1e-2;

/** Makes the run's `start` its iterate. If f is not defined there, as on the bound 0 in x·log(x), it moves inside. */
export function evaluateStart(run: Run, evaluate = (point: Point): boolean => run.evaluate(point)): void {
  run.space.copy(run.x, run.start);
  if (evaluate(run.current) || !run.box) return;
  run.box.pushInside(run.x, PUSH);
  evaluate(run.current);
}
