import { describe, expect, it } from 'vitest';
import { perturb } from '../../../src/experiment/worker/starts';
import { overriding } from '../../../src/solver/problem/overriding';
import { libraryProblem, objective, run, stopWhen } from './support';

const stop = stopWhen('norm_inf(g) <= 1e-6');

function scattered(call: string, number: number, radius: number, seed: number) {
  const instantiate = libraryProblem(call);
  return (arena) => {
    const problem = instantiate(arena);
    return overriding(problem, {
      writeStart(x) {
        problem.writeStart(x);
        perturb(arena.view(x, problem.n), { number, radius, seed });
      },
    });
  };
}

describe('a stage that gains nothing', () => {
  it.each([
    ['in a valley without end', scattered('ext_beale(n = 1000)', 1, 0.5, 1)],
    ['on blocks of very different scales', scattered('ext_cliff(n = 1000)', 2, 2, 3)],
  ])('gives way to another solver %s', (_, problem) => {
    const [auto, lbfgs] = ['auto', 'lbfgs(m = 10)'].map((method) => run(problem, method, { stop }));
    expect(auto.status).toBe('converged');
    expect(auto.f).toBeCloseTo(lbfgs.f, 5);
    expect(auto.evaluations).toBeLessThan(25 * lbfgs.evaluations);
  });

  it('keeps to the limit of evaluations during the second attempt', () => {
    const problem = scattered('ext_beale(n = 1000)', 1, 0.5, 1);
    const evaluations = run(problem, 'auto', { stop }).evaluations - 50;
    const outcome = run(problem, 'auto', { stop, limits: { evaluations } });
    expect(outcome.status).toBe('evaluation_limit');
    expect(outcome.evaluations).toBeLessThanOrEqual(evaluations);
  });
});

describe('a stage that an experiment names', () => {
  const circle = 'var x = [6, 8]  equation dot(x, x) == 1';
  const squares = 'var x[3] = 0  let c = [3, 0.5, -2]  minimize sum((x[i] - c[i])^2 for i in 1..3)/2';
  const lasso = `${squares}  penalty norm_1(x)`;

  it.each([
    ['root_newton', `${circle}  equation x[1] == x[2]`, [Math.SQRT1_2, Math.SQRT1_2]],
    ['least_norm', circle, [0.6, 0.8]],
    ['least_norm', `${circle}  subject to x[1] + x[2] == 1`, [0, 1]],
    ['working_set', lasso, [2, 0, -1]],
    ['working_set', `${lasso}  subject to x[1] + x[3] == 0`, [1.5, 0, -1.5]],
    ['proximal_lbfgs', lasso, [2, 0, -1]],
    ['proximal_lbfgs', `${lasso}  subject to x[1] + x[3] == 0`, [1.5, 0, -1.5]],
    ['proximal_lbfgs', squares, [3, 0.5, -2]],
    ['proximal_lbfgs', `${squares}  subject to x >= 0`, [3, 0.5, 0]],
    ['proximal_lbfgs', `${squares}  subject to sum(x) == 0`, [2.5, 0, -2.5]],
    ['proximal_lbfgs', `${squares}  project(v) = each(v - mean(v))`, [2.5, 0, -2.5]],
    ['proximal_lbfgs', `${squares}  subject to sum(x) == 0  project(v) = each(v - mean(v))`, [2.5, 0, -2.5]],
  ])('%s solves %s', (method, body, solution) => {
    const { status, message, x } = run(objective(body), method);
    expect(status, message).toBe('converged');
    expect(x).toEqual(solution.map((value) => expect.closeTo(value, 5)));
  });

  it.each([
    ['root_newton', circle, 'as many equations as unknowns'],
    ['root_newton', squares, 'no equations'],
    ['least_norm', 'var x = 1  minimize exp(x) - x', 'no equations'],
    ['working_set', squares, '1-norm'],
    ['proximal_lbfgs', `${squares}  penalty abs(x[1] - x[2])`, 'prox'],
  ])('%s skips %s', (method, body, reason) => {
    expect(run(objective(body), method)).toMatchObject({
      status: 'skipped',
      message: expect.stringContaining(reason),
    });
  });
});
