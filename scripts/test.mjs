// `npm test`: sets itself up, then runs every check, also after one has failed. Arguments go to vitest.
import { main, node, npm } from './commands.mjs';
import { installBrowser } from './workbench/browser.mjs';
import { installWorkbench } from './workbench/install.mjs';

const env = { ...process.env, NADIR_SKIP_BUILD: '1' };
const checks = {
  lint: () => npm(['run', 'lint']),
  types: () => npm(['run', 'types']),
  tests: () => node(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)], { env }),
};

function passes(check) {
  try {
    check();
    return true;
  } catch {
    // The check has printed what is wrong.
    return false;
  }
}

await main(() => {
  node(['scripts/build.mjs']);
  installBrowser();
  installWorkbench();
  const failed = Object.keys(checks).filter((name) => !passes(checks[name]));
  if (failed.length > 0) throw new Error(`Failed: ${failed.join(', ')}.`);
});
