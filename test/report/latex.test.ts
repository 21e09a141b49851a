import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { exportResults } from '../../src/report/exports';
import { escapeLatex } from '../../src/report/formats/latex-text';
import { context, experiment, FAILED, trace } from './support';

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
  const parts = await Promise.all([
    ...[one, few, many].map((results) => exportResults({ format: 'latex' }, context(results))),
    ...(['profile', 'data-profile', 'convergence'] as const).map((chart) =>
      exportResults({ format: 'pgfplots', chart }, context(many, traces)),
    ),
  ]);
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
  expect(stdout).not.toMatch(/Overfull|too large/);
});
