import { contours } from 'd3-contour';
import {
  variableName,
  type ContourGrid,
  type ContourWindow,
  type ProblemInfo,
} from '../../experiment/api/results';
import { isThinned } from '../history';
import { extent, formatValue } from '../numbers';
import { isSolved, problemRuns } from '../runs';
import { shownValue } from '../shown-value';
import { isSlow } from '../waits';
import { sentences } from '../wording';
import {
  around,
  contains,
  length,
  type Figure,
  type Layer,
  type ChartPoint,
  type AxisRange,
  type ChartSeries,
  type Zoom,
} from './figure';
import { tracedSeries, type TracedSubject } from './subject';

const ASPECT = 1.5;
const GRID = { columns: 210, rows: 140 };
const LEVELS = 12;
/** Ranges within this factor of each other get one scale, so that right angles look right. */
const SIMILAR_RANGES = 100;

const isDrawable = (point: ChartPoint): boolean => point.every((value) => Math.abs(value) < 1e150);

/** How far from the start a point may lie and still be drawn, as a multiple of the distance to the runs' ends. */
const REACH = { solved: 10, unsolved: 1.5 };
/** An end that is this many times further from the start than another has run away. */
const RUNAWAY_RATIO = 1000;
/** Where every run diverges, the map holds this many of their steps. */
const FIRST_STEPS = 3;

/** The points of the paths, but for those of a run that has gone far beyond the others. */
function mappedPoints({ results, problem, methods, traces }: TracedSubject): ChartPoint[] {
  const { sign, constrained } = results.plan.problems[problem];
  const runs = problemRuns(results, problem, methods).flatMap((run, at) => {
    const { f = [], path: all = [] } = traces[at] ?? {};
    const path = all.filter(isDrawable);
    // From a start that is not feasible, f may well rise.
    const hasRisen = !constrained && !(sign * f[f.length - 1] <= sign * f[0]);
    const diverged = hasRisen || run?.status === 'unbounded' || run?.status === 'undefined';
    return path.length > 0 ? { path, solved: isSolved(run), diverged } : [];
  });
  if (runs.length === 0) return [];
  const [start] = runs[0].path;
  const distance = ([x, y]: ChartPoint): number => Math.hypot(x - start[0], y - start[1]);
  const distances = (among: typeof runs, place: number): number[] =>
    among.map(({ path }) => distance(path[Math.min(place, path.length - 1)])).filter((each) => each > 0);
  const ends =
    [
      distances(
        runs.filter(({ solved }) => solved),
        Infinity,
      ),
      distances(
        runs.filter(({ diverged }) => !diverged),
        Infinity,
      ),
      distances(runs, FIRST_STEPS),
    ].find((each) => each.length > 0) ?? [];
  const scale = Math.max(0, ...ends.filter((end) => end <= RUNAWAY_RATIO * Math.min(...ends)));
  return runs.flatMap(({ path, solved }) =>
    path.filter((point) => distance(point) <= scale * (solved ? REACH.solved : REACH.unsolved)),
  );
}

/** The part of the plane that the map shows. */
export function pathBounds(subject: TracedSubject): Zoom {
  const points = mappedPoints(subject);
  const [x, y] = [0, 1].map((axis): AxisRange => extent(points.map((point) => point[axis])) ?? [0, 0]);
  const fallback = Math.max(length(x), length(y)) || Math.max(1, Math.abs(x[0]), Math.abs(y[0]));
  let [width, height] = [x, y].map((range) => length(range) || fallback);
  if (Math.max(width / height, height / width) < SIMILAR_RANGES) {
    width = Math.max(width, height * ASPECT);
    height = width / ASPECT;
  }
  return { x: around(x, 1.24 * width), y: around(y, 1.24 * height) };
}

/** A `coarse` grid is quick enough to follow a slider. An objective that takes `seconds` for a call gets fewer points. */
export function contourWindow({ x, y }: Zoom, coarse = false, seconds = 0): ContourWindow {
  const isQuick = (by: number): boolean => !isSlow((seconds * GRID.columns * GRID.rows) / (by * by));
  const by = [coarse ? 2 : 1, 2, 5].find(isQuick) ?? 7;
  return { x, y, columns: GRID.columns / by, rows: GRID.rows / by };
}

