import { describe, expect, it } from 'vitest';
import { screenOf } from '../../src/cli/screen';
import { summary } from '../../src/cli/summary';
import { exportResults } from '../../src/report/export/exports';
import { fitFigure, fitResidualFigure } from '../../src/report/figures/fit';
import { fullTrace } from '../../src/report/history';
import { formatToError } from '../../src/report/numbers';
import { printout } from '../../src/report/tables/printout';
import { variablePosition } from '../../src/report/solution';
import { context, engineOver, experiment, FILE, markdownTables, trace } from './support';

const span = { file: FILE, start: 0, end: 1, line: 7, column: 1 };

async function terminal({ experiments: [results], source }) {
  let text = '';
  for await (const piece of summary(results, {}, source, await screenOf())) text += piece;
  return text;
}

it.each([
  [1.99, 0.05972, '1.990'],
  [0.05972, 0.05972, '0.060'],
  [12345.678, 270, '12350'],
  [5.50156e-5, 7.3e-8, '5.5016e-5'],
  [0.003, 4, '0'],
  [3.14159, 0.0996, '3.14'],
  [0, 0.05, '0'],
  [2, 0, '2'],
])('writes %f with an error of %f as %s', (value, error, text) =>
  expect(formatToError(value, error)).toBe(text),
);

