/** The two places where a suite can run inside VS Code's extension host. Each resolves when it has ended. */
import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { runTests } from '@vscode/test-electron';
import { findProgram, root } from '../../scripts/commands.mjs';
import { startServer } from '../../scripts/workbench/server.mjs';
import { launchBrowser } from '../e2e/harness/browser';

/** The program behind `code`, which is itself only a launcher. */
export function findDesktop() {
  if (process.env.NADIR_VSCODE) return process.env.NADIR_VSCODE;
  const launcher = findProgram('code');
  const hasScreen = process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  if (!launcher || !hasScreen) return undefined;
  return ['../code', '../Code.exe', '../../../MacOS/Electron', '../../../MacOS/Code']
    .map((relative) => path.join(path.dirname(realpathSync(launcher)), relative))
    .find((file) => existsSync(file));
}

export async function runOnDesktop(program: string, suite: string, folder: string) {
  const profile = path.join(path.dirname(folder), 'profile');
  await runTests({
    vscodeExecutablePath: program,
    extensionDevelopmentPath: root,
    extensionTestsPath: suite,
    // Set in VS Code's own terminal, it would start the program as plain Node.
    extensionTestsEnv: { ELECTRON_RUN_AS_NODE: undefined },
    launchArgs: [folder, '--disable-extensions', `--user-data-dir=${profile}`],
  });
}

export async function runInWorkbench(suite: string, folder: string) {
  const browser = await launchBrowser();
  const server = await startServer({});
  try {
    const page = await browser.newPage();
    let exit;
    const exited = new Promise((resolve) => (exit = resolve));
    await page.exposeFunction('codeAutomationExit', exit);
    await page.exposeFunction('codeAutomationLog', () => {});
    await page.goto(server.address(folder, { extensionDevelopmentPath: root, extensionTestsPath: suite }));
    if ((await exited) !== 0) throw new Error('The suite could not be run in the extension host.');
  } finally {
    await browser.close();
    server.stop();
  }
}
