// The protocol serves a program that is not Python.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { describeSolver, type Launch, openObjective } from '../../src/program';
import { outsideProblem } from '../../src/solver/problem/outside';
import { objective } from '../solver/auto/support';
import { solveOutside } from './support';

const folder = mkdtempSync(join(tmpdir(), 'nadir c '));
afterAll(() => rmSync(folder, { recursive: true }));
const compiler = spawnSync('cc', ['-o', join(folder, 'client'), join(import.meta.dirname, 'client.c')]);

const client = (...rest: string[]): Launch => ({ kind: 'program', command: ['./client', ...rest], folder });
const bowl = objective('var a = 0  var b = 0  minimize (a - 1)^2 + (b - 2)^2');
const descend = (launch: Launch, problem = bowl) =>
  solveOutside(launch, problem, { parameters: { step: 0.25 } });

describe.skipIf(compiler.error)('a program in C (needs a compiler)', () => {
  it('is a solver', () => {
    // Each step halves the gradient, from 4 down to 1e-6.
    const steps = Math.ceil(Math.log2(4e6));
    const { trace, ...outcome } = descend(client());
    expect(outcome).toMatchObject({
      status: 'converged',
      iterations: steps,
      evaluations: steps,
      gradients: steps,
    });
    expect(trace.f).toEqual(trace.iteration.map((k) => 5 / 4 ** k));
  });

  it('is an objective, with several arguments at once', () => {
    const [one, two] = [1, 2].map((a) => openObjective({ launch: client(), parameters: { a } }));
    expect(one.description).toMatchObject({
      x0: Float64Array.of(0, 0),
      upper: Float64Array.of(Infinity, 5),
      names: ['u', 'v'],
      hasGradient: true,
    });
    const [x, g] = [Float64Array.of(3, 3), new Float64Array(2)];
    expect([one.value(x), two.value(x), one.evaluate(x, g), ...g]).toEqual([5, 2, 5, 4, 2]);
    two.gradient(x, g);
    expect([...g]).toEqual([2, -2]);
  });

  it('is both in one run', () => {
    const problem = (arena) =>
      outsideProblem(openObjective({ launch: client(), parameters: { a: 1 } }), arena);
    expect(descend(client(), problem)).toMatchObject({ status: 'converged', x: descend(client()).x });
  });

  it('may exit after each run', () => {
    expect([1, 2, 3].map(() => descend(client('once')).status)).toEqual(Array(3).fill('converged'));
  });

  it('is ended if it does not heed STOP', () => {
    expect(descend(client('deaf'))).toMatchObject({ status: 'converged', x: descend(client()).x });
  });

  it.each([
    ['prints', /^client wrote "iteration 0 GRAD.*" to stdout.* must go to stderr/],
    ['short', /^client sent GRAD with 1 number, where it takes 2/],
    ['fails', /^The licence has run out\.$/],
  ])('fails its run if it %s', (fault, message) => {
    expect(descend(client(fault))).toMatchObject({
      status: 'error',
      message: expect.stringMatching(message),
    });
  });
});

describe('a command', () => {
  const node = (script: string) => [process.execPath, '-e', script];
  it.each([
    [['./absent'], './absent was not found'],
    [[join(import.meta.dirname, 'client.c')], 'is not executable'],
    [['echo hello; true'], 'was not found'],
    [
      node('console.error("No licence."); process.exit(3)'),
      'code 3 before it answered. Its last output was "No licence."',
    ],
    [node('console.log("Usage: x"); process.stdin.resume()'), 'wrote "Usage: x"'],
    [node('process.stdout.write("INFO" + "\\x7f".repeat(12)); process.stdin.resume()'), 'wrote "INFO"'],
  ])('says why %j does not work', (command, message) => {
    expect(() => describeSolver({ launch: { kind: 'program', command, folder }, parameters: {} })).toThrow(
      message,
    );
  });
});
