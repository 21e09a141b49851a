// Makes the parser from the grammar and prebuilds the library. A step whose inputs have not changed is skipped.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const require = createRequire(import.meta.url);

function filesIn(folder, pattern) {
  return readdirSync(path.join(root, folder), { recursive: true })
    .filter((name) => pattern.test(name) && !name.includes('generated'))
    .sort()
    .map((name) => path.join(root, folder, name));
}

async function step(output, inputs, make) {
  const folder = path.join(root, output);
  const stamp = path.join(folder, 'inputs.sha256');
  const hash = createHash('sha256');
  for (const file of [...inputs, fileURLToPath(import.meta.url)])
    hash.update(path.basename(file)).update(readFileSync(file));
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  // Langium asks before it clears a folder that holds files of others.
  rmSync(stamp, { force: true });
  mkdirSync(folder, { recursive: true });
  await make(folder);
  writeFileSync(stamp, digest);
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Langium's index would bring its whole workspace and the editor protocol into every start of the command line. */
const parserOnly = {
  name: 'parser-only',
  setup(build) {
    const loader = path.join(root, 'src', 'language', 'syntax', 'grammar-loader.ts');
    const contents = `
      export { AbstractAstReflection } from './syntax-tree.js';
      export { createLangiumParser } from './parser/langium-parser-builder.js';
      export * as AstUtils from './utils/ast-utils.js';
      export * as GrammarAST from './languages/generated/ast.js';
      export { loadGrammarFromJson } from ${JSON.stringify(loader)};`;
    const resolveDir = path.join(root, 'node_modules', 'langium', 'lib');
    build.onResolve({ filter: /^langium$/ }, () => ({ path: 'langium', namespace: 'parser-only' }));
    build.onLoad({ filter: /./, namespace: 'parser-only' }, () => ({ contents, resolveDir }));
  },
};

async function bundle(entry, outfile, format) {
  const esbuild = await import('esbuild');
  const entryPoints = [path.join(root, 'src', 'language', entry)];
  await esbuild.build({
    plugins: [parserOnly],
    entryPoints,
    outfile,
    format,
    bundle: true,
    platform: 'node',
    logLevel: 'error',
  });
}

async function generateParser(folder) {
  const cli = path.join(root, 'node_modules', 'langium-cli', 'bin', 'langium.js');
  const config = path.join(root, 'src', 'language', 'syntax', 'langium-config.json');
  const { status, stdout, stderr } = spawnSync(process.execPath, [cli, 'generate', '--file', config], {
    encoding: 'utf8',
  });
  if (status !== 0) fail(stdout + stderr);
  // Langium is a thousand ES modules: as one file it loads at once in tests, and loads at all under tsx.
  await bundle('syntax/parser.ts', path.join(folder, 'parser.js'), 'esm');
  writeFileSync(path.join(folder, 'parser.d.ts'), `export * from '../parser';\n`);
}

async function prebuildLibrary(folder) {
  const outfile = path.join(folder, 'prebuild.cjs');
  await bundle('prebuild.ts', outfile, 'cjs');
  const { prebuild } = require(outfile);
  rmSync(outfile);

  const { files, faults } = prebuild(
    filesIn('src/library', /\.nadir$/).map((file) => ({
      name: path.basename(file),
      text: readFileSync(file, 'utf8').replaceAll('\r\n', '\n'),
    })),
  );
  const lines = [
    `import type { LibraryFile } from '../library-file';`,
    `export const LIBRARY_FILES: LibraryFile[] = ${JSON.stringify(files, null, 1)};`,
  ];
  writeFileSync(path.join(folder, 'files.ts'), `${lines.join('\n')}\n`);
  if (faults.length > 0) fail(faults.map((fault) => `src/library/${fault}`).join('\n'));
}

const grammar = filesIn(
  'src/language/syntax',
  /^(nadir\.langium|langium-config\.json|(parser|grammar-loader|extent-builder)\.ts)$/,
);
await step('src/language/syntax/generated', grammar, generateParser);
await step(
  'src/library/generated',
  [
    ...grammar,
    ...filesIn('src/library', /\.nadir$/),
    ...filesIn('src/language', /^(?!server).*\.ts$/),
    ...filesIn('src/registry', /\.ts$/),
  ],
  prebuildLibrary,
);
