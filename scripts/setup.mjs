// Installs what a fresh clone lacks. Needs no installed package itself.
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { npm, root } from './commands.mjs';

const readManifest = (folder) => JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));

export const manifest = readManifest(root);

/** Versions are pinned; one given as a range is taken on trust. */
function isInstalled([name, version]) {
  const folder = path.join(root, 'node_modules', name);
  if (!existsSync(path.join(folder, 'package.json'))) return false;
  return !/^\d/.test(version) || readManifest(folder).version === version;
}

export function installPackages() {
  if (Number.parseInt(process.versions.node) < 20) {
    throw new Error(`Nadir needs Node.js 20 or later, and this is ${process.versions.node}.`);
  }
  if (Object.entries(manifest.devDependencies).every(isInstalled)) return;
  if (lstatSync(path.join(root, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) {
    throw new Error('node_modules is a link, and lacks some packages. Install them where it points.');
  }
  console.error('Installing packages');
  npm(['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error']);
}
