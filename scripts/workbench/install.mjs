// Real VS Codes that run in a browser, taken from code-server: the oldest from npm, and a current one from conda-forge.
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { findProgram, npm, root, run } from '../commands.mjs';

// Holds VS Code 1.100, the oldest that the extension supports and the last that runs on Node 20.
const version = '4.100.3';
// Holds VS Code 1.114, with the Node.js that it needs.
const currentVersion = '4.114.0';

export const workbenchFolder = path.resolve(process.env.NADIR_WORKBENCH ?? path.join(root, '.workbench'));

/** Sets the workbench up unless that has been done, and returns its folder. */
export function installWorkbench() {
  const folder = workbenchFolder;
  const stamp = path.join(folder, `installed-${version}`);
  if (existsSync(stamp)) return folder;

  console.error(`Setting up VS Code in ${folder} (once, about 150 MB)`);
  mkdirSync(folder, { recursive: true });
  const here = { cwd: folder, stdio: 'pipe' };
  const archive = `code-server-${version}.tgz`;
  npm(['pack', `code-server@${version}`, '--loglevel=error', '--pack-destination', folder], here);
  run('tar', ['xzf', archive, '--strip-components=3', '--exclude=*.map', 'package/lib/vscode'], here);
  rmSync(path.join(folder, archive));
  npm(['install', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund'], here);
  // Output channels need these two native modules. Optimizing them would only take time.
  npm(['rebuild', '@vscode/spdlog', 'native-watchdog'], {
    ...here,
    env: { ...process.env, CXXFLAGS: '-O0' },
  });
  linkRipgrep(folder);
  writeFileSync(stamp, '');
  return folder;
}

/** What comes from conda-forge can be had only with micromamba. */
export const micromamba = findProgram('micromamba');

/** Installs packages of conda-forge in a folder of their own, unless that has been done. */
export function installFromCondaForge(prefix, packages, what) {
  const stamp = path.join(prefix, 'installed');
  if (existsSync(stamp)) return;
  console.error(`Setting up ${what} in ${prefix} (once, about 500 MB)`);
  const channel = ['--override-channels', '--channel=conda-forge'];
  rmSync(prefix, { recursive: true, force: true });
  run(micromamba, ['create', '--yes', '--prefix', prefix, ...channel, ...packages], { stdio: 'pipe' });
  writeFileSync(stamp, '');
}

/** Sets the current VS Code up unless that has been done, and returns its folder and its Node.js. */
export function installCurrentWorkbench() {
  const prefix = path.join(workbenchFolder, `current-${currentVersion}`);
  installFromCondaForge(prefix, [`code-server=${currentVersion}`], 'a current VS Code');
  return {
    folder: path.join(prefix, 'share', 'code-server', 'lib', 'vscode'),
    program: path.join(prefix, 'bin', 'node'),
  };
}

/** VS Code would download its own ripgrep. Only searching for files needs it. */
function linkRipgrep(folder) {
  const ripgrep = findProgram('rg');
  if (!ripgrep) return;
  const link = path.join(folder, 'node_modules', '@vscode', 'ripgrep', 'bin', path.basename(ripgrep));
  mkdirSync(path.dirname(link), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(ripgrep, link);
}
