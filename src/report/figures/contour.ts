import { contours } from 'd3-contour';
import type { ContourGrid, ContourWindow } from '../../experiment/results';
import { extent } from '../numbers';
import { problemRuns } from '../runs';
import { variableNames } from '../solution';
import type { Figure, Point, Range, Zoom } from './figure';
import { tracedSeries, type TracedSubject } from './subject';

const ASPECT = 1.5;
const GRID = { columns: 210, rows: 140 };
const LEVELS = 13;
/** Ranges within this factor of each other get one scale, so that right angles look right. */
const SIMILAR_RANGES = 12;

const isDrawable = (point: Point): boolean => point.every((value) => Math.abs(value) < 1e150);

/** The part of the plane that holds the paths. A run that fell without bound counts only if all did. */
export function pathBounds({ results, problem, methods, traces }: TracedSubject): Zoom {
  const runs = problemRuns(results, problem, methods);
  const bounded = traces.filter((_, at) => runs[at]?.status !== 'unbounded');
  const points = (bounded.length > 0 ? bounded : traces)
    .flatMap((trace) => trace?.path ?? [])
    .filter(isDrawable);
  const [x, y] = [0, 1].map((axis): Range => extent(points.map((point) => point[axis])) ?? [0, 0]);
  const fallback = Math.max(x[1] - x[0], y[1] - y[0]) || Math.max(1, Math.abs(x[0]), Math.abs(y[0]));
  let [width, height] = [x, y].map(([low, high]) => high - low || fallback);
  if (Math.max(width / height, height / width) < SIMILAR_RANGES) {
    width = Math.max(width, height * ASPECT);
    height = width / ASPECT;
  }
  const around = ([low, high]: Range, size: number): Range => [
    (low + high) / 2 - 0.62 * size,
    (low + high) / 2 + 0.62 * size,
  ];
  return { x: around(x, width), y: around(y, height) };
}

export function contourWindow(bounds: Zoom): ContourWindow {
  return { ...bounds, ...GRID };
}

/** Levels in geometric steps above the least value, which shows both a narrow valley and its walls. */
function levels(values: number[]): number[] {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const above = (share: number): number => sorted[Math.floor(share * (sorted.length - 1))] - sorted[0];
  const high = above(0.96) || above(1);
  if (!(high > 0)) return [];
  const low = Math.max(above(0.004), high * 1e-9);
  return Array.from({ length: LEVELS }, (_, at) => sorted[0] + low * (high / low) ** (at / (LEVELS - 1)));
}

export function contourRings({ x, y, columns, rows, values }: ContourGrid, sign: number): Point[][][] {
  const signed = values.map((f) => sign * f);
  // d3 encloses what lies above a threshold, and puts the centre of cell i at i + ½.
  const negated = signed.map((f) => (Number.isFinite(f) ? -f : NaN));
  const place = (cell: number, [low, high]: Range, count: number): number =>
    low + ((cell - 0.5) / (count - 1)) * (high - low);
  const trace = contours().size([columns, rows]);
  return levels(signed).map((level) =>
    trace
      .contour(negated, -level)
      .coordinates.flat()
      .map((ring) => ring.map(([column, row]): Point => [place(column, x, columns), place(row, y, rows)])),
  );
}

export function contourFigure(subject: TracedSubject, rings: Point[][][] | undefined): Figure {
  const { label, variables, sign } = subject.results.plan.problems[subject.problem];
  const [first, second] = variableNames(variables, 2);
  const bounds = pathBounds(subject);
  const series = tracedSeries(subject, (trace) => ({
    shape: 'path',
    points: (trace.path ?? []).filter(isDrawable),
  }));
  const thinned = subject.traces.some((trace) => trace && trace.iteration.length <= trace.iteration.at(-1)!);
  return {
    title: `Paths on ${label}`,
    x: { title: first, scale: 'linear', range: bounds.x },
    y: { title: second, scale: 'linear', range: bounds.y },
    series,
    contours: rings,
    start: series.find(({ points }) => points.length > 0)?.points[0],
    aspect: ASPECT,
    notes: [
      `The shading is strongest where f is ${sign > 0 ? 'least' : 'greatest'}.${thinned ? ' A long path shows only some of its iterates.' : ''}`,
    ],
  };
}
