import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const NAMES = ['sparse-signal.nadir', 'logistic-regression.nadir', 'samples.svm', 'mini-batches.nadir'];
const files = Object.fromEntries(NAMES.map((name) => [name, readFileSync(`examples/${name}`, 'utf8')]));

let workbench: Workbench;
let page: ResultsPage;

/** The table under the chart. */
const results = async () => (await page.root.getByRole('grid').first().innerText()).replace(/\s+/g, ' ');

beforeAll(async () => {
  workbench = await Workbench.start({ files, open: 'sparse-signal.nadir' });
  page = new ResultsPage(workbench.panel);
  await workbench.lens('Solve').first().waitFor();
});

afterAll(() => workbench?.stop());

it('runs the sparse signal on a save', async () => {
  await workbench.command('Nadir: Run');
  await page.idle();
  await workbench.setText(files['sparse-signal.nadir'].replace('hz, prp_plus', 'hz'));
  await workbench.save();
  await workbench.statusItem('2 of 2 converged').waitFor();
  await expect.poll(results).toMatch(/lbfgs .* 0\.144993\d 0\.0181\d+ hz .* 0\.0181\d+ ?$/);
  await workbench.screenshot('sparse-signal');
});

it('marks a wrong size as it is typed, and runs the logistic regression after Undo and a reload', async () => {
  const text = files['logistic-regression.nadir'];
  await workbench.focusEditor();
  await workbench.open('logistic-regression.nadir');
  await workbench.setText(text.replace('w[columns(A)]', 'w[columns(D)]'));
  const squiggle = workbench.page.locator('.squiggly-error').first();
  await squiggle.waitFor();
  await workbench.press('F8');
  await workbench.page.getByText('The columns of the matrix (columns(D) - 1) must be').first().waitFor();
  await workbench.screenshot('wrong-size');
  await workbench.press('Escape', 'ControlOrMeta+Z');
  await squiggle.waitFor({ state: 'hidden' });

  await workbench.setText(text.replace('[1e-1, 1e-3]', '1e-2'));
  await workbench.save();
  await workbench.statusItem('3 of 3 converged').waitFor();
  await expect.poll(results).toMatch(/accuracy 0\.86/);
  await workbench.reload();
  await page.idle();
  await expect.poll(results).toMatch(/accuracy 0\.86/);
  await workbench.screenshot('logistic-regression');
});

it('explains samples, and runs the mini-batches by epochs', async () => {
  await workbench.focusEditor();
  await workbench.open('mini-batches.nadir');
  await workbench.goTo(15, 50);
  await workbench.command('Show or Focus Hover');
  await workbench.page.getByText('marked as the one that batches come from').waitFor();
  await workbench.screenshot('samples-hover');
  await workbench.press('Escape');
  await workbench.setText(files['mini-batches.nadir'].replace('seeds 10', 'seeds 3'));
  await workbench.command('Nadir: Run');
  await expect.poll(results, { timeout: 60_000 }).toMatch(/Epochs.* adagrad budget used (960 )?15 /);
  await page.idle();
  await workbench.screenshot('mini-batches');
});
