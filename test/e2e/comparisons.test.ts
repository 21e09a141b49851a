import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { markdownTables } from '../report/support';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const STUDY = `method mine(t = 0.1) {
  iterate {
    var length = t
    while n == 2 { length = -length }
    while at(x - length*g).f >= f { length = length/2 }
    move x - length*g
  }
}

objective decay {
  data obs = csv("decay.csv")
  var a = 1
  var k = 1
  fit obs.y to a*exp(-k*obs.t)
}

experiment field {
  problems tridia(n = [4, 8]), raydan1(n = 10)
  methods hs, mine(t = [0.25, 1])
}

experiment fitted { problems decay }
`;

/** The method never ends on a problem with two unknowns. */
const ENDLESS = STUDY.replace('problems tridia', 'problems rosenbrock, tridia');
const SO_FAR = 'So far, every method has finished 3 of 4 problems';

let workbench: Workbench;
let page: ResultsPage;

beforeAll(async () => {
  const files = { 'study.nadir': STUDY, 'decay.csv': 't,y\n1,8.1\n2,3.9\n3,2.1\n4,0.98\n5,0.51\n' };
  // This leaves the panel about 420 pixels.
  workbench = await Workbench.start({ files, open: 'study.nadir', viewport: { width: 1190, height: 900 } });
  page = new ResultsPage(workbench.panel);
  await workbench.lens('Solve').first().waitFor();
  await workbench.command('Nadir: Run');
  await page.idle();
});

afterAll(() => workbench?.stop());

it('exports a row for each run as it is on show, sorted and filtered', async () => {
  await page.choose('Cells', 'One row for each run');
  await page.root.getByLabel('Filter').fill('tridia');
  await page.grid('Runs').focus();
  for (const key of ['ArrowUp', 'ArrowRight', 'Enter', 'Enter']) await workbench.page.keyboard.press(key);
  await expect.poll(async () => (await page.rows('Runs')).map(([, n]) => n).join()).toBe('8,8,8,4,4,4');

  const markdown = await workbench.export('Table', 'Markdown', 'runs.md');
  const [[, ...rows]] = markdownTables(markdown);
  // A narrow panel leaves out the gradient and the time.
  expect(rows.map((row) => row.slice(0, 7))).toEqual(await page.rows('Runs'));
  expect(markdown).toContain('Standings by evaluations (filtered)');
  expect(markdown).toContain('2 of 3 problems with a run that matches “tridia”');
});

it('after Stop, compares the finished problems and says so, in a table that fits the panel', async () => {
  await page.choose('Experiment', 'fitted');
  await page.button('Log y').click();
  await page.choose('Experiment', 'field');
  await page.show('Sweep');
  await workbench.setText(ENDLESS);
  await workbench.save();
  await page.root.getByText(SO_FAR).waitFor();
  await page.button('Stop').click();
  await page.idle();

  expect(await page.root.locator('.outcome').first().innerText()).toMatch(/^So far, the best of the sweep/);
  const standings = await page.rows('Standings');
  expect(standings.map(([, solved]) => solved)).toEqual(Array(3).fill('3 of 3'));
  const spare = await page
    .grid('Standings')
    .evaluate((table) => table.parentElement!.clientWidth - table.clientWidth);
  expect(spare).toBeGreaterThanOrEqual(0);
  expect(await workbench.export('Sweep', 'pgfplots', 'sweep.tex')).toMatch(
    new RegExp(`^\\\\node.*${SO_FAR}`, 'm'),
  );
  for (const view of ['Profile', 'Data profile', 'Table', 'Head to head']) {
    await page.show(view);
    await page.root.getByText(SO_FAR).waitFor();
  }
});

it('marks exports as out of date, and opens a report on the views as they were set', async () => {
  await workbench.setText(ENDLESS.replace('hs,', 'hz hs,'));
  await page.root.getByText('the file has been edited since').waitFor();
  expect(await workbench.export('All runs', 'CSV', 'runs.csv')).toContain('Out of date');
  await workbench.focusEditor();
  await workbench.save();
  await page.root.locator('.out-of-date').waitFor();
  const markdown = await workbench.export('Head to head', 'Markdown', 'duels.md');
  expect(markdown).toContain('Head to head against hs by evaluations (out of date, so far)');
  expect(markdownTables(markdown).map(([, ...rows]) => rows.map((row) => row.slice(0, 4)))).toEqual([
    (await page.rows('Head to head')).map((row) => row.slice(0, 4)),
  ]);

  await workbench.export('All runs', 'HTML report', 'report.html');
  const tab = await workbench.page.context().browser()!.newPage();
  await tab.goto(pathToFileURL(workbench.path('report.html')).href);
  const report = new ResultsPage(tab);
  expect(await report.view()).toBe('Head to head');
  await tab.getByText('Out of date').waitFor();
  await tab.getByText(SO_FAR).waitFor();
  await report.choose('Experiment', 'fitted');
  expect(await report.button('Log y').getAttribute('aria-pressed')).toBe('true');
  expect(workbench.read('report.html')).not.toContain(workbench.folder);
});
