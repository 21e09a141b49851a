/** A chart as plain data. The panel's canvas, the SVG and the pgfplots are all drawn from it. */

export type ChartPoint = [x: number, y: number];
export type AxisRange = [min: number, max: number];

/** See `lineStyle`. */
export interface Style {
  /** Chooses the hue and the dash. */
  slot: number;
  /** The shade of a member of a sweep, from −1 for its first value to 1 for its last. */
  tint?: number;
  /** It has no dash, whatever its slot. */
  solid?: boolean;
  /** The slot whose dash it has, in place of its own. */
  dash?: number;
}

/** `paper` is the background, `ink` the colour of text, and `alert` that of errors. */
export type Paint = Style | 'paper' | 'ink' | 'alert';

export type Glyph = 'start' | 'restart' | 'converged' | 'failed' | 'current';

export interface ChartAxis {
  title: string;
  /** The title in LaTeX, where it has mathematics. */
  tex?: string;
  /** `symlog` is logarithmic on both sides of zero, and linear between −1 and 1. */
  scale: 'linear' | 'log' | 'log2' | 'symlog';
  range: AxisRange;
  /** Ticks fall on whole numbers only. */
  whole?: boolean;
  /** The values are days since 1970-01-01. */
  date?: boolean;
  /** The labels of the places 0, 1, 2 and so on. */
  categories?: string[];
  /** Where a log axis shows the values that are not positive, and the label of that place. */
  floor?: { value: number; text: string };
}

export interface ChartSeries {
  label: string;
  style: Style;
  /** `steps` holds each y until the next x; `path` is a line with a dot at each point; `hidden` has only tooltips. */
  shape: 'line' | 'steps' | 'path' | 'dots' | 'hidden';
  points: ChartPoint[];
  restarts?: ChartPoint[];
  /** How the run ended, marked at the last point. */
  end?: 'converged' | 'failed';
  /** For the tooltip: columns with a value for each point. */
  details?: Record<string, ArrayLike<number | string>>;
}

/** What is drawn besides the series, in the units of the axes. */
export type Layer = { paint: Paint; opacity?: number } & (
  | { kind: 'area'; rings: ChartPoint[][] }
  | { kind: 'lines'; lines: ChartPoint[][]; width: number; dash?: number[] }
  | { kind: 'glyphs'; glyph: Glyph; points: ChartPoint[] }
  // A `halo` clears the lines behind the text.
  | { kind: 'text'; at: ChartPoint; text: string; place?: 'above' | 'above left' | 'below'; halo?: boolean }
);

export interface Figure {
  title: string;
  x: ChartAxis;
  y: ChartAxis;
  series: ChartSeries[];
  /** What its lines stand for, where they are not methods. The exports name each series instead. */
  keys?: Pick<ChartSeries, 'label' | 'style'>[];
  behind?: Layer[];
  front?: Layer[];
  start?: ChartPoint;
  /** The width of the plot over its height. A figure that has one keeps its shapes under a zoom, and has no grid. */
  aspect?: number;
  /** A line across the plot at this y. */
  reference?: number;
  /** Notes that a reader needs to interpret it. */
  notes: string[];
  /** Warnings that an export is unfinished or out of date. Every format prints these with the picture. */
  warnings?: string[];
}

/** The series of dots, if there are several for a legend to tell apart. */
export function dataSets({ series }: Figure): ChartSeries[] {
  const sets = series.filter(({ shape }) => shape === 'dots');
  return sets.length > 1 ? sets : [];
}

export interface Zoom {
  x: AxisRange;
  y: AxisRange;
}

export function around([low, high]: AxisRange, size: number): AxisRange {
  return [(low + high) / 2 - size / 2, (low + high) / 2 + size / 2];
}

export function length([low, high]: AxisRange): number {
  return high - low;
}

export function contains({ x, y }: Zoom, [across, up]: ChartPoint): boolean {
  return across >= x[0] && across <= x[1] && up >= y[0] && up <= y[1];
}

export function zoomed(figure: Figure, zoom: Zoom | undefined): Figure {
  if (!zoom) return figure;
  let { x, y } = zoom;
  if (figure.aspect) {
    const [width, height] = [length(figure.x.range), length(figure.y.range)];
    const share = Math.max(length(x) / width, length(y) / height);
    [x, y] = [around(x, share * width), around(y, share * height)];
  }
  return { ...figure, x: { ...figure.x, range: x }, y: { ...figure.y, range: y } };
}

/** The area between two curves. */
export function band(x: number[], low: number[], high: number[], paint: Paint): Layer {
  const side = (y: number[]): ChartPoint[] =>
    x.flatMap((each, at): ChartPoint[] =>
      Number.isFinite(each + low[at] + high[at]) ? [[each, y[at]]] : [],
    );
  return { kind: 'area', rings: [[...side(low), ...side(high).reverse()]], paint, opacity: 0.18 };
}

export function rectangle([left, right]: AxisRange, [bottom, top]: AxisRange): ChartPoint[] {
  return [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ];
}
