/** What is drawn besides axes and curves, as SVG path data in pixels. A canvas draws the same through Path2D. */
import type { Figure, Point, Series } from './figure';
import { spacedOut } from './scales';

export type Place = (point: Point) => Point;

export interface Mark {
  path: string;
  /** `paper` is the background and `ink` the text colour; a number is a method's slot. */
  fill?: Paint;
  stroke?: Paint;
  width?: number;
  opacity?: number;
  dash?: number[];
}

export type Paint = number | 'paper' | 'ink';

/** Far outside any plot, yet small enough for every renderer. */
const FAR = 1e6;

export function pixel(value: number): number {
  return Math.round(Math.max(-FAR, Math.min(FAR, value)) * 100) / 100;
}

export function polyline(points: Point[]): string {
  return points.map(([x, y], at) => `${at > 0 ? 'L' : 'M'}${pixel(x)} ${pixel(y)}`).join('');
}

function circles(centres: Point[], radius: number): string {
  const halves = `a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;
  return centres.map(([x, y]) => `M${pixel(x - radius)} ${pixel(y)}${halves}`).join('');
}

export const GLYPHS = {
  restart: (at: Point[], paint: Paint): Mark => ({
    path: circles(at, 2.4),
    fill: 'paper',
    stroke: paint,
    width: 1.1,
  }),
  converged: (at: Point[], paint: Paint): Mark => ({ path: circles(at, 3), fill: paint }),
  failed: (at: Point[], paint: Paint): Mark => ({
    path: at.map(([x, y]) => `${polyline([[x - 3.5, y - 3.5]])}l7 7m0 -7l-7 7`).join(''),
    stroke: paint,
    width: 1.8,
  }),
  start: (at: Point[], paint: Paint): Mark => ({
    path: at.map(([x, y]) => `${polyline([[x - 3.5, y - 3.5]])}h7v7h-7z`).join(''),
    fill: 'paper',
    stroke: paint,
    width: 1.5,
  }),
};

export type Glyph = keyof typeof GLYPHS;

/** The glyphs of this figure that a legend should explain. */
export function glyphsUsed({ series, start }: Figure): Glyph[] {
  const used: Record<Glyph, boolean> = {
    start: start !== undefined,
    restart: series.some(({ restarts }) => restarts?.length),
    converged: false,
    failed: series.some(({ end, points }) => end === 'failed' && points.length > 0),
  };
  return (Object.keys(used) as Glyph[]).filter((glyph) => used[glyph]);
}

export function marksBehind({ contours = [], reference, x }: Figure, place: Place): Mark[] {
  const marks = contours.flatMap((rings): Mark[] => {
    const path = rings.map((ring) => `${polyline(ring.map(place))}z`).join('');
    return [
      { path, fill: 'ink', opacity: 0.018 },
      { path, stroke: 'ink', opacity: 0.25, width: 0.6 },
    ];
  });
  if (reference === undefined) return marks;
  const path = polyline(x.range.map((end) => place([end, reference])));
  return [...marks, { path, stroke: 'ink', opacity: 0.6, width: 1, dash: [1, 3] }];
}

function seriesMarks({ shape, slot, points, restarts = [], end }: Series, place: Place): Mark[] {
  const marks = [GLYPHS.restart(spacedOut(restarts.map(place), 12), slot)];
  if (shape === 'path') marks.push({ path: circles(spacedOut(points.map(place), 5), 1.8), fill: slot });
  if (shape === 'dots')
    marks.push({ path: circles(points.map(place), points.length > 300 ? 1.4 : 2.6), fill: slot });
  if (end) marks.push(GLYPHS[end](points.slice(-1).map(place), slot));
  return marks;
}

export function marksInFront({ series, start }: Figure, place: Place): Mark[] {
  const marks = series.flatMap((each) => seriesMarks(each, place));
  if (start) marks.push(GLYPHS.start([place(start)], 'ink'));
  return marks.filter(({ path }) => path !== '');
}
