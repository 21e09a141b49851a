// A real VS Code that runs in a browser, taken from the npm package of code-server.
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { findProgram, npm, root, run } from '../commands.mjs';

// Holds VS Code 1.100, the oldest that the extension supports and the last that runs on Node 20.
const version = '4.100.3';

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

/** VS Code would download its own ripgrep. Only searching for files needs it. */
function linkRipgrep(folder) {
  const ripgrep = findProgram('rg');
  if (!ripgrep) return;
  const link = path.join(folder, 'node_modules', '@vscode', 'ripgrep', 'bin', path.basename(ripgrep));
  mkdirSync(path.dirname(link), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(ripgrep, link);
}
