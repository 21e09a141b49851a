import { describe, expect, it } from 'vitest';
import { METHODS } from '../../src/registry';
import { FORMULA_METHODS, libraryProblem, methodNamed } from './library';
import { rosenbrock, run } from './support';

const valley = libraryProblem('rosenbrock');

function counted() {
  const tally = { calls: 0 };
  const problem = (arena) => {
    const inner = valley(arena);
    return Object.assign(Object.create(inner), {
      evaluate: (x, g) => (tally.calls++, inner.evaluate(x, g)),
      hessianProduct: (x, v, product) => (tally.calls++, inner.hessianProduct(x, v, product)),
    });
  };
  return { tally, problem };
}

describe.each([...METHODS.map(({ name }) => name), ...FORMULA_METHODS])('%s', (name) => {
  it.each([false, true])('counts every call of the objective, with accelerate = %s', (accelerate) => {
    const { tally, problem } = counted();
    const outcome = run(problem, methodNamed(name, { options: { accelerate } }), {
      limits: { iterations: 200 },
    });
    expect(outcome.evaluations).toBe(tally.calls);
    expect(outcome.iterations).toBeGreaterThan(5);
  });

  it('keeps to each limit of evaluations from 1 to 30, and reports the values at its point', () => {
    const method = methodNamed(name);
    for (let evaluations = 1; evaluations <= 30; evaluations++) {
      const { tally, problem } = counted();
      const outcome = run(problem, method, { limits: { evaluations } });
      const gradient = new Float64Array(2);
      expect(tally.calls).toBeLessThanOrEqual(evaluations);
      expect(outcome.evaluations).toBe(tally.calls);
      expect(outcome.f).toBeLessThanOrEqual(24.2);
      expect(outcome.f).toBeCloseTo(rosenbrock().value(Float64Array.from(outcome.x), gradient), 12);
      expect(outcome.gradientNorm).toBeCloseTo(Math.max(...gradient.map(Math.abs)), 10);
    }
  });
});
