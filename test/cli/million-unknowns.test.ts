import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { CLI, launch, runsOf } from './harness';

// Workers load this too, but the peak is that of the whole process.
const reportPeak = `process.on('exit', () => require('node:fs').writeSync(2, 'peak ' + process.resourceUsage().maxRSS + '\\n'));`;

it('solves extended Rosenbrock at n = 10⁶ with three methods in under 400 MB', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'nadir-million-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFileSync(join(folder, 'peak.cjs'), reportPeak);
  writeFileSync(
    join(folder, 'a.nadir'),
    'experiment e { problems ext_rosenbrock(n = 1e6) methods lbfgs, acghes, mnewh }',
  );

  const command = ['--require', './peak.cjs', CLI, 'run', 'a.nadir', '--jobs=1', '--format=json'];
  const output = await launch(folder, process.execPath, command).done;

  expect(runsOf(output).map(({ status }) => status)).toEqual(['converged', 'converged', 'converged']);
  const kibibytes = Number([...output.stderr.matchAll(/peak (\d+)/g)].at(-1)[1]);
  expect(kibibytes * 1024).toBeLessThan(400e6);
});
