import type { Axis, Figure, Point, Series } from '../figures/figure';
import { lineStyle } from '../figures/palette';
import { ticks } from '../figures/scales';
import { escapeLatex } from './latex-text';

/** A TeX point for each pixel would make the dashes too coarse beside 10-point text. */
const POINTS_PER_PIXEL = 0.6;

const SHAPES: Record<Series['shape'], string> = {
  line: 'no marks',
  steps: 'const plot, no marks',
  path: 'mark=*, mark size=0.7pt, mark options={solid}',
  dots: 'only marks, mark=*, mark size=1.2pt',
};

const number = (value: number): string => String(Number(value.toPrecision(10)));

function axisOptions(name: 'x' | 'y', axis: Axis): string {
  const { scale, range, title, tex } = axis;
  const options = [
    `${name}label={${tex ?? escapeLatex(title)}}`,
    `${name}min=${number(range[0])}`,
    `${name}max=${number(range[1])}`,
  ];
  if (scale === 'log' || scale === 'log2') options.push(`${name}mode=log`);
  if (scale === 'log2' || axis.whole || axis.floor) {
    const found = ticks(axis, 7);
    const labels = found.map(
      ({ text, exponent }) =>
        `$${text.replace('×', '\\times').replace('≤', '\\leq').replace('−', '-')}${exponent ? `^{${exponent.replace('−', '-')}}` : ''}$`,
    );
    options.push(`${name}tick={${found.map(({ value }) => number(value))}}`, `${name}ticklabels={${labels}}`);
  }
  return options.join(', ');
}

function coordinates(points: Point[]): string {
  const pairs = points.map(([x, y], at) => `${at % 5 === 0 ? '\n  ' : ' '}(${number(x)},${number(y)})`);
  return `coordinates {${pairs.join('')}\n};`;
}

function plot({ label, slot, shape, points, restarts = [] }: Series): string[] {
  const pattern = lineStyle(slot, 'light').dash.map(
    (length, at) => `${at % 2 ? 'off' : 'on'} ${number(length * POINTS_PER_PIXEL)}pt`,
  );
  const dash = pattern.length > 0 && shape !== 'dots' ? `dash pattern=${pattern.join(' ')}` : 'solid';
  const marks = `\\addplot[nadir${slot}, only marks, mark=o, mark size=1.2pt, forget plot] ${coordinates(restarts)}`;
  return [
    `\\addplot[nadir${slot}, line width=0.9pt, ${dash}, ${SHAPES[shape]}] ${coordinates(points)}`,
    `\\addlegendentry{${escapeLatex(label)}}`,
    ...(restarts.length > 0 ? [marks] : []),
  ];
}

/** A fragment to `\input`. It draws no contours, and a symmetric log axis becomes a linear one. */
export function pgfplots(figure: Figure): string {
  const series = figure.series.filter(({ points }) => points.length > 0);
  const longest = series.reduce((most, { label }) => Math.max(most, label.length), 1);
  const columns = Math.max(1, Math.min(5, Math.floor(64 / (longest + 7))));
  const floor = figure.x.range.map((x): Point => [x, figure.reference ?? 0]);
  return [
    '% Needs \\usepackage{pgfplots}',
    ...[figure.title, ...figure.notes].map((text) => `% ${escapeLatex(text)}`),
    '\\begin{tikzpicture}',
    ...series.map(
      ({ slot }) =>
        `\\definecolor{nadir${slot}}{HTML}{${lineStyle(slot, 'light').color.slice(1).toUpperCase()}}`,
    ),
    '\\begin{axis}[',
    '  width=0.95\\linewidth, height=0.65\\linewidth, grid=major, grid style={black!10},',
    '  label style={font=\\small}, tick label style={font=\\small},',
    `  ${axisOptions('x', figure.x)},`,
    `  ${axisOptions('y', figure.y)},`,
    `  legend columns=${columns}, legend cell align=left,`,
    '  legend style={at={(0.5,1.02)}, anchor=south, draw=none, font=\\footnotesize,',
    '    /tikz/every even column/.append style={column sep=0.8em}},',
    ']',
    ...(figure.reference === undefined
      ? []
      : [`\\addplot[black!60, dotted, no marks, forget plot] ${coordinates(floor)}`]),
    ...series.flatMap(plot),
    '\\end{axis}',
    '\\end{tikzpicture}\n',
  ].join('\n');
}
