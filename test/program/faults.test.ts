// Whatever a Python file does, it fails only its own run, and says where.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { describeSolver, listenToPrograms, openObjective, type ProgramError } from '../../src/program';
import { folderWith } from '../experiment/harness';
import { objective } from '../solver/auto/support';
import { isRunning, PYTHON, pythonLaunch, solveOutside } from './support';

let [output, faults] = ['', [] as ProgramError[]];
const bowl = objective('var a = 0  var b = 0  minimize (a - 1)^2 + (b - 2)^2');
const call = (file: string, name = 'build', parameters = {}) => ({
  launch: pythonLaunch(file, name),
  parameters,
});
const fileWith = (text: string, others = {}) => join(folderWith({ 'mine.py': text, ...others }), 'mine.py');
const ONE = Float64Array.of(1);

/** Each test has it run a line of Python, so that one process serves many. */
const RUNS = `import ctypes, os, subprocess, sys, time
import numpy as np
def solve(problem, code):
    exec(code)
    return [1, 2]
def build(code):
    return eval(code)
def hang(problem):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    print(os.getpid(), child.pid)
    time.sleep(60)
`;

describe.skipIf(!PYTHON)('a Python file (needs SciPy)', () => {
  let runs: string;
  beforeAll(() => writeFileSync((runs = join(mkdtempSync(join(tmpdir(), 'nadir-')), 'mine.py')), RUNS));
  afterAll(() => rmSync(join(runs, '..'), { recursive: true }));
  const solveWithLine = (code: string, options = {}) =>
    solveOutside(pythonLaunch(runs, 'solve'), bowl, { parameters: { code }, ...options });
  const built = (code: string) => openObjective(call(runs, 'build', { code }));

  beforeEach(() => {
    [output, faults] = ['', []];
    listenToPrograms({ output: (text) => (output += text), fault: (error) => faults.push(error) });
  });

  it('may print, also from C, and finds stdin empty', () => {
    const code =
      'print("é", repr(sys.stdin.read())); os.write(1, b"raw\\n"); ctypes.CDLL(None).puts(b"from C")';
    expect(solveWithLine(code).status).toBe('converged');
    expect(output).toBe("é ''\nraw\nfrom C\n");
  });

  it('cannot flood the output', () => {
    expect(solveWithLine('for _ in range(500): print("x" * 10000)').status).toBe('converged');
    expect(output.length).toBeLessThan(1.2e6);
    expect(output).toMatch(/left out\.\]\n$/);
  });

  it('has one process for many runs, with one thread for BLAS', () => {
    for (let run = 0; run < 2; run++) solveWithLine('print(os.getpid(), os.environ["OPENBLAS_NUM_THREADS"])');
    expect(output).toMatch(/^(\d+ 1\n)\1$/);
  });

  it.each([
    ['1 / 0', 'mine.py, line 4: ZeroDivisionError: division by zero'],
    ['sys.exit(2)', 'mine.py, line 4: SystemExit: 2'],
    ['problem.f([1, 2, 3])', 'mine.py, line 4: x must have 2 numbers, and has 3.'],
    ['problem.iterate(None)', 'mine.py, line 4: x must be numbers, and is None.'],
    ['problem.f(([1, 2], 3))', 'x must be numbers, and is ([1, 2], 3).'],
    ['import copy, pickle; pickle.dumps(copy.deepcopy(problem.f))', 'cannot be used by another process'],
    ['os._exit(7)', 'mine.py exited with code 7 before it answered.'],
    ['ctypes.string_at(0)', 'mine.py was ended by SIGSEGV before it answered.'],
  ])('fails one run with %s', (code, message) => {
    expect(solveWithLine(code)).toMatchObject({ status: 'error', message: expect.stringContaining(message) });
    expect(faults).toHaveLength(1);
    expect(solveWithLine('pass').status).toBe('converged');
  });

  it('keeps the trace of a run that fails late', () => {
    const outcome = solveWithLine('problem.iterate([1, 1]); problem.f([0, 0]); 1 / 0');
    expect(outcome).toMatchObject({ status: 'error', iterations: 1, trace: { f: [5, 1] } });
  });

  it.each([
    ['time_limit', () => ({ limits: { seconds: 0.2 } })],
    ['cancelled', () => ({ observer: { isCancelled: () => output.endsWith('\n') } })],
  ])('is ended with its children at %s', (status, options) => {
    expect(solveOutside(pythonLaunch(runs, 'hang'), bowl, options()).status).toBe(status);
    const pids = output.trim().split(' ').map(Number);
    expect(pids).toHaveLength(2);
    // A worker makes run after run without ever being idle, so this does not wait on the event loop.
    for (const deadline = Date.now() + 10_000; pids.some(isRunning) && Date.now() < deadline;);
    expect(pids.filter(isRunning)).toEqual([]);
  });

  it.each([
    ['[1]', "must return a dictionary with 'x0' and a function 'f'"],
    ['dict(x0=[1], f=sum, grad=sum)', "but no 'grad'"],
    ['dict(x0=[], f=sum)', 'x0 must have at least one number'],
    ['dict(x0=[1, np.nan], f=sum)', 'x0 is NaN for unknown 2'],
    ['dict(x0=[1], f=sum, lower=[0, 0])', 'lower must have 1 number, and has 2'],
    ['dict(x0=[1], f=sum, lower=2, upper=1, names=["k"])', 'No value of k lies between its bounds, 2 and 1'],
    ['dict(x0=[1, 2], f=sum, names=["k", "k"])', '2 different names'],
    ['dict(x0=[1], f=lambda x: None)', 'mine.py, line 6: The value of f must be a number, and is None'],
    ['dict(x0=[1], f=lambda x: 1j)', 'must be a number'],
    ['dict(x0=[1], f=sum, gradient=lambda x: [1, 2])', 'The gradient must have 1 number, and has 2'],
  ])('refuses the objective %s', (code, message) => {
    expect(() => built(code).evaluate(ONE, new Float64Array(1))).toThrow(message);
  });

  it('takes bounds in their usual forms, and passes NaN on', () => {
    const opened = built('dict(x0=(1, 2), f=lambda x: np.nan, lower=0, upper=[None, 3])');
    expect(opened.description).toMatchObject({
      lower: Float64Array.of(0, 0),
      upper: Float64Array.of(Infinity, 3),
      hasGradient: false,
    });
    expect(opened.value(Float64Array.of(1, 1))).toBeNaN();
  });

  it('takes messages that are larger than a pipe', () => {
    const opened = built('dict(x0=np.arange(100000), f=sum, gradient=lambda x: -x)');
    const g = new Float64Array(1e5);
    expect(opened.evaluate(opened.description.x0, g)).toBe(4999950000);
    expect(g[99999]).toBe(-99999);
  });

  it('is never served stale, nor is a neighbour that it imports late', () => {
    const text =
      'def f(x):\n    from parts.level import value\n    return value()\nbuild = lambda: dict(x0=[1], f=f)';
    const level = (body: string) => `def value():\n    return ${body}\n`;
    const file = fileWith(text, { 'parts/level.py': level('1') });
    const neighbour = join(file, '../parts/level.py');
    expect(openObjective(call(file)).description.files).toEqual([file, neighbour]);
    expect(openObjective(call(file)).value(ONE)).toBe(1);
    writeFileSync(neighbour, level('2'));
    expect(openObjective(call(file)).value(ONE)).toBe(2);
    writeFileSync(neighbour, level('x'));
    expect(() => openObjective(call(file)).value(ONE)).toThrow("level.py, line 2: NameError: name 'x'");
    expect(faults[0].place).toEqual({ file: neighbour, line: 2 });
    expect(output).toMatch(/^Traceback.*\n.*mine\.py", line 3[^]*NameError/);
    expect(output).not.toContain('loader.py');
    expect(readdirSync(join(file, '..'), { recursive: true }).join()).not.toContain('pycache');
  });

  it("does not see another file's neighbour of the same name", () => {
    const text = 'import level\nbuild = lambda: dict(x0=[level.value], f=sum)';
    const files = [1, 2].map((value) => fileWith(text, { 'level.py': `value = ${value}` }));
    expect(files.map((file) => openObjective(call(file)).description.x0[0])).toEqual([1, 2]);
  });

  it('says where it cannot be loaded, and what to install', () => {
    const file = fileWith('def solve(problem):\n    import no_such_solver.fast\n\ndef other(problem): pass');
    expect(() => describeSolver(call(file, 'solve'))).toThrow(
      /no module 'no_such_solver'.* install .*no_such_solver$/,
    );
    expect(faults[0]).toMatchObject({ missing: 'no_such_solver', place: { file, line: 2 }, files: [file] });
    expect(Object.keys(describeSolver(call(file, 'other')).packages)).toEqual(['numpy', 'python']);
    expect(() => describeSolver(call(file, 'slove'))).toThrow("mine.py: There is no function 'slove'.");
    writeFileSync(file, `${readFileSync(file, 'utf8')}\nx = (`);
    expect(() => describeSolver(call(file, 'other'))).toThrow('mine.py, line 5: SyntaxError');
  });
});
