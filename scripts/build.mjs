// Bundles every entry point into dist/. With --debug the output is left readable, for stack traces and profiles.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { root } from './commands.mjs';
import { thirdPartyNotices } from './notices.mjs';
import { writePages } from './pages.mjs';
import { installPackages } from './setup.mjs';

installPackages();
const esbuild = await import('esbuild');

const debug = process.argv.includes('--debug');

const nodeEntries = {
  cli: 'src/cli/main.ts',
  commands: 'src/cli/commands.ts',
  extension: 'src/extension/main.ts',
  server: 'src/language/server/main.ts',
  engine: 'src/cli/engine.ts',
  thread: 'src/experiment/worker/start.ts',
  worker: 'src/experiment/worker/main.ts',
  library: 'src/library/index.ts',
};
const browserEntries = { webview: 'src/webview/main.tsx' };

/** An import of another entry loads that entry's bundle, so its code is shipped once. */
const sharedEntries = {
  name: 'shared-entries',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ kind, resolveDir, path: request }) => {
      if (kind === 'entry-point') return undefined;
      const stem = path.resolve(resolveDir, request).replace(/\.[jt]s$/, '');
      const sources = [`${stem}.ts`, path.join(stem, 'index.ts')];
      const name = Object.keys(nodeEntries).find((name) =>
        sources.includes(path.join(root, nodeEntries[name])),
      );
      return name && { path: `./${name}.js`, external: true };
    });
  },
};

function bundle(entries, options) {
  return esbuild.build({
    absWorkingDir: root,
    entryPoints: Object.entries(entries)
      .filter(([, source]) => existsSync(path.join(root, source)))
      .map(([name, source]) => ({ in: source, out: name })),
    outdir: 'dist',
    bundle: true,
    minify: !debug,
    lineLimit: 200,
    sourcemap: debug ? 'linked' : 'external',
    sourcesContent: false,
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
    ...options,
  });
}

const generator = path.join(root, 'scripts', 'generate.mjs');
if (existsSync(generator)) {
  const { status } = spawnSync(process.execPath, [generator], { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}

/** The output of precompile.ts. It takes some seconds, so it is kept until any code or text that it uses changes. */
async function precompile() {
  const entryPoints = [path.join(root, 'scripts', 'precompile.ts')];
  const options = { entryPoints, bundle: true, platform: 'node', logLevel: 'error', write: false };
  const { outputFiles } = await esbuild.build(options);
  const [{ contents: input, hash }] = outputFiles;
  const file = path.join(root, 'src', 'library', 'generated', 'precompiled.json');
  const kept = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  if (kept.hash === hash) return kept.code;
  const code = execFileSync(process.execPath, ['-'], { input, encoding: 'utf8' });
  writeFileSync(file, JSON.stringify({ hash, code }));
  return code;
}

const results = await Promise.allSettled([
  bundle(nodeEntries, {
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    external: ['vscode'],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.dirname': '__dirname', PRECOMPILED: JSON.stringify(await precompile()) },
    loader: { '.nadir': 'text' },
    plugins: [sharedEntries],
  }),
  // Every HTML report holds a copy of this bundle, so it carries its libraries' notices itself.
  bundle(browserEntries, { platform: 'browser', target: 'es2022', format: 'iife', legalComments: 'eof' }),
]);
// esbuild has already printed its errors.
if (results.some(({ status }) => status === 'rejected')) process.exit(1);

// These run as they are, in Python or beside a program.
for (const folder of ['src/program', 'src/library'])
  for (const name of readdirSync(path.join(root, folder)).filter((name) => /\.(py|mjs)$/.test(name)))
    copyFileSync(path.join(root, folder, name), path.join(root, 'dist', name));

const notices = thirdPartyNotices(results.map(({ value }) => value.metafile));
writeFileSync(path.join(root, 'dist', 'THIRD-PARTY-NOTICES.txt'), notices);
writePages(path.join(root, 'dist'));
