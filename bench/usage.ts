import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pythonEnvironment } from './peers';

export interface Usage {
  seconds: number;
  megabytes: number;
  stderr: string;
}

export const nadir = (...words: string[]): string[] => [process.execPath, 'dist/cli.js', ...words];

/** The text of the README's example, which has 750 runs. */
export function readmeStudy(): string {
  return /```nadir\n([^`]*experiment[^`]*)```/.exec(readFileSync('README.md', 'utf8'))![1];
}

/** A whole command, timed from outside. GNU time gives the peak memory. */
export function usageOf(scratch: string, command: string[]): Usage {
  const report = join(scratch, 'usage');
  const began = performance.now();
  const { status, stderr } = spawnSync('/usr/bin/time', ['-f', '%M', '-o', report, ...command], {
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
    // With this set, Node reads certificates before it starts any program.
    env: { ...pythonEnvironment, NODE_EXTRA_CA_CERTS: undefined },
  });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  return { seconds, megabytes: Number(readFileSync(report, 'utf8')) / 1024, stderr };
}
