import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { exportResults } from '../../../src/report/export/exports';
import type { ChartAxis, ChartPoint } from '../../../src/report/figures/figure';
import { escapeLatex } from '../../../src/report/latex-text';
import { clipped } from '../../../src/report/formats/pgf-axes';
import { pgfplots } from '../../../src/report/formats/pgfplots';
import { context, experiment, FAILED, swept, trace } from '../support';

const LABELS = [
  '<b>&_%',
  '=1+1',
  'β = ½, γ₁',
  '[x]*{y}#$~^\\|',
  'Moré–Łoś "ą"',
  '中',
  'a--b, c]',
  'hs',
  'lbfgs(m = 5)',
  'Δ ≤ 1',
];

it('writes any label as plain ASCII', () => {
  expect(escapeLatex('<b>&_%')).toBe('\\textless{}b\\textgreater{}\\&\\_\\%');
  expect(escapeLatex('Moré β')).toBe("Mor\\'{e} \\ensuremath{\\beta}");
  expect(escapeLatex('a\n\nb--中')).toBe('a  b-{}-{[}U+4E2D{]}');
  const everything = String.fromCodePoint(...Array.from({ length: 0x2300 }, (_, code) => code), 0x1f600);
  expect(escapeLatex(everything)).toMatch(/^[ -~]*$/);
});

const axis = (scale: ChartAxis['scale'], ...range: [number, number]): ChartAxis => ({
  title: 'f',
  scale,
  range,
});
const plotOf = (x: ChartAxis, y: ChartAxis, ...points: ChartPoint[]) =>
  pgfplots({
    title: '',
    x,
    y,
    series: [{ label: 'a', style: { slot: 0 }, shape: 'line', points }],
    notes: [],
  });

it('gives pgfplots true values where it can take them, and else fractions of the axis', () => {
  const x = axis('linear', 0, 10);
  expect(plotOf(x, axis('log', 1, 1000), [2, 10])).toContain('(2,10)');
  expect(plotOf(x, axis('linear', 1e9, 1e9 + 4), [2, 1e9 + 1])).toContain('(2,0.25)');
  expect(plotOf(x, axis('symlog', -10, 10), [2, 1])).toContain('(2,0.75)');
});

it('cuts a curve off just outside a zoomed plot, and keeps its slope', () => {
  const unit = axis('linear', 0, 1);
  const cut = clipped(
    [
      [-1000, -500],
      [1000, 500],
    ],
    'line',
    [unit, unit],
  );
  const expected = [
    [-0.1, -0.1],
    [-0.1, -0.1],
    [-0.1, -0.05],
    [1.1, 0.55],
    [1.1, 1.1],
    [1.1, 1.1],
  ];
  expect(cut).toEqual(expected.map((point) => point.map((value) => expect.closeTo(value, 9))));
});

const hasTex = spawnSync('kpsewhich', ['pgfplots.sty', 'booktabs.sty']).status === 0;

it.skipIf(!hasTex)('gives tables and plots that pdflatex sets within the margins', async () => {
  const rows = (count: number) =>
    Array.from({ length: count }, (_, p) =>
      LABELS.map((_, m) =>
        (p + 3 * m) % 17 === 5
          ? FAILED
          : {
              iterations: 10 + ((p * 37 + m * m * 11) % 400),
              evaluations: 30 + ((p * 91 + m * 53 * p) % 900),
              f: m === 4 ? 1 : 1.5e-17,
            },
      ),
    );
  const [one, few, many] = [1, 5, 60].map((count) => experiment(LABELS, rows(count), { optimum: 0 }));
  const traces = LABELS.map((_, m) => trace([24, 1, 0.1 ** m, 0], { restart: [false, false, true, false] }));
  const stopped = swept(experiment(LABELS, [...rows(9), LABELS.map(() => undefined)]), { t: [1, 2, 3, 4] });
  const listed = LABELS.map((label, index) => ({ label, index, multiplier: 1, violation: index * 1e-7 }));
  const conflict = { status: 'infeasible', message: LABELS.join(' '), x: [1e-9, -2], violation: 1 } as const;
  const infeasible = (count: number) =>
    context(
      experiment(['a'], Array(count).fill([{ ...conflict, active: { bounds: 0, constraints: 10, listed } }])),
      traces,
    );
  const parts = await Promise.all([
    ...[one, few, many].map((results) => exportResults({ format: 'latex' }, context(results))),
    ...(['profile', 'data-profile', 'convergence'] as const).map((chart) =>
      exportResults({ format: 'pgfplots', chart }, context(many, traces)),
    ),
    ...[{ t: [1, 2, 3, 4] }, { a: [1, 1, 2, 2], b: [5, 7, 5, 7] }].map((columns) =>
      exportResults(
        { format: 'pgfplots', chart: 'sweep' },
        context(swept(experiment(LABELS, rows(9)), columns)),
      ),
    ),
    ...(['contour', 'fit'] as const).map((chart) =>
      exportResults(
        { format: 'pgfplots', chart },
        context(experiment(['a'], [[1]], { fit: true }), [
          trace([13, 0], {
            path: [
              [-3, 2],
              [0, 0],
            ],
          }),
        ]),
      ),
    ),
    ...(['latex', 'pgfplots'] as const).map((format) =>
      exportResults(
        { format, chart: 'sweep', layout: 'runs', filter: LABELS[3] },
        { ...context(stopped), outOfDate: true },
      ),
    ),
    exportResults(
      { format: 'latex', only: 'head-to-head', cost: 'values' },
      context(experiment(LABELS, [...rows(20), LABELS.map(() => FAILED)])),
    ),
    ...[3, 70].map((count) => exportResults({ format: 'latex' }, infeasible(count))),
    plotOf(axis('linear', 0, 2), axis('log', 998, 1052), [0, 1050], [2, 1000]),
    plotOf(axis('linear', 5, 5.5), axis('log', 1e-3, 2e-3), [0, 1e30], [5.2, 1.5e-3], [9000, 1e-30]),
  ]);
  expect(parts.join()).toContain('Different\\\\minima');
  const folder = path.join('test-output', 'latex');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    path.join(folder, 'all.tex'),
    `\\documentclass{article}\\usepackage{booktabs,longtable,pgfplots}\\begin{document}\n${parts.join('\\clearpage\\noindent\n')}\\end{document}`,
  );
  const { status, stdout } = spawnSync(
    'pdflatex',
    ['-interaction=nonstopmode', '-halt-on-error', 'all.tex'],
    { cwd: folder, encoding: 'utf8' },
  );
  expect(status, stdout).toBe(0);
  expect(stdout).not.toMatch(/Overfull|too large|approximately empty/);
});
