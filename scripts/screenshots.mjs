// Takes the pictures of the README, the manual and the walkthrough in a real VS Code. Name some to take only those.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Workbench } from '../test/e2e/harness/workbench.ts';
import { ResultsPage } from '../test/e2e/panel-page.ts';
import { root } from './commands.mjs';

const METHOD = `# Barzilai and Borwein's method, from its box:
#   1. Search along -lambda*g, not monotonely.
#   2. Set lambda = s's/s'y, and go to 1.
method two_point {
  search gll(memory = 10)
  var lambda = 1/norm_inf(g)
  iterate {
    move search(-lambda*g)
    let curvature = dot(s, y)
    lambda = if curvature > 0
      then dot(s, s)/curvature
      else 1/norm_inf(g)
  }
}

experiment compare {
  problems rosenbrock
  methods two_point, hs, lbfgs
}
`;

const SWEEP = `# Dai and Liao's formula: which t is best?
method mine(t = 0.1) {
  beta = max(dot(g, y - t*s)/dot(d, y), 0)
}

experiment tuning {
  problems andrei75(n = 100)
  methods
    hs, prp_plus, lbfgs,
    mine(t = [0.001, 0.003, 0.01, 0.03, 0.1,
              0.3, 1, 3, 10, 30, 100])
  stop when norm_inf(g) <= 1e-6
  limit iterations = 2000
}
`;

async function stepThrough(results) {
  await results.show('Contour');
  await results.button('Step through').click();
  await results.stepAt(0);
  for (let step = 0; step < 4; step++) await results.button('Step forward').click();
  await results.stepAt(4);
}

/** By path in media/. Those of the walkthrough go into the .vsix. `alone` leaves out the code. */
const pictures = {
  'walkthrough/first': { file: 'first.nadir', theme: 'dark' },
  'walkthrough/method': { file: 'method.nadir', theme: 'dark' },
  'walkthrough/steps': { file: 'method.nadir', theme: 'dark', prepare: stepThrough },
  'walkthrough/fit': { file: 'curve-fit.nadir', theme: 'light' },
  'walkthrough/sweep': { file: 'sweep.nadir', theme: 'light' },
  'screenshots/profile': {
    file: 'new-beta.nadir',
    theme: 'light',
    prepare: (results) => results.show('Profile'),
  },
  'screenshots/table': {
    file: 'new-beta.nadir',
    theme: 'light',
    prepare: (results) => results.show('Table'),
    maximized: true,
    alone: true,
  },
  'screenshots/contour': { file: 'zigzag.nadir', theme: 'dark', alone: true },
};

const examples = ['first.nadir', 'zigzag.nadir', 'new-beta.nadir', 'curve-fit.nadir', 'cooling.csv'];
const named = process.argv.slice(2);
const wanted = Object.keys(pictures).filter(
  (name) => named.length === 0 || named.includes(path.basename(name)),
);

const workbench = await Workbench.start({
  files: {
    ...Object.fromEntries(examples.map((name) => [name, readFileSync(path.join(root, 'examples', name))])),
    'method.nadir': METHOD,
    'sweep.nadir': SWEEP,
  },
  viewport: { width: 1360, height: 880 },
  settings: {
    'breadcrumbs.enabled': false,
    'editor.fontSize': 14,
    'workbench.activityBar.location': 'hidden',
  },
});
try {
  const { page } = workbench;
  const results = new ResultsPage(workbench.panel);
  await workbench.command('View: Toggle Primary Side Bar Visibility');
  for (const name of wanted) {
    const { file, theme, prepare, alone, maximized } = pictures[name];
    await workbench.setTheme(theme);
    await workbench.open(file);
    await workbench.lens('Solve').or(workbench.lens('Run')).first().waitFor();
    await workbench.command('Nadir: Rerun');
    await results.idle();
    await prepare?.(results);
    if (maximized) {
      // VS Code notices a click in a webview only when it next polls the focus.
      await page.locator('.editor-group-container.active .tab', { hasText: 'Results' }).waitFor();
      await workbench.command('View: Toggle Maximize Editor Group');
    }
    await page.mouse.move(0, 0);
    // For the traces, the contours and the lenses to arrive.
    await page.waitForTimeout(3000);
    const target = page.locator(alone ? 'iframe.webview.ready' : '.part.editor');
    const picture = path.join(root, 'media', `${name}.png`);
    await target.screenshot({ path: picture });
    // A palette makes it a third of the size.
    execFileSync('pngquant', ['--force', '--nofs', '--strip', '--output', picture, '128', picture]);
    await workbench.command('View: Close All Editors');
  }
} finally {
  await workbench.stop();
}
