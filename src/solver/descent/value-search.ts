/** A line search on values alone, for when a gradient costs many of them. */
import { PointItem } from '../../compiler/algorithm/emit/layout';
import type { Vector } from '../../wasm/arena';
import type { HeapBlock } from '../run/machine';
import type { Run } from '../run/run';
import { VALUE_SEARCH } from './constants';

interface LineValue {
  alpha: number;
  f: number;
}

/** The minimum of the parabola through three values, and half its curvature. `a` may be the origin's slope. */
function vertexOf(a: LineValue | number, b: LineValue, c: LineValue): { alpha: number; half: number } {
  const slopeOf = (from: LineValue, to: LineValue): number => (to.f - from.f) / (to.alpha - from.alpha);
  const [first, from] = typeof a === 'number' ? [a, 0] : [slopeOf(a, b), a.alpha];
  const half = (slopeOf(b, c) - first) / (c.alpha - from);
  if (!(half > 0)) return { alpha: Infinity, half: Infinity };
  const alpha = (from + b.alpha) / 2 - first / (2 * half);
  return { alpha, half };
}

export class ValueSearch {
  private readonly x;

  constructor(private readonly run: Run) {
    this.x = run.space.vector();
  }

  /** The point at x + αd, within the bounds. The caller owns it. It is 0 once the run is interrupted. */
  pointAt(d: Vector, alpha: number): HeapBlock {
    const { run, x } = this;
    run.space.shift(x, run.x, alpha, d);
    run.box?.project(x);
    const point = run.compute('value', x);
    if (point) run.machine.setPointNumber(point, PointItem.alpha, alpha);
    return point;
  }

  valueOf(point: HeapBlock): number {
    const f = point ? this.run.machine.pointNumber(point, PointItem.f) : NaN;
    return Number.isFinite(f) ? f : Infinity;
  }

  /**
   * Backtracks from the `unit` step's point until f falls, and then fits parabolas while they promise a good share
   * more. Gives 0 if no step above `shortest` lowers f.
   */
  search(d: Vector, slope: number, unit: HeapBlock, shortest: number): HeapBlock {
    const { run } = this;
    const { margin, growth, gain, refinements } = VALUE_SEARCH;
    const values: LineValue[] = [{ alpha: 0, f: run.f }];
    let [best, found] = [values[0], 0];
    for (let point = unit, alpha = 1, left: number = refinements; ; point = this.pointAt(d, alpha)) {
      const value = { alpha, f: this.valueOf(point) };
      values.push(value);
      values.sort((a, b) => a.alpha - b.alpha);
      run.machine.release(value.f < best.f ? found : point);
      if (value.f < best.f) [best, found] = [value, point];
      if (run.interruption || (found && left-- === 0)) return found;

      const at = values.indexOf(best);
      const middle = Math.min(at, values.length - 2);
      const vertex = vertexOf(values[middle - 1] ?? slope, values[middle], values[middle + 1]);
      const [low, high] = [values[at - 1]?.alpha ?? 0, values[at + 1]?.alpha ?? growth * best.alpha];
      alpha = Math.min(Math.max(vertex.alpha || 0, low + margin * (high - low)), high);
      if (!found) {
        alpha = Math.min(alpha, high / 2);
        if (alpha < shortest) return 0;
        continue;
      }
      const promised = vertex.half * (vertex.alpha - best.alpha) * (vertex.alpha - best.alpha);
      if (!(promised > gain * (run.f - best.f)) || values.some((other) => other.alpha === alpha))
        return found;
    }
  }
}
