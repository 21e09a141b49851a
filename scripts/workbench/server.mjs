// Starts the workbench on loopback, with a profile of its own that is removed when it stops.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from '../commands.mjs';
import { installCurrentWorkbench, installWorkbench } from './install.mjs';

const defaultSettings = { 'files.autoSave': 'off', 'workbench.startupEditor': 'none' };

/**
 * @param {{ vsix?: string, settings?: object, restricted?: boolean, current?: boolean, env?: object }} options
 *   `restricted` opens folders in Restricted Mode. `current` starts a current VS Code in place of the oldest.
 */
export async function startServer({
  vsix,
  settings = {},
  restricted = false,
  current = false,
  env: extraEnv,
}) {
  const { folder: cwd, program } = current
    ? installCurrentWorkbench()
    : { folder: installWorkbench(), program: process.execPath };
  const profile = mkdtempSync(path.join(tmpdir(), 'nadir-workbench-'));
  const userFolder = path.join(profile, 'data', 'User');
  mkdirSync(userFolder, { recursive: true });
  writeFileSync(path.join(userFolder, 'settings.json'), JSON.stringify({ ...defaultSettings, ...settings }));

  const env = { ...process.env, ...extraEnv, EXTENSIONS_GALLERY: '{}' };
  const command = [
    path.join('out', 'server-main.js'),
    `--server-data-dir=${profile}`,
    `--user-data-dir=${path.join(profile, 'data')}`,
    `--extensions-dir=${path.join(profile, 'extensions')}`,
    '--disable-telemetry',
  ];
  if (vsix) run(program, [...command, '--install-extension', vsix], { cwd, env, stdio: 'pipe' });

  command.push('--host=127.0.0.1', '--port=0', '--without-connection-token');
  command.push('--accept-server-license-terms', '--disable-update-check');
  if (!restricted) command.push('--disable-workspace-trust');
  // In a process group of its own, so that its extension hosts end with it.
  const server = spawn(program, command, { cwd, env, detached: true });

  function stop() {
    process.off('exit', stop);
    try {
      process.kill(process.platform === 'win32' ? server.pid : -server.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
  process.on('exit', stop);

  const authority = `127.0.0.1:${await listeningPort(server)}`;
  const remotePath = (file) => pathToFileURL(file).pathname;

  /** The address that opens a folder. Each value of `payload` is a path on this machine. */
  function address(folder, payload = {}) {
    const pairs = Object.entries(payload).map(([key, file]) => [
      key,
      `vscode-remote://${authority}${remotePath(file)}`,
    ]);
    const query = { folder: decodeURIComponent(remotePath(folder)), payload: JSON.stringify(pairs) };
    return `http://${authority}/?${new URLSearchParams(query)}`;
  }
  return { address, stop, profile };
}

function listeningPort(server) {
  let output = '';
  return new Promise((resolve, reject) => {
    const read = (chunk) => {
      output = (output + chunk).slice(-4000);
      const match = /listening on (\d+)\s/.exec(output);
      if (match) resolve(Number(match[1]));
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    once(server, 'exit').then(() => reject(new Error(`The workbench did not start:\n${output}`)), reject);
  });
}
