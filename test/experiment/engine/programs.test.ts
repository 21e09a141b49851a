import { chmodSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { EngineClient } from '../../../src/experiment/engine/client';
import { findPython } from '../../../src/experiment/programs/find';
import { pythonWith } from '../../python';
import { cached, newFile, run, start } from '../engine-harness';
import { DIST, folderWith, until } from '../harness';

const python = pythonWith();

/** A function that leaves a trace when its file is loaded. */
const MARKED = `open("started", "w").close()\ndef solve(problem): return problem.x0\n`;
const JUMP = (to) => `def solve(problem, by=0): return ${to} + 0*problem.x0\n`;
const BOWL = 'objective bowl { var x[2] = 0 minimize (x[1] - 1)^2 + (x[2] - 1)^2 }\n';
const statuses = ({ runs }) => runs.map(({ status }) => status);

function session(files, text) {
  const file = newFile(files);
  const host = {
    allowed: true,
    interpreter: python,
    asked: [],
    printed: '',
    allows: async (_, programs, mayAsk) => (host.asked.push([programs, mayAsk]), host.allowed),
    python: async () => (host.asked.push('python'), host.interpreter),
    output: (part) => (host.printed += part),
  };
  const engine = new EngineClient({ bundles: DIST, jobs: 1 }, host);
  onTestFinished(() => engine.dispose());
  const path = (name) => join(dirname(file), name);
  return {
    file,
    host,
    engine,
    path,
    write: (name, content) => writeFileSync(path(name), content),
    start: (request = {}) => start(file, text, request, engine),
    run: (request = {}) => run(file, text, request, engine),
  };
}

it('finds Python in order, never in the present folder, and never the stub of Windows', () => {
  const names = ['bin/python3', 'bin/other', 'WindowsApps/python.exe', 'Windows/py.exe'];
  const folder = folderWith(Object.fromEntries(names.map((name) => [name, ''])));
  for (const name of names) chmodSync(join(folder, name), 0o755);
  const [bin, store, windows] = ['bin', 'WindowsApps', 'Windows'].map((name) => join(folder, name));
  const find = (env, chosen?, platform = 'linux') => findPython(chosen, { env, platform });
  expect(find({ PATH: bin })).toBe(join(bin, 'python3'));
  expect(find({ PATH: bin, NADIR_PYTHON: 'other' })).toBe(join(bin, 'other'));
  expect(find({ PATH: bin, NADIR_PYTHON: 'other' }, 'python3')).toBe(join(bin, 'python3'));
  expect(find({ PATH: bin, NADIR_PYTHON: '/absent' }).fault).toContain('no Python at /absent');
  expect(find({ PATH: `:.:${'../'.repeat(20)}${bin}` }).fault).toContain('Install it with');
  expect(find({ PATH: `${store}:${windows}` }, undefined, 'win32')).toBe(join(windows, 'py.exe'));
  expect(find({ PATH: store }, undefined, 'win32').fault).toContain('winget install');
  writeFileSync(join(store, 'pip.exe'), '', { mode: 0o755 });
  expect(find({ PATH: store }, undefined, 'win32')).toBe(join(store, 'python.exe'));
});

describe.skipIf(!python)('outside programs', () => {
  it('start only with consent, which only the experiments that use them need', async () => {
    const { host, run, path } = session(
      { 'lib/m.py': MARKED, 'lib/m.nadir': 'method m = python("m.py", "solve")' },
      `import "lib/m.nadir"\nmethod scipy_cg = m\n${BOWL}
       experiment plain { methods lbfgs } experiment theirs { methods scipy_cg }`,
    );
    host.allowed = false;
    expect(statuses(await run({ experiment: 'plain' }))).toEqual(['converged']);
    expect(host.asked).toEqual([]);
    const programs = ['python("lib/m.py", "solve")'];
    expect(await run({ mayAsk: true })).toMatchObject({
      outcome: 'failed',
      refusedPrograms: programs,
      runs: [],
    });
    expect((await run({ store: 'only' })).outcome).toBe('failed');
    expect(host.asked).toEqual([
      [programs, true],
      [programs, false],
    ]);
    const beside = await run({ experiment: 'plain', others: [{ experiment: 'theirs' }] });
    expect(beside.plans.plans.map(({ name }) => name)).toEqual(['plain']);
    expect(existsSync(path('lib/started'))).toBe(false);

    host.allowed = true;
    expect((await run()).outcome).toBe('finished');
    expect(existsSync(path('lib/started'))).toBe(true);
  });

  it('run again when a module that they import changes, even inside a function, and no others do', async () => {
    const { run, write, path } = session(
      {
        'a.py': 'def solve(problem):\n    import target\n    return target.AT + 0*problem.x0\n',
        'target.py': 'AT = 1',
        'b.py': `${JUMP(1)}def other(problem): return problem.x0\n`,
      },
      `method a = python("a.py", "solve") method b = python("b.py", "solve") method c = python("b.py", "other")
       ${BOWL} experiment e { methods a, b, c, lbfgs }`,
    );
    const first = await run();
    expect(statuses(first)).toEqual(['converged', 'converged', 'stalled', 'converged']);
    expect(first.dependencies.files).toContain(path('target.py'));
    expect(first.plans.plans[0].methods[0].versions).toHaveProperty('numpy');
    write('target.py', 'AT = 2');
    const second = await run();
    expect(cached(second)).toEqual([false, true, true, true]);
    expect(second.runs[0].status).toBe('stalled');
    write('target.py', 'AT = 1');
    expect(cached(await run())).toEqual([true, true, true, true]);
  });

  it('differ from their copies in other folders', async () => {
    const reader = JUMP('float(open("at.txt").read())');
    const { run } = session(
      { 'a/m.py': reader, 'a/at.txt': '1', 'b/m.py': reader, 'b/at.txt': '2' },
      `method a = python("a/m.py", "solve") method b = python("b/m.py", "solve")
       ${BOWL} experiment a { methods a } experiment b { methods b }`,
    );
    expect(statuses(await run({ experiment: 'a' }))).toEqual(['converged']);
    expect(statuses(await run({ experiment: 'b' }))).toEqual(['stalled']);
  });

  it('keep the text that they were planned with, and read their data again on a rerun', async () => {
    const model = (shift) => `AT = float(open("at.txt").read()) + ${shift}
def build(n, scale): return {"x0": [0]*n, "f": lambda x: scale*sum((x - AT)**2), "lower": -9, "names": ["p", "q"]}\n`;
    const { run, write, engine, file } = session(
      { 'm.py': model(0), 'at.txt': '1' },
      `objective o(n = 2, scale = 1.0) = python("m.py", "build")
       method exact { iterate { move x - g/(2*problem.scale) } } experiment e { methods exact }`,
    );
    const { plans, runs } = await run();
    expect(plans.plans[0].problems[0]).toMatchObject({
      n: 2,
      constrained: true,
      variables: [{ name: 'p' }, { name: 'q' }],
    });
    expect(runs[0]).toMatchObject({ f0: 2, iterations: 1, status: 'converged' });
    write('m.py', model(5));
    const reference = { file, experiment: 'e' };
    const [scale] = await engine.sliders(reference, 0);
    expect(scale).toMatchObject({ name: 'scale', whole: false });
    expect((await engine.preview(reference, 0, [0], { [scale.id]: 3 })).runs[0].summary.f0).toBe(6);
    expect((await run()).runs[0].f0).toBe(72);
    write('at.txt', '-3');
    expect((await run({ store: 'refresh' })).runs[0].f0).toBe(8);
  });

  it('fail alone, are marked on their line until they are mended, and print to the host', async () => {
    const { run, write, path, host } = session(
      {
        'late.py': 'def solve(problem):\n    print("trying")\n    return 1/0\n',
        'early.py': '\nnonsense\n',
        'needs.py': `import absent_package\n${JUMP(1)}`,
      },
      `method late = python("late.py", "solve") method early = python("early.py", "solve")
       method needs = python("needs.py", "solve") method gone = program("no-such-command")
       objective broken = python("early.py", "build")
       ${BOWL} experiment e { problems bowl, broken methods late, early, needs, gone, lbfgs }`,
    );
    const marks = ({ diagnostics: { diagnostics } }) =>
      diagnostics.map(({ span }) => [span.file, span.line]).sort();
    for (const result of [await run(), await run()]) {
      expect(statuses(result)).toEqual(['error', 'error', 'skipped', 'error', 'converged']);
      expect(result.runs[2].message).toMatch(/install.* absent_package/);
      expect(result.plans.plans[0].skipped).toMatchObject([{ label: 'broken' }]);
      expect(marks(result)).toEqual([
        [path('a.nadir'), 2],
        [path('early.py'), 2],
        [path('late.py'), 3],
        [path('needs.py'), 1],
      ]);
    }
    expect(host.printed).toContain('trying\n');
    write('late.py', JUMP(1));
    write(
      'early.py',
      `${JUMP(1)}def build(): return {"x0": [1], "f": lambda x: 0, "gradient": lambda x: 0*x}`,
    );
    write('absent_package.py', '');
    const mended = await run();
    expect(statuses(mended).slice(0, 3)).toEqual(['converged', 'converged', 'converged']);
    expect(marks(mended)).toEqual([[path('a.nadir'), 2]]);
  });

  it('follow the interpreter, and the versions of their packages', async () => {
    const { run, host, path, write } = session(
      {
        'a.py': `import extra\n${JUMP(1)}`,
        'venv/python': `#!/bin/sh\nPYTHONPATH=venv/site-packages exec ${python} "$@"`,
      },
      `method a = python("a.py", "solve") ${BOWL} experiment e { methods a seeds 2 }`,
    );
    chmodSync(path('venv/python'), 0o755);
    mkdirSync(path('venv/site-packages'));
    host.interpreter = path('absent');
    expect((await run()).runs[0]).toMatchObject({
      status: 'skipped',
      message: expect.stringContaining('nadir.python'),
    });
    host.interpreter = path('venv/python');
    expect(statuses(await run())).toEqual(['skipped', 'skipped']);
    for (const version of ['1.0', '1.1']) {
      write('venv/site-packages/extra.py', `__version__ = "${version}"`);
      const { plans, runs, progress } = await run();
      expect(plans.plans[0].methods[0].versions.extra).toBe(version);
      expect(runs[0]).toMatchObject({ status: 'converged', cached: false });
      expect(progress.total).toBe(2);
    }
  });

  it('can be stepped through', async () => {
    const { file, engine, run } = session(
      { 'a.py': 'def solve(p):\n  p.f([4, 4]); p.f([0.5, 0.5]); p.iterate([0.5, 0.5])\n  return [1, 1]' },
      `${BOWL}method m = python("a.py", "solve")\nexperiment e { problems bowl methods m }`,
    );
    expect(statuses(await run())).toEqual(['converged']);
    const step = await engine.step({ file, experiment: 'e' }, 0, { iteration: 0 });
    expect(step.trials.map(({ f }) => f)).toEqual(expect.arrayContaining([18, 0.5]));
  });

  it('can be stopped while they load', async () => {
    const { start, engine, path } = session(
      { 'a.py': 'import os, time\nopen("pid", "w").write(str(os.getpid()))\ntime.sleep(1000)' },
      'objective o = python("a.py", "build")',
    );
    const { done } = start();
    const pid = await until(
      () => existsSync(path('pid')) && Number(readFileSync(path('pid'))),
      'the program',
    );
    await engine.stop();
    expect((await done).outcome).toBe('stopped');
    await until(() => !isAlive(pid), 'its end');
  });
});

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
