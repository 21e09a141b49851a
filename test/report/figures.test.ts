import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { requestedFigure, subjectOf } from '../../src/report/chart-export';
import { convergenceFigure } from '../../src/report/figures/convergence';
import { lineStyle, styleSlots } from '../../src/report/figures/palette';
import { residualFigure } from '../../src/report/figures/residuals';
import { ticks } from '../../src/report/figures/scales';
import { svg } from '../../src/report/formats/svg';
import { QUANTITIES } from '../../src/report/exports';
import { context, experiment, trace } from './support';

function convergence(curves: number[][], problem = {}, options = {}) {
  const results = experiment(
    curves.map((_, at) => `m${at}`),
    [curves.map((f) => ({ f: f.at(-1) }))],
    problem,
  );
  const subject = { ...subjectOf([results], results), problem: 0, traces: curves.map((f) => trace(f)) };
  return convergenceFigure(subject, {
    quantity: 'gap',
    cost: 'iterations',
    log: true,
    restarts: true,
    ...options,
  });
}

const ordinates = (figure) => figure.series.map(({ points }) => points.map(([, y]) => y));

describe('convergence', () => {
  it('measures from the declared optimum, upwards when maximizing', () => {
    expect(ordinates(convergence([[9, 5]], { optimum: 4 }))).toEqual([[5, 1]]);
    const rising = convergence([[1, 3]], { optimum: 4, sign: -1 });
    expect([ordinates(rising), rising.y.title, rising.notes]).toEqual([
      [[3, 1]],
      'f* − f',
      ['No run reached the declared optimum, 4.'],
    ]);
  });

  it('measures from the best value reached when no optimum is declared, or it is beaten', () => {
    for (const problem of [{}, { optimum: 6 }]) {
      const figure = convergence(
        [
          [9, 5],
          [9, 3],
        ],
        problem,
        { log: false },
      );
      expect(ordinates(figure)).toEqual([
        [6, 2],
        [6, 0],
      ]);
      expect(figure.notes[0]).toContain('f* is the best value reached, 3');
    }
  });

  it('draws zero and negative values on a marked floor of the log axis', () => {
    const figure = convergence([[10, 0.5, 0, -1e-18]], { optimum: 0 });
    expect(ordinates(figure)).toEqual([[10, 0.5, 0.05, 0.05]]);
    expect(figure.reference).toBe(0.05);
    expect(ticks(figure.y, 3).map(({ text }) => text)).toEqual(['≤ 0', '0.1', '1', '10']);
  });

  it('keeps a negative f as it is, on a symmetric scale', () => {
    const figure = convergence([[1e4, 0, -50]], {}, { quantity: 'f' });
    expect([figure.y.scale, ordinates(figure)]).toEqual(['symlog', [[1e4, 0, -50]]]);
    expect(ticks(figure.y, 9).map(({ text }) => text)).toEqual([
      '−100',
      '−10',
      '−1',
      '0',
      '1',
      '10',
      '100',
      '1000',
      '10000',
    ]);
  });

  it('shows f itself when it has no bound', () => {
    const results = experiment(['a'], [[{ status: 'unbounded', f: -1e100 }]]);
    const subject = { ...subjectOf([results], results), problem: 0, traces: [trace([2, -1e100])] };
    const figure = convergenceFigure(subject, {
      quantity: 'gap',
      cost: 'iterations',
      log: true,
      restarts: true,
    });
    expect([figure.y.title, ordinates(figure)]).toEqual(['f', [[2, -1e100]]]);
  });

  it('stretches a curve against time to the time that repeats gave', () => {
    const results = experiment(['a'], [[{ seconds: 0.0005, repeats: 9 }]]);
    const subject = { ...subjectOf([results], results), problem: 0, traces: [trace([3, 2, 1])] };
    const figure = convergenceFigure(subject, { quantity: 'f', cost: 'seconds', log: true, restarts: true });
    expect(figure.series[0].points).toEqual([
      [0, 3],
      [0.25, 2],
      [0.5, 1],
    ]);
  });

  it('draws any values at all', () => {
    const value = fc.oneof(fc.double(), fc.constantFrom(0, 1, -1, 5e-324, 1.7e308, -1.7e308));
    const curves = fc.array(fc.array(value, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 2 });
    fc.assert(
      fc.property(curves, fc.constantFrom(...QUANTITIES), fc.boolean(), (values, quantity, log) => {
        const figure = convergence(values, {}, { quantity, log });
        expect(figure.y.range[0]).toBeLessThan(figure.y.range[1]);
        expect(svg(figure)).not.toMatch(/NaN|Infinity|undefined/);
      }),
      { seed: 11, numRuns: 500 },
    );
  });
});

it.each([
  ['log', [1e-17, 30], ['10−15', '10−10', '10−5', '100']],
  ['log', [8, 120], ['10', '20', '50', '100']],
  ['log', [2, 2.5], ['2', '2.1', '2.2', '2.3', '2.4', '2.5']],
  ['log2', [1, 20], ['1', '2', '4', '8', '16']],
  ['linear', [0, 4e-7], ['0', '10−7', '2×10−7', '3×10−7', '4×10−7']],
] as const)('puts round ticks on a %s axis over %j', (scale, range, labels) => {
  const found = ticks({ title: '', scale, range: [...range] }, 5);
  expect(found.map(({ text, exponent = '' }) => text + exponent)).toEqual(labels);
});

it('draws the contours of x² + y² as circles around the paths, on equal scales', async () => {
  const path: [number, number][] = [
    [-3, 2],
    [3, -2],
    [0, 0],
  ];
  const figure = await requestedFigure(
    { chart: 'contour' },
    context(experiment(['a'], [[2]]), [trace([13, 13, 0], { path })]),
  );
  const size = ({ range }) => range[1] - range[0];
  expect(size(figure.x) / size(figure.y)).toBeCloseTo(figure.aspect!);
  expect([figure.x.title, figure.y.title, figure.start]).toEqual(['x[1]', 'x[2]', [-3, 2]]);
  for (const [ring] of figure.contours!.slice(0, 8)) {
    const radii = ring.map((point) => Math.hypot(...point));
    expect(Math.max(...radii) / Math.min(...radii)).toBeLessThan(1.01);
  }
});

it('keeps the outliers of a long list of residuals', () => {
  const residuals = Array.from({ length: 100_000 }, (_, at) => (at === 54_321 ? 40 : Math.sin(at)));
  const { points } = residualFigure(residuals, { label: 'auto', slot: 0 }).series[0];
  expect(points.length).toBeLessThanOrEqual(2000);
  expect(points).toContainEqual([54_322, 40]);
});

describe('line styles', () => {
  it.each(['light', 'dark'] as const)(
    'differ in both colour and dash for ten methods, in a %s theme',
    (theme) => {
      const styles = Array.from({ length: 100 }, (_, slot) => lineStyle(slot, theme));
      expect(new Set(styles.slice(0, 10).map(({ color }) => color)).size).toBe(10);
      expect(new Set(styles.slice(0, 10).map(({ dash }) => dash.join())).size).toBe(10);
      expect(new Set(styles.map((style) => JSON.stringify(style))).size).toBe(100);
    },
  );

  it('follow a method from one experiment to the next', () => {
    const [first, second] = [
      ['a', 'b', 'c'],
      ['c', 'z', 'a'],
    ].map((methods) => ({ ...experiment(methods, []).plan, name: methods.join() }));
    expect(styleSlots([first, second], first)).toEqual([0, 1, 2]);
    expect(styleSlots([first, second], second)).toEqual([2, 1, 0]);
  });
});
