// `npm run workbench [-- FOLDER]`: VS Code in a browser, with the extension installed.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { main, node, root } from '../commands.mjs';
import { packageExtension } from '../vsix.mjs';
import { startServer } from './server.mjs';

await main(async () => {
  const named = process.argv[2];
  const folder = named ? path.resolve(process.env.INIT_CWD ?? '', named) : path.join(root, 'examples');
  if (!existsSync(folder)) throw new Error(`There is no folder ${folder}.`);

  node(['scripts/build.mjs']);
  const server = await startServer({ vsix: packageExtension() });
  // Leaving through `exit` stops the server.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));

  const address = server.address(folder, named ? {} : { openFile: path.join(folder, 'first.nadir') });
  console.log(`\nOpen this address in a browser. Ctrl+C stops the server.\n\n${address}\n`);
});
