import { describe, expect, it } from 'vitest';
import {
  add,
  dot,
  norm,
  relativeDistance,
  scale,
  solveLinear,
  subtract,
  times,
} from '../../library/methods/algebra';
import { objective, run, stopWhen, watched } from './support';

const solved = (body: string, options = {}) => {
  const outcome = run(objective(body), 'auto', options);
  expect(outcome.status, outcome.message).toBe('converged');
  return outcome;
};
const largest = (v) => Math.max(...v.map(Math.abs));
const soft = (u, t) => Math.sign(u) * Math.max(Math.abs(u) - t, 0) + 0;

/** A regression whose columns share a common part, both as text and as numbers. */
function regression(m, p, common = 0) {
  const draw = (i, j) => ((37 * i + 101 * j + i * j) ** 3 % 1009) / 504 - 1;
  const A = Array.from({ length: m }, (_, i) =>
    Array.from({ length: p }, (_, j) => (draw(i + 1, j + 2) + common * draw(i + 1, 0)) / (1 + common)),
  );
  const b = A.map((row, i) => 2 * row[0] - row[3] + row[7] + 0.1 * draw(i + 1, 1));
  const back = (r) => add(...A.map((row, i) => scale(r[i], row)));
  const text = `let draw(i, j) = ((37*i + 101*j + i*j)^3 % 1009)/504 - 1
    let A[i in 1..${m}, j in 1..${p}] = (draw(i, j + 1) + ${common}*draw(i, 0))/${1 + common}
    let b[i in 1..${m}] = 2*A[i, 1] - A[i, 4] + A[i, 8] + 0.1*draw(i, 1)
    var x[${p}] = 0
    let r = A*x - b`;
  return { A, b, text, back, residuals: (x) => subtract(times(A, x), b) };
}

/** How far g is from −λ times a subgradient of the 1-norm. A number that should be 0 and is not fails by about λ. */
const kktError = (x, g, lam) => largest(x.map((u, j) => (u ? g[j] + lam * Math.sign(u) : soft(g[j], lam))));