/** The number with the fewest digits within `reach` of a value. */
function roundest(value: number, reach: number): number {
  if (Math.abs(value) <= reach) return 0;
  for (let digits = 1; digits < 17; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.abs(rounded - value) <= reach) return rounded;
  }
  return value;
}

/** Round levels in about geometric steps above the least value, which shows both a narrow valley and its walls. */
function levels(values: number[]): number[] {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const above = (share: number): number => sorted[Math.floor(share * (sorted.length - 1))] - sorted[0];
  const high = above(0.96) || above(1);
  if (!(high > 0)) return [];
  const low = Math.max(above(0.004), high * 1e-9);
  const step = (high / low) ** (1 / (LEVELS - 1));
  const heights = Array.from({ length: LEVELS }, (_, at) => low * step ** at);
  return [...new Set(heights.map((height) => roundest(sorted[0] + height, 0.3 * height * (1 - 1 / step))))];
}

function levelText(level: number): string {
  const text = Math.abs(level) < 1e5 ? formatValue(level, 15) : level.toExponential().replace('e+', 'e');
  return text.replaceAll('-', '−');
}

/** The closed rings around where the values are at least the threshold. */
function ringsAbove(
  { x, y, columns, rows }: ContourWindow,
  values: number[],
  threshold: number,
): ChartPoint[][] {
  // d3 puts the centre of cell i at i + ½.
  const place = (cell: number, range: AxisRange, count: number): number =>
    range[0] + ((cell - 0.5) / (count - 1)) * length(range);
  return contours()
    .size([columns, rows])
    .contour(values, threshold)
    .coordinates.flat()
    .map((ring) => ring.map(([column, row]): ChartPoint => [place(column, x, columns), place(row, y, rows)]));
}

/** Where to label a contour line: well inside the map, and as far as possible from other labels and the paths. */
function labelPlace(
  { x, y, columns }: ContourWindow,
  rings: ChartPoint[][],
  labels: ChartPoint[],
  paths: ChartPoint[],
): ChartPoint | undefined {
  const [width, height] = [length(x), length(y) * ASPECT * 0.6];
  const nearest = (point: ChartPoint, others: ChartPoint[]): number => {
    let least = Infinity;
    for (const other of others) {
      const across = (point[0] - other[0]) / width;
      const up = (point[1] - other[1]) / height;
      least = Math.min(least, across * across + up * up);
    }
    return Math.sqrt(least);
  };
  const inside = (value: number, range: AxisRange): boolean =>
    Math.abs(value - (range[0] + range[1]) / 2) < 0.45 * length(range);
  let best: { point?: ChartPoint; room: number } = { room: 0.08 };
  for (const point of rings
    .filter((ring) => ring.length > Math.min(40, columns / 2))
    .flat()
    .filter((_, at) => at % 6 === 0)) {
    if (!inside(point[0], x) || !inside(point[1], y)) continue;
    const room = Math.min(nearest(point, labels), 2 * nearest(point, paths));
    if (room > best.room) best = { point, room };
  }
  return best.point;
}

/** The levels with their labels, which keep clear of `paths`; then the constraints. */
function contourLayers(grid: ContourGrid, sign: number, paths: ChartPoint[] = []): Layer[] {
  const signed = grid.values.map((f) => sign * f);
  const negated = signed.map((f) => (Number.isFinite(f) ? -f : NaN));
  const [layers, labels, taken]: [Layer[], Layer[], ChartPoint[]] = [[], [], []];
  for (const level of levels(signed)) {
    const rings = ringsAbove(grid, negated, -level);
    // A coarse map follows a slider, and filling would slow its drawing.
    if (grid.columns >= GRID.columns) layers.push({ kind: 'area', rings, paint: 'ink', opacity: 0.016 });
    layers.push({ kind: 'lines', lines: rings, paint: 'ink', opacity: 0.42, width: 0.7 });
    const at = labelPlace(grid, rings, taken, paths);
    if (!at) continue;
    taken.push(at);
    labels.push({ kind: 'text', at, text: levelText(sign * level), paint: 'ink', halo: true });
  }
  if (grid.violation) {
    const rings = ringsAbove(grid, grid.violation, Number.MIN_VALUE);
    layers.push(
      { kind: 'area', rings, paint: 'alert', opacity: 0.16 },
      { kind: 'lines', lines: rings, paint: 'alert', opacity: 0.8, width: 1 },
    );
  }
  for (const values of grid.equalities ?? [])
    layers.push({
      kind: 'lines',
      lines: ringsAbove(grid, values, 0),
      paint: 'alert',
      width: 1.6,
      dash: [5, 3],
    });
  return [...layers, ...labels];
}

