import { describe, expect, it, vi } from 'vitest';
import { Decomposition } from '../../../src/linalg/dense/decomposition';
import { Arena } from '../../../src/wasm/arena';
import { objective, stopWhen } from '../auto/support';
import { rosenbrock, runBody } from '../support';

const bowl = objective('var x = [1, -2, 3]  minimize x[1]^2 + 2*x[2]^2 + 3*x[3]^2 + x[1]*x[2]');

/** `one` is 1, which the checker cannot know. `H` is a 3 by 2 history, whose sizes it cannot know either. */
const GIVEN = `let A = [[1, 2, 3], [4, 5, 6]]  var h = history(9)  push 1 to h  let one = len(h)
  var H = history(9)  push [1, -2, 3] to H  push [1, 1, 1] to H  var none = history(2)  if k > 0 { push [0, 0, 0] to none }`;

/** The elements of a vector at the start of `bowl`, where g is (0, −7, 18); or the message of the run. */
function elementsOf(vector: string, count = 1) {
  const indices = Array.from({ length: count }, (_, i) => i + 1);
  const reports = indices.map(
    (i) => `report r${i} = if ${i} <= len(shown) then shown[min(${i}, len(shown))] else 0`,
  );
  const body = `iterate { ${GIVEN}\nlet shown = ${vector}  move x/2 }  report count = len(shown)  ${reports.join('  ')}`;
  const { status, message, reports: found } = runBody(bowl, body, { limits: { iterations: 1 } });
  return status === 'error' ? message : Array.from({ length: found.count }, (_, i) => found[`r${i + 1}`]);
}

function expectElements(vector: string, expected: number[]) {
  const near = expected.map((value) => (Number.isFinite(value) ? expect.closeTo(value, 11) : value));
  expect(elementsOf(vector, expected.length)).toEqual(near);
}

it.each(['transpose(P)*P', '(P - 2*Q)*transpose(P)', '(transpose(P)*Q + identity)*diagonal(v)'])(
  'forms %s in blocks, as its products with vectors have it',
  (formula) => {
    const body = `let P[i in 1..70, j in 1..70] = sin(i*j + i)  let Q[i in 1..70, j in 1..70] = cos(i + j^2)
      let v[i in 1..70] = 1/i  var formed = ${formula}
      iterate { move x/2 }  report error = norm(formed*v - (${formula})*v)/norm(formed*v)`;
    expect(runBody(bowl, body, { limits: { iterations: 1 } }).reports.error).toBeLessThan(1e-13);
  },
);

