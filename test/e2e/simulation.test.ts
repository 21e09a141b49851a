import { existsSync, rmSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { pythonWith } from '../python';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const python = pythonWith();

/** It is slow only while the file "slow" exists, so that the test need not wait for what it has asked for. */
const MODEL = `import os, time

def build(shift):
    def f(x):
        with open("calls", "a") as log:
            log.write(".")
        time.sleep(0.04 if os.path.exists("slow") else 0)
        return (x[0] - shift)**2 + 3*(x[1] - x[0]**2/2)**2 + (x[2] - 1)**2
    return {"x0": [-1, 1, 0], "f": f, "lower": -0.2 - shift, "names": ["gain", "lag", "bias"]}
`;

it.skipIf(!python)(
  'calls a slow objective for a view only when asked, and can be stopped',
  async () => {
    const code = await Workbench.start({
      files: {
        'plant.nadir': 'objective plant(shift = 1.0) = python("model.py", "build")\n',
        'model.py': MODEL,
        slow: '',
      },
      open: 'plant.nadir',
      settings: { 'nadir.python': python, 'window.dialogStyle': 'custom' },
    });
    onTestFinished(() => code.stop());
    const page = new ResultsPage(code.panel);
    const calls = () => code.read('calls').length;
    const offer = (action) =>
      page.root.getByRole('button', { name: new RegExp(`^${action} \\(about \\d+ s\\)`) });

    await code.lens('Solve').click();
    await code.page.locator('.monaco-dialog-box').getByRole('button', { name: 'Allow' }).click();
    await page.root.getByText('central differences').waitFor();
    await page.idle();
    await code.editor.getByText('gain = 1, lag = 0.5').waitFor();
    await code.screenshot('simulation-run');
    const ofRun = calls();

    await page.root.getByRole('button', { name: 'Step through' }).click();
    await offer('Show this step').waitFor();
    await code.screenshot('simulation-step-offer');
    await page.root.getByRole('tab', { name: 'Contour' }).click();
    await offer('Replay the run').waitFor();
    await code.screenshot('simulation-replay-offer');
    await code.export('All runs', 'HTML report', 'report.html');
    expect([existsSync(code.path('report.html')), calls()]).toEqual([true, ofRun]);

    await offer('Replay the run').click();
    await offer('Draw the levels').click();
    await expect.poll(calls, { timeout: 20_000 }).toBeGreaterThan(2 * ofRun);
    await code.screenshot('simulation-busy');
    await page.root.locator('.offer').getByRole('button', { name: 'Stop' }).click();
    await offer('Draw the levels').waitFor();
    await code.page.waitForTimeout(300);
    const stopped = calls();
    await code.page.waitForTimeout(300);
    expect(calls()).toBe(stopped);

    rmSync(code.path('slow'));
    await offer('Draw the levels').click();
    await page.root.getByText('through the end point of auto').waitFor();
    await offer('Show this step').click();
    await page.stepAt(0);
    await code.screenshot('simulation-map');

    await page.button('Stop stepping').click();
    await page.root.getByRole('tab', { name: 'Convergence' }).click();
    await page.root.getByText('Sliders').click();
    const before = calls();
    await page.root.getByLabel('Value of plant: shift').fill('1.5');
    await code.page.keyboard.press('Enter');
    await offer('Run with these values').waitFor();
    await code.screenshot('simulation-sliders');
    expect(calls()).toBe(before);
    await offer('Run with these values').click();
    await page.root.getByText('1.125').first().waitFor();
    await code.screenshot('simulation-tried');
  },
  180_000,
);
