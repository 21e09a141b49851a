import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../experiment/harness';
import { pythonWith } from '../python';
import { begin, runsOf } from './harness';

const python = pythonWith('scipy');
const TRAP = 'open(__file__ + ".started", "w").close()\n';
const started = (folder) => readdirSync(folder).filter((name) => name.endsWith('.started'));
const nadir = (folder, args, env = {}) =>
  begin(folder, args.split(' '), { NADIR_PYTHON: python, ...env }).done;

describe.skipIf(!python)('programs on the command line', () => {
  it('need --allow-programs, even for stored results, and are never started by check', async () => {
    const folder = folderWith({
      'a.nadir':
        'data d = csv("d.csv") objective m(n = 1) = python("m.py", "build") objective o = m(n = rows(d)) experiment e { problems o }',
      'd.csv': 'y\n1\n2\n',
      'm.py': `${TRAP}print("loaded\\x1b[2J")\ndef build(n): return {"x0": [1]*n, "f": lambda x: x@x, "gradient": lambda x: 2*x}`,
    });
    const [checked, ...refused] = await Promise.all(
      ['check a.nadir', 'run a.nadir', 'run a.nadir --slurm=1', 'eval o --file=a.nadir'].map((args) =>
        nadir(folder, args),
      ),
    );
    expect(checked).toEqual({ status: 0, stdout: '', stderr: '' });
    for (const { status, stdout, stderr } of refused) {
      expect([status, stdout]).toEqual([1, '']);
      expect(stderr).toMatch(/python\("m.py", "build"\)\n.*--allow-programs/);
    }
    expect(started(folder)).toEqual([]);
    expect(existsSync(join(folder, '.nadir-results'))).toBe(false);

    const allowed = await nadir(folder, 'run a.nadir --format=json --allow-programs');
    expect(runsOf(allowed)).toMatchObject([{ n: 2, status: 'converged' }]);
    expect(allowed.stderr).toContain('loaded\ufffd[2J\n');
    expect((await nadir(folder, 'run a.nadir')).status).toBe(1);

    writeFileSync(join(folder, 'm.py'), 'def build(n):\n    return n.size\n');
    const broken = await nadir(folder, 'run a.nadir --allow-programs');
    expect(broken.status).toBe(1);
    expect(broken.stderr).toMatch(/m\.py:2:5: error: AttributeError.*\n.*return n\.size/);
  });

  it("run the library's rivals without consent, and so with nothing from the folder", async () => {
    const traps = ['scipy', 'numpy', 'rivals', 'loader', 'sitecustomize'].map((name) => [`${name}.py`, TRAP]);
    const folder = folderWith({
      ...Object.fromEntries(traps),
      'a.nadir': 'experiment e { problems rosenbrock methods scipy_lbfgsb, lbfgs }',
      'nadir-library:/rivals.py': TRAP,
      'nadir-library:/a.nadir':
        'method m = python("rivals.py", "scipy_cg") experiment e { problems wood methods m }',
      'b.nadir':
        'method m = python("nadir-library:/rivals.py", "scipy_cg") experiment e { problems wood methods m }',
    });
    for (const name of ['python3', 'python'])
      writeFileSync(join(folder, name), '#!/bin/sh\n: > "$0.started"', { mode: 0o755 });
    const [without, ...posing] = await Promise.all([
      nadir(folder, 'run a.nadir --format=json', { NADIR_PYTHON: '', PATH: ':.' }),
      nadir(folder, 'run b.nadir'),
      nadir(folder, 'run nadir-library:/a.nadir'),
    ]);
    expect(runsOf(without)).toMatchObject([
      { status: 'skipped', message: expect.stringContaining('Install') },
      {},
    ]);
    for (const { stderr } of posing) expect(stderr).toContain('--allow-programs');
    const runs = runsOf(await nadir(folder, 'run a.nadir --format=json', { PYTHONPATH: ':.' }));
    expect(runs).toMatchObject([{ status: 'converged', cached: false }, { cached: true }]);
    expect(started(folder)).toEqual([]);
  });
});
