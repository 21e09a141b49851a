import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const STUDY = `method halving {
  let length = norm(g)
  direction = if k == 3 then g else -g/length
  search armijo
}

objective bowl(narrowness = 10) {
  var x = 10
  var y = 1
  minimize (x^2 + narrowness*y^2)/2
  optimum 0
}

objective line {
  data obs = csv("line.csv")
  var slope
  var offset
  fit obs.y to slope*obs.t + offset
  report at_ten = 10*slope + offset
}

objective disc {
  var x = 0
  var y = 0
  minimize (x - 2)^2 + y^2
  subject to x^2 + y^2 <= 1
}

objective sheet {
  var u[4, 3] = 1
  minimize sum(sum((u[i, j] - i*j)^2 for j in 1..3) for i in 1..4)
}

experiment contour { problems bowl methods steepest(search = exact), halving }
experiment fitted { problems line }
experiment bounded { problems disc }
experiment array { problems sheet methods lbfgs }
experiment tuning { problems tridia(n = [10, 40]) methods hs, lbfgs(m = 1..5) }
`;

let workbench: Workbench;
let page: ResultsPage;

beforeAll(async () => {
  const files = { 'study.nadir': STUDY, 'line.csv': 't,y\n1,3.1\n2,4.9\n3,7.2\n4,8.8\n5,11.1\n6,NA\n' };
  workbench = await Workbench.start({ files, open: 'study.nadir' });
  page = new ResultsPage(workbench.panel);
  await workbench.lens('Solve').first().waitFor();
  await workbench.command('Nadir: Run');
  await page.idle();
});

afterAll(() => workbench?.stop());

const step = () => page.root.getByRole('region', { name: 'Step' }).innerText();
const sizes = async () => JSON.parse((await page.range())!).map(([low, high]) => high - low);

describe('inside a run', () => {
  it('opens on the view that the experiment is named after, and keeps its scales under a box zoom', async () => {
    expect(await page.view()).toBe('Contour');
    await page.root.locator('canvas[data-layers]').waitFor();
    const { x, y } = await page.handle();
    const { mouse } = workbench.page;
    await mouse.move(x - 300, y - 10);
    await mouse.down();
    await mouse.move(x - 100, y + 20, { steps: 3 });
    await mouse.up();
    await page.button('Reset zoom').waitFor();
    const [width, height] = await sizes();
    expect(width / height).toBeCloseTo(1.5);
    await page.button('Reset zoom').click();
  });

  it('steps by mouse and keys', async () => {
    await page.button('Step through').click();
    await page.stepAt(0);
    // From (10, 1) the exact step is 2/11, and each one shrinks f by (9/11)².
    expect((await page.rows('Trial points')).at(-1)!.slice(1, 3)).toEqual(['0.1818', '36.8182']);
    await workbench.press('ArrowRight', 'ArrowRight');
    await page.stepAt(2);
    expect(await step()).toContain((55 * (9 / 11) ** 4).toFixed(5));
    await page.button('Play').click();
    await page.button('Pause').waitFor();
    await expect.poll(async () => Number(await page.slider('Iteration').inputValue())).toBeGreaterThan(3);
    await page.button('Pause').click();
    await workbench.press('Escape');
    await page.button('Step through').waitFor();
    await workbench.press('ArrowRight');
    await page.stepAt(0);
  });

  it('goes to a fallback, shows the values beside the source, and charts one of them', async () => {
    await page.choose('Run to step through', 'halving');
    await page.button('Step forward').click();
    await page.grid('Values of the method').getByText('length').waitFor();
    await page.button('Next event').click();
    await page.stepAt(3);
    expect(await step()).toMatch(/A fallback to −g: study\.nadir, line 3/);
    // That was the last event, so the button is now disabled.
    await workbench.press('ArrowLeft');
    await page.stepAt(2);
    const [, value] = (await page.rows('Values of the method')).find(([name]) => name === 'length')!;
    const beside = () => workbench.source();
    await expect.poll(beside).toContain(value.trim());
    await page.grid('Values of the method').getByText(value.trim()).first().click();
    await page.root.locator('canvas[aria-label*="length against Iterations"][data-curves="1"]').waitFor();
    await page.button('Stop stepping').click();
    await expect.poll(beside).not.toContain(value.trim());
    await page.show('Contour');
  });

  it('steps through a dragged start and a slider, and keeps them as one edit that can be undone', async () => {
    await page.root.locator('canvas[data-layers]').waitFor();
    await page.choose('Run to step through', 'steepest(search = exact)');
    const { x, y } = await page.handle();
    const { mouse, keyboard } = workbench.page;
    await mouse.move(x, y);
    await mouse.down();
    await mouse.move(x - 80, y - 40, { steps: 3 });
    await mouse.up();
    await page.button('Sliders').click();
    await page.root.getByLabel('Value of bowl: narrowness').click({ clickCount: 3 });
    await keyboard.type('1,0\n');
    // On a round bowl one exact step is enough, and its length is 1.
    await expect.poll(async () => (await page.rows('Runs'))[0][2]).toBe('1');
    const start = async () => (await page.canvas.getAttribute('data-start'))!.split(',').map(Number);
    await page.button('Step through').click();
    await page.stepAt(0);
    expect((await page.rows('Trial points')).at(-1)![1]).toBe('1');
    const [across, up] = await start();
    expect([across < 10, up > 1, workbench.read('study.nadir')]).toEqual([true, true, STUDY]);
    await workbench.press('Escape');

    await page.during('running', () => page.button('Keep').click());
    await expect.poll(() => workbench.source()).toContain(`var x = ${across}`);
    expect(await workbench.source()).toContain('narrowness = 1)');
    await workbench.page.locator('.monaco-editor.focused').waitFor();
    await workbench.press('ControlOrMeta+Z');
    await expect.poll(() => workbench.source()).toMatch(/narrowness = 10\)[^]*var x = 10/);
    await expect.poll(start).toEqual([10, 1]);

    await keyboard.type(' ');
    await expect.poll(() => page.summary()).toContain('edited');
    await workbench.press('Backspace');
    await expect.poll(() => page.summary()).not.toContain('edited');
  });
});

