// `npm run bench`. The benchmarks are bundled as the product is, since tsx would slow the code that they time.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { main, node, root } from './commands.mjs';

/** The scripts find the project from their own place, and Playwright cannot be bundled. */
const leftInPlace = {
  name: 'left-in-place',
  setup(build) {
    build.onResolve({ filter: /^\..*\.mjs$/ }, ({ resolveDir, path: request }) => ({
      path: pathToFileURL(path.resolve(resolveDir, request)).href,
      external: true,
    }));
    build.onResolve({ filter: /^playwright-core$/ }, () => ({ external: true }));
  },
};

await main(async () => {
  if (!process.env.NADIR_SKIP_BUILD) node(['scripts/build.mjs']);
  const esbuild = await import('esbuild');
  const outdir = path.join(root, 'node_modules', '.cache', 'bench');
  await esbuild.build({
    entryPoints: [path.join(root, 'bench', 'main.ts')],
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    banner: { js: `const require = (await import('node:module')).createRequire(import.meta.url);` },
    plugins: [leftInPlace],
    logLevel: 'warning',
  });
  node([path.join(outdir, 'main.mjs'), ...process.argv.slice(2)]);
});