describe('values', () => {
  const root = Math.sqrt(2);
  it.each<[string, number[]]>([
    ['x[2..3]', [-2, 3]],
    ['(x + g)[one + 1..n]', [-9, 21]],
    ['x[1..one - 1]', []],
    ['x[n + 1..n*one]', []],
    ['h[1..one]', [1]],
    ['A[1..2, 3]', [3, 6]],
    ['A[2, 2..3]', [5, 6]],
    ['flatten(A[1..2, 2..3])', [2, 3, 5, 6]],
    ['flatten(transpose(A)[2..3, 1..1])', [2, 3]],
    ['flatten(H[2..3, 1..len(H)])', [-2, 1, 3, 1]],
    ['[rows(A[1..0, 1..3]), columns(A[1..0, 1..3]), rows(A[1..2, 4..3])]', [0, 3, 2]],
    ['flatten(hessian[1..2, 1..2])', [2, 1, 1, 4]],
    ['(hessian + identity)[2, 1..3]', [1, 5, 0]],
    ['identity[2..3, 2]', [1, 0]],
    ['outer(x, g)[3, 2..3]', [-21, 54]],
    ['(transpose(A)*A)[1, 2..3]', [22, 27]],
    ['flatten(A)', [1, 2, 3, 4, 5, 6]],
    ['reshape(flatten(A), 3, 2)[2]', [2, 4, 6]],
    ['flatten(none)', []],
    ['[norm_1(x), trace(hessian), trace(identity), trace(A*transpose(A))]', [6, 12, 3, 91]],
    ['[dot(A, A), norm(2*A)^2, norm_1(-A), norm_inf(-A), norm(none)]', [91, 364, 21, 6, 0]],
    ['[dot(A*transpose(A), identity), dot(hessian, outer(x, x))]', [91, 68]],
    ['[norm_inf(A/(one - 1)*0)]', [NaN]],
    ['[median(x), median(flatten(A)), median(i^2 for i in 1..4), median(x[1..0])]', [1, 3.5, 6.5, NaN]],
    ['order([2, sqrt(-one), 1, 2, -1])', [5, 3, 1, 4, 2]],
    ['g[order(-x)]', [18, 0, -7]],
    ['x[x[1..0]]', []],
    ['x[[3, 3, 1, 2]]', [3, 3, 1, -2]],
    ['flatten(solve([[0, 2], [4, 0]], A))', [1, 1.25, 1.5, 0.5, 1, 1.5]],
    ['flatten(solve(diagonal([2, 4]), A))', [0.5, 1, 1.5, 1, 1.25, 1.5]],
    ['flatten(solve(2*identity, A))', [0.5, 1, 1.5, 2, 2.5, 3]],
    ['flatten(solve([[2, 1], [1, 1]], identity))', [1, -1, -1, 2]],
    ['flatten(solve([[1, 1], [1, 1]], [[2, 4], [2, 4]]))', [1, 2, 1, 2]],
    ['flatten(solve(A, identity))*18', [-17, 8, -2, 2, 13, -4]],
    ['flatten(solve(A*sqrt(-one), [[1], [2]]))', [NaN, NaN, NaN]],
    ['flatten(solve(H, H*A))', [1, 2, 3, 4, 5, 6]],
    ['solve(hessian, hessian*outer(x, [1, 2]))[1]', [1, -2, 3]],
    ['[rows(solve(none, H)), columns(solve(none, H)), columns(solve(H, none))]', [0, 2, 0]],
    ['eigen(hessian).values', [3 - root, 3 + root, 6]],
    ['flatten(eigen([[2, 1], [1, 2]]).vectors)*sqrt(2)', [1, 1, -1, 1]],
    ['eigen(identity).values', [1, 1, 1]],
    ['eigen(hessian*sqrt(-one)).values', [NaN, NaN, NaN]],
    ['svd(outer([3, 4], [2, 0, 0])).values', [10, 0]],
    ['flatten(svd(A).u*diagonal(svd(A).values)*transpose(svd(A).v))', [1, 2, 3, 4, 5, 6]],
    ['flatten(qr([[3, 0], [-4, 5]]).r)', [5, -4, 0, 3]],
    ['flatten(qr(outer([3, 0, 4], [1, 2])).r)', [5, 10, 0, 0]],
    ['flatten(qr(A).q*qr(A).r)', [1, 2, 3, 4, 5, 6]],
    ['svd(A/(one - 1)).values', [NaN, NaN]],
    ['flatten(qr(H).q*qr(H).r)', [1, 1, -2, 1, 3, 1]],
    ['[len(svd(none).values), rows(svd(none).u), rows(qr(none).q), columns(qr(none).q)]', [0, 3, 3, 0]],
    ['(if one > 1 then eigen(identity) else eigen(2*identity)).values', [2, 2, 2]],
    ['flatten(each(A^2 - A))', [0, 2, 6, 12, 20, 30]],
    ['flatten(each(if A > 3 then A/norm_inf(A) else one))', [1, 1, 1, 4 / 6, 5 / 6, 1]],
    ['flatten(each(if one > 1 then A else 7))', [7, 7, 7, 7, 7, 7]],
    ['flatten(each(if len(none) > 0 then none[1..2, 1..3] else A))', [1, 2, 3, 4, 5, 6]],
    ['flatten(each(hessian*identity))', [2, 0, 0, 0, 4, 0, 0, 0, 6]],
    ['flatten(each(sum(A^i for i in 1..2) + sum(each(x^2))))', [16, 20, 26, 34, 44, 56]],
  ])('%s', (vector, expected) => expectElements(vector, expected));

  it.each<[string, number[]]>([
    ['flatten(jacobian)', [2, 1, 0, 3, 1, 0]],
    ['jacobian[1, 1..2]', [2, 1]],
    ['transpose(jacobian)[2, 1..3]', [1, 3, 0]],
    ['[norm(jacobian)^2, norm(svd(jacobian).values)^2, norm(qr(jacobian).r)^2]', [15, 15, 15]],
  ])('%s', (vector, expected) => {
    const squares = objective('var x = [1, 2]  minimize (x[1]*x[2])^2 + (3*x[2])^2 + (x[1] - 5)^2');
    const body = `iterate { let shown = ${vector}  move x/2 }  ${expected.map((_, i) => `report r${i} = shown[${i + 1}]`).join(' ')}`;
    const { reports } = runBody(squares, body, { limits: { iterations: 1 } });
    expect(Object.values(reports)).toEqual(expected.map((value) => expect.closeTo(value, 11)));
  });

  it('leaves a decomposition as it is when a copy of a factor changes', () => {
    const body = `let E = eigen(hessian)
      iterate { var V = E.vectors  var v = E.values  V[1, 1] = 9  V = 2*V  v[3] = 0  move x/2 }
      report same = norm(E.vectors)^2 + E.values[3]`;
    expect(runBody(bowl, body, { limits: { iterations: 3 } }).reports.same).toBeCloseTo(9, 12);
  });
});

