import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { readImage } from '../../src/data/formats/image';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const STUDY = `objective crossing {
  var x = 3
  var y = 0.5
  equation x^2 + y^2 == 4
  equation x*y == 1
}

objective sparse {
  var w[i in 1..10] = 1
  minimize sum((w[i] - i)^2 for i in 1..10)/2
  penalty 3.5*norm_1(w)
}

objective restore {
  data clean = image("house.png")
  let noisy[i in 1..64, j in 1..64] = clean[i, j] + 0.1*normal(1, i, j)
  var u[64, 64] = 0
  minimize norm(u - noisy)^2 + norm(u[2..64, 1..64] - u[1..63, 1..64])^2
  report psnr = -10*log10(mean((u - clean)^2))
}

method shrink { iterate { move prox(x - smooth.g/2, 1/2) } }
method endless { iterate { while true { } move x } }

experiment roots { problems crossing methods lbfgs, hz }
experiment lasso { problems sparse methods shrink }
experiment blurred { problems rosenbrock methods lbfgs, nelder_mead noise absolute = 0.05 }
experiment pictures { problems restore methods lbfgs, hz }
`;

let workbench: Workbench;
let page: ResultsPage;

const picture = (title: string) => page.root.getByRole('img', { name: `Picture of ${title}`, exact: true });
const greys = (path: string) => readImage(path, readFileSync(path));

beforeAll(async () => {
  const files = { 'study.nadir': STUDY, 'house.png': readFileSync('examples/house.png') };
  workbench = await Workbench.start({ files, open: 'study.nadir' });
  page = new ResultsPage(workbench.panel);
  await workbench.lens('Solve').first().waitFor();
  await workbench.command('Nadir: Run');
  await page.idle();
});

afterAll(() => workbench?.stop());

it('speaks of ‖F‖ and of a root for equations', async () => {
  await workbench.lens(/‖F‖ = .*, converged/).waitFor();
  await page.root.locator('canvas[aria-label*="‖F‖ against Iterations"]').waitFor();
  await page.grid('Runs').getByText('lbfgs').click();
  await page.run.getByText('An isolated root').waitFor();
  // The residuals at the start are 5.25 and 0.5.
  expect(await page.run.innerText()).toMatch(/‖F‖ at the start\s+5\.273756/);
  await workbench.screenshot('equations');
  await page.run.getByRole('button', { name: 'Step through' }).click();
  await page.stepAt(0);
  expect(await page.root.getByRole('region', { name: 'Step' }).innerText()).toMatch(/^‖F‖ 5\.2737558/);
  await page.root.getByText('The lines are levels of ‖F‖.').waitFor();
  await workbench.screenshot('equations-step');
  await page.button('Stop stepping').click();
});

it('counts the zeros under a penalty, and gives no verdict', async () => {
  await page.choose('Experiment', 'lasso');
  await page.root.getByText('3 of 10 unknowns are exactly 0.').waitFor();
  expect(await page.root.locator('.badge').count()).toBe(0);
  await workbench.screenshot('penalty');
});

it('tells what a method saw under noise from the true values', async () => {
  await page.choose('Experiment', 'blurred');
  await page.choose('Run to step through', 'lbfgs');
  await page.button('Step through').click();
  await page.stepAt(0);
  expect(await page.root.getByRole('region', { name: 'Step' }).innerText()).toMatch(
    /^f 24\.2 \(seen as 24\.\d+\)\s+‖g‖∞ 216\s+evaluations/,
  );
  for (const iteration of [1, 2, 3]) {
    await page.button('Step forward').click();
    await page.stepAt(iteration);
  }
  const [, , f, seen] = (await page.rows('Trial points')).at(-1)!.map(Number);
  expect(Math.abs(seen - f)).toSatisfy((error: number) => error > 0 && error < 0.25);
  await page.root.getByText('Rings: the noisy values that the method saw.').waitFor();
  await workbench.screenshot('noise-step');
  await page.button('Stop stepping').click();
});

