import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

export const DIST = resolve(import.meta.dirname, '../../dist');

export const VALLEY = `objective valley(n = 2, a = 100) {
  require n % 2 == 0, "n must be even"
  var x[n] = repeat(-1.2, 1)
  minimize sum(a*(x[2*i] - x[2*i-1]^2)^2 + (1 - x[2*i-1])^2 for i in 1..n/2)
  optimum 0
}
`;

/** With the default m, one evaluation takes many seconds. */
export const SLOW = `objective slow(m = 2e9) {
  var x = 1
  minimize x^2 + sum(sin(x + i) for i in 1..m) / m
}
`;

/** A folder with these files, removed after the test. */
export function folderWith(files = {}, name = 'work') {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'nadir-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 3 }));
  const folder = join(root, name);
  mkdirSync(folder);
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content);
  }
  return folder;
}

export async function until(condition, what) {
  for (const deadline = Date.now() + 45_000; Date.now() < deadline; await sleep(25)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** What must be the same to the bit, whoever computed it. */
export function numbersOf(runs) {
  return runs.map((run) => ({ ...run, seconds: 0, cached: false, machine: '', repeats: 0 }));
}
