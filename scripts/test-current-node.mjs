// `npm run test:current-node`: the unit tests on the newest Node.js. Arguments go to vitest.
import { main, run } from './commands.mjs';
import { installCurrentNode } from './current-node.mjs';

await main(() => {
  run(installCurrentNode(), [
    'node_modules/vitest/vitest.mjs',
    'run',
    '--project=unit',
    '--project=unit-pure',
    ...process.argv.slice(2),
  ]);
});
