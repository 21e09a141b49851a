import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { subjectOf } from '../../src/report/figures/subject';
import { dataFigure, performanceFigure } from '../../src/report/figures/profile';
import { dataProfile, performanceProfile, shareAt } from '../../src/report/profiles';
import { context, experiment, FAILED, trace } from './support';

const heights = (figure) => figure.series.map(({ points }) => [points[0][1], points.at(-1)[1]]);

describe('performance profiles', () => {
  it('count a failure against that method alone', () => {
    const costs = [
      [1, 2],
      [Infinity, 3],
    ];
    const [a, b] = [0, 1].map((method) => performanceProfile(costs, method));
    expect([1, 1.99, 2, 1e300].map((tau) => shareAt(a, tau))).toEqual([0.5, 0.5, 0.5, 0.5]);
    expect([1, 1.99, 2].map((tau) => shareAt(b, tau))).toEqual([0.5, 0.5, 1]);
  });

  it('tie equal costs, zeros too, and add nothing to costs', () => {
    const costs = [
      [0, 0],
      [7, 7],
      [0, 1],
      [1, 3],
    ];
    expect(performanceProfile(costs, 0)).toEqual([{ threshold: 1, share: 1 }]);
    expect(performanceProfile(costs, 1)).toEqual([
      { threshold: 1, share: 0.5 },
      { threshold: 3, share: 0.75 },
    ]);
  });

  it('agree with the definition on random costs', () => {
    const cost = fc.oneof(fc.integer({ min: 0, max: 12 }), fc.constant(Infinity));
    const table = fc.array(fc.tuple(cost, cost, cost), { minLength: 1 });
    fc.assert(
      fc.property(table, fc.constantFrom(1, 1.5, 2, 4, 16), (costs, tau) => {
        const within = costs.filter((row) => row[1] < Infinity && row[1] <= tau * Math.min(...row));
        expect(shareAt(performanceProfile(costs, 1), tau)).toBe(within.length / costs.length);
        expect(shareAt(dataProfile(costs, 1), tau)).toBe(
          costs.filter((row) => row[1] <= tau).length / costs.length,
        );
      }),
      { seed: 5 },
    );
  });

  it('take ratios among the chosen methods only, and ignore what a failed run spent', () => {
    const results = experiment(
      ['a', 'b', 'c'],
      [
        [1, 4, 8],
        [1, FAILED, 8],
      ],
    );
    const figure = performanceFigure(subjectOf(results, undefined, [1, 2]), { cost: 'iterations' });
    expect(heights(figure)).toEqual([
      [0.5, 0.5],
      [0.5, 1],
    ]);
    expect(figure.series.map(({ style }) => style.slot)).toEqual([1, 2]);
    expect(figure.series[1].points).toContainEqual([2, 1]);
  });

  it('leave out problems that are not finished', () => {
    const results = experiment(
      ['a', 'b'],
      [
        [1, 2],
        [1, undefined],
        [1, { status: 'cancelled' }],
      ],
    );
    const figure = performanceFigure(subjectOf(results), { cost: 'evaluations' });
    expect(heights(figure)).toEqual([
      [1, 1],
      [0, 1],
    ]);
  });

  it('warn before comparing times from two machines, or from short runs timed once', () => {
    const results = experiment(['a', 'b'], [[1, { machine: 'two' }]]);
    const subject = subjectOf(results);
    expect(performanceFigure(subject, { cost: 'seconds' }).notes).toEqual([
      expect.stringContaining('2 machines'),
      expect.stringContaining('2 short runs had no repeats'),
    ]);
    expect(performanceFigure(subject, { cost: 'iterations' }).notes).toEqual([]);
  });
});

describe('data profiles', () => {
  it.each([1, -1] as const)('apply the test of Moré and Wild to the traces, with sign %i', async (sign) => {
    const results = experiment(['a', 'b'], [[{ f: 0 }, { ...FAILED, f: sign * 0.5 }]], { sign });
    const traces = [
      [100, 50, 9, 0.05, 0],
      [100, 1, 0.5],
    ].map((f) => trace(f.map((value) => sign * value)));
    const milestones = await context(results, traces).source.milestones('study');
    const reached = (tolerance: number) =>
      dataFigure(subjectOf(results), {
        cost: 'evaluations',
        test: { tolerance, milestones },
      }).series.map(({ points }) => points.find(([, share]) => share === 1)?.[0]);
    expect(reached(1e-1)).toEqual([5, 3]);
    expect(reached(1e-3)).toEqual([7, undefined]);
  });

  it('can count the budget in units of n + 1, and keep a cost of zero off the log axis', () => {
    const results = experiment(['a'], [[15], [0]]);
    const { series, x } = dataFigure(subjectOf(results), {
      cost: 'evaluations',
      perDimension: true,
    });
    expect(x.range[0]).toBeGreaterThan(0);
    expect(series[0].points.slice(0, 2)).toEqual([
      [x.range[0], 0.5],
      [10, 1],
    ]);
  });
});
