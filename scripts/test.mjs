// `npm test`: sets itself up, then runs every check, also after one has failed. Arguments go to vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { main, node, root } from './commands.mjs';
import { installBrowser } from './workbench/browser.mjs';

const env = { ...process.env, NADIR_SKIP_BUILD: '1' };

/** The tests that depend most on Node and V8. `npm run test:current-node` runs every unit test. */
const ON_CURRENT_NODE = [
  'test/experiment/engine/engine',
  'test/experiment/engine/compiling',
  'test/experiment/store',
  'test/experiment/system/runtime',
  'test/cli/commands',
  'test/math',
  'test/data/decode',
  'test/data/text/plain-numbers',
  'test/solver/compiled',
];

const VITEST = ['node_modules/vitest/vitest.mjs', 'run'];
const REPORT = path.join(root, 'test-output', 'results.json');
/** These drive VS Code in a browser, where a click or a key can be lost to a change of focus. */
const IN_BROWSER = /^test.(e2e|in-host|release.vsix)/;

const SET_UP = `
  const workbench = await import('./scripts/workbench/install.mjs');
  workbench.installWorkbench();
  if (workbench.micromamba) workbench.installCurrentWorkbench();
  if (workbench.micromamba) (await import('./scripts/python.mjs')).installCurrentPython();
  (await import('./scripts/current-node.mjs')).installCurrentNode();`;

async function succeeds(...args) {
  const [status] = await once(spawn(process.execPath, args, { cwd: root, env, stdio: 'inherit' }), 'exit');
  return status === 0;
}

/** If only files that drive a browser fail, each runs once more by itself. Returns whether all passed in the end. */
async function passesTests(chosen, flaky) {
  rmSync(REPORT, { force: true });
  if (await succeeds(...VITEST, '--reporter=default', '--reporter=json', `--outputFile=${REPORT}`, ...chosen))
    return true;
  const files = JSON.parse(readFileSync(REPORT, 'utf8'))
    .testResults.filter(({ status }) => status === 'failed')
    .map(({ name }) => path.relative(root, name));
  if (files.length === 0 || !files.every((file) => IN_BROWSER.test(file))) return false;
  const passes = await succeeds(...VITEST, '--no-file-parallelism', ...files);
  if (passes) flaky.push(...files);
  return passes;
}

await main(async () => {
  const [failed, flaky] = [[], []];
  const check = async (name, ...args) => (await succeeds(...args)) || failed.push(name);
  const chosen = process.argv.slice(2);
  node(['scripts/build.mjs']);
  installBrowser();
  // The first time, setting up mostly waits for downloads, so it goes on beside the checks that do without it.
  const [ready] = await Promise.all([
    succeeds('--input-type=module', '--eval', SET_UP),
    check('lint', 'node_modules/eslint/bin/eslint.js', '.'),
    check('types', 'node_modules/typescript/bin/tsc', '--noEmit').then(() =>
      check('format', 'node_modules/prettier/bin/prettier.cjs', '--check', '.'),
    ),
  ]);
  if (!ready) throw new Error('VS Code, Python or the newest Node.js could not be set up.');
  await check('Python', 'scripts/lint-python.mjs');
  if (chosen.length === 0)
    await check('tests on the newest Node.js', 'scripts/test-current-node.mjs', ...ON_CURRENT_NODE);
  // The main run comes last, so that the end of a log shows its failures.
  if (!(await passesTests(chosen, flaky))) failed.push('tests');
  if (flaky.length > 0) console.warn(`Flaky, passed only at the second try: ${flaky.join(', ')}.`);
  if (failed.length > 0) throw new Error(`Failed: ${failed.join(', ')}.`);
});
