// `npm start`: from a fresh clone to a result table and the extension.
import path from 'node:path';
import { findProgram, main, node, root, run } from './commands.mjs';
import { packageExtension } from './vsix.mjs';

await main(() => {
  node(['scripts/build.mjs']);

  const example = path.join('examples', 'first.nadir');
  console.log(`\n$ nadir run ${example}\n`);
  node(['dist/cli.js', 'run', example]);

  const vsix = path.relative(root, packageExtension());
  console.log(`\nPackaged the extension as ${vsix}.`);

  const code = findProgram('code');
  if (code) {
    console.log(`Opening the example in VS Code. To keep the extension: code --install-extension ${vsix}`);
    const folder = path.join(root, 'examples');
    run(code, [`--extensionDevelopmentPath=${path.resolve(root)}`, folder, path.join(root, example)]);
  } else {
    console.log('To install it, run "Extensions: Install from VSIX..." in VS Code and choose that file.');
    console.log(`Then open ${example} and save it. To try it in a browser instead: npm run workbench`);
  }
});
