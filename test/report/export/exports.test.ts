import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { exportResults } from '../../../src/report/export/exports';
import { ExportError } from '../../../src/report/selection';
import { decode } from '../../../src/report/wire';
import { context, experiment, FAILED, run, trace } from '../support';

const LABELS = ['<b>&_%', '=1+1', 'a,"b"|c'];
const results = experiment(LABELS, [
  [3, 5, { ...FAILED, f: -Infinity, gradientNorm: NaN }],
  [{ f: -0.1 - 0.2 }, 4, undefined],
]);
const traces = results.runs.map((_, index) => trace([9, index], { restart: [false, true] }));
const text = (format, of = results) => exportResults({ format }, context(of, traces));
const records = (csv: string) => Papa.parse<Record<string, string>>(csv.trimEnd(), { header: true }).data;

it.each(['csv', 'traces'])('gives the label of a start a last column of %s, as text', async (format) => {
  const labelled = experiment(['hs'], [[3]], { start: 1, startLabel: '-uniform(1, i)' });
  expect(Object.entries(records(await text(format, labelled))[0]).at(-1)).toEqual([
    'startLabel',
    "'-uniform(1, i)",
  ]);
  expect(records(await text(format))[0]).not.toHaveProperty('startLabel');
});

describe('the versions of other programs', () => {
  const mixed = experiment(
    ['ours', 'scipy_cg', 'nlopt'],
    [
      [3, 4, 5],
      [6, 7, 8],
    ],
  );
  mixed.plan.methods[1].versions = { scipy: '1.10.1', python: '3.11.2' };
  mixed.plan.methods[2].versions = { nlopt: '2.7.1', python: '3.11.2' };

  it.each(['markdown', 'latex', 'standings-latex', 'svg', 'pgfplots'])('stand under %s', async (format) => {
    expect(await text(format, mixed)).toContain('Run with scipy 1.10.1, nlopt 2.7.1, python 3.11.2.');
    expect(await exportResults({ format, methods: [0] }, context(mixed, traces))).not.toContain('Run with');
  });

  it('are those of each run in CSV and JSON', async () => {
    const listed = records(await text('csv', mixed)).map(({ versions }) => versions);
    expect(listed.slice(0, 3)).toEqual(['', 'scipy 1.10.1, python 3.11.2', 'nlopt 2.7.1, python 3.11.2']);
    const [ours, theirs] = JSON.parse(await text('json', mixed)).experiments[0].runs;
    expect([ours.versions, theirs.versions]).toEqual([undefined, mixed.plan.methods[1].versions]);
    expect(records(await text('csv'))[0]).not.toHaveProperty('versions');
  });
});

describe('JSON', () => {
  it('has the documented form', async () => {
    const single = experiment(['lbfgs(m = 5)'], [[{ x: [1, NaN] }]], {
      name: 'valley',
      parameters: { a: 5 },
      start: 2,
      startLabel: 'far',
    });
    const record = {
      problem: 'valley',
      n: 2,
      parameters: { a: 5 },
      start: 2,
      startLabel: 'far',
      method: 'lbfgs(m = 5)',
      status: 'converged',
      message: '',
      iterations: 10,
      evaluations: 20,
      restarts: 0,
      fallbacks: 0,
      f: 0,
      gradientNorm: 1e-7,
      seconds: 0.001,
      cached: false,
      x: [1, 'NaN'],
      gradients: 15,
      rejected: 0,
      verdict: 'none',
    };
    const standing = {
      method: record.method,
      solved: 1,
      ratio: 1,
      low: null,
      high: null,
      p: 1,
      pAdjusted: 1,
    };
    expect(JSON.parse(await text('json', single))).toEqual({
      format: 1,
      experiments: [{ name: 'study', standings: [standing], runs: [record] }],
    });
  });

  it('lists the finished runs problem first, with names for numbers that are not finite', async () => {
    const { runs } = JSON.parse(await text('json')).experiments[0];
    expect(runs.map(({ problem, method }) => `${problem} ${LABELS.indexOf(method)}`)).toEqual([
      'p1 0',
      'p1 1',
      'p1 2',
      'p2 0',
      'p2 1',
    ]);
    expect(runs[2]).toMatchObject({ f: '-Infinity', gradientNorm: 'NaN' });
    expect(
      JSON.parse(await exportResults({ format: 'json' }, { ...context(results), experiments: [] })),
    ).toEqual({ format: 1, experiments: [] });
  });
});