it.each([
  ['x[one - 1..2]', 'The index 0 is out of range: it may be from 1 to 3.'],
  ['x[2..one + 3]', 'The index 4 is out of range: it may be from 1 to 3.'],
  ['x[1..one*1.5]', 'The index 1.5 is not a whole number.'],
  ['x[1..sqrt(-one)]', 'The index NaN is not a whole number.'],
  ['x[[1, sqrt(-one)]]', 'The index NaN is not a whole number.'],
  ['x[1..2*one] + x', 'The sizes do not match: one is 2, and the other 3.'],
  ['x[3..one]', 'The range 3..1 runs backwards.'],
  ['x[one + 4..one + 3]', 'The index 4 is out of range'],
  ['A[one + 2, 1..0]', 'The index 3 is out of range: it may be from 1 to 2.'],
  ['A[1..2, one + 3]', 'The index 4 is out of range: it may be from 1 to 3.'],
  ['flatten(H[1..2, 1..3])', 'The index 3 is out of range: it may be from 1 to 2.'],
  ['x[[1, one + 3]]', 'The index 4 is out of range: it may be from 1 to 3.'],
  ['x[x/2]', 'The index 0.5 is not a whole number.'],
  ['flatten(reshape(x, one, 2))', 'The new shape holds 2 numbers, and the vector has 3.'],
  ['flatten(reshape(x, -one, -3*one))', 'A size must be a whole number'],
  ['[trace(H)]', 'The matrix must be square, and this one is 3 by 2.'],
  ['eigen(H).values', 'The matrix must be square, and this one is 3 by 2.'],
  ['eigen(outer(x, g)).values', 'eigen needs a symmetric matrix'],
  ['[dot(H, transpose(H))]', 'The sizes do not match: one is 3, and the other 2.'],
  ['flatten(each(H + transpose(H)))', 'The sizes do not match: one is 3, and the other 2.'],
  ['flatten(solve(transpose(H), H))', 'The sizes do not match: one is 2, and the other 3.'],
])('%s ends the run with its line', (vector, message) => {
  expect(elementsOf(vector)).toContain(`line 3 of inline.nadir: ${message}`);
});

describe('a large product of matrices', () => {
  const chain = objective('var x[i in 1..66] = sin(i)  minimize sum((x[i] - x[i + 1]^2)^2 for i in 1..65)');
  const given = `let A[i in 1..n, j in 1..n + 2] = sin(i*j*f)  let B[i in 1..n + 2, j in 1..n] = cos(i + j*j)
    let C[i in 1..n, j in 1..n] = sin(i*i*j)  let v[i in 1..n] = cos(i)`;

  it('is what its factors make of a vector in turn', () => {
    const products = [
      'A*B',
      'transpose(A)*C',
      'B*transpose(C)',
      'transpose(A*B)',
      'C - 2*A*transpose(A)/3',
      '(C + identity)*(A*B - hessian)*C',
      'transpose(C)*diagonal(v)*C*diagonal(v)',
    ];
    const errors = products.map((product) => `error(${product}, v, (${product})*v)`);
    const body = `iterate { ${given}  let worst = max([${errors}])  move x/2 }  report worst = worst`;
    const declarations = 'let error(M, v, w) { var P = M  return norm(P*v - w)/norm(w) }';
    const { reports } = runBody(chain, body, { declarations, limits: { iterations: 1 } });
    expect(reports.worst).toBeLessThan(1e-13);
  });

  it('needs sizes that match', () => {
    const body = `var S = history(99)  var T = history(99)
      iterate { for i in 1..n { push x to S  push g to T }  push x to S  var P = S*transpose(T)  move x - P[1] }`;
    expect(runBody(chain, body).message).toContain('The sizes do not match: one is 67, and the other 66.');
  });
});

describe('a var that is given a vector whose size depends on the run', () => {
  const outcomeOf = (statements: string) =>
    runBody(bowl, `iterate { ${statements}  move x/2 }  report size = size`, { limits: { iterations: 2 } });

  it.each([
    ['var v = x[1..2]  v = x[k + 1..k + 2]  let size = len(v)', 2],
    ['var v = x[1..k]  v = x[1..k + 2]  let size = len(v)', 3],
    ['var h = history(4)  push 7 to h  var v = [1, 2]  v = h  let size = len(v)', 1],
  ])('has its length after %s', (statements, size) =>
    expect(outcomeOf(statements).reports).toEqual({ size }),
  );

  it.each([
    'var v = x  v = 2*x[1..k + 2]  let size = len(v)',
    'var v = x  v = if k > 5 then x else x[1..k + 2]  let size = len(v)',
    'var B = hessian  B = B[1..n, 1..k + 2]  let size = columns(B)',
  ])('keeps a size that the checker knows, in %s', (statements) => {
    expect(outcomeOf(statements).message).toContain(
      'line 1 of inline.nadir: The sizes do not match: one is 3, and the other 2.',
    );
  });
});

