import { describe, expect, it } from 'vitest';
import { objective, run, stopWhen } from './support';

/** The data are the model's own values, so the right parameters are known. */
const fit = (starts, model, truth, goal = 'minimize ') =>
  objective(`${starts}
    let model(t) = ${model}
    let truth(t) = ${truth}
    ${goal}sum((model(t) - truth(t))^2 for t in 0..10)`);

const cooling = (goal) =>
  fit('var a = 1 var b = 0 var k = 1', 'a*exp(-k*t) + b', '70*exp(-0.24*t) + 20', goal);

describe('a fit from a start with poor amplitudes', () => {
  it.each([
    ['a decay', cooling(), [70, 20, 0.24]],
    ['a decay, maximized', cooling('maximize -'), [70, 20, 0.24]],
    ['a saturation', fit('var a = 1 var k = 1', 'a*4*t/(k + 4*t)', '300*4*t/(25 + 4*t)'), [300, 25]],
  ])('finds %s', (_, problem, solution) => {
    const { status, x } = run(problem, 'auto');
    expect(status).toBe('converged');
    solution.forEach((value, i) => expect(x[i] / value).toBeCloseTo(1, 8));
  });

  it('shows one curve from the declared start, and says how it got there', () => {
    const { trace, strategy, f, f0, iterations, evaluations } = run(cooling(), 'auto');
    expect(strategy).toContain('linear unknowns');
    expect([trace.f[0], trace.f.at(-1), trace.iteration.at(-1)]).toEqual([f0, f, iterations]);
    expect(trace.f[1]).toBeLessThan(f0 / 2);
    expect(trace.evaluations.at(-1)).toBeLessThanOrEqual(evaluations);
  });

  it('counts the calls of both attempts, and keeps to the limit', () => {
    const { evaluations: needed } = run(cooling(), 'auto');
    for (const evaluations of [needed, needed - 1, needed - 20, needed - 35]) {
      let calls = 0;
      const counted =
        (routine) =>
        (...operands) => (calls++, routine(...operands));
      const problem = (arena) => {
        const inner = cooling()(arena);
        const squares = inner.structure.squares();
        const loadJacobian = () => counted(squares.loadJacobian());
        return {
          ...inner,
          evaluate: counted(inner.evaluate),
          hessianProduct: counted(inner.hessianProduct),
          structure: { ...inner.structure, squares: () => ({ ...squares, loadJacobian }) },
        };
      };
      expect(run(problem, 'auto', { limits: { evaluations } }).evaluations).toBe(calls);
      expect(calls).toBeLessThanOrEqual(evaluations);
    }
  });

  it('gets one attempt under a stop test', () => {
    const stop = stopWhen('k >= 3');
    const { strategy, trace, evaluations } = run(cooling(), 'auto', { stop });
    expect(strategy).not.toContain('linear unknowns');
    expect(evaluations).toBe(trace.evaluations.at(-1));
  });
});