describe('CSV', () => {
  it('keeps labels as text and numbers exact', async () => {
    const rows = records(await text('csv'));
    expect(rows.slice(0, 3).map(({ method }) => method)).toEqual(['<b>&_%', "'=1+1", 'a,"b"|c']);
    expect(rows.map(({ f }) => Number(f))).toEqual([0, 0, -Infinity, -0.1 - 0.2, 0]);
  });

  it('has a row for each point of the chosen traces', async () => {
    const rows = records(
      await exportResults({ format: 'traces', problems: [1], methods: [1, 2] }, context(results, traces)),
    );
    expect(
      rows.map(({ problem, method, iteration, f, restart }) => [problem, method, iteration, f, restart]),
    ).toEqual([
      ['p2', "'=1+1", '0', '9', 'false'],
      ['p2', "'=1+1", '1', '4', 'true'],
    ]);
  });

  it('has the whole solution, past what a detail holds', async () => {
    const variables = [{ name: 'w', offset: 0, length: 3000, axes: [{ from: 1, length: 3000 }] }];
    const large = experiment(['a'], [[1]], { n: 3000, variables });
    const rows = records(await exportResults({ format: 'solution' }, context(large, traces)));
    expect(rows).toHaveLength(3000);
    expect(rows[2999]).toMatchObject({ variable: 'w[3000]', value: String(2999 / 3) });
  });
});

describe('Markdown', () => {
  it('prints the table as the papers do, with labels as text', async () => {
    const finished = { ...results, runs: results.runs.with(5, run(FAILED)) };
    const rows = (await text('markdown', finished)).split('\n').map((line) =>
      line
        .split(/(?<!\\)\|/)
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
    expect(rows).toContainEqual(['Problem', 'n', '&lt;b&gt;&amp;\\_%', '=1+1', 'a,"b"\\|c']);
    expect(rows).toContainEqual(['p1', '2', '**3** (**6**)', '5 (10)', '*stalled*']);
    expect(rows).toContainEqual(['p2', '2', '10 (20)', '**4** (**8**)†', '*stalled*']);
    expect(rows).toContainEqual(['=1+1', 'iterations', '0', '1', '0', '1', '0']);
  });

  it('warns of times from two machines, and lists what was skipped', async () => {
    const mixed = experiment(['a', 'b'], [[1, { machine: 'two' }]]);
    mixed.plan.skipped = [{ label: 'wood(n = 3)', reason: 'n must be a multiple of 4' }];
    const markdown = await text('markdown', mixed);
    expect(markdown).toContain('2 machines (one; two)');
    expect(markdown).toContain('Skipped wood(n = 3): n must be a multiple of 4');
  });
});

it('draws a chart as vectors, with labels as text', async () => {
  for (const chart of ['convergence', 'profile', 'data-profile'] as const) {
    const svg = await exportResults({ format: 'svg', chart }, context(results, traces));
    expect(svg).toContain('>&#60;b&#62;&#38;_%</text>');
    expect(svg).toContain('stroke-dasharray="7 3"');
    expect(svg).not.toMatch(/<image|<b>|NaN/);
  }
});

it('embeds results, spec and version in a report, as text, and names no folder', async () => {
  const html = await exportResults({ format: 'report' }, context(results, traces));
  expect(html.match(/<\/script>/g)).toHaveLength(2);
  expect(html).not.toMatch(/<b>|someone/);
  const data = decode(html.match(/id="report-data">(.*)<\/script>/)![1]);
  expect(data).toMatchObject({
    file: 'a.nadir',
    spec: '# </script><b>',
    version: '1.2.3',
    experiments: [{ runs: results.runs }],
  });
});

it('packs the results of a large report, and loses nothing by it', async () => {
  const rows = Array.from({ length: 1000 }, (_, at) => [at, { ...FAILED, f: NaN }]);
  const large = experiment(['β', '</script>'], rows, { n: 3 });
  const curves = large.runs.map((_, at) => trace([at, 1 / 3, -Infinity]));
  const html = await exportResults({ format: 'report' }, context(large, curves));
  expect(html.length).toBeLessThan(100 * large.runs.length);
  const [{ plan, runs, details }] = decode(html.match(/id="report-data">(.*)<\/script>/)![1]).experiments;
  expect(plan.methods.map(({ label }) => label)).toEqual(['β', '</script>']);
  expect(runs).toEqual(large.runs);
  expect(details[1999].trace.f).toEqual([1999, 1 / 3, -Infinity]);
});

it.each([
  [{ format: 'csv', experiment: 'other' }, "named 'other'"],
  [{ format: 'svg', chart: 'residuals' }, 'not a least-squares fit'],
  [{ format: 'svg', chart: 'contour' }, 'two variables'],
  [{ format: 'svg', chart: 'fit' }, 'no data to draw'],
  [{ format: 'svg', chart: 'sweep' }, 'list or range'],
  [{ format: 'svg', chart: 'scaling' }, 'several sizes'],
  [{ format: 'svg', cost: 'gradients' }, 'not gradients'],
  [{ format: 'json', cost: 'report:psnr' }, "named 'psnr'"],
  [{ format: 'svg', chart: 'data-profile', tolerance: 0.5 }, '1e-1, 1e-3'],
] as const)('explains why %j cannot be made', async (request, words) => {
  const error = await exportResults(
    request,
    context(experiment(['a'], [[{ x: [1] }]], { n: 1 }), traces),
  ).catch((each) => each);
  expect(error).toBeInstanceOf(ExportError);
  expect(error.message).toContain(words);
});
