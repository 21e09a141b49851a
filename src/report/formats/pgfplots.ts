import { decimated } from '../figures/decimation';
import type { Figure, Glyph, Layer, Paint, ChartPoint, ChartSeries } from '../figures/figure';
import { layersBehind } from '../figures/marks';
import { lineStyle } from '../figures/palette';
import { fraction, horizontalTicks, ticks } from '../figures/scales';
import { thin } from '../numbers';
import { escapeLatex } from '../latex-text';
import { axisOptions, clipped, coordinate, isNative, number } from './pgf-axes';

/** A TeX point for each pixel would make lines and dashes too coarse beside 10-point text. */
const POINTS_PER_PIXEL = 0.6;
/** TeX's memory holds a few curves of this many points. */
const MOST_POINTS = 2000;

const SHAPES: Record<Exclude<ChartSeries['shape'], 'hidden'>, string> = {
  line: 'no marks',
  steps: 'const plot, no marks',
  path: 'mark=*, mark size=0.7pt, mark options={solid}',
  dots: 'only marks, mark=*, mark size=1.2pt',
};

const GLYPHS: Record<Glyph, string> = {
  start: 'mark=square*, mark size=2pt, mark options={fill=white}',
  restart: 'mark=o, mark size=1.2pt',
  converged: 'mark=*, mark size=1.5pt',
  current: 'mark=*, mark size=2.6pt, mark options={draw=black}',
  failed: 'mark=x, mark size=3pt, line width=0.9pt',
};

const ANCHORS = { above: 'south', 'above left': 'south east', below: 'north' };

function color(paint: Paint): string {
  if (typeof paint === 'object') return `nadir${lineStyle(paint, 'light').color.slice(1).toUpperCase()}`;
  return { paper: 'white', ink: 'black', alert: 'red!75!black' }[paint];
}

function dashPattern(dash: number[] = []): string {
  const pattern = dash.map((length, at) => `${at % 2 ? 'off' : 'on'} ${number(length * POINTS_PER_PIXEL)}pt`);
  return pattern.length > 0 ? `dash pattern=${pattern.join(' ')}` : 'solid';
}

function coordinates({ x, y }: Figure, points: ChartPoint[]): string {
  const pairs = points.map(
    (point, at) => `${at % 5 === 0 ? '\n  ' : ' '}(${coordinate(x, point[0])},${coordinate(y, point[1])})`,
  );
  return `coordinates {${pairs.join('')}\n};`;
}

/** Drops the points that lie almost on the straight line between their neighbours. */
function simplified(points: ChartPoint[]): ChartPoint[] {
  const kept: ChartPoint[] = [];
  points.forEach(([x, y], at) => {
    const [from, to] = [kept.at(-1), points[at + 1]];
    const [dx, dy] = from && to ? [to[0] - from[0], to[1] - from[1]] : [0, 0];
    if (!from || !(Math.abs(dx * (y - from[1]) - dy * (x - from[0])) < 1e-4 * Math.hypot(dx, dy)))
      kept.push([x, y]);
  });
  return kept;
}

/** A TikZ path in fractions of the axes, which TeX reads much faster than a plot's coordinates. */
function outline({ x, y }: Figure, line: ChartPoint[]): string {
  const shares = clipped(line, 'line', [x, y]).map(([across, up]): ChartPoint => [
    fraction(x, across),
    fraction(y, up),
  ]);
  return simplified(shares)
    .map((point, at) => `${at % 6 === 0 ? '\n  ' : ''}(${point.map((share) => Number(share.toFixed(4)))})`)
    .join('--');
}

const IN_FRACTIONS = 'shift={(rel axis cs:0,0)}, x={(\\nadirwidth,0pt)}, y={(0pt,\\nadirheight)}';

function layerCommands(figure: Figure, layer: Layer): string[] {
  const axes: [Figure['x'], Figure['y']] = [figure.x, figure.y];
  const paint = `color=${color(layer.paint)}${layer.opacity ? `, opacity=${number(layer.opacity)}` : ''}`;
  switch (layer.kind) {
    case 'area': {
      const rings = layer.rings
        .filter(({ length }) => length > 2)
        .map((ring) => `${outline(figure, ring)}--cycle`);
      return rings.length > 0 ? [`\\fill[nadir plot, ${paint}, even odd rule]${rings.join('')};`] : [];
    }
    case 'lines': {
      const lines = layer.lines.filter(({ length }) => length > 1).map((line) => outline(figure, line));
      const pen = `line width=${number(layer.width * POINTS_PER_PIXEL)}pt, ${dashPattern(layer.dash)}`;
      return lines.length > 0 ? [`\\draw[nadir plot, ${paint}, ${pen}]${lines.join('')};`] : [];
    }
    case 'glyphs': {
      const shown = thin(clipped(layer.points, 'dots', axes), 200);
      if (shown.length === 0) return [];
      return [
        `\\addplot[${paint}, only marks, ${GLYPHS[layer.glyph]}, forget plot] ${coordinates(figure, shown)}`,
      ];
    }
    case 'text': {
      const look = `${paint}, font=\\scriptsize, inner sep=${layer.place ? 3 : 0.5}pt, anchor=${layer.place ? ANCHORS[layer.place] : 'center'}`;
      return clipped([layer.at], 'dots', axes).map(
        ([x, y]) =>
          `\\node[${look}${layer.halo && !layer.place ? ', fill=white' : ''}] at (axis cs:${coordinate(figure.x, x)},${coordinate(figure.y, y)}) {${escapeLatex(layer.text)}};`,
      );
    }
  }
}

