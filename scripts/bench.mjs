// npm run bench [-- SECTION... --OPTION VALUE...]. See docs/performance.md for what each section needs.
// A section is a file of bench/sections, whose default export gets a scratch folder and the options. Each has a process
// of its own, and is bundled as the product is, since tsx would slow the code that it times.
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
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

function readCommand(words) {
  const known = readdirSync(path.join(root, 'bench', 'sections')).map((file) => path.basename(file, '.ts'));
  const [names, options] = [[], {}];
  while (words.length > 0) {
    const word = words.shift();
    const [, option, value] = /^--([^=]+)(?:=(.*))?$/.exec(word) ?? [];
    if (option) options[option] = value ?? (words[0]?.startsWith('--') === false ? words.shift() : 'true');
    else if (known.includes(word)) names.push(word);
    else throw new Error(`The sections are: ${known.join(', ')}.`);
  }
  return { names: names.length > 0 ? names : known, options };
}

async function runSection(name, options) {
  const esbuild = await import('esbuild');
  // Inside node_modules, the bundle finds the packages that are left out of it.
  const cache = path.join(root, 'node_modules', '.cache');
  mkdirSync(cache, { recursive: true });
  const [outdir, scratch] = [cache, tmpdir()].map((parent) => mkdtempSync(path.join(parent, 'nadir-bench-')));
  const outfile = path.join(outdir, 'section.mjs');
  try {
    await esbuild.build({
      stdin: {
        contents: `import run from './${name}'; await run(...JSON.parse(process.argv[2]));`,
        resolveDir: path.join(root, 'bench', 'sections'),
      },
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      banner: { js: `const require = (await import('node:module')).createRequire(import.meta.url);` },
      plugins: [leftInPlace],
      logLevel: 'warning',
    });
    node([outfile, JSON.stringify([scratch, options])]);
  } finally {
    for (const folder of [outdir, scratch]) rmSync(folder, { recursive: true, force: true });
  }
}

await main(async () => {
  const { names, options } = readCommand(process.argv.slice(2));
  if (!process.env.NADIR_SKIP_BUILD) node(['scripts/build.mjs']);
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
  const failed = [];
  for (const name of names) await runSection(name, options).catch(() => failed.push(name));
  if (failed.length > 0) throw new Error(`These sections failed: ${failed.join(', ')}.`);
});