it('opens a fit on its data, with estimates, reports and rows left out', async () => {
  await page.choose('Experiment', 'fitted');
  await page.root.locator('canvas[aria-label="Fit of y: y against t"][data-curves="2"]').waitFor();
  await page.root.locator('canvas[aria-label$="Residual against t"]').waitFor();
  // By the formulas of simple regression, with RSS = 0.107.
  expect((await page.rows('Solution')).map((row) => row.slice(0, 3))).toEqual([
    ['slope', '1.990', '± 0.060'],
    ['offset', '1.05', '± 0.20'],
    ['at_ten', '20.95', '± 0.43'],
  ]);
  expect(await page.root.locator('.facts').innerText()).toMatch(/R²\s+0\.9973[^]*1 with a missing cell/);
});

it('lists an active constraint, and shades what is not feasible', async () => {
  await page.choose('Experiment', 'bounded');
  const [[, , state, multiplier]] = await page.rows('Active constraints');
  // The best f is (2 − √c)², whose slope at c = 1 is −1.
  expect([state, Number(multiplier)]).toEqual(['active', expect.closeTo(-1, 3)]);
  await page.show('Contour');
  await page.root.getByText('Red shading is not feasible.').waitFor();
});

it('draws an array as an image, and maps the plane of any two unknowns', async () => {
  await page.choose('Experiment', 'array');
  await page.root.getByText('u, 4 × 3: black is 1 and white 12.').waitFor();
  const placeholders = await page.root.locator('main').evaluateHandle((main) => {
    const seen = new Set<string>();
    const note = () => main.querySelectorAll('.placeholder').forEach((each) => seen.add(each.textContent));
    new MutationObserver(note).observe(main, { subtree: true, childList: true, characterData: true });
    return seen;
  });
  await page.show('Contour');
  await page.choose('Up', 'u[4, 3]');
  await page.root.locator('canvas[aria-label$="u[4, 3] against u[1, 1]"][data-layers]').waitFor();
  await page.during('running', () => page.button('Rerun').click());
  await page.curves(1);
  expect(await placeholders.evaluate((seen) => [...seen])).not.toContain('There is nothing to draw.');
});

