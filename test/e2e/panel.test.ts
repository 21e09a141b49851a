import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launchBrowser } from './harness/browser';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const study = (memory = 5) => `objective valley {
  var east = -1.2
  var north = 1
  minimize 100*(north - east^2)^2 + (1 - east)^2
  optimum 0
}

experiment single {
  problems valley
  methods lbfgs(m = ${memory}) as "<b>&_%", prp_plus as "=1+1", steepest
  limit iterations = 300
}

experiment many {
  problems ext_rosenbrock(n = 2..400 step 2), raydan2(n = 10)
  methods lbfgs, hs, steepest
  limit iterations = 100
}

objective line {
  let y = [3.1, 4.9, 7.2, 8.8, 11.1]
  var slope = 0
  var offset = 0
  minimize sum((slope*i + offset - y[i])^2 for i in 1..5)
}

experiment fit {
  problems line
}
`;

let workbench: Workbench;
let page: ResultsPage;

beforeAll(async () => {
  workbench = await Workbench.start({ files: { 'study.nadir': study() }, open: 'study.nadir' });
  page = new ResultsPage(workbench.panel);
  await workbench.lens('Solve').first().waitFor();
  await workbench.command('Nadir: Run');
  await page.idle();
});

afterAll(() => workbench?.stop());

describe('one problem', () => {
  it('opens on convergence, with the table under it and labels as text', async () => {
    expect(await page.view()).toBe('Convergence');
    await page.curves(3);
    expect((await page.rows('Runs')).map((row) => row.slice(0, 2))).toEqual([
      ['<b>&_%', 'converged'],
      ['=1+1', 'converged'],
      ['steepest', 'iteration limit'],
    ]);
  });

  it('toggles a method and changes both axes', async () => {
    await page.button('steepest').click();
    await page.curves(2);
    await page.choose('Quantity', 'gradient norm');
    await page.choose('Against', 'evaluations');
    await expect
      .poll(() => page.canvas.getAttribute('aria-label'))
      .toContain('Gradient ∞-norm against Evaluations');
    await page.button('Show all').click();
    await page.curves(3);
  });

  it('shows a run from the keyboard, with its message, solution and source', async () => {
    await page.grid('Runs').focus();
    for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await workbench.page.keyboard.press(key);
    await expect.poll(() => page.run.locator('.banner').innerText()).toContain('300');
    await page.curves(1);
    expect((await page.rows('Solution')).map(([name]) => name)).toEqual(['east', 'north']);
    await workbench.page.keyboard.press('Escape');

    await page.grid('Runs').getByText('=1+1').click();
    await page.button('valley').click();
    await workbench.statusItem(/^\s*Ln 1,/).waitFor();
    await page.button('Close').click();
  });

  it('draws the paths on a contour map', async () => {
    await page.show('Contour');
    await page.curves(3);
    await expect.poll(async () => Number(await page.canvas.getAttribute('data-layers'))).toBeGreaterThan(5);
    expect(await page.canvas.getAttribute('aria-label')).toContain('north against east');
  });

  it('keeps the view and zoom through a rerun, hiding and a window reload', async () => {
    const whole = await page.range();
    await page.canvas.hover();
    await workbench.page.mouse.wheel(0, -100);
    await page.button('Reset zoom').waitFor();
    const zoomed = await page.range();
    expect(zoomed).not.toBe(whole);
    async function expectKept() {
      await page.idle();
      await page.curves(3);
      expect([await page.view(), await page.range()]).toEqual(['Contour', zoomed]);
    }

    await page.during('running', () => page.button('Rerun').click());
    await expectKept();

    // The new file must open over the panel. VS Code polls a webview's focus, and can miss a click inside it.
    await workbench.tab('Results: study.nadir').click();
    await workbench.page.locator('.editor-group-container.active .tab', { hasText: 'Results' }).waitFor();
    await expect.poll(() => page.canvas.evaluate(() => document.hasFocus())).toBe(true);
    await workbench.command('File: New Untitled Text File');
    await workbench.page.locator('iframe.webview').waitFor({ state: 'hidden' });
    await workbench.command('View: Close Editor');
    await expectKept();

    await workbench.reload();
    await expectKept();

    await page.canvas.press('0');
    await expect.poll(() => page.range()).toBe(whole);
  }, 180_000);

  it('marks results out of date under errors, and then shows what an edit changed', async () => {
    await workbench.setText(study().replace('100*(', '100('));
    await workbench.save();
    const banner = page.root.locator('.out-of-date');
    expect(await banner.innerText()).toContain('study.nadir:4:');
    expect(await page.rows('Runs')).toHaveLength(3);

    await workbench.setText(study(1));
    await workbench.save();
    await banner.waitFor({ state: 'detached' });
    await page.idle();
    expect(await page.grid('Runs').locator('.change').allInnerTexts()).toEqual([
      expect.stringMatching(/^\+\d+ ev\.$/),
    ]);
    expect(await page.summary()).toContain('0 better, 1 worse');
  });
});

