// @ts-check
// The parent process of a program. It ends the program and its children when the program ends, or when the thread that
// started it lets go. The system then closes their channel, so this holds even if the engine is killed.
import { spawn, spawnSync } from 'node:child_process';

/** @typedef {{ command: string[], cwd: string, env: NodeJS.ProcessEnv }} Start */
/** @typedef {{ code?: number | null, signal?: string | null, startError?: string }} Exit */

function endAll() {
  if (process.platform === 'win32') {
    const taskkill = `${process.env.SystemRoot}\\System32\\taskkill.exe`;
    spawnSync(taskkill, ['/pid', String(process.pid), '/t', '/f'], { windowsHide: true });
  }
  // This process leads a group of its own.
  else process.kill(-process.pid, 'SIGKILL');
}

/** @param {Exit} exit */
function report(exit) {
  process.send?.(exit, endAll);
}

process.on('disconnect', endAll);
process.once('message', (/** @type {Start} */ { command: [file, ...parameters], cwd, env }) => {
  /** @param {unknown} error */
  const failed = (error) => report({ startError: /** @type {NodeJS.ErrnoException} */ (error).code });
  try {
    spawn(file, parameters, { cwd, env, stdio: 'inherit', windowsHide: true })
      .on('error', failed)
      .on('exit', (code, signal) => report({ code, signal }));
  } catch (error) {
    failed(error);
  }
});
