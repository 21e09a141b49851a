import { chromium } from 'playwright-core';
import { findProgram } from '../../../scripts/commands.mjs';

/** Starts the machine's own Chromium or Chrome, able to reach nothing but loopback. */
export function launchBrowser() {
  const executablePath =
    process.env.NADIR_BROWSER ?? findProgram('chromium', 'chromium-browser', 'google-chrome');
  return chromium
    .launch({
      ...(executablePath ? { executablePath } : { channel: 'chrome' }),
      // Chromium refuses to start its sandbox as root.
      chromiumSandbox: process.getuid?.() !== 0,
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
        '--disable-quic',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
      ],
    })
    .catch((cause) => {
      throw new Error('No browser would start. Install Chromium or Chrome, or name one in NADIR_BROWSER.', {
        cause,
      });
    });
}
