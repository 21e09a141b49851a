import { describe, expect, it } from 'vitest';
import { Arena } from '../../../src/wasm/arena';
import { Run } from '../../../src/solver/run/run';
import { HessianModel } from '../../../src/solver/descent/hessian-model';
import { scattered } from '../../compiler/support';
import { objective } from './support';

/** The model at a scattered point, and the products that measuring it took. */
function measured(body: string) {
  const arena = new Arena();
  const problem = objective(body)(arena);
  const limits = { iterations: 1, evaluations: Infinity, seconds: Infinity };
  const run = new Run(problem, arena, { needs: ['gradient', 'hessian'] }, { limits });
  const { space } = run;
  const [d, image] = space.vectors(2);
  space.view(run.x).set(scattered(problem.n));
  run.evaluate(run.current);
  const { x, g } = run.current;
  const model = HessianModel.of(run)!;
  model.measure();
  const products = run.machine.slots.products;
  const step = (radius, reach) => {
    model.writeStep(radius, reach, d);
    problem.hessianProduct(x, d, image);
    const [gradient, direction, curvature] = [g, d, image].map((vector) => [...space.view(vector)]);
    return { gradient, direction, curvature };
  };
  return { model, products, step };
}

const convex = (terms) => `var x[60] = 0  minimize sum(exp(x[i]) for i in 1..60) + ${terms}`;

describe('a sparse Hessian', () => {
  it.each([
    ['a band', 'sum(cosh(x[i-1] - 2*x[i] + x[i+1]) for i in 2..59)', 5],
    ['blocks', 'sum(cosh(x[3*i] + x[3*i-1] - x[3*i-2]) for i in 1..20)', 3],
    ['an arrowhead', 'sum(cosh(x[i] - x[7]) for i in 1..60)', 2],
    ['a band with a border', 'sum(cosh(x[i] - x[i+1] + x[60]) for i in 1..58)', 4],
    ['far diagonals', 'sum(cosh(x[i] - x[i+20]) + cosh(x[i] + x[i+1]) for i in 1..40)', 9],
    ['a ring', 'sum(cosh(x[i] - x[i % 60 + 1]) for i in 1..60)', 5],
    ['running sums', 'sum(sum(x[j] for j in 1..i)^2 for i in 1..60)', 3],
    ['all pairs', 'sum(cosh(x[i] - x[j]) for i in 1..60, j in 1..60)', 60],
  ])('of %s gives Newton’s step from a few products', (_, terms, most) => {
    const { model, products, step } = measured(convex(terms));
    expect(model.isExact).toBe(true);
    expect(products).toBeLessThanOrEqual(most);
    const { gradient, curvature } = step(1, 1e30);
    curvature.forEach((value, i) => expect(value).toBeCloseTo(-gradient[i], 8));
  });

  it('that is indefinite gives a shifted step of about the radius', () => {
    const { step } = measured('var x[60] = 0  minimize sum(cos(3*x[i] - x[i+1]) for i in 1..59)');
    const { gradient, direction, curvature } = step(0.5, 1e30);
    expect(Math.abs(Math.log(Math.hypot(...direction) / 0.5))).toBeLessThan(Math.log(1.5));
    const shift = -(curvature[0] + gradient[0]) / direction[0];
    expect(shift).toBeGreaterThan(0);
    direction.forEach((value, i) => expect(curvature[i] + shift * value).toBeCloseTo(-gradient[i], 8));
  });

  it('shifts only the blocks that need it', () => {
    const { step } = measured('var x[60] = 0  minimize sum(x[i]^3 for i in 1..60)');
    const { direction } = step(0.25, 1e30);
    scattered(60).forEach((x, i) =>
      x > 0 ? expect(direction[i]).toBeCloseTo(-x / 2, 12) : expect(direction[i]).toBeLessThan(0),
    );
  });

  it('of a grid is ordered so that its factor stays sparse', () => {
    const edges =
      'cosh(u[i, j] - u[i+1, j]) + cosh(u[i, j] - u[i, j+1]) + u[i, j]^2 for i in 1..59, j in 1..59';
    const { model, step } = measured(`var u[60, 60] = 0  minimize u[60, 60]^2 + sum(${edges})`);
    // A band would hold 40 entries for each unknown.
    expect(model.hessian.layout.size).toBeLessThan(20 * 3600);
    const { gradient, curvature } = step(1, 1e30);
    expect(Math.max(...curvature.map((value, i) => Math.abs(value + gradient[i])))).toBeLessThan(1e-8);
  });

  it('whose fill would not fit in O(n) is factored without it', () => {
    const edges =
      'cosh(u[i] - u[(i*37) % 9973 + 1]) + cosh(u[i] - u[(i*i) % 9973 + 1]) + cosh(u[i] - u[i+1])';
    const { model } = measured(`var u[9974] = 0  minimize sum(${edges} for i in 1..9973)`);
    expect(model.isExact).toBe(false);
  });
});