describe('exports', () => {
  it.each([
    ['Contour map', 'SVG', 'map.svg', '>&#60;b&#62;&#38;_%</text>'],
    ['Table', 'LaTeX', 'table.tex', '\\textless{}b\\textgreater{}\\&\\_\\%'],
    ['Table', 'Markdown', 'table.md', '&lt;b&gt;&amp;\\_%'],
    ['All runs', 'CSV', 'runs.csv', `"'=1+1",converged`],
    ['All runs', 'JSON', 'runs.json', '"method":"=1+1","status":"converged"'],
    ['All runs', 'Traces as CSV', 'traces.csv', 'steepest,300,'],
    ['valley', 'Solution as CSV', 'solution.csv', 'steepest,north,'],
  ])('%s: %s', async (group, item, name, text) => {
    expect(await workbench.export(group, item, name)).toContain(text);
  });

  it('a PNG fit for print', async () => {
    await workbench.export('Contour map', 'PNG', 'map.png');
    const png = readFileSync(workbench.path('map.png'));
    expect(png.toString('latin1', 1, 4)).toBe('PNG');
    expect(png.readUInt32BE(16)).toBeGreaterThan(2000);
  });

  it('a report that shows the same views with no request and no error', async () => {
    await workbench.export('All runs', 'HTML report', 'report.html');
    const browser = await launchBrowser();
    try {
      const tab = await browser.newPage();
      const noise: string[] = [];
      tab.on('console', (message) => noise.push(message.text()));
      tab.on('pageerror', (error) => noise.push(error.message));
      tab.on('request', (request) => request.isNavigationRequest() || noise.push(request.url()));
      await tab.goto(pathToFileURL(workbench.path('report.html')).href);
      const report = new ResultsPage(tab);
      await report.show('Contour');
      await tab.locator('canvas[data-curves="3"][data-layers]').waitFor();
      await report.show('Spec');
      expect(await tab.getByRole('tabpanel').innerText()).toMatch(/Nadir \d+\.\d+[^]*as "<b>&_%"/);
      await report.choose('Experiment', 'many');
      await report.curves(3);
      const [download] = await Promise.all([tab.waitForEvent('download'), report.export('All runs', 'JSON')]);
      expect(JSON.parse(readFileSync(await download.path(), 'utf8')).experiments[0].runs).toHaveLength(603);
      expect(noise).toEqual([]);
    } finally {
      await browser.close();
    }
  });
});

describe('many problems', () => {
  it('opens on the profile, which exports as pgfplots', async () => {
    await page.choose('Experiment', 'many');
    await expect.poll(() => page.view()).toBe('Profile');
    await page.curves(3);
    expect((await page.rows('Standings')).map((row) => row.slice(0, 2))).toEqual([
      ['lbfgs', '201 of 201'],
      ['hs', '201 of 201'],
      ['steepest', '1 of 201'],
    ]);
    expect(await page.root.locator('.outcome').innerText()).toMatch(
      /^lbfgs ranks first.*2 functions are too few/,
    );
    const tex = await workbench.export('Performance profile', 'pgfplots', 'profile.tex');
    expect(tex.match(/const plot/g)).toHaveLength(3);
  });

  it('draws a data profile from the traces', async () => {
    await page.show('Data profile');
    await page.choose('Solved when', 'f − f* falls to 1e-3');
    await page.root.getByText('has fallen to 1e-3').waitFor();
    await page.curves(3);
  });

  it('renders only the rows in sight, and sorts and filters them', async () => {
    await page.show('Table');
    const table = 'Iterations (evaluations)';
    expect(await page.grid(table).getAttribute('aria-rowcount')).toBe(String(1 + 201 + 3));
    expect((await page.rows(table)).length).toBeLessThan(70);
    expect(await page.grid(table).locator('tfoot').innerText()).toContain('Total of 1');
    await page.grid(table).press('Control+End');
    await page.grid(table).getByText('raydan2').waitFor();

    await page.grid(table).press('Control+Home');
    await page.grid(table).getByRole('columnheader', { name: 'steepest' }).click();
    await expect.poll(async () => (await page.rows(table))[0][0]).toBe('raydan2');
    await page.root.getByLabel('Filter').fill('rosen n=10');
    await expect
      .poll(async () => (await page.rows(table)).map((row) => [row[0], row[1], row[4]]))
      .toEqual([['ext_rosenbrock', '10', 'iteration limit']]);
  });

  it('counts head to head, and lists the problems behind a count', async () => {
    await page.show('Head to head');
    const [[rival, better, worse, equal]] = await page.rows('Head to head');
    expect([rival, Number(better) + Number(worse) + Number(equal)]).toEqual(['hs', 201]);
    await page
      .grid('Head to head')
      .getByRole('row', { name: /steepest/ })
      .getByText('200')
      .click();
    await page.root.getByText('steepest against lbfgs, it failed: 200 problems').waitFor();
  });

  it('repeats short runs before it compares times', async () => {
    await page.during('timing', () => page.choose('Cost', 'time'));
    await page.grid('Time').locator('tbody td.clickable').nth(1).click();
    await page.run.locator('[title*="repeats"]').waitFor();
  });
});

it('shows a fit’s strategy, verdict, standard errors and residuals', async () => {
  await page.choose('Experiment', 'fit');
  await page.root.locator('.badge', { hasText: 'minimum' }).waitFor();
  await page.root.getByText('Strategy').waitFor();
  // By the formulas of simple regression: Sxy / Sxx = 19.9 / 10, and √(RSS / 3 / Sxx) with RSS = 0.107; t is 3.182.
  expect((await page.rows('Solution'))[0]).toEqual(['slope', '1.990', '± 0.060', '1.800 to 2.180']);
  await page.root.locator('canvas[aria-label^="Residuals"][data-curves="1"]').waitFor();
});
