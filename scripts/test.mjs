// `npm test`: sets itself up, then runs every check, also after one has failed. Arguments go to vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { main, node, npm, root } from './commands.mjs';
import { installBrowser } from './workbench/browser.mjs';

const env = { ...process.env, NADIR_SKIP_BUILD: '1' };

/** The first time, this mostly waits for downloads, so it goes on beside the checks that do without it. */
async function installWorkbenchAside() {
  const program = `(await import('./scripts/workbench/install.mjs')).installWorkbench()`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', program], {
    cwd: root,
    stdio: 'inherit',
  });
  const [status] = await once(child, 'exit');
  return status === 0;
}

await main(async () => {
  const failed = [];
  const check = (name, command) => {
    try {
      command();
    } catch {
      // The command has printed what is wrong.
      failed.push(name);
    }
  };
  node(['scripts/build.mjs']);
  installBrowser();
  const workbench = installWorkbenchAside();
  check('lint', () => npm(['run', 'lint']));
  check('types', () => npm(['run', 'types']));
  if (!(await workbench)) throw new Error('VS Code could not be set up.');
  check('tests', () => node(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)], { env }));
  if (failed.length > 0) throw new Error(`Failed: ${failed.join(', ')}.`);
});