it('shows pictures side by side and exports them, after Stop, Undo and a reload', async () => {
  await page.choose('Experiment', 'pictures');
  await picture('u by hz').waitFor();
  await workbench.setText(STUDY.replace('restore methods lbfgs, hz', 'restore methods lbfgs, endless'));
  await workbench.save();
  await picture('u by hz').waitFor({ state: 'hidden' });
  await page.button('Stop').click();
  await page.idle();
  await picture('u by lbfgs').waitFor();
  await workbench.screenshot('pictures-stopped');

  await workbench.focusEditor();
  await workbench.press('ControlOrMeta+Z');
  await workbench.save();
  await picture('u by hz').waitFor();
  await page.idle();
  await workbench.reload();
  await picture('u by hz').waitFor();
  await workbench.screenshot('pictures');
  await workbench.export('Pictures of u', 'PNG, side by side', 'all.png');
  expect(greys(workbench.path('all.png'))).toMatchObject({ rows: 64, width: 4 * 64 + 3 * 4 });
  await workbench.export('Pictures of u', 'PNG of clean', 'clean.png');
  expect(greys(workbench.path('clean.png'))).toEqual(greys('examples/house.png'));
});

it('keeps the pictures in an HTML report', async () => {
  await workbench.export('All runs', 'HTML report', 'report.html');
  const report = await workbench.page.context().browser()!.newPage();
  await report.goto(`file://${workbench.path('report.html')}`);
  await report.getByRole('img', { name: 'Picture of u by hz' }).waitFor();
  expect(await report.locator('figcaption').allInnerTexts()).toEqual([
    'clean',
    'noisy',
    expect.stringMatching(/^lbfgs\s+psnr 2\d/),
    expect.stringMatching(/^hz\s+psnr 2\d/),
  ]);
});

it('shows a conflict beside its lines and in the panel, also after the lines move and a reload', async () => {
  const text = `objective schedule {
  var start[12] = 0
  var staff = 1
  minimize start[12] + staff
  subject to 0 <= start <= 30
  subject to staff*start[3] <= 100
  subject to start[i+1] >= start[i] + 3 for i in 1..11
  subject to staff >= 1
}
`;
  await workbench.setText(`${text}experiment plan { methods auto }`);
  await workbench.save();
  const rows = (first: number) => [
    ['start[1] >= 0', `${first}`, '1'],
    ['start[12] <= 30', `${first}`, '1'],
    ['start[i+1] >= start[i] + 3 at i = 1, …, i = 11', `${first + 2}`, '11'],
  ];
  await expect.poll(() => page.rows('Conflicting constraints')).toEqual(rows(5));
  await expect.poll(() => workbench.source()).toMatch(/30\s→.2.of.these.conflict.with.line.7/);
  expect(await page.root.locator('.badge').count()).toBe(0);
  await page.grid('Conflicting constraints').scrollIntoViewIfNeeded();
  await workbench.screenshot('conflict');

  await workbench.setText(`# Moved.\n${text}experiment plan { methods auto }`);
  await workbench.save();
  await expect.poll(() => page.rows('Conflicting constraints')).toEqual(rows(6));
  await workbench.reload();
  await expect.poll(() => workbench.source()).toMatch(/11.of.these.conflict.with.line.6/);
  await workbench.setTheme('light');
  await expect.poll(() => page.rows('Conflicting constraints')).toEqual(rows(6));
  await page.grid('Conflicting constraints').scrollIntoViewIfNeeded();
  await workbench.screenshot('conflict-light');
});

it('draws proportions with deviance residuals, and errors in x with no hidden unknown', async () => {
  await workbench.setText(`objective toxicity {
  let dose = [1, 2, 4, 8, 16, 32]
  let dead = [1, 4, 9, 13, 18, 20]
  var ld50
  var slope
  fit dead to expit(slope*log(dose/ld50)) with family = binomial(20)
}
objective calibration {
  let t = [0.1, 0.9, 2.2, 2.8, 4.1, 5.2, 5.8]
  let y = [0.9, 1.6, 2.9, 5.8, 8.4, 13.9, 19.2]
  var a
  var b
  fit y to a + b*t^2 with sigma = 0.5, sigma(t) = 0.2
}
experiment counts { problems toxicity }
experiment both { problems calibration }
`);
  await workbench.save();
  await workbench.command('Nadir: Run');
  await page.choose('Experiment', 'counts');
  await page.root.locator('canvas[aria-label*="dead/20 against dose"]').waitFor();
  await page.root.getByText('These are deviance residuals.').waitFor();
  await page.root.getByText('Dispersion').waitFor();
  await workbench.screenshot('proportions-light');

  await workbench.setTheme('dark');
  await page.choose('Experiment', 'both');
  await page.root.getByText('distances from the curve, in sigmas').waitFor();
  await expect.poll(async () => (await page.rows('Solution')).map(([name]) => name)).toEqual(['a', 'b']);
  await workbench.screenshot('errors-in-x');
});
