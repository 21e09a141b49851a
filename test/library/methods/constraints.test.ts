import { describe, expect, it } from 'vitest';
import { libraryProblem, run as runCall } from '../../solver/auto/support';
import { runFile } from '../../solver/run-file';
import { add, dot, identity, norm, outer, scale, solveLinear, subtract, sum, times } from './algebra';

/** Through an experiment, which links `problem.vertex`. */
function run(body: string, call: string, clauses = '') {
  return runFile(
    `objective test {\n${body}\n}\nexperiment e { problems test  methods ${call}  ${clauses} }`,
  )[0];
}

/** Each comes from a run that stops there. */
function iteratesOf(body: string, call: string, count: number): number[][] {
  return range(count).map((k) => run(body, call, `stop when k == ${k} and violation >= 0`).x);
}

function expectSame(actual: number[][], expected: number[][], tolerance = 1e-9) {
  expect(actual.map((x) => x.length)).toEqual(expected.map((x) => x.length));
  expected.forEach((x, k) =>
    expect(norm(subtract(actual[k], x)), `iterate ${k + 1}`).toBeLessThan(tolerance),
  );
}

const range = (n: number) => Array.from({ length: n }, (_, i) => i + 1);
const weightedSum = (weights, vectors) => add(...vectors.map((v, i) => scale(weights[i], v)));

