/** A chart as plain data. The panel's canvas, the SVG and the pgfplots are all drawn from it. */

export type Point = [x: number, y: number];
export type Range = [min: number, max: number];

export interface Axis {
  title: string;
  /** The title in LaTeX, where it has mathematics. */
  tex?: string;
  /** `symlog` is logarithmic on both sides of zero, and linear between −1 and 1. */
  scale: 'linear' | 'log' | 'log2' | 'symlog';
  range: Range;
  /** Ticks fall on whole numbers only. */
  whole?: boolean;
  /** Where a log axis shows the values that are not positive, and the label of that place. */
  floor?: { value: number; text: string };
}

export interface Series {
  label: string;
  /** See `lineStyle`. */
  slot: number;
  /** `steps` holds each y until the next x; `path` is a line with a dot at each point. */
  shape: 'line' | 'steps' | 'path' | 'dots';
  points: Point[];
  restarts?: Point[];
  /** How the run ended, marked at the last point. */
  end?: 'converged' | 'failed';
}

export interface Figure {
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
  /** For each level, the closed rings around the region where f is better than it. */
  contours?: Point[][][];
  start?: Point;
  /** The width of the plot over its height, where the shape matters. */
  aspect?: number;
  /** A line across the plot at this y. */
  reference?: number;
  /** What a reader must know to read it rightly. */
  notes: string[];
}

export interface Zoom {
  x: Range;
  y: Range;
}

export function zoomed(figure: Figure, zoom: Zoom | undefined): Figure {
  return zoom ? { ...figure, x: { ...figure.x, range: zoom.x }, y: { ...figure.y, range: zoom.y } } : figure;
}