describe('a fit', () => {
  const estimate = (name, value, error) => ({
    name,
    value,
    error,
    interval: [value - 2 * error, value + 2 * error],
  });
  const analysis = {
    verdict: { kind: 'flat', sentence: 'It is flat.' },
    standardErrors: [0.0123, Infinity],
    uncertainty: {
      note: 'From the residuals.',
      unknowns: [estimate('x[1]', 1.23456, 0.0123), estimate('x[2]', 2, Infinity)],
      reports: [estimate('half_life', 9.87654, 0.5)],
      correlations: [{ between: ['x[1]', 'x[2]'], value: -0.97 }],
    },
    fit: {
      rows: 4,
      missing: 1,
      excluded: 0,
      degreesOfFreedom: 3,
      rmse: 0.5,
      rSquared: 0.99987,
      aic: 3,
      warnings: ['A pattern.'],
    },
  };
  const results = experiment(['auto'], [[{ x: [1.23456, 2], reports: { half_life: 9.87654 } }]], {
    fit: true,
  });
  const fitted = context(results, [trace([1, 0])]);
  fitted.source.detail = async () => ({ ...analysis, x: [1.23456, 2], trace: trace([1, 0]) });

  it('is printed with its errors, statistics and warnings', async () => {
    const text = await terminal(fitted);
    expect(text).toMatch(/x\[1\] += 1\.235 ± 0\.012 +95%: 1\.210 to 1\.259/);
    expect(text).toMatch(/half_life = 9\.88 ± 0\.50/);
    const markdown = (await exportResults({ format: 'markdown' }, fitted)).replaceAll('\\', '');
    for (const each of [text, markdown]) {
      for (const words of [
        'not determined',
        'R² 0.99987',
        '1 with a missing cell',
        'A pattern.',
        'x[1] and x[2] (-0.970)',
      ])
        expect(each).toContain(words);
    }
  });

  const profiled = (profiles, ...changes) => {
    const { unknowns, reports } = analysis.uncertainty;
    const [first, second, report] = [...unknowns, ...reports].map((each, at) => ({
      ...each,
      ...changes[at],
    }));
    const uncertainty = { ...analysis.uncertainty, profiles, unknowns: [first, second], reports: [report] };
    const detail = async (...given) => ({ ...(await fitted.source.detail(...given)), uncertainty });
    return { ...fitted, source: { ...fitted.source, detail } };
  };

  it('has a profile interval beside a linear one that differs, and says how it ends', async () => {
    const near = { profileInterval: [1.214, 1.263] };
    const open = { profileInterval: [0, Infinity], profileAtBound: [true, false] };
    const results = profiled({ leftOut: 1 }, near, {}, open);
    const text = await terminal(results);
    expect(text).toMatch(/1\.210 to 1\.259\n/);
    expect(text).toMatch(/8\.88 to 10\.88 +profile: 0 \(bound\) to ∞ \(open\)/);
    expect(text).toContain('left out for 1 of 3 estimates');
    const [, table] = markdownTables(await exportResults({ format: 'markdown' }, results));
    expect(table.map((row) => row.at(-1))).toEqual(['Profile interval', '', '', '0 (bound) to ∞ (open)']);
    expect(await exportResults({ format: 'latex' }, results)).toContain('\\infty');
    expect(await exportResults({ format: 'solution' }, results)).toMatch(
      /1\.214,1\.263,\n.*,,,left out\n.*,0,Infinity,low: bound; high: open/,
    );
    expect(await terminal(profiled({ leftOut: 2 }, { profileInterval: [1.21, 1.265] }))).toContain(
      'profile: 1.210 to 1.265',
    );
  });

  it('says where profiling found a lower f', async () => {
    const results = profiled({ leftOut: 3, better: { f: 0.25, x: [3, 4] } });
    for (const text of [await terminal(results), await exportResults({ format: 'markdown' }, results)])
      expect(text.replaceAll('\\', '')).toContain('found a lower f, 0.25, at x[1] = 3, x[2] = 4.');
  });

  it('from many starts is printed once, from the best of them', async () => {
    const starts = experiment(
      ['auto'],
      [5, 3, 1, 4, 2, 6].map((f) => [{ f }]),
      { fit: true },
    );
    starts.plan.problems.forEach((problem, at) =>
      Object.assign(problem, { label: `p, start uniform(${at + 1}, i)`, start: at + 1 }),
    );
    const [, [, ...rows]] = markdownTables(
      await exportResults({ format: 'markdown' }, { ...fitted, experiments: [starts] }),
    );
    expect(rows.map((row) => row.slice(0, 2))).toEqual([
      ['p, start uniform(3, i)', 'x[1]'],
      ['p, start uniform(3, i)', 'x[2]'],
    ]);
  });

  it('has them in JSON and CSV', async () => {
    expect(JSON.parse(await exportResults({ format: 'json' }, fitted)).experiments[0].runs[0]).toMatchObject({
      verdict: 'flat',
      standardErrors: [0.0123, 'Infinity'],
      reports: { half_life: 9.87654 },
      fit: { rSquared: 0.99987 },
    });
    expect(await exportResults({ format: 'csv' }, fitted)).toMatch(/,report:half_life\n.*,9\.87654\n/);
    expect(await exportResults({ format: 'solution' }, fitted)).toContain(
      'half_life,9.87654,0.5,8.87654,10.87654',
    );
  });

  it('is drawn against its one predictor, or else as predicted against observed', async () => {
    const [series] = await engineOver([]).fit();
    const figure = fitFigure([series])!;
    expect([figure.x.title, figure.x.date, figure.y.title]).toEqual(['day_%', true, '<y>']);
    expect(figure.behind![1].lines[1]).toEqual([
      [19724, expect.closeTo(0.2)],
      [19724, 2.2],
    ]);
    expect(fitFigure([series], { logY: true })!.notes).toContain('A log axis cannot show 1 of the rows.');
    const long = Array.from({ length: 501 }, (_, at) => at);
    const column = { name: 't', values: long };
    const crowded = { ...series, rows: 501, predictors: [column], observed: column, sigma: long };
    expect(fitFigure([{ ...crowded, predicted: long, residuals: long }])!.notes).toContain(
      'Above 500 rows, error bars are left out.',
    );
    const several = [{ ...series, predictors: [series.predictors[0], series.observed], curve: undefined }];
    expect(fitFigure(several)!.series[0].points[1]).toEqual([1.2, 1]);
    expect(fitResidualFigure(several).series[0].points[1]).toEqual([1, 0.2]);
  });

  it.each([
    [[1, 1], 'The dashed curve is the start.'],
    [[-1e3, 1e3], 'The dashed curve is the start.'],
    [[1e3, 2e3], 'The curve of the start lies outside the chart.'],
    [[NaN, NaN], 'The curve of the start lies outside the chart.'],
  ])('says whether a start from %j can be seen', async (y, note) => {
    const [series] = await engineOver([]).fit();
    const atStart = [{ ...series, curve: { x: [19723, 19724], y } }];
    expect(fitFigure([series], { atStart })!.notes).toContain(note);
  });
});

