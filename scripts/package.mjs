// `npm run package`: builds and makes the .vsix.
import { main, node } from './commands.mjs';
import { packageExtension } from './vsix.mjs';

await main(() => {
  node(['scripts/build.mjs']);
  console.log(packageExtension());
});
