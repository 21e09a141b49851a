import { describe, expect, it } from 'vitest';
import { libraryProblem } from './auto/support';
import { rosenbrock, run, runBody } from './support';

const valley = libraryProblem('rosenbrock');

function counted() {
  const tally = { points: new Set<string>(), values: 0, gradients: 0, products: 0 };
  const problem = (arena) => {
    const inner = valley(arena);
    const note = (x) => tally.points.add(arena.view(x, 2).join());
    return Object.create(inner, {
      native: { value: undefined },
      value: { value: (x) => (note(x), tally.values++, inner.value(x)) },
      evaluate: { value: (x, g) => (note(x), tally.gradients++, inner.evaluate(x, g)) },
      hessianProduct: { value: (x, v, product) => (tally.products++, inner.hessianProduct(x, v, product)) },
    });
  };
  return { tally, problem };
}

const CALLS = [
  'prp',
  'daniel',
  'hz(accelerate = true)',
  'lbfgs',
  'newton',
  'tn',
  'acghes',
  'bb',
  'steihaug',
  'sr1',
];

describe.each(CALLS)('%s', (call) => {
  it('counts each point once, and every gradient and product', () => {
    const { tally, problem } = counted();
    const outcome = run(problem, call);
    expect(outcome).toMatchObject({
      status: 'converged',
      evaluations: tally.points.size + tally.products,
      gradients: tally.gradients,
      products: tally.products,
    });
  });

  it('keeps to each limit of evaluations from 1 to 30, and reports the values at its point', () => {
    for (let evaluations = 1; evaluations <= 30; evaluations++) {
      const { tally, problem } = counted();
      const outcome = run(problem, call, { limits: { evaluations } });
      const gradient = new Float64Array(2);
      expect([outcome.evaluations, tally.points.size + tally.products]).toEqual([evaluations, evaluations]);
      expect(outcome.f).toBeLessThanOrEqual(24.2);
      expect(outcome.f).toBeCloseTo(rosenbrock().value(Float64Array.from(outcome.x), gradient), 12);
      expect(outcome.gradientNorm).toBeCloseTo(Math.max(...gradient.map(Math.abs)), 10);
    }
  });
});

it('computes no gradient at the points that a backtracking search rejects', () => {
  const { tally, problem } = counted();
  const outcome = run(problem, 'steepest(search = armijo)', { limits: { iterations: 50 } });
  expect([outcome.gradients, tally.gradients]).toEqual([51, 51]);
  expect(outcome.evaluations).toBeGreaterThan(300);
});

it('computes the gradient of a trial point once, and only if it is read', () => {
  const body = `iterate {
    let z = at(x - 1e-3*g)
    var w = z
    move if k == 3 then x - 1e-4*(z.g + w.g) else x - 1e-3*g*(z.f/f)
  }`;
  expect(runBody(valley, body, { limits: { iterations: 5 } })).toMatchObject({
    evaluations: 11,
    gradients: 7,
  });
});

it('charges no gradient to a method that never reads one', () => {
  expect(run(valley, 'nelder_mead')).toMatchObject({ status: 'converged', gradients: 0 });
});
