// Takes the README's pictures in a real VS Code, into media/screenshots/. Name some to take only those.
import { mkdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Workbench } from '../test/e2e/harness/workbench.ts';
import { ResultsPage } from '../test/e2e/panel-page.ts';
import { root } from './commands.mjs';

const folder = path.join(root, 'media', 'screenshots');

/** `whole` takes the code too; otherwise the picture is of the panel alone. */
const pictures = {
  overview: { example: 'first.nadir', theme: 'dark', whole: true },
  profile: { example: 'new-beta.nadir', theme: 'light', whole: true },
  table: { example: 'new-beta.nadir', theme: 'light', view: 'Table', maximized: true },
  contour: { example: 'zigzag.nadir', theme: 'dark', view: 'Contour' },
  fit: { example: 'curve-fit.nadir', theme: 'dark' },
};

const examples = ['cooling.csv', ...Object.values(pictures).map(({ example }) => example)];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(pictures);

const workbench = await Workbench.start({
  files: Object.fromEntries(examples.map((name) => [name, readFileSync(path.join(root, 'examples', name))])),
  viewport: { width: 1360, height: 820 },
  settings: {
    'breadcrumbs.enabled': false,
    'editor.fontSize': 13,
    'editor.wordWrap': 'on',
    'workbench.activityBar.location': 'hidden',
  },
});
try {
  mkdirSync(folder, { recursive: true });
  const { page } = workbench;
  const results = new ResultsPage(workbench.panel);
  await workbench.command('View: Toggle Primary Side Bar Visibility');
  for (const name of wanted) {
    const { example, theme, view, whole, maximized } = pictures[name];
    await workbench.setTheme(theme);
    await workbench.open(example);
    await workbench.lens('Solve').or(workbench.lens('Run')).first().waitFor();
    await workbench.command('Nadir: Rerun');
    await results.idle();
    if (view) await results.show(view);
    if (maximized) await workbench.command('View: Toggle Maximize Editor Group');
    await page.mouse.move(0, 0);
    // For the traces, the contours and the lenses to arrive.
    await page.waitForTimeout(3000);
    const target = page.locator(whole ? '.part.editor' : 'iframe.webview.ready');
    await target.screenshot({ path: path.join(folder, `${name}.png`) });
    await workbench.command('View: Close All Editors');
  }
} finally {
  await workbench.stop();
}
