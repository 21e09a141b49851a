import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { micromamba } from '../../scripts/workbench/install.mjs';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const NAME = 'dai_and_liao_kept_positive';

it.skipIf(!micromamba)(
  'checks, runs, steps and restores the panel in a current VS Code, beside its chat bar',
  async () => {
    const method = `method ${NAME}(weight = 0.1) {\n  beta = max(0,\n    dot(g, y - weight*s)/dot(d, y)) }\n`;
    const text = method + readFileSync('examples/first.nadir', 'utf8').replace('acghes', NAME);
    const code = await Workbench.start({
      files: { 'first.nadir': text.replace('lbfgs,', 'lbgfs,') },
      open: 'first.nadir',
      current: true,
    });
    onTestFinished(() => code.stop());
    const page = new ResultsPage(code.panel);
    const statuses = async () => (await page.rows('Runs')).map((row) => row.slice(0, 2));
    const converged = ['newton', 'lbfgs', NAME].map((method) => [method, 'converged']);

    await code.page.locator('.squiggly-error').waitFor();
    await code.setText(text);
    await code.save();
    await expect.poll(statuses).toEqual(converged);

    await page.choose('Run to step through', NAME);
    await page.button('Step through').click();
    await code.press('ArrowRight');
    await page.stepAt(1);
    // The line is too long for the editor, so its value must wrap with it.
    const value = code.editor.getByText(/→.beta.=.\d/);
    await expect.poll(() => code.source()).toMatch(/}\s→ beta/);
    const [hint, editor] = [
      await value.boundingBox(),
      await code.page.locator('.editor-instance').first().boundingBox(),
    ];
    expect(hint.x + hint.width).toBeLessThan(editor.x + editor.width);
    await page.button('Sliders').click();
    const name = await page.root.locator('.slider').getByText('weight').boundingBox();
    expect(name.x + name.width).toBeLessThan((await page.slider(`${NAME}: weight`).boundingBox()).x);
    await code.screenshot('current');
    await code.press('Escape');
    await value.waitFor({ state: 'detached' });

    await code.reload();
    await expect.poll(statuses).toEqual(converged);
  },
  180_000,
);