it('opens a long sweep on its chart, and gives the slope against n', async () => {
  await page.choose('Experiment', 'tuning');
  await page.root.getByText(/^The best of the sweep is lbfgs\(m = \d\)/).waitFor();
  expect(await page.rows('Standings')).toHaveLength(6);
  await page.choose('Swept parameter', 'n');
  for (const [, slope] of await page.rows('Slopes')) expect(Number(slope)).toBeGreaterThan(0);
});

it('keeps the other experiments after Run on a lens, and after a reload with a typo', async () => {
  const picker = () =>
    page.root
      .getByRole('combobox', { name: 'Experiment' })
      .evaluate((select: HTMLSelectElement) => [select.value, select.length]);
  await workbench.goTo(36);
  await page.during('running', () => workbench.lens(/Run$/).nth(1).click());
  await expect.poll(picker).toEqual(['fitted', 5]);
  await page.choose('Experiment', 'bounded');
  await page.during('running', () => page.button('Rerun').click());
  expect([await picker(), await page.summary()]).toEqual([
    ['bounded', 5],
    expect.not.stringContaining('store'),
  ]);

  await workbench.setText(STUDY.replace('tridia', 'tridai'));
  await workbench.save();
  await page.root.locator('.out-of-date').waitFor();
  await workbench.reload();
  await page.root.locator('.out-of-date').getByText('tridai').waitFor();
  expect(await picker()).toEqual(['bounded', 5]);
  await page.root.getByText('Red shading is not feasible.').waitFor();
}, 120_000);

it('opens rival models on their ranking, and follows an edit that parts their rows', async () => {
  const example = readFileSync('examples/dose-response.nadir', 'utf8');
  workbench.write('doses.csv', readFileSync('examples/doses.csv'));
  const save = async (text: string) => {
    await workbench.setText(text);
    await workbench.save();
  };
  await save(example);
  const verdict = page.root.getByText('The data favour one_slope, with 29 times the weight of own_slopes.');
  await verdict.waitFor();
  // Three groups, each with its rows and two curves.
  await page.curves(9);
  await workbench.screenshot('rival-models');
  await page.grid('Rival models').getByText('own_slopes').click();
  await page.grid('Solution').getByText('slope["mutant"]').waitFor();
  await page.button('Rivals').click();
  await page.curves(6);
  await workbench.screenshot('rival-models-second');
  await save(example.replace('^slope)', '^slope) where d.dose < 200'));
  await page.root.getByText('Not ranked by AIC: one_slope and own_slopes.').waitFor();
  await workbench.press('ControlOrMeta+Z');
  await workbench.save();
  await verdict.waitFor();
});

it('adds profile intervals to the estimates, after each save and in a report', async () => {
  const saturation = (more = '') => `objective saturation {
  let x = [1, 2, 3, 4, 5, 6]
  let y = [1.87, 3.22, 3.62, 4.78, 5.5, 6.97]
  var top = 20
  var half = 10
  fit y to top*x/(half + x)
  report slope = top/half
  ${more}
}
experiment curved { problems saturation }
`;
  const profileOfHalf = async () => (await page.rows('Solution'))[1]?.[4];
  await workbench.setText(saturation());
  await workbench.save();
  await expect.poll(profileOfHalf).toMatch(/^\d\.\d to ∞ \(open\)$/);
  await page.grid('Solution').scrollIntoViewIfNeeded();
  await workbench.screenshot('profile-intervals');
  await workbench.setText(saturation('subject to half <= 100'));
  await workbench.save();
  await expect.poll(profileOfHalf).toMatch(/ to 100\.0 \(bound\)$/);
  expect(await workbench.export('All runs', 'HTML report', 'curved.html')).toContain('profileAtBound');
});
