import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { findDesktop, runInWorkbench, runOnDesktop } from './hosts';

const desktop = findDesktop();

it(`the in-host suite passes in ${desktop ? 'desktop VS Code' : 'the workbench'}`, async () => {
  const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'nadir-in-host-')));
  onTestFinished(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
  const folder = path.join(scratch, 'project');
  mkdirSync(folder);
  const suite = path.join(scratch, 'suite.js');
  const entryPoints = [path.join(import.meta.dirname, 'suite.ts')];
  await build({ entryPoints, outfile: suite, bundle: true, platform: 'node', external: ['vscode'] });

  await (desktop ? runOnDesktop(desktop, suite, folder) : runInWorkbench(suite, folder));

  const outcomes = JSON.parse(readFileSync(path.join(scratch, 'outcomes.json'), 'utf8'));
  console.log(outcomes.map(({ name, error }) => `${error ? '×' : '✓'} ${name}`).join('\n'));
  expect(outcomes.length).toBeGreaterThan(0);
  expect(outcomes.flatMap(({ name, error }) => (error ? `${name}: ${error}` : []))).toEqual([]);
}, 240_000);
