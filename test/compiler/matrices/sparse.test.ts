import { describe, expect, test } from 'vitest';
import { objectiveFrom } from '../../../src/language/analyze/from-text';
import { instantiate, load, scattered } from '../support';
import { denseTable, hugeTable, sparseTable } from './sparse-tables';

// The file is only named. Each test gives its own table.
const HEAD = `data D = matrix("examples/samples.svm")
  let m = rows(D)
  let p = columns(D) - 1
  let A = D[1..m, 2..p+1]
  let b = D[1..m, 1]
  var w[p] = 0`;
const objectiveOf = (body) => objectiveFrom(`objective test { ${HEAD}\n${body} }`);

function expectClose(actual, expected) {
  const scale = Math.max(1, ...expected.map(Math.abs));
  expect(actual).toHaveLength(expected.length);
  expect(Math.max(...actual.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(1e-12 * scale);
}

function expectSameAsDense(body) {
  const objective = objectiveOf(body);
  const [sparse, dense] = [sparseTable, denseTable].map((table) => load(objective, {}, { D: table() }));
  const [point, direction] = [scattered(dense.n), scattered(dense.n, 5)];
  const [actual, expected] = [sparse, dense].map((problem) => problem.evaluate(point));
  expectClose([actual.f, ...actual.gradient], [expected.f, ...expected.gradient]);
  expectClose(sparse.hessianProduct(point, direction), dense.hessianProduct(point, direction));
}

describe('a sparse matrix', () => {
  test.each([
    'minimize mean(softplus(-D[i, 1]*dot(D[i, 2..p+1], w)) for i in samples(m)) + 1e-3*dot(w, w)',
    'minimize norm(A*w - b)^2 + norm(transpose(A)*(A*w))^2',
    'minimize dot(w, A*w) + dot(w, (A + transpose(A) + 2*identity)*w)^2',
    'minimize sum(sum(A[i, j]*w[j] for j in 1..p)^2 for i in 1..m)',
    'minimize sum(sum(A[i, j]*w[i] for i in 1..m)^4 for j in 2..p-1)',
    'minimize sum(A[i, j]*A[j, i]*w[i]*w[j] + w[j]^2/m for j in 1..p, i in 1..m)',
    'minimize sum(abs(A[i, j])*(w[i] - w[j])^2 for i in 1..m, j in 1..i)',
    'minimize sum(tanh(A[i, j]*w[j])*w[i] for i in 1..m, j in i..p)',
    'minimize sum(if A[i, j] != 0 then (A[i, j] - w[i]*w[j])^2 else 0 for i in 1..m, j in 1..p)',
    'minimize sum(if i != j then A[i, j]*w[i]*w[j] else 0 for i in 1..m, j in 1..p)',
    'minimize dot(D[3, 2..p+1], w)^2 + dot(D[1..m, 4], w)^2 + sum(A[i, i]*w[i]^2 for i in 1..m)',
    'minimize (sum(A) + mean(A) + norm(A) + norm_1(A) + norm_inf(A) + trace(A) + min(A))*dot(w, w)',
    'let Z[i in 0..m-1, j in 1..p] = b[i+1]*D[i+1, j+1]/3\nminimize norm(Z*w)^2',
    'let Z[i in 1..m, j in 1..p] = A[i, j]/(1 + norm(A[1..m, j]))\nminimize norm(Z*w)^2',
    'let B = diagonal(b)*A/2\nminimize norm(B*w - b)^2 + dot(w, transpose(B)*w)',
    'let V[j in 1..p, k in 1..3] = sin(k*w[j])\nminimize norm(A*V)^2',
    `let mu[j in 1..p] = mean(A[i, j] for i in 1..m)
     let s[j in 1..p] = 1 + sqrt(mean((A[i, j] - mu[j])^2 for i in 1..m)) + max(abs(A[i, j]) for i in 1..m)
     minimize sum((sum((A[i, j] - mu[j])/s[j]*w[j] for j in 1..p) - b[i])^2 for i in 1..m)`,
  ])('stays sparse in %s', (body) => {
    expectSameAsDense(body);
    const { problem, vector } = instantiate(objectiveOf(body), {}, { D: hugeTable() });
    expect(problem.evaluate(vector(scattered(problem.n)), vector(scattered(problem.n)))).not.toBeNaN();
  });

  test.each([
    'minimize sum((A[i, j] - w[i]*w[j])^2 for i in 1..m, j in 1..p)',
    'minimize sum(A[i, j]*w[j]^2 for i in 1..m, j in 1..p step 2)',
    'minimize norm(w - solve(A + 9*identity, b))^2*svd(A).values[1]',
    'let H = transpose(A)*A\nminimize dot(w, H*w)',
    'minimize norm(D[2..3, 1..2]*w[1..2])^2 + D[1, 1]*w[3]^2 + dot(D[2], w)^2',
  ])('gives the values of the dense one in %s', expectSameAsDense);

  test('is read by the interpreter, and so is a matrix that is made of it', () => {
    const objective = objectiveOf('let Z = 2*A\nminimize Z[20000, 20000] + Z[20000, 2] + b[3]');
    expect(load(objective, {}, { D: hugeTable() }).interpret([])).toBe(2 * +Math.sin(79_999).toFixed(3) + 1);
  });

  test('counts as data in a sum of squares over its entries', () => {
    const body = 'minimize sum(if A[i, j] != 0 then (A[i, j] - w[i]*w[j])^2 else 0 for i in 1..m, j in 1..p)';
    const { problem } = instantiate(objectiveOf(`${body} + dot(w, w)`), {}, { D: sparseTable() });
    expect(problem.statisticalForm().fitsData).toBe(true);
  });

  test('refuses a formula that needs too many of its zeros, at that formula', () => {
    const refusal = (body) => {
      try {
        instantiate(objectiveOf(body), {}, { D: hugeTable() });
      } catch ({ message, span }) {
        return `${span.line}: ${message}`;
      }
    };
    expect(refusal('minimize sum((D[i, j] - w[i]*w[j])^2 for i in 1..m, j in 1..p)')).toMatch(
      /^7: This needs 400000000 cells of the sparse matrix 'D', zeros and all; the limit is 50000000/,
    );
    expect(refusal('minimize svd(A).values[1]*dot(w, w)')).toMatch(/^7: This needs 400000000 cells/);
    expect(refusal('minimize sum(D[i, j+2]*w[j] for i in 1..m, j in 1..p)')).toMatch(
      /^7: Index 20002 of 'D' is out of range at i = 1, j = 20000/,
    );
  });

  test('has the batches, residuals and Jacobian of the dense one', () => {
    const objective = objectiveOf(`let Z = 2*A
      let r = Z*w - b
      minimize mean(r[i]^2 for i in samples(m)) + sum(A[i, j]^2*(w[i] - w[j])^2 for i in 1..m, j in 1..p)
      subject to A*w == b
      subject to transpose(A)*w <= 1`);
    const [sparse, dense] = [sparseTable, denseTable].map((table) => {
      const { problem, vector, read } = instantiate(objective, {}, { D: table() });
      const { n, constraints, samples, structure } = problem;
      const [x, g, product] = [1, 2, 3].map((seed) => vector(scattered(n, seed)));
      const f = samples.load(4)(x, vector([7, 2, 60, 2]), 4, g);
      const squares = structure.squares();
      const image = vector(Array(squares.count));
      squares.loadJacobian()(x, g, image);
      squares.loadTransposedJacobian()(x, image, product);
      const { rows, measure } = constraints.loadJacobian();
      const values = new Float64Array(rows.items.length);
      measure(x, values);
      return { numbers: [f, ...read(g), ...read(product), ...values], rows };
    });
    expect(sparse.rows).toEqual(dense.rows);
    expectClose(sparse.numbers, dense.numbers);
  });
});