describe('a 1-norm', () => {
  it('gives the soft threshold of a separable problem, within bounds and by weight', () => {
    const { x, strategy } = solved(`var x[200] = 1
      minimize sum((x[j] - 3*sin(j))^2 for j in 1..200)/2
      penalty sum((j % 3)*abs(x[j]) for j in 1..200)
      subject to -1.5 <= x <= 2`);
    const exact = x.map((_, i) => Math.min(Math.max(soft(3 * Math.sin(i + 1), (i + 1) % 3), -1.5), 2));
    expect(largest(subtract(x, exact))).toBeLessThan(1e-11);
    expect(x.map((u) => Object.is(u, 0))).toEqual(exact.map((u) => u === 0));
    expect(strategy).toContain('working sets');
  });

  it.each([
    ['more rows than unknowns', 40, 12, 0, 0.5],
    ['more unknowns than rows', 20, 80, 0, 0.01],
    ['nearly equal columns', 20, 80, 100, 1e-6],
  ])('meets the KKT conditions of a lasso with %s', (_, m, p, common, lam) => {
    const { text, back, residuals } = regression(m, p, common);
    const { x } = solved(`${text}\nminimize dot(r, r)/2\npenalty ${lam}*norm_1(x)`);
    expect(kktError(x, back(residuals(x)), lam)).toBeLessThan(1e-11);
    expect(x.filter(Boolean).length).toBeLessThanOrEqual(Math.min(m, p - 1));
  });

  const { A, b, text, back, residuals } = regression(30, 40);
  const lasso = `${text}\nminimize dot(r, r)/2\npenalty 0.3*norm_1(x)`;

  it('meets them for logistic regression, and for a loss that is not convex', () => {
    const logistic = solved(
      `${text}\nlet u = A*x\nminimize sum(softplus(-sign(b)*u))\npenalty 0.1*norm_1(x)`,
    ).x;
    const slopes = times(A, logistic).map((u, i) => -Math.sign(b[i]) / (1 + Math.exp(Math.sign(b[i]) * u)));
    expect(kktError(logistic, back(slopes), 0.1)).toBeLessThan(1e-11);
    const { x } = solved(`${text}\nminimize sum(log(1 + 9*r^2))\npenalty norm_1(x)`);
    expect(kktError(x, back(residuals(x).map((r) => (18 * r) / (1 + 9 * r * r))), 1)).toBeLessThan(1e-11);
  });

  it.each([1e-20, 1e12])('finds the same solution with f times %d', (unit) => {
    const { x } = solved(`${text}\nminimize ${unit}*dot(r, r)/2\npenalty ${unit}*0.3*norm_1(x)`);
    expect(kktError(x, back(residuals(x)), 0.3)).toBeLessThan(1e-11);
  });

  it('keeps exact zeros under a constraint, and gives its multiplier', () => {
    const { x, multipliers } = solved(`${lasso}\nsubject to sum(x) == 0`);
    expect(Math.abs(x.reduce((u, v) => u + v))).toBeLessThan(1e-11);
    const g = back(residuals(x)).map((slope) => slope - multipliers[0]);
    expect(kktError(x, g, 0.3)).toBeLessThan(1e-10);
  });

  it('recovers a sparse vector by basis pursuit', () => {
    const { x } = solved(`${text}\nminimize 0*x[1]\npenalty norm_1(x)
      subject to dot(A[i, 1..40], x) == 2*A[i, 1] - A[i, 4] for i in 1..15`);
    expect(largest(x.map((u, j) => u - ({ 0: 2, 3: -1 }[j] ?? 0)))).toBeLessThan(1e-10);
  });

  it('searches for the start of a fit', () => {
    const { x } = solved(`let t[i in 1..40] = 10*i
      let seen[i in 1..40] = 300*exp(-t[i]/70)
      var a  var tau  var wave
      minimize sum((seen[i] - a*exp(-t[i]/tau) - wave*sin(i))^2 for i in 1..40)
      penalty abs(wave)`);
    expect(relativeDistance(x, [300, 70, 0])).toBeLessThan(1e-12);
    expect(x[2]).toBe(0);
  });

  it('leaves a saddle', () => {
    const { x } = solved('var a = 0  var w = 0  minimize (a^2 - 1)^2 + (w - 0.1)^2  penalty abs(w)');
    expect([Math.abs(x[0]), x[1]]).toEqual([expect.closeTo(1, 12), 0]);
  });

  it('heeds a stop test and the limits', () => {
    const [full, early] = [solved(lasso), solved(lasso, { stop: stopWhen('norm_inf(g) <= 1e-2') })];
    expect(early.gradientNorm).toBeLessThanOrEqual(1e-2);
    expect(early.evaluations).toBeLessThan(full.evaluations);
    const limited = (limits) => run(objective(lasso), 'auto', { limits });
    expect(limited({ iterations: 5 })).toMatchObject({ status: 'iteration_limit', iterations: 5 });
    expect(limited({ evaluations: 9 })).toMatchObject({ status: 'evaluation_limit', evaluations: 9 });
  });
});

describe("the objective's own prox or project", () => {
  const { text, back, residuals } = regression(20, 40, 1);

  it('meets the KKT conditions of a group lasso', () => {
    const { x } = solved(`${text}\nminimize dot(r, r)/2
      penalty 0.2*sum(norm(x[4*j-3..4*j]) for j in 1..10)
      prox(v, t) = prox_group_norm(v, 0.2*t, 4)`);
    const g = back(residuals(x));
    const groups = Array.from({ length: 10 }, (_, j) => [x, g].map((v) => v.slice(4 * j, 4 * j + 4)));
    for (const [u, slope] of groups)
      expect(norm(u) ? norm(add(slope, scale(0.2 / norm(u), u))) : norm(slope) - 0.2).toBeLessThan(1e-10);
    expect(groups.filter(([u]) => norm(u) === 0).length).toBeGreaterThan(3);
  });

  it('meets them on a simplex, from a start outside it, and counts each evaluation', () => {
    const watch = watched(objective(`${text}\nminimize dot(r, r)/2\nproject(v) = project_simplex(v, 1)`));
    const { x, status, evaluations } = run(watch.problem, 'auto');
    const g = back(residuals(x));
    expect([status, evaluations]).toEqual(['converged', watch.calls]);
    expect(x.reduce((u, v) => u + v)).toBeCloseTo(1, 14);
    expect(dot(x, g) - Math.min(...g)).toBeLessThan(1e-11);
  });

  it('finds the least eigenvalue on a sphere', () => {
    const { f } = solved(`var x[20] = 1
      minimize 2*dot(x, x) - 2*sum(x[i]*x[i+1] for i in 1..19)
      project(v) = v/norm(v)`);
    expect(f).toBeCloseTo(2 - 2 * Math.cos(Math.PI / 21), 13);
  });
});

