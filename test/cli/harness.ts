import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { DIST } from '../experiment/harness';

export const CLI = join(DIST, 'cli.js');

/** Starts a program; `output` grows as it prints. */
export function launch(cwd, command, args, env = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output))
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const done = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  return { child, output, done };
}

export const begin = (cwd, args, env?) => launch(cwd, process.execPath, [CLI, ...args], env);
export const nadir = (cwd, ...args) => begin(cwd, args).done;

export function runsOf({ stdout, stderr, status }) {
  if (status !== 0) throw new Error(`Exit status ${status}: ${stderr}`);
  return JSON.parse(stdout).experiments.flatMap(({ runs }) => runs);
}

export const jsonRuns = async (cwd, ...args) =>
  runsOf(await nadir(cwd, 'run', 'a.nadir', '--format=json', ...args));