function plot(figure: Figure, { label, style, shape, points, restarts = [], end }: ChartSeries): string[] {
  if (shape === 'hidden') return [];
  const glyphs = (glyph: Glyph, at: ChartPoint[]): string[] =>
    layerCommands(figure, { kind: 'glyphs', glyph, points: at, paint: style });
  const shown = thin(clipped(points, shape, [figure.x, figure.y]), MOST_POINTS);
  const dash = dashPattern(shape === 'dots' ? [] : lineStyle(style, 'light').dash);
  const look = SHAPES[shape === 'path' && shown.length > 200 ? 'line' : shape];
  return [
    `\\addplot[${color(style)}, line width=0.9pt, ${dash}, ${look}] ${coordinates(figure, shown)}`,
    `\\addlegendentry{${escapeLatex(label)}}`,
    ...glyphs('restart', restarts),
    ...(end ? glyphs(end, points.slice(-1)) : []),
  ];
}

/** The notes are for the author, and are comments. A warning is for the reader. */
function warningNode({ warnings = [] }: Figure): string[] {
  if (warnings.length === 0) return [];
  const look = `anchor=north, align=center, text width=\\nadirwidth, font=\\footnotesize, color=${color('alert')}`;
  return [`\\node[${look}] at (current axis.below south) {${escapeLatex(warnings.join(' '))}};`];
}

/** A fragment to `\input`. */
export function pgfplots(whole: Figure): string {
  const figure = decimated(whole, 400);
  const { aspect, start, front = [] } = figure;
  const series = figure.series.filter(({ points }) => points.length > 0);
  const longest = series.reduce((most, { label }) => Math.max(most, label.length), 1);
  const columns = Math.max(1, Math.min(5, Math.floor(64 / (longest + 7))));
  const starts: Layer[] = start ? [{ kind: 'glyphs', glyph: 'start', points: [start], paint: 'ink' }] : [];
  const body = [
    ...layersBehind(figure).flatMap((layer) => layerCommands(figure, layer)),
    ...series.flatMap((each) => plot(figure, each)),
    ...[...front, ...starts].flatMap((layer) => layerCommands(figure, layer)),
  ];
  const styles = [
    ...series.map(({ style }) => style),
    ...[...(figure.behind ?? []), ...front].map(({ paint }) => paint),
  ];
  const colors = new Set(styles.filter((paint) => typeof paint === 'object').map(color));
  const grid = aspect || figure.x.categories ? 'axis on top' : 'grid=major, grid style={black!10}';
  return [
    '% Needs \\usepackage{pgfplots}',
    ...[figure.title, ...figure.notes].map((text) => `% ${escapeLatex(text)}`),
    ...(['x', 'y'] as const)
      .filter((name) => !isNative(figure[name]))
      .map(
        (name) => `% The ${name} coordinates are fractions of that axis; its labels give the true values.`,
      ),
    '\\begin{tikzpicture}',
    ...[...colors].map((name) => `\\definecolor{${name}}{HTML}{${name.slice(-6)}}`),
    `\\edef\\nadirwidth{\\the\\dimexpr0.78\\linewidth}\\edef\\nadirheight{\\the\\dimexpr${number(0.78 / (aspect ?? 1.5))}\\linewidth}`,
    `\\tikzset{nadir plot/.style={${IN_FRACTIONS}}}`,
    '\\begin{axis}[',
    `  scale only axis, width=\\nadirwidth, height=\\nadirheight, ${grid},`,
    '  label style={font=\\small}, tick label style={font=\\small}, scaled ticks=false, ylabel near ticks,',
    `  ${axisOptions('x', figure.x, horizontalTicks(figure.x))},`,
    `  ${axisOptions('y', figure.y, ticks(figure.y, 7))},`,
    `  legend columns=${columns}, legend cell align=left,`,
    '  legend style={at={(0.5,1.02)}, anchor=south, draw=none, font=\\footnotesize,',
    '    /tikz/every even column/.append style={column sep=0.8em}},',
    ']',
    ...body,
    '\\end{axis}',
    ...warningNode(figure),
    '\\end{tikzpicture}\n',
  ].join('\n');
}
