import { describe, expect, it } from 'vitest';
import type { ExperimentResults, RunSummary } from '../../src/experiment/api/results';
import { countRuns, describeCounts } from '../../src/extension/outcomes';
import { withBudget } from '../../src/report/budget';
import { countChanges } from '../../src/report/changes';
import { requestedFigure } from '../../src/report/export/chart-export';
import { exportResults } from '../../src/report/export/exports';
import { outcomeSentence, standings } from '../../src/report/standings';
import { context, experiment, FAILED, markdownTables, run, trace } from './support';

type Entry = number | Partial<RunSummary> | undefined;

/** Entries by problem, seed and method. */
function seeded(methods: string[], problems: Entry[][][], fields = {}): ExperimentResults {
  const results = experiment(methods, problems.flat(), fields);
  const seeds = problems[0].length;
  results.plan.seeds = seeds;
  results.plan.problems.forEach((problem, row) => {
    const [name, seed] = [`p${Math.floor(row / seeds) + 1}`, (row % seeds) + 1];
    Object.assign(problem, { name, seed, unseededLabel: name, label: `${name}, seed ${seed}` });
  });
  return results;
}

const tables = async (results: ExperimentResults, options = {}) =>
  markdownTables(await exportResults({ format: 'markdown', ...options }, context(results)));
const pairs = (own: Entry[], base: Entry = 10) => own.map((entry) => [base, entry]);

describe('seeds', () => {
  const study = () =>
    seeded(['a', 'b'], [pairs([1, 9, 4, FAILED, 2]), pairs([FAILED, 1, FAILED, FAILED, 1])]);

  it('give a cell its median, in which a failure is the costliest, its range and the number solved', async () => {
    const [[, ...rows], [, duel]] = await tables(study());
    expect(rows.slice(0, 2)).toEqual([
      ['p1', '2', '20 5/5', '8 [2, 18] 4/5'],
      ['p2', '2', '20 5/5', 'stalled 2/5'],
    ]);
    expect(duel).toEqual(['b', '1', '0', '0', '0', '1']);
  });

  it('leave a problem out until all of them have finished', async () => {
    const results = study();
    results.runs[19] = undefined;
    expect(standings(results).problems).toEqual([0, 1, 2, 3, 4]);
    expect(await exportResults({ format: 'markdown' }, context(results))).toContain('1 of 2 problems');
  });

  it('of a single problem are pooled as far as they have finished', async () => {
    const results = seeded(['a', 'b'], [pairs([1, 3, undefined])]);
    const [[, row]] = await tables(results);
    expect(row).toEqual(['p1', '2', '20 2/2', '4 [2, 6] 2/2']);
  });

  it('count once in the standings of several functions', () => {
    const [once, often] = [1, 8].map((seeds) => {
      const results = seeded(
        ['a', 'b'],
        [3, 5, 20].map((cost) => pairs(Array(seeds).fill(cost))),
      );
      return standings(results).ranked.map(({ ratio, interval = [], p }) =>
        [ratio, ...interval, p].map((each) => each!.toFixed(9)),
      );
    });
    expect(often).toEqual(once);
  });

  it('are what a single problem is tested over, unless they are copies', () => {
    const sentence = (costs: number[]) => {
      const results = seeded(['a', 'b'], [pairs(costs)]);
      return outcomeSentence(results, standings(results));
    };
    // All of seven signs agree in 2 of 2⁷ cases.
    expect(sentence([1, 2, 3, 4, 5, 6, 7])).toContain('unlikely to be chance (p = 0.016)');
    expect(sentence(Array(7).fill(3))).toContain('1 function is too few');
  });

  it('make one change of a cell', () => {
    const results = study();
    results.previous = results.runs.map((each, at) => (at % 2 && at < 10 ? run({ evaluations: 1 }) : each));
    expect(countChanges(results)).toEqual({ better: 0, worse: 1 });
  });

  it('keep a row each in CSV, with their noise', async () => {
    const noise = { absolute: 0, relative: 0.001, gradient: 0 };
    const text = await exportResults({ format: 'csv' }, context(seeded(['a'], [[[1], [2]]], { noise })));
    const ends = text
      .trim()
      .split('\n')
      .map((line) => line.split(',').slice(-2).join());
    expect(ends).toEqual(['seed,noise', '1,relative = 0.001', '2,relative = 0.001']);
  });

  it('give a curve in which a run that has ended keeps its value, and one that diverged is the worst', async () => {
    const traces = [
      [9, 1],
      [9, 8, 2, 2],
      [9, 7, 6, 3],
      [9, 5, NaN],
      [9, 4, 4, 4],
    ].map((f) => trace(f));
    const results = seeded(['a'], [[[1], [3], [3], [FAILED], [3]]]);
    const { series, behind, front } = await requestedFigure({ quantity: 'f' }, context(results, traces));
    expect(series[0].points).toEqual([
      [0, 9],
      [1, 5],
      [2, 4],
      [3, 3],
    ]);
    expect(behind).toMatchObject([{ rings: [[9, 4, 2, 2, 4, 6, 7, 9].map((y) => [expect.any(Number), y])] }]);
    expect(front).toMatchObject([{ glyph: 'failed', points: [[1, 5]] }]);
  });

  it('share the f_L of a data profile, which a trial point may set', async () => {
    // f_L = 0 and τ = 0.1, so a run must reach 10. With n + 1 = 3, evaluations 3 and 6 are budgets 1 and 2.
    const traces = [
      trace([100, 10.5, 10.2]),
      trace([100, 10]),
      trace([100, 50, 40], { lows: { evaluations: [6], f: [0] } }),
    ];
    const results = seeded(['a'], [[10.2, 10, 40].map((f) => [{ f }])]);
    const options = { chart: 'data-profile', tolerance: 0.1, perDimension: true } as const;
    const { series } = await requestedFigure(options, context(results, traces));
    expect(series[0].points.slice(1, -1)).toEqual([
      [1, 1 / 3],
      [2, 2 / 3],
    ]);
  });
});

