import { chromium } from 'playwright-core';
import { findBrowser } from '../../../scripts/workbench/browser.mjs';

/** Starts the machine's own Chromium or Chrome, able to reach nothing but loopback. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: findBrowser(),
    // Chromium refuses to start its sandbox as root.
    chromiumSandbox: process.getuid?.() !== 0,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    ],
  });
}