describe('a nuclear norm', () => {
  // M has the singular values 5 and 1, with (3, 4)/5 and (2, 1, 2)/3 as the first pair of vectors.
  const first = [3, 4].flatMap((u) => [2, 1, 2].map((v) => (u * v) / 15));
  const second = [4, -3].flatMap((u) => [1, 2, -2].map((v) => (u * v) / 15));
  const text = `let M = reshape([${add(scale(5, first), second)}], 2, 3)
    var X[2, 3] = 0
    minimize norm(X - M)^2/2
    penalty 2*sum(svd(X).values)`;
  const prox = 'prox(v, t) = flatten(prox_nuclear_norm(reshape(v, 2, 3), 2*t))';

  it('shrinks the singular values, with its prox and without', () => {
    expect(relativeDistance(solved(`${text}\n${prox}`).x, scale(3, first))).toBeLessThan(1e-12);
    expect(relativeDistance(solved(text).x, scale(3, first))).toBeLessThan(1e-6);
  });

  it('needs its prox under general constraints', () => {
    const constraint = `subject to dot(flatten(X), [${first}]) == 1`;
    expect(relativeDistance(solved(`${text}\n${prox}\n${constraint}`).x, first)).toBeLessThan(1e-10);
    expect(run(objective(`${text}\n${constraint}`), 'auto').status).toBe('skipped');
  });
});

describe('a penalty with no prox', () => {
  it('solves the normal equations of ridge regression', () => {
    const { A, b, text, back } = regression(30, 12);
    const normal = A[0].map((_, j) => back(A.map((row) => row[j])).map((u, i) => u + (i === j ? 0.5 : 0)));
    const { x } = solved(`${text}\nminimize dot(r, r)\npenalty 0.5*dot(x, x)`);
    expect(relativeDistance(x, solveLinear(normal, back(b)))).toBeLessThan(1e-12);
  });

  it.each(['abs(x[i+1] - x[i])', 'max(x[i+1] - x[i], x[i] - x[i+1])', 'hypot(x[i+1] - x[i], 0)'])(
    'lowers a step by total variation, written %s',
    (term) => {
      const { x, message } = solved(`var x[400] = 0
        minimize sum((x[i] - (if i > 100 then 1 else 0))^2 for i in 1..400)/2
        penalty 6*sum(${term} for i in 1..399)`);
      expect(largest(x.map((u, i) => u - (i < 100 ? 6 / 100 : 1 - 6 / 300)))).toBeLessThan(1e-7);
      expect(message.includes('rounded off')).toBe(term.startsWith('hypot'));
    },
  );
});

it.each(['penalty norm_1(x)', 'penalty norm(x)\nprox(v, t) = prox_norm(v, t)', 'penalty norm(x)'])(
  'calls an endless slope unbounded under %j',
  (penalty) => {
    const problem = objective(`var x[2] = 0\nminimize x[2]^2 - 2*x[1]\n${penalty}`);
    expect(run(problem, 'auto').status).toBe('unbounded');
  },
);

it.each(['penalty 0.1*norm_1(x)', 'project(v) = project_ball(v, 9)'])(
  'does not take a kink in the smooth part for the limit of rounding, under %j',
  (rest) => {
    const problem = objective(
      `var x[2] = [3, 1]\nminimize 5*hypot(0, x[1] - x[2]) + (x[1] - 0.3)^2\n${rest}`,
    );
    expect(run(problem, 'auto').status).toBe('stalled');
  },
);
