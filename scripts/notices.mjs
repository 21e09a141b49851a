// The licences of the packages whose code is in the bundles.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { root } from './commands.mjs';

/** A generated file may be a bundle itself, in which esbuild has named each source in a comment. */
function sourcesOf(file) {
  if (!/\/generated\/.*\.js$/.test(file)) return [file];
  return [...readFileSync(path.join(root, file), 'utf8').matchAll(/^\/\/ (.+\.js)$/gm)].map(
    ([, source]) => source,
  );
}

function bundledPackages(metafiles) {
  const folders = metafiles
    .flatMap((metafile) => Object.values(metafile.outputs))
    .flatMap((output) => Object.entries(output.inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([file]) => sourcesOf(file))
    .map((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0])
    .filter(Boolean);
  return [...new Set(folders)].map((folder) => path.resolve(root, folder));
}

function notice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => readFileSync(path.join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** @param {import('esbuild').Metafile[]} metafiles */
export function thirdPartyNotices(metafiles) {
  const notices = [...new Set(bundledPackages(metafiles).map(notice))].sort();
  return `${['Nadir includes code from these packages.', ...notices].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
