// The newest Node.js, from npm. It is no dependency of the project, since it would then run every npm script.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { npm } from './commands.mjs';
import { workbenchFolder } from './workbench/install.mjs';

const version = '26.10.0';

/** Installs it unless that has been done, and returns its program. */
export function installCurrentNode() {
  const folder = path.join(workbenchFolder, `node-${version}`);
  const program = path.join(
    folder,
    'node_modules',
    'node',
    'bin',
    process.platform === 'win32' ? 'node.exe' : 'node',
  );
  if (existsSync(program)) return program;
  console.error(`Installing Node.js ${version} in ${folder}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'package.json'), '{}\n');
  npm(
    ['install', `node@${version}`, '--prefix', folder, '--ignore-scripts=false', '--no-audit', '--no-fund'],
    { cwd: folder, stdio: 'pipe' },
  );
  return program;
}