/** Cuts a path where it leaves the map for good, since a diverging run would cover the map with lines. */
function withoutFarEnd(path: ChartSeries, { x, y }: Zoom): ChartSeries {
  const near = { x: around(x, 10 * length(x)), y: around(y, 10 * length(y)) };
  const kept = path.points.findLastIndex((point) => contains(near, point)) + 2;
  return kept < path.points.length ? { ...path, points: path.points.slice(0, kept), end: undefined } : path;
}

/** The paths alone. `plane` names the two unknowns that the traces' paths are in. */
export function pathFigure(subject: TracedSubject, plane: [number, number] = [0, 1]): Figure {
  const problem = subject.results.plan.problems[subject.problem];
  const { label, variables, n } = problem;
  const shown = shownValue(problem);
  const bounds = pathBounds(subject);
  const series = tracedSeries(subject, ({ path = [], iteration, f, gradientNorm }) => {
    const end = path.findIndex((point) => !isDrawable(point));
    const details = {
      Iteration: iteration,
      [shown.name]: f.map(shown.of),
      ...(!problem.equations && { 'Gradient ∞-norm': gradientNorm }),
    };
    return { shape: 'path', points: end < 0 ? path : path.slice(0, end), details };
  }).map((path) => withoutFarEnd(path, bounds));
  const thinned = subject.traces.some((trace) => trace && isThinned(trace));
  const unequal = Math.abs(length(bounds.x) / length(bounds.y) / ASPECT - 1) > 0.01;
  const leaving = series.filter(({ points }) => !points.every((point) => contains(bounds, point)));
  const notes = sentences(
    leaving.length > 0 &&
      (leaving.length > 1
        ? `${leaving.length} paths leave the map.`
        : `The path of ${leaving[0].label} leaves the map.`),
    n > 2 && 'The paths are projected on this plane.',
    unequal && 'The axes differ in scale, so angles are not true.',
    thinned && 'A long path shows only some of its iterates.',
  );
  return {
    title: `Paths on ${label}`,
    x: { title: variableName(variables, plane[0]), scale: 'linear', range: bounds.x },
    y: { title: variableName(variables, plane[1]), scale: 'linear', range: bounds.y },
    series,
    start: series.find(({ points }) => points.length > 0)?.points[0],
    aspect: ASPECT,
    notes,
  };
}

export function withContours(paths: Figure, grid: ContourGrid, problem: ProblemInfo): Figure {
  // The first steps are the long ones, so points along them stand for the whole of a path.
  const iterates = paths.series
    .slice(0, 5)
    .flatMap(({ points }) =>
      points
        .slice(1, 30)
        .flatMap(([x, y], at) =>
          [0, 0.33, 0.67].map((share): ChartPoint => [
            x + share * (points[at][0] - x),
            y + share * (points[at][1] - y),
          ]),
        ),
    );
  const notes = sentences(
    problem.equations && 'The lines are levels of ‖F‖.',
    grid.violation?.some((value) => value > 0) && 'Red shading is not feasible.',
    grid.equalities?.length && 'An equality holds along a dashed red line.',
  );
  return {
    ...paths,
    behind: contourLayers(
      { ...grid, values: grid.values.map(shownValue(problem).of) },
      problem.sign,
      iterates,
    ),
    notes: [...notes, ...paths.notes],
  };
}