describe('a fixed budget', () => {
  const message =
    'Reached the limit of 9 iterations, with f = 1. Raise "limit iterations", loosen the stop test, or try another method.';
  const at = (f: number, reports = {}) => ({ status: 'iteration_limit' as const, message, f, reports });
  function limited(results: ExperimentResults, hasStopTest = false) {
    results.plan.limited = { by: ['iterations'], hasStopTest };
    return results;
  }
  const order = (results: ExperimentResults, cost?) =>
    standings(withBudget(results), { cost }).ranked.map(({ method }) => method);

  it.each([
    ['most runs end at the limit', [at(1), at(2), 5], false, true],
    ['most converge', [at(1), 5, 5], false, undefined],
    ['a run meets the stop test', [at(1), at(2), 5], true, undefined],
    ['no run does', [at(1), at(2), FAILED], true, true],
    [
      'runs end at a limit that the file does not set',
      Array(3).fill({ status: 'time_limit' }),
      false,
      undefined,
    ],
  ])('is told from the runs when %s', (_, row, hasStopTest, expected) => {
    expect(withBudget(limited(experiment(['a', 'b', 'c'], [row]), hasStopTest)).fixedBudget).toBe(expected);
  });

  it('shows f and ranks by it, with no word of limits', async () => {
    const results = limited(
      experiment(
        ['a', 'b', 'c'],
        [
          [at(-1), at(-2), FAILED],
          [at(3e9), at(2e9), at(1e9)],
        ],
      ),
    );
    const text = await exportResults({ format: 'markdown', solutionBy: 0 }, context(results));
    expect(text).not.toMatch(/iteration limit|Raise/);
    const [[, first], , [, ...ranked]] = markdownTables(text);
    expect(first).toEqual(['p1', '2', '-1', '-2', '5*']);
    expect(ranked.map((row) => row.slice(0, 2).join())).toEqual(['b,1.50', 'c,2.00', 'a,2.50']);
    expect(describeCounts(countRuns([results]))).toBe('5 of 6 used the budget');
  });

  it('knows which end is best from the objective, the report’s name or the user', () => {
    const row = [0.2, 0.9, 0.5].map((value) => at(value, { test_accuracy: value, hits: value }));
    const results = limited(experiment(['a', 'b', 'c'], [row], { sign: -1 }));
    for (const cost of ['f', 'report:test_accuracy', 'report:hits:highest'])
      expect(order(results, cost)).toEqual([1, 2, 0]);
    for (const cost of ['report:hits', 'report:test_accuracy:lowest'])
      expect(order(results, cost)).toEqual([0, 2, 1]);
  });

  it('tests the seeds of one problem by their differences', () => {
    // The ranks of the positive differences sum to 3, and 5 of the 2⁷ choices of signs give at most that.
    const results = limited(
      seeded(
        ['a', 'b'],
        [
          pairs(
            [-9, -8, 1, -7, -6, 2, -5].map((f) => at(f)),
            at(0),
          ),
        ],
      ),
    );
    expect(standings(withBudget(results)).ranked[0]).toMatchObject({
      method: 1,
      p: 10 / 128,
      quartiles: [-7.5, -6, -2],
    });
  });
});

describe('a report', () => {
  const reports = { gap: [1, 1e-3, 1e-8, -1e-17], accuracy: [0, 0.8, 0.85, 0.9] };
  const ended = { reports: { gap: 0, accuracy: 0.9 } };
  const figure = (options, fields = {}) =>
    requestedFigure(
      options,
      context(experiment(['a'], [[ended]], fields), [trace([4, 3, 2, 1], { reports })]),
    );

  it('gets a scale that suits it, on either axis', async () => {
    expect((await figure({ quantity: 'report:gap' })).y).toMatchObject({
      scale: 'log',
      floor: { text: '≤ 0' },
    });
    const { x, y, series } = await figure({ quantity: 'report:accuracy', cost: 'report:gap' });
    expect([x.title, y.scale, series[0].points[1]]).toEqual(['gap', 'linear', [1e-3, 0.8]]);
    expect(y.range[0]).toBeGreaterThan(0.7);
  });

  it('is drawn against epochs where there are samples', async () => {
    const { x, series } = await figure({ quantity: 'report:gap' }, { epochs: true });
    expect([x.title, series[0].points.map(([across]) => across)]).toEqual(['Epochs', [1, 3, 5, 7]]);
  });

  it.each([
    [
      { format: 'svg', quantity: 'report:psnr' },
      'gap, excess, f, gradient, step, report:gap, report:accuracy.',
    ],
    [{ format: 'pgfplots', quantity: 'violation' }, "for 'violation'. The choices"],
    [{ format: 'svg', cost: 'epochs' }, 'need samples'],
    [{ format: 'latex', cells: 'residualNorm' }, 'The choices are: counts'],
    [{ format: 'svg', chart: 'profile' }, 'Choose a tolerance: 1e-1'],
    [{ format: 'svg', chart: 'profile', cost: 'f' }, 'A profile compares iterations'],
  ])('or any other measure that would leave %j empty is refused with the choices', async (request, text) => {
    const results = experiment(['a'], [[{ ...FAILED, ...ended }]]);
    await expect(exportResults(request, context(results, [trace([5])]))).rejects.toThrow(text);
  });
});