it('prints the violation, and the active constraints with their lines and multipliers', async () => {
  const listed = [
    { kind: 'constraint', index: 0, label: 'x + y >= 1', span, side: 'lower', multiplier: 2.5, violation: 0 },
  ];
  const run = {
    x: [1, 2],
    violation: 3e-9,
    multipliers: [2.5],
    active: { bounds: 0, constraints: 1, listed },
  };
  const constrained = context(experiment(['auto'], [[run]]), [trace([1, 0])]);
  expect(await terminal(constrained)).toMatch(
    /Violation[^]*3e-9[^]*x \+ y >= 1 +7 +active +2\.5\n1 constraint is active/,
  );
  expect(await exportResults({ format: 'report' }, constrained)).not.toContain('someone');
});

it('says in every table that a method often fell back, with the usual cause and its line', () => {
  const fell = (fallbacks: number, cause: string) => ({
    iterations: 100,
    fallbacks,
    fallback: { cause, span },
  });
  const rows = [fell(99, 'beta is NaN'), fell(11, 'it led uphill'), fell(10, 'it led uphill')].map((run) => [
    5,
    run,
  ]);
  const notes = (count: number) =>
    printout(experiment(['hs', 'broken'], rows.slice(0, count))).tables.map((table) =>
      table.notes.filter((note) => note.startsWith('‡')),
    );
  const note = (words: string) => [`‡ broken fell back to −g in ${words}. beta is NaN. See a.nadir, line 7.`];
  expect(notes(1)).toEqual(Array(2).fill(note('99 of 100 iterations')));
  expect(notes(3)).toEqual(Array(3).fill(note('110 of 200 iterations on 2 problems')));
});

it('gives the reason for skipped runs once, and does not call them failures', async () => {
  const skipped = { status: 'skipped', message: 'It needs a sum of squares.' } as const;
  const text = await terminal(
    context(
      experiment(
        ['hs', 'lm'],
        [
          [5, skipped],
          [5, skipped],
        ],
      ),
      [trace([1])],
    ),
  );
  expect(text.match(/.*sum of squares.*/g)).toEqual(['Skipped lm on 2 problems: It needs a sum of squares.']);
});

it('makes a trace of every iterate from a replay', () => {
  const column = (...values: number[]) => Float64Array.from(values);
  const f = column(4, 3, 2, 1);
  const history = { f, gradientNorm: f, evaluations: f, stepLength: f, path: [f, f], complete: true };
  const more = { numbers: [{ name: 'beta', values: f }], events: [{ iteration: 1, kind: 'restart' }] };
  expect(
    fullTrace({ ...history, ...more }, trace([4, 1], { iteration: [0, 3], seconds: [0, 6] })),
  ).toMatchObject({
    iteration: [0, 1, 2, 3],
    seconds: [0, 2, 4, 6],
    restart: [false, false, true, false],
    reports: { beta: [4, 3, 2, 1] },
  });
});

it('finds an unknown by its name', () => {
  const axes = [
    { from: 0, length: 2 },
    { from: 1, length: 3 },
  ];
  const variables = [
    { name: 'a', offset: 0, length: 1, axes: [] },
    { name: 'u', offset: 1, length: 6, axes },
  ];
  const found = ['a', 'u[1, 2]', 'u[2,1]', 'u', 'b', ''].map((name) => variablePosition(variables, name));
  expect(found).toEqual([0, 5, undefined, undefined, undefined, undefined]);
});
