import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { micromamba } from '../../scripts/workbench/install.mjs';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

it.skipIf(!micromamba)(
  'checks, runs on a save and restores the panel in a current VS Code',
  async () => {
    const text = readFileSync('examples/first.nadir', 'utf8');
    const code = await Workbench.start({
      files: { 'first.nadir': text.replace('lbfgs,', 'lbgfs,') },
      open: 'first.nadir',
      current: true,
    });
    onTestFinished(() => code.stop());
    const page = new ResultsPage(code.panel);
    const statuses = async () => (await page.rows('Runs')).map((row) => row.slice(0, 2));
    const converged = ['newton', 'lbfgs', 'acghes'].map((method) => [method, 'converged']);

    await code.page.locator('.squiggly-error').waitFor();
    await code.setText(text);
    await code.save();
    await expect.poll(statuses).toEqual(converged);
    await code.screenshot('current');

    await code.reload();
    await expect.poll(statuses).toEqual(converged);
  },
  180_000,
);
