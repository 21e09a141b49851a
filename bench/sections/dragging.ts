// From a move of the hand to the new picture, in the real VS Code.
import { readFileSync } from 'node:fs';
import { Workbench } from '../../test/e2e/harness/workbench';
import { ResultsPage } from '../../test/e2e/panel-page';
import { median, printTable } from '../measure';

const MOVES = 15;

/** Milliseconds from each input to the first frame after the panel's last change. */
async function delays(code: Workbench, move: (count: number) => Promise<void>): Promise<number[]> {
  const body = code.panel.locator('body');
  const times: number[] = [];
  for (let count = 1; count <= MOVES; count++) {
    await body.evaluate('window.changed = NaN');
    await move(count);
    await code.page.waitForTimeout(400);
    times.push(Number(await body.evaluate('window.changed - window.touched')));
  }
  return times;
}

export default async function dragging(): Promise<void> {
  const files = { 'first.nadir': readFileSync('examples/first.nadir') };
  const code = await Workbench.start({ files, open: 'first.nadir' });
  try {
    const { mouse } = code.page;
    const page = new ResultsPage(code.panel);
    await code.lens('Solve').waitFor();
    await code.command('Nadir: Run');
    await page.show('Contour');
    await page.button('Sliders').click();
    await code.panel.locator('canvas[data-layers]').waitFor();
    await code.panel.locator('body').evaluate(`{
      for (const kind of ['pointermove', 'keydown']) addEventListener(kind, (event) => (window.touched = event.timeStamp), true);
      new MutationObserver(() => requestAnimationFrame(() => (window.changed = performance.now())))
        .observe(document.querySelector('canvas'), { attributeFilter: ['data-handle'] });
    }`);
    const { x, y } = await page.handle();
    await mouse.move(x, y);
    await mouse.down();
    const drags = await delays(code, (count) => mouse.move(x + 6 * count, y + 3 * count));
    await mouse.up();
    const slides = await delays(code, () => page.slider('valley: steepness').press('ArrowRight'));
    printTable(
      `Three methods on examples/first.nadir, over ${MOVES} moves`,
      ['to the new picture, from', 'median, ms', 'slowest, ms'],
      [
        ['dragging the start', median(drags), Math.max(...drags)],
        ['a slider of the objective, with new contours', median(slides), Math.max(...slides)],
      ],
    );
  } finally {
    await code.stop();
  }
}
