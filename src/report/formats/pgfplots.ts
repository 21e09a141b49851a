import type { Figure, Point, Series } from '../figures/figure';
import { lineStyle } from '../figures/palette';
import { horizontalTicks, ticks } from '../figures/scales';
import { escapeLatex } from './latex-text';
import { axisOptions, clipped, coordinate, isNative, number } from './pgf-axes';

/** A TeX point for each pixel would make the dashes too coarse beside 10-point text. */
const POINTS_PER_PIXEL = 0.6;

const SHAPES: Record<Series['shape'], string> = {
  line: 'no marks',
  steps: 'const plot, no marks',
  path: 'mark=*, mark size=0.7pt, mark options={solid}',
  dots: 'only marks, mark=*, mark size=1.2pt',
};

const MARKS = {
  restart: 'mark=o, mark size=1.2pt',
  converged: 'mark=*, mark size=1.5pt',
  failed: 'mark=x, mark size=3pt, line width=0.9pt',
};

function coordinates({ x, y }: Figure, points: Point[]): string {
  const pairs = points.map(
    (point, at) => `${at % 5 === 0 ? '\n  ' : ' '}(${coordinate(x, point[0])},${coordinate(y, point[1])})`,
  );
  return `coordinates {${pairs.join('')}\n};`;
}

function plot(figure: Figure, { label, slot, shape, points, restarts = [], end }: Series): string[] {
  const marks = (kind: keyof typeof MARKS, all: Point[]): string[] => {
    const shown = clipped(all, 'dots', [figure.x, figure.y]);
    if (shown.length === 0) return [];
    return [`\\addplot[nadir${slot}, only marks, ${MARKS[kind]}, forget plot] ${coordinates(figure, shown)}`];
  };
  const curve = coordinates(figure, clipped(points, shape, [figure.x, figure.y]));
  const pattern = lineStyle(slot, 'light').dash.map(
    (length, at) => `${at % 2 ? 'off' : 'on'} ${number(length * POINTS_PER_PIXEL)}pt`,
  );
  const dash = pattern.length > 0 && shape !== 'dots' ? `dash pattern=${pattern.join(' ')}` : 'solid';
  return [
    `\\addplot[nadir${slot}, line width=0.9pt, ${dash}, ${SHAPES[shape]}] ${curve}`,
    `\\addlegendentry{${escapeLatex(label)}}`,
    ...marks('restart', restarts),
    ...(end ? marks(end, points.slice(-1)) : []),
  ];
}

/** A fragment to `\input`. It draws no contours. */
export function pgfplots(figure: Figure): string {
  const series = figure.series.filter(({ points }) => points.length > 0);
  const longest = series.reduce((most, { label }) => Math.max(most, label.length), 1);
  const columns = Math.max(1, Math.min(5, Math.floor(64 / (longest + 7))));
  const floor = figure.x.range.map((x): Point => [x, figure.reference ?? 0]);
  return [
    '% Needs \\usepackage{pgfplots}',
    ...[figure.title, ...figure.notes].map((text) => `% ${escapeLatex(text)}`),
    ...(['x', 'y'] as const)
      .filter((name) => !isNative(figure[name]))
      .map(
        (name) => `% The ${name} coordinates are fractions of that axis; its labels give the true values.`,
      ),
    '\\begin{tikzpicture}',
    ...series.map(
      ({ slot }) =>
        `\\definecolor{nadir${slot}}{HTML}{${lineStyle(slot, 'light').color.slice(1).toUpperCase()}}`,
    ),
    '\\begin{axis}[',
    '  width=0.95\\linewidth, height=0.65\\linewidth, grid=major, grid style={black!10},',
    '  label style={font=\\small}, tick label style={font=\\small}, scaled ticks=false, ylabel near ticks,',
    `  ${axisOptions('x', figure.x, horizontalTicks(figure.x))},`,
    `  ${axisOptions('y', figure.y, ticks(figure.y, 7))},`,
    `  legend columns=${columns}, legend cell align=left,`,
    '  legend style={at={(0.5,1.02)}, anchor=south, draw=none, font=\\footnotesize,',
    '    /tikz/every even column/.append style={column sep=0.8em}},',
    ']',
    ...(figure.reference === undefined
      ? []
      : [
          `\\addplot[black!60, dotted, no marks, forget plot] ${coordinates(figure, clipped(floor, 'steps', [figure.x, figure.y]))}`,
        ]),
    ...series.flatMap((each) => plot(figure, each)),
    '\\end{axis}',
    '\\end{tikzpicture}\n',
  ].join('\n');
}
