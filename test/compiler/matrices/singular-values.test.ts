import { describe, expect, it } from 'vitest';
import { objectiveFrom } from '../../../src/language/analyze/from-text';
import { Arena } from '../../../src/wasm/arena';
import { objective, run } from '../../solver/auto/support';

const HEAD = 'let B = [[1, 2], [0, -1], [3, 1]]\nvar X[2, 2] = 1\n';

/** The two singular values of a matrix with two columns, from the eigenvalues of AᵀA. */
function singularValues(rows) {
  const [a, b, c] = [
    [0, 0],
    [0, 1],
    [1, 1],
  ].map(([i, j]) => rows.reduce((sum, row) => sum + row[i] * row[j], 0));
  return [1, -1].map((sign) => Math.sqrt((a + c) / 2 + sign * Math.hypot((a - c) / 2, b)));
}
const nuclear = (rows) => singularValues(rows).reduce((a, b) => a + b);
const product = (X) =>
  [
    [1, 2],
    [0, -1],
    [3, 1],
  ].map(([p, q]) => [0, 1].map((j) => p * X[0][j] + q * X[1][j]));
const mapped = (X, map) => X.map((row) => row.map(map));

describe('singular values in a penalty', () => {
  it.each([
    ['penalty 3*sum(svd(X).values)', (X) => 3 * nuclear(X)],
    ['penalty sum(svd(transpose(B*X)).values)', (X) => nuclear(product(X))],
    [
      'let s = svd(each(sin(X))).values\npenalty log(1 + s[2])',
      (X) => Math.log(1 + singularValues(mapped(X, Math.sin))[1]),
    ],
    [
      'let size(A) = sum(svd(A).values)\npenalty size(X) + size(B*X)',
      (X) => nuclear(X) + nuclear(product(X)),
    ],
    [
      'penalty sum(svd(each(X + i)).values[1] for i in 1..2)',
      (X) => [1, 2].reduce((sum, i) => sum + singularValues(mapped(X, (u) => u + i))[0], 0),
    ],
  ])('%j has its value and gradient at each point', (penalty, plain) => {
    const arena = new Arena();
    const problem = objective(`${HEAD}minimize X[1, 1]^2\n${penalty}\nreport twice = 2*f`)(arena);
    const [x, g] = [arena.allocate(4), arena.allocate(4)];
    const f = (v) => v[0] ** 2 + plain([v.slice(0, 2), v.slice(2)]);
    const [alone, report] = [problem.penalty.loadValue(), problem.reports[0].loadValue()];
    const routines = [
      problem.value,
      (at) => alone(at) + arena.view(at, 1)[0] ** 2,
      (at) => report(at) / 2,
      (at) => problem.evaluate(at, g),
    ];
    // Each has a point of its own, so that none can use the vectors that another found.
    const points = routines.map((_, k) => [1, 2, 3, 4].map((j) => 2 * Math.sin(j * j + 5 * k)));
    routines.forEach((routine, k) => {
      arena.view(x, 4).set(points[k]);
      expect(routine(x)).toBeCloseTo(f(points[k]), 11);
    });
    const beside = (j, h) => f(points[3].map((u, i) => u + (i === j ? h : 0)));
    arena
      .view(g, 4)
      .forEach((slope, j) => expect(slope).toBeCloseTo((beside(j, 1e-5) - beside(j, -1e-5)) / 2e-5, 6));
  });

  it('leave a method that needs the Hessian skipped, and serve the others', () => {
    const problem = objective(`${HEAD}minimize norm(X - diagonal([5, 3]))^2/2\npenalty sum(svd(X).values)`);
    expect(run(problem, 'newton')).toMatchObject({
      status: 'skipped',
      message: expect.stringContaining('no second derivatives'),
    });
    expect(run(problem, 'lbfgs').x).toEqual([4, 0, 0, 2].map((u) => expect.closeTo(u, 5)));
  });

  it.each([
    'minimize sum(svd(X).values)',
    'minimize norm(X)\npenalty svd(X).u[1, 1]',
    'let s = sum(svd(X).values)\nminimize s^2\npenalty s',
    'minimize norm(X)\nsubject to svd(X).values[1] <= 1',
    'minimize norm(X)\nreport top = svd(X).values[1]',
    'equation svd(X).values[1] == 1',
  ])('are refused in %j', (rest) => {
    expect(() => objectiveFrom(`objective test {\n${HEAD}${rest}\n}`)).toThrow(
      /Only a 'penalty' can use its values/,
    );
  });
});
