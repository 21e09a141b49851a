import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { markdownTables } from '../report/support';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const STUDY = `objective classify {
  data D = matrix("samples.svm")
  let p = columns(D) - 1
  var w[p] = 0
  minimize mean(softplus(-D[i, 1]*dot(D[i, 2..p+1], w)) for i in samples(200))
  report hits = sum(if D[i, 1]*dot(D[i, 2..p+1], w) > 0 then 1 else 0 for i in 201..300)
}

experiment epochs {
  problems classify
  methods sgd(rate = 0.1, batch = 8) as "slow", sgd(rate = 2, batch = 8) as "fast"
  seeds 7
  limit evaluations = 10
}

experiment noisy {
  problems rosenbrock, beale, wood
  methods nelder_mead, steepest
  seeds 3
  noise relative = [0, 1e-2]
  limit evaluations = 20*(n + 1)
}
`;

let workbench: Workbench;
let page: ResultsPage;

beforeAll(async () => {
  const files = { 'study.nadir': STUDY, 'samples.svm': readFileSync('examples/samples.svm') };
  workbench = await Workbench.start({ files, open: 'study.nadir' });
  page = new ResultsPage(workbench.panel);
  await workbench.lens('Solve').first().waitFor();
  await workbench.command('Nadir: Run');
  await page.idle();
});

afterAll(() => workbench?.stop());

const axes = () => page.canvas.getAttribute('aria-label');

it('shows seeds with a budget as bands and medians, and one of them step by step', async () => {
  await workbench.lens('14 of 14 used the budget').waitFor();
  await page.curves(2);
  expect(await page.summary()).not.toContain('failed');
  await page.choose('Quantity', 'hits');
  await expect.poll(axes).toBe('Convergence on classify: hits against Epochs');
  expect(await page.canvas.getAttribute('data-layers')).toBe('2');
  expect(await page.button('Log').getAttribute('aria-pressed')).toBe('false');

  await page.choose('Rank by', 'hits');
  await page.choose('Best end', 'highest first');
  await expect.poll(async () => (await page.rows('Standings'))[0][0]).toBe('fast');
  const standings = await workbench.export('Standings', 'Markdown', 'standings.md');
  expect(standings).toContain('Standings by hits, highest first');
  expect(markdownTables(standings)[0][1].slice(0, 2)).toEqual((await page.rows('Standings'))[0].slice(0, 2));
  await workbench.screenshot('seeds-bands');
  await workbench.setTheme('light');
  await workbench.screenshot('seeds-bands-light');

  await page.choose('Seed', 'seed 3');
  await page.button('Step through').click();
  await page.button('Step forward').click();
  await page.root.getByRole('region', { name: 'Step' }).getByText('epochs 0.04').waitFor();
  expect(await axes()).toContain('classify, seed 3');
  await page.choose('Seed', 'median of 7 seeds');
  await expect.poll(axes).toContain('on classify:');

  await workbench.setText(STUDY.replace('rate = 0.1', 'rate = 0.2'));
  await workbench.save();
  await page.root.getByText('1 better, 0 worse than the last run').waitFor();
});

it('compares one noise level, and opens each seed of a cell', async () => {
  await page.choose('Experiment', 'noisy');
  await page.show('Data profile');
  await page.choose('Noise', 'no noise');
  await page.root.getByText('With no noise.').waitFor();
  await page.show('Table');
  const rows = await page.rows('Final f');
  expect(rows.map((row) => row.slice(0, 3).join())).toEqual([
    'rosenbrock,2,none',
    'beale,2,none',
    'wood,4,none',
  ]);

  await page.choose('Noise', 'noise relative = 1e-2');
  const [[, ...exported]] = markdownTables(await workbench.export('Table', 'Markdown', 'table.md'));
  expect(exported.slice(0, 3).map((row) => row.slice(0, 4))).toEqual(
    (await page.rows('Final f')).map((row) => row.slice(0, 4)),
  );
  await page.grid('Final f').getByText('[').first().click();
  await page.choose('Seed of the run', 'seed 2');
  await expect.poll(() => page.run.locator('canvas').getAttribute('aria-label')).toContain('1e-2, seed 2');
});