describe('frank_wolfe', () => {
  const A = range(4).map((i) => range(6).map((j) => Math.sin(i * j * j)));
  const gradient = (x) => scale(2, weightedSum(times(A, x), A));
  const onSimplex = (start: string, value = 'norm(A*x)^2') =>
    `let A[i in 1..4, j in 1..6] = sin(i*j^2)
      var x[6] = ${start}
      let vertex(g) = vertex_simplex(g, 1)
      minimize ${value}
      subject to sum(x) == 1
      subject to x >= 0`;

  it.each(['diminishing', 'line_search'])('takes the steps of a plain implementation: %s', (steps) => {
    let x = range(6).map(() => 1 / 6);
    const expected = range(8).map((next) => {
      const g = gradient(x);
      const p = subtract(identity(6)[g.indexOf(Math.min(...g))], x);
      const exact = Math.min(1, -dot(g, p) / dot(p, gradient(p)));
      return (x = add(x, scale(steps === 'diminishing' ? 2 / (next + 1) : exact, p)));
    });
    expectSame(iteratesOf(onSimplex('1/6'), `frank_wolfe(steps = ${steps})`, 8), expected);
  });

  it('converges from outside the set, on an objective that is not quadratic', () => {
    const { status, x } = run(onSimplex('3', 'sum(exp(6*x[i]) - i*x[i] for i in 1..6)'), 'frank_wolfe');
    expect(status).toBe('converged');
    const slopes = x.map((value, i) => 6 * Math.exp(6 * value) - (i + 1));
    expect(Math.max(...slopes) - Math.min(...slopes)).toBeLessThan(1e-5);
    expect(x.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
  });

  it('is skipped without a vertex', () => {
    const { status, message } = runCall(libraryProblem('hs35'), 'frank_wolfe');
    expect([status, message]).toEqual(['skipped', expect.stringContaining('vertex')]);
  });
});

describe('sqp', () => {
  /** Rows are a·d ≥ b, and the first is an equation. It tries every set of active rows. */
  function solveQp(B, g, rows: { a: number[]; b: number }[]) {
    for (let set = 1; set < 2 ** rows.length; set += 2) {
      const active = rows.filter((_, i) => set & (1 << i));
      if (active.length > g.length) continue;
      const matrix = [
        ...B.map((row, j) => [...row, ...active.map(({ a }) => -a[j])]),
        ...active.map(({ a }) => [...a, ...active.map(() => 0)]),
      ];
      const solution = solveLinear(matrix, [...scale(-1, g), ...active.map(({ b }) => b)]);
      const d = solution.slice(0, g.length);
      const u = rows.map((row) => (active.includes(row) ? solution[g.length + active.indexOf(row)] : 0));
      if (rows.every(({ a, b }, i) => dot(a, d) >= b - 1e-9 && (i === 0 || u[i] >= 0))) return { d, u };
    }
    throw new Error('The linearized constraints contradict each other.');
  }

  const source = (start: number[]) => `var x = [${start}]
    minimize exp(x[1]) + 3*(x[2] - 2)^2 + (x[3] + 1)^2 + x[1]*x[3]
    subject to x[1]^2 + x[2]^2 + x[3]^2 == 2
    subject to x[1] - x[2]^2 >= -1.5
    subject to x[3] >= -0.2`;
  const f = ([a, b, c]) => Math.exp(a) + 3 * (b - 2) ** 2 + (c + 1) ** 2 + a * c;
  const gradient = ([a, b, c]) => [Math.exp(a) + c, 6 * (b - 2), 2 * (c + 1) + a];
  const values = (x) => [dot(x, x) - 2, x[0] - x[1] ** 2 + 1.5];
  const jacobian = (x) => [scale(2, x), [1, -2 * x[1], 0]];
  const violations = ([equation, inequality]) => [Math.abs(equation), Math.max(0, -inequality)];
  const hessian = ([a], [u, v]) => [
    [Math.exp(a) - 2 * u, 0, 1],
    [0, 6 - 2 * u + 2 * v, 0],
    [1, 0, 2 - 2 * u],
  ];

  function plainSqp(x: number[], isExact: boolean, count: number) {
    const seen = { corrections: 0, cuts: 0 };
    let [B, u, weights] = [identity(3), [0, 0], [0, 0]];
    const iterates = range(count).map(() => {
      const [g, c, J] = [gradient(x), values(x), jacobian(x)];
      if (isExact) B = hessian(x, u);
      const stepFor = (levels) =>
        solveQp(B, g, [...J.map((a, i) => ({ a, b: -levels[i] })), { a: [0, 0, 1], b: -0.2 - x[2] }]);
      const { d, u: found } = stepFor(c);
      u = found.slice(0, 2);
      weights = u.map((value, i) => Math.max(Math.abs(value), (weights[i] + Math.abs(value)) / 2));
      const merit = (z) => f(z) + dot(weights, violations(values(z)));
      const slope = dot(g, d) - dot(weights, violations(c));
      const accepts = (z, t) => merit(z) <= merit(x) + 1e-4 * t * slope;
      let [t, z] = [1, add(x, d)];
      if (!accepts(z, 1)) {
        const corrected = add(x, stepFor(subtract(values(z), times(J, d))).d);
        if (accepts(corrected, 1)) z = corrected;
        seen.corrections += Number(z === corrected);
      }
      for (; !accepts(z, t); seen.cuts++) {
        t = Math.max(t / 10, Math.min(t / 2, (-slope * t * t) / (2 * (merit(z) - merit(x) - t * slope))));
        z = add(x, scale(t, d));
      }
      const s = subtract(z, x);
      const y = subtract(subtract(gradient(z), weightedSum(u, jacobian(z))), subtract(g, weightedSum(u, J)));
      const Bs = times(B, s);
      const theta = dot(s, y) >= 0.2 * dot(s, Bs) ? 1 : (0.8 * dot(s, Bs)) / (dot(s, Bs) - dot(s, y));
      const r = add(scale(theta, y), scale(1 - theta, Bs));
      B = sum(B, outer(1 / dot(s, r), r, r), outer(-1 / dot(s, Bs), Bs, Bs));
      return (x = z);
    });
    return { iterates, ...seen };
  }

  it('takes the steps of a plain implementation with BFGS, through corrections and cuts', () => {
    const runs = [
      [1, 0.3, 1],
      [0.6, -1, 0.8],
      [-1.3, 0.3, 0.4],
    ].map((start) => {
      const plain = plainSqp(start, false, 6);
      expectSame(iteratesOf(source(start), 'sqp', 6), plain.iterates, 1e-8);
      return plain;
    });
    expect(runs.some(({ corrections }) => corrections > 0)).toBe(true);
    expect(runs.some(({ cuts }) => cuts > 0)).toBe(true);
  });

  it('takes the steps of a plain implementation with the exact Hessian', () => {
    const start = [0.5, 1, 0.5];
    const actual = iteratesOf(source(start), 'sqp(curvature = exact)', 4);
    expectSame(actual, plainSqp(start, true, 4).iterates);
  });

  describe.each(['sqp', 'sqp(curvature = exact)'])('%s', (call) => {
    it.each([
      ['hs21', -99.96],
      ['hs37', -3456],
      ['hs39', -1],
      ['hs71', 17.0140173],
      ['hs106', 7049.248],
      ['hs113', 24.3062091],
      ['rosenbrock', 0],
    ])('solves %s', (name, optimum) => {
      const { status, f } = runCall(libraryProblem(name), call);
      expect(status).toBe('converged');
      expect(Math.abs(f - optimum)).toBeLessThan(1e-6 * (1 + Math.abs(optimum)));
    });

    it('gets past linearized constraints that contradict each other', () => {
      const body =
        'var x = [0.1, 0]\nminimize (x[1] - 1)^2 + x[2]^2\nsubject to x[1]^2 >= 4\nsubject to x[1] <= 3';
      const { status, x } = run(body, call);
      expect(status).toBe('converged');
      expectSame([x], [[2, 0]], 1e-6);
    });

    it('ends infeasible where no point is feasible', () => {
      const body =
        'var x = [1, 2]\nminimize dot(x, x)\nsubject to x[1] + x[2] >= 3\nsubject to x[1] + x[2] <= 1';
      const { status, conflict } = run(body, call);
      expect([status, conflict?.count]).toEqual(['infeasible', 2]);
    });
  });
});

/** The Laplacian of a path has the eigenvalues 4 sin²(jπ/(2n + 2)). */
const laplacian = (n: number) =>
  `let A[i in 1..${n}, j in 1..${n}] = if i == j then 2 else if abs(i - j) == 1 then -1 else 0`;
const eigenvalue = (n: number, j: number) => 4 * Math.sin((j * Math.PI) / (2 * n + 2)) ** 2;
const subspace = (n: number, p: number, constraint = 'transpose(X)*X == identity') =>
  `${laplacian(n)}
    var X[i in 1..${n}, j in 1..${p}] = sin(i*i*j + 1)
    minimize trace(transpose(X)*A*X)
    subject to ${constraint}`;
const rayleigh = (n: number, constraint = 'dot(x, x) == 1') =>
  `${laplacian(n)}
    var x[i in 1..${n}] = sin(i*i + 1)
    minimize dot(x, A*x)
    subject to ${constraint}`;

describe('riemannian_cg', () => {
  /** With a matrix as the list of its columns. Its line search is exact, by bisection on the slope. */
  function plainCg(n: number, p: number, count: number) {
    const A = range(n).map((i) => range(n).map((j) => (i === j ? 2 : -Number(Math.abs(i - j) === 1))));
    const plus = (U, t, V) => U.map((u, j) => add(u, scale(t, V[j])));
    const inner = (U, V) => dot(U.flat(), V.flat());
    const orthonormal = (V) =>
      V.reduce((Q, v) => {
        const rest = Q.reduce((w, q) => subtract(w, scale(dot(q, w), q)), v);
        return [...Q, scale(1 / norm(rest), rest)];
      }, []);
    const tangent = (X, V) =>
      V.map((v, j) => X.reduce((w, x, i) => subtract(w, scale((dot(x, v) + dot(X[j], V[i])) / 2, x)), v));
    const gradient = (X) =>
      tangent(
        X,
        X.map((x) => scale(2, times(A, x))),
      );
    const flat = (X) => X[0].flatMap((_, i) => X.map((column) => column[i]));
    let X = orthonormal(range(p).map((j) => range(n).map((i) => Math.sin(i * i * j + 1))));
    let D = gradient(X).map((column) => scale(-1, column));
    const iterates = [flat(X)];
    while (iterates.length < count) {
      const at = (t) => orthonormal(plus(X, t, D));
      const slope = (t) => inner(gradient(at(t)), tangent(at(t), D));
      let [low, high] = [0, 1e-3];
      while (slope(high) < 0) high *= 1.5;
      for (let i = 0; i < 60; i++) {
        const middle = (low + high) / 2;
        if (slope(middle) < 0) low = middle;
        else high = middle;
      }
      const [before, Z] = [gradient(X), at(low)];
      const G = gradient(Z);
      const beta = Math.max(0, inner(G, plus(G, -1, tangent(Z, before))) / inner(before, before));
      D = tangent(Z, D).map((column, j) => subtract(scale(beta, column), G[j]));
      iterates.push(flat((X = Z)));
    }
    return iterates;
  }

  it('takes the steps of a plain implementation, on the sphere and on the Stiefel manifold', () => {
    expectSame(iteratesOf(rayleigh(9), 'riemannian_cg(c2 = 1e-9)', 7), plainCg(9, 1, 7), 1e-7);
    expectSame(iteratesOf(subspace(9, 3), 'riemannian_cg(c2 = 1e-9)', 7), plainCg(9, 3, 7), 1e-7);
  });

  it('takes the constraints of one triangle too', () => {
    const triangle =
      'sum(X[k, i]*X[k, j] for k in 1..12) == (if i == j then 1 else 0) for i in 1..2, j in 1..i';
    const { status, f } = run(subspace(12, 2, triangle), 'riemannian_cg');
    expect(status).toBe('converged');
    expect(f).toBeCloseTo(eigenvalue(12, 1) + eigenvalue(12, 2), 9);
  });

  it.each([
    'dot(x, x) == 4',
    'dot(x, x) <= 1',
    'sum(x) == 1',
    'x >= 0',
    'dot(x, x) == 1\nsubject to x >= 0',
    'dot(x, x) == 1\nsubject to sum(x) == 0',
    'x[i]^2 + x[i + 4]^2 == 1 for i in 1..4',
  ])('is skipped with %j', (constraint) => {
    const { status, message } = run(rayleigh(8, constraint), 'riemannian_cg');
    expect([status, message]).toEqual(['skipped', expect.stringContaining('transpose(X)*X == identity')]);
  });
});

describe.each(['riemannian_cg', 'sqp', 'auto'])('%s finds eigenvalues to full accuracy', (call) => {
  const stop = 'stop when norm_inf(g) <= 1e-10 and violation <= 1e-12';

  it('on the sphere', () => {
    const { status, f } = run(rayleigh(30), call, stop);
    expect(status).toBe('converged');
    expect(f).toBeCloseTo(eigenvalue(30, 1), 12);
  });

  it('with the redundant constraints of XᵀX = I', () => {
    const { status, f } = run(subspace(12, 3), call, stop);
    expect(status).toBe('converged');
    expect(f).toBeCloseTo(eigenvalue(12, 1) + eigenvalue(12, 2) + eigenvalue(12, 3), 11);
  });
});

it("a method's require can read the constraints, but nothing else of the run", () => {
  const declared = (condition: string) =>
    `method few { require ${condition}, "it takes one constraint"  iterate { move x/2 } }
    experiment e { problems hs6, hs39  methods few  limit iterations = 2 }`;
  expect(runFile(declared('len(constraint_lower) == 1'))).toMatchObject([
    { status: 'iteration_limit' },
    { status: 'skipped', message: 'few: it takes one constraint' },
  ]);
  expect(() => runFile(declared('f > 0'))).toThrow('cannot depend on the state');
});

it('auto projects where a constraint has a kink, and finds its multiplier', () => {
  const { status, x, multipliers } = run(
    `var x[3] = 0
    minimize norm(x - [3, -2, 0.5])^2/2
    subject to norm_1(x) <= 2
    project(v) = project_l1_ball(v, 2)`,
    'auto',
  );
  expect(status).toBe('converged');
  expectSame([x, multipliers], [[1.5, -0.5, 0], [-1.5]]);
});
