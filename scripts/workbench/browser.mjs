// The browser in which tests drive the workbench.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { findProgram, node, root, run } from '../commands.mjs';

const usualPlaces = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  path.join(process.env.PROGRAMFILES ?? '', 'Google', 'Chrome', 'Application', 'chrome.exe'),
];

/** Undefined leaves the choice to Playwright, which uses the Chromium that it downloaded. */
export function findBrowser() {
  return (
    process.env.NADIR_BROWSER ??
    findProgram('chromium', 'chromium-browser', 'google-chrome') ??
    usualPlaces.find((file) => existsSync(file))
  );
}

export function installBrowser() {
  if (findBrowser()) return;
  if (process.getuid?.() === 0 && findProgram('apt-get')) {
    console.error('Installing Chromium and ripgrep with apt-get');
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    run('apt-get', ['update', '-qq'], { env });
    run('apt-get', ['install', '-qq', '--no-install-recommends', 'chromium', 'ripgrep'], { env });
  } else {
    node([
      path.join(root, 'node_modules', 'playwright-core', 'cli.js'),
      'install',
      '--only-shell',
      'chromium',
    ]);
  }
}