describe('a decomposition', () => {
  function computed(body: string, declarations = '') {
    const compute = vi.spyOn(Decomposition.prototype, 'compute');
    const outcome = runBody(rosenbrock(4), body, { declarations, limits: { iterations: 4 } });
    const calls = compute.mock.calls.flat();
    compute.mockRestore();
    expect(outcome.status).toBe('iteration_limit');
    return calls;
  }
  const functions = `let spectrum(A) { if finite(norm(A)) { return eigen(A) }  return eigen(identity(rows(A))) }
    let step(E, v) = E.vectors*each(transpose(E.vectors)*v/max(abs(E.values), 1))`;

  it('is computed once, however often it is read', () => {
    const body = `iterate { let E = spectrum(hessian)  if E.values[1] < 0 or k >= 0 { move search(-step(E, g)) } }
      report least = E.values[1]`;
    expect(computed(body, functions)).toEqual([true, true, true, true]);
  });

  it('is computed once for each direction of a short form, if a branch that is taken reads it', () => {
    const body = `let E = eigen(hessian + identity)  let V = E.vectors
      direction = if k == 2 then -g else if E.values[n] > 0 then -V*(transpose(V)*step(E, g)) else -g`;
    expect(computed(body, functions)).toEqual([true, true]);
  });

  it('gets no vectors if nothing reads them', () => {
    expect(computed('let L = svd(hessian).values[1]  iterate { move x - g/L }')).toEqual([false]);
  });

  it.each(['eigen(A).values', 'svd(A).values', 'qr(A).r[1]'])('ends at Stop inside %s', (part) => {
    const compute = vi.spyOn(Decomposition.prototype, 'compute');
    const observer = { isCancelled: () => compute.mock.calls.length > 0 };
    const body = `let A[i in 1..n, j in 1..n] = sin(i*j*f)  iterate { move x - ${part}[1]*g }`;
    const outcome = runBody(rosenbrock(300), body, { observer });
    compute.mockRestore();
    expect(outcome).toMatchObject({ status: 'cancelled', iterations: 0 });
  });

  it('ends at Stop', () => {
    let polls = 0;
    const body =
      'let A[i in 1..n, j in 1..n] = sin(i*j*f)  iterate { move x - eigen(A).vectors[1] - svd(A).u[1] - qr(A).q[1] }';
    const observer = { isCancelled: () => ++polls > 40 };
    expect(runBody(rosenbrock(300), body, { observer }).status).toBe('cancelled');
  });
});

it('takes no new memory after the first iterations', () => {
  const body = `iterate {
    let X = reshape(x, n/2, 2)
    let S = svd(each(X^2 + 1))
    let Y = qr(X).q*eigen(transpose(X)*X).vectors*solve(S.v, S.v)
    move x + 1e-3*flatten(Y[1..n/2, 1..2])[order(g)]*median(x[2..n])/norm(S.u)
  }`;
  const allocations = [5, 50].map((iterations) => {
    const allocate = vi.spyOn(Arena.prototype, 'allocate');
    expect(runBody(rosenbrock(20), body, { limits: { iterations } }).iterations).toBe(iterations);
    const count = allocate.mock.calls.length;
    allocate.mockRestore();
    return count;
  });
  expect(allocations[1]).toBeLessThanOrEqual(allocations[0]);
});

it('serves a search', () => {
  const search = `search best_of_five { iterate {
    let values[i in 1..5] = trial(2^(-i)).f
    return trial(2^(-order(values)[1]))
  } }`;
  const options = { declarations: search, limits: { iterations: 1 } };
  expect(runBody(bowl, 'search best_of_five  iterate { move search(-g) }', options).x).toEqual([
    1, -1.125, 0.75,
  ]);
});

it.each([
  ['order(s)[1] >= 1', 1],
  ['order(x)[1] >= 1', 0],
  ['x[each(1 + 0*s)][1] < 9', 1],
  ['norm(x[1..min(2, 2 + 0*s[1])]) < 9', 1],
  ['svd(outer(s, s)).values[1] < 1e9', 1],
  ['trace(if f < f_prev then identity else 2*identity) == 3', 1],
  ['eigen(outer(x, x)).values[n] < 1', 2],
])('the stop test %s first holds at iteration %d', (test, iterations) => {
  expect(runBody(bowl, 'iterate { move x/2 }', { stop: stopWhen(test) })).toMatchObject({
    status: 'converged',
    iterations,
  });
});
