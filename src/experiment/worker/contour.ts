/** Samples an objective and its constraints on a grid in the plane of two unknowns. */
import type { Problem } from '../../compiler/problem';
import { drawnValue } from '../../solver/problem/outside';
import type { Arena, Vector } from '../../wasm/arena';
import type { ContourGrid } from '../api/results';
import { instantiate, pointOf, QUERY_SECONDS, type WorkerContext } from './context';
import type { ContourSpec } from './tasks';

const EQUALITIES_DRAWN = 6;

export function sampleContour(spec: ContourSpec, context: WorkerContext): ContourGrid {
  const { window, unknowns } = spec;
  const { arena } = context;
  const problem = instantiate(spec.problem, context);
  const point = pointOf(problem, arena, spec.point);
  const feasibility = feasibilityOf(problem, arena, unknowns);
  const values: number[] = [];
  // Another program may be slow, and may fail outside its bounds.
  const outsideValue = (isFeasible: boolean): number => {
    if (context.observer.isCancelled?.()) throw new Error('It was stopped.');
    context.allow(QUERY_SECONDS);
    return isFeasible ? drawnValue(problem, point) : NaN;
  };
  for (let row = 0; row < window.rows; row++) {
    for (let column = 0; column < window.columns; column++) {
      arena.doubles[point / 8 + unknowns[0]] = along(window.x, column, window.columns);
      arena.doubles[point / 8 + unknowns[1]] = along(window.y, row, window.rows);
      const isFeasible = feasibility?.sample(point) ?? true;
      values.push(problem.outside ? outsideValue(isFeasible) : problem.sign * problem.value(point));
    }
  }
  return { ...window, values, ...feasibility?.grids() };
}

function along([from, to]: [number, number], step: number, count: number): number {
  return from + ((to - from) * step) / Math.max(1, count - 1);
}

interface Feasibility {
  /** Returns whether the point is feasible. */
  sample(point: Vector): boolean;
  grids(): Pick<ContourGrid, 'violation' | 'equalities'>;
}

/** Samples bounds and constraints. One that is constant on the plane is left out, as it would shade all of it. */
function feasibilityOf(
  { bounds, constraints }: Problem,
  arena: Arena,
  unknowns: number[],
): Feasibility | undefined {
  if (!bounds && !constraints) return undefined;
  const evaluate = constraints?.loadValues();
  const count = constraints?.count ?? 0;
  const output = arena.allocate(count);
  const { lower, upper } = constraints ?? { lower: [], upper: [] };
  let rows: number[] | undefined;
  const violation: number[] = [];
  const equalities = new Map<number, number[]>();

  /** The constraints whose value changes when the two unknowns are moved by unrelated amounts. */
  function rowsThatVary(point: Vector): number[] {
    const probes = [0, 0.618, -1.303].map((shift) => {
      const x = arena.view(point, Math.max(...unknowns) + 1);
      const before = unknowns.map((at) => x[at]);
      unknowns.forEach((at, axis) => (x[at] += shift * (1 + Math.abs(x[at])) * (axis ? 0.771 : 1)));
      evaluate?.(point, output);
      unknowns.forEach((at, axis) => (x[at] = before[axis]));
      return arena.view(output, count).slice();
    });
    return [...probes[0].keys()].filter((row) => probes.some((probe) => probe[row] !== probes[0][row]));
  }

  return {
    sample(point) {
      rows ??= rowsThatVary(point);
      evaluate?.(point, output);
      const { doubles } = arena;
      let worst = -Infinity;
      for (const at of bounds ? unknowns : []) {
        const [x, least, most] = [point, bounds!.lower, bounds!.upper].map(
          (vector) => doubles[vector / 8 + at],
        );
        worst = Math.max(worst, least - x, x - most);
      }
      for (const row of rows) {
        const value = doubles[output / 8 + row];
        if (lower[row] !== upper[row]) worst = Math.max(worst, lower[row] - value, value - upper[row]);
        else if (equalities.has(row)) equalities.get(row)?.push(value - lower[row]);
        else if (equalities.size < EQUALITIES_DRAWN) equalities.set(row, [value - lower[row]]);
      }
      violation.push(worst);
      return worst <= 0;
    },
    grids: () => ({
      ...(violation.some((value) => value > -Infinity) && { violation }),
      ...(equalities.size > 0 && { equalities: [...equalities.values()] }),
    }),
  };
}
