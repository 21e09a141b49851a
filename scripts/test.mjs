// `npm test`: sets itself up, then runs every check. Arguments go to vitest.
import { main, node, npm } from './commands.mjs';
import { installPackages } from './setup.mjs';
import { installBrowser } from './workbench/browser.mjs';
import { installWorkbench } from './workbench/install.mjs';

await main(() => {
  installPackages();
  installBrowser();
  installWorkbench();
  node(['scripts/build.mjs']);
  npm(['run', 'lint']);
  npm(['run', 'types']);
  const env = { ...process.env, NADIR_SKIP_BUILD: '1' };
  node(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)], { env });
});
