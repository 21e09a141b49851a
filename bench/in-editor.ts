// From the key press to the picture, in the real VS Code.
import { readFileSync } from 'node:fs';
import { Workbench } from '../test/e2e/harness/workbench';
import { TEN_METHODS } from './command-line';
import { median, printTable } from './measure';

const ROUNDS = 9;

/** Milliseconds from Ctrl+S to the first frame after a change of the panel that leaves `selector` matching. */
async function saveUntil(code: Workbench, selector: string): Promise<number> {
  const body = code.panel.locator('body');
  await code.page.evaluate(`addEventListener('keydown', () => (window.pressed = Date.now()), true)`);
  await body.evaluate((element, wanted) => {
    const shown = new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error(`The panel never showed ${wanted}.`)), 20_000);
      new MutationObserver((_, observer) => {
        if (!element.querySelector(wanted)) return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(Date.now()));
      }).observe(element, { subtree: true, attributeFilter: ['data-curves', 'data-activity'] });
    });
    Object.assign(window, { shown });
  }, selector);
  await code.save();
  const shown = await body.evaluate(() => Reflect.get(window, 'shown'));
  return shown - Number(await code.page.evaluate('window.pressed'));
}

export async function inEditor(): Promise<void> {
  const first = readFileSync('examples/first.nadir', 'utf8');
  const code = await Workbench.start({ files: { 'first.nadir': first }, open: 'first.nadir' });
  const settle = (): Promise<void> => code.page.waitForTimeout(1000);
  const show = async (text: string, selector: string): Promise<void> => {
    await code.setText(text);
    await code.save();
    await code.panel.locator(selector).first().waitFor({ timeout: 180_000 });
    await settle();
  };
  try {
    await code.lens('Solve').waitFor();
    const curves: number[] = [];
    for (let round = 1; round <= ROUNDS; round++) {
      await show(first.replace(', lbfgs, acghes', ''), 'canvas[data-curves="1"]');
      // A new objective each time, so that nothing comes from the store.
      await code.setText(first.replace('= 100', `= ${100 + round}`));
      await settle();
      curves.push(await saveUntil(code, 'canvas[data-curves="3"]'));
    }

    const study = `experiment study { problems andrei75(n = 120..1200 step 120) methods ${TEN_METHODS} }`;
    await show(study, '[data-activity="idle"] canvas[data-curves="10"]');
    const tables: number[] = [];
    for (let round = 1; round <= ROUNDS; round++) {
      await code.setText(`${study} # ${round}`);
      await settle();
      tables.push(await saveUntil(code, '[data-activity="idle"] canvas[data-curves="10"]'));
    }
    const row = (label: string, times: number[]): (string | number)[] => [
      label,
      median(times),
      Math.max(...times),
    ];
    printTable(
      `In VS Code, warm, over ${ROUNDS} saves`,
      ['from the save', 'median, ms', 'slowest, ms'],
      [
        row('of examples/first.nadir, changed, to its three curves', curves),
        row('of 7500 runs, unchanged, to the full table', tables),
      ],
    );
  } finally {
    await code.stop();
  }
}
