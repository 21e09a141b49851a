import { describe, expect, it } from 'vitest';
import { libraryProblem, objective, stopWhen } from '../auto/support';
import { rosenbrock, runBody } from '../support';

const bowl = objective('var x = [1, -2, 3]  minimize x[1]^2 + 2*x[2]^2 + 3*x[3]^2 + x[1]*x[2]');

/** The value of a number after some statements, at the start of `bowl`, where g is (0, −7, 18). */
function valueOf(statements: string, number: string, declarations = '') {
  const body = `iterate { ${statements}  let shown = ${number}  move x/2 }  report shown = shown`;
  const outcome = runBody(bowl, body, { declarations, limits: { iterations: 1 } });
  return outcome.reports?.shown ?? outcome.message;
}

describe('values', () => {
  const A = 'var A = [[4, 1, 0], [2, 5, 1], [0, 3, 6]]';
  const u = 'let u = [1, -2, 3]';
  it.each([
    // A value never changes behind another name.
    ['var a = [1, 2]  var b = a  b[1] = 5', 'a[1] + 10*b[1]', 51],
    [`${A}  let B = A + identity  A[1, 1] = 9  A = 2*A`, 'B[1, 1] + A[1, 1]', 23],
    ['var u = x  var v = g  let w = u  u = v  v = w', 'u[3] + 100*v[3]', 318],
    [
      'var h = history(2)  push 1 to h  let old = h  push 2 to h  push 3 to h',
      'len(old) + 10*h[1] + 100*max(h)',
      321,
    ],
    // A dot product that is remembered goes with the vector that it was of.
    ['var S = history(2)  push x to S  let a = dot(S[1], S[1])  S[1] = 2*x', 'a + dot(S[1], S[1])', 70],
    // So does a factor with its matrix.
    ...['B[2, 2] = 8', 'B[2] = [0, 8]', 'B = 2*B', 'B = B + outer([0, 2], [0, 2])'].map((change) => [
      `var B = 2*identity(2)  B[2, 2] = 4  let a = solve(B, [2, 16])[2]  ${change}`,
      '10*a + solve(B, [2, 16])[2]',
      42,
    ]),
    [`${A}  ${u}`, 'dot(A*u, [1, 10, 100]) + 1000*(transpose(A)*u)[2]', 2 - 50 + 1200],
    [`${A}  A = A*A - transpose(A)`, 'A[2, 1] + 100*A[1, 2]', 17 + 700],
    [`${A}  ${u}  let V = identity - outer(u, [1, 0, 1])  A = V*A*transpose(V)`, 'A[2, 3]', -56],
    [`${A}  ${u}  A = diagonal(u)*A*diagonal([1, 2, 3])/2`, 'A[3, 2] + diagonal(A)[3]', 9 + 27],
    ['let H = hessian + 2*identity', 'H[1, 2] + 10*(H*x)[3] + 1000*solve(H, H*x)[2]', 1 + 240 - 2000],
    ['', 'sum(i*outer(x, x) for i in 1..3)[2, 3] + sum(i*x for i in 2..1)[1]', -36],
    ['var S = history(9)  for i in 1..11 { push i*x to S }', '(S*(transpose(S)*x))[1]', 14 * 501],
    ['', 'sum(each(if g > 0 and x != 1 then sqrt(g/2) else abs(x)))', 6],
    ['var total = 0  for v in 1..0 step -0.25 { if v < 0.3 { break }  total = total + v }', 'total', 2.25],
    // An each is as long as its vectors, whatever folding leaves of it.
    ['let a = [2, 3]', 'sum(each(if false then a else 1)) + 10*sum(each(a^0))', 22],
    ['var c = true', 'norm(each(if c then 2 else g))^2', 12],
    ['var p = 0  for i in 1..2 { p = p + sum(each(if i == 1 then 1 else abs(g))) }', 'p', 28],
    ['var S = history(2)  let a = each(if len(S) > 0 then S[1] else 4)  push [1, 2] to S', 'sum(a)', 8],
    ['let a = [2, 3]', 'len(each(prod(a for i in 1..k))) + 10*sum(each(prod(a for i in 1..k)))', 22],
    // So is a sum with no terms.
    ['let a = [2, 3]', 'sum(sum(a for i in 1..k) + a) + (sum(outer(a, a) for i in 1..k)*a)[2]', 5],
    ['var S = history(2)  let a = sum(S) + S*(transpose(S)*[1, 1])  push [1, 2] to S', 'sum(a + [1, 2])', 3],
  ])('%s: %s', (statements, number, expected) => {
    expect(valueOf(statements, number)).toBeCloseTo(expected, 9);
  });

  it('applies a function with branches to each component', () => {
    const shrink = 'let shrink(v, c) { if v > c { return v - c }  if v < -c { return v + c }  return 0 }';
    expect(valueOf(u, 'dot(each(shrink(u, 1.5)), [1, 10, 100])', shrink)).toBe(145);
  });
});

describe('each', () => {
  const functions = `let doublings(t) { var u = t  var c = 0  while u < 1 { u = 2*u  c = c + 1 }  return c }
    let square(i) = ([1, 4, 9])[i]
    let along(t) = dot(t*[1, 2, 3], [1, 1, 1])
    let triangle(t) = sum(i for i in 1..t)`;
  it.each([
    ['if x > 0 then doublings(x/8) else 0', [3, 0, 2]],
    ['if x < 0 then 0 else square(x)', [1, 0, 9]],
    ['if x > 0 and square(x) > 1 then 1 else 0', [0, 0, 1]],
    ['if x > 1 then (if g > 0 then square(x) else 5) else 7', [7, 7, 9]],
    ['if x > 5 then square(n + 1) else 2', [2, 2, 2]],
    ['if k > 0 then square(0*k)*x else 2', [2, 2, 2]],
    ['along(x)', [6, -12, 18]],
    ['triangle(x)', [1, 0, 6]],
  ])('gives each component its own branch and call: %s', (body, expected) => {
    expect([1, 2, 3].map((i) => valueOf(`let v = each(${body})`, `v[${i}]`, functions))).toEqual(expected);
  });

  it('counts no evaluation in a branch that no component takes', () => {
    const body = (limit) => `iterate { move each(if x > ${limit} then at(2*x).f else x/2) }`;
    const counts = [5, 2].map(
      (limit) => runBody(bowl, body(limit), { limits: { iterations: 1 } }).evaluations,
    );
    expect(counts).toEqual([1, 2]);
  });
});

describe('mistakes that show only in a run', () => {
  it.each([
    [
      'var h = history(3)\nlet a = h[len(h)]  push 1 to h',
      'a',
      /line 2 of inline.nadir: The index 0 .* no items yet/,
    ],
    [
      'var h = history(3)\nlet a = max(h)  push 1 to h',
      'a',
      /line 2 of inline.nadir: There are no items yet/,
    ],
    ['\nlet a = x[n/2]', 'a', /line 2 of inline.nadir: The index 1.5 is not a whole number/],
    [
      'var h = history(3)  push 1 to h  push 2 to h\nlet a = dot(h, [1, 2, 3])',
      'a',
      /line 2 of inline.nadir: The sizes do not match: one is [23], and the other [23]/,
    ],
    [
      'var a = 0\nfor i in 1..3 step n - 3 { a = a + i }',
      'a',
      /line 2 of inline.nadir: The step of a range cannot be 0/,
    ],
    [
      '\nvar A[i in 1..1e4*n, j in 1..1e4*n] = 0',
      'A[1, 1]',
      /line 2 of inline.nadir: .* 30000 by 30000 .* 6.71 GB/,
    ],
  ])('%s', (statements, number, message) => {
    expect(valueOf(statements, number)).toMatch(message);
  });

  it('a move to a point that is not finite ends the run at the best point', () => {
    const outcome = runBody(bowl, 'iterate {\n move x/2 + g*(k - 2)/(k - 2)*0 }');
    expect(outcome).toMatchObject({ status: 'undefined', iterations: 2, x: [0.25, -0.5, 0.75] });
    expect(outcome.message).toMatch(/^At iteration 2, .*line 2.*not finite/);
  });

  it('a hundred rejected steps in a row are a stall', () => {
    const outcome = runBody(bowl, 'iterate { if k < 2 { move x - g/10 } }');
    expect(outcome).toMatchObject({ status: 'stalled', iterations: 2, rejected: 100 });
  });

  it('a method with a stall ends only there, with its own reason', () => {
    const body = `var stall = 0
      iterate {
        stall = stall + 1
        if stall < 3 { move x - g/10 } else if k > 5 { stall "Not this." } else if stall > 500 { stall "No more." }
      }`;
    const outcome = runBody(bowl, body);
    expect(outcome).toMatchObject({ status: 'stalled', iterations: 2, rejected: 498 });
    expect(outcome.message).toMatch(/^Stalled after 2 iterations, .*\. No more\.$/);
    const idle = 'iterate { if k > 0 { move x  stall "Never." } }';
    expect(runBody(bowl, idle, { limits: { seconds: 0.02 } }).status).toBe('time_limit');
  });

  const endless =
    'iterate {\n var t = 1\n while t > 0 { var u = 3  while u > 0 { u = u - 1 }  t = t + u }\n move x*t }';
  it('an endless while ends at the time limit, and is named', () => {
    const outcome = runBody(bowl, endless, { limits: { seconds: 0.02 } });
    expect(outcome).toMatchObject({
      status: 'time_limit',
      message: expect.stringContaining('while loop on line 3'),
    });
  });

  it('an endless while ends at Stop', () => {
    let polls = 0;
    const outcome = runBody(bowl, endless, { observer: { isCancelled: () => ++polls > 3 } });
    expect(outcome).toMatchObject({ status: 'cancelled', message: expect.stringContaining('line 3') });
  });

  it('Stop inside a product with a matrix is no error', () => {
    const body =
      'var H = identity  iterate { var v = g  while norm(v) > 0 { v = transpose(H)*(H*v) }  move x - v }';
    for (let last = 1; last < 12; last++) {
      let polls = 0;
      const observer = { isCancelled: () => ++polls > last };
      expect(runBody(rosenbrock(400), body, { observer }).status).toBe('cancelled');
    }
  });

  it.each([
    ['iterate { move x - (f - optimum)/dot(g, g)*g }', 'optimum'],
    ['iterate { move x - solve(jacobian, residuals) }', 'no sum of squares'],
  ])('%s skips a problem that lacks what it needs', (body, reason) => {
    expect(runBody(bowl, body)).toMatchObject({
      status: 'skipped',
      evaluations: 0,
      message: expect.stringContaining(reason),
    });
  });
});

describe('moves', () => {
  it('go uphill too, and the best point comes back', () => {
    const outcome = runBody(bowl, 'iterate { move if k == 0 then x/2 else 2*x }', {
      limits: { iterations: 3 },
    });
    expect(outcome.trace.f).toEqual([34, 8.5, 34, 136]);
    expect(outcome).toMatchObject({ f: 8.5, x: [0.5, -1, 1.5] });
  });

  it('update the state, and restart sets each var again', () => {
    const body = `
      let first = f
      var since = f
      iterate { move x - g/10  if k == 2 { restart } }
      report kept = first  report since = since  report step = alpha*norm(d) - norm(s) + dot(y - g + g_prev, x)`;
    const { trace, restarts } = runBody(bowl, body, { limits: { iterations: 3 } });
    expect(trace.reports).toMatchObject({ kept: [NaN, 34, 34, 34], since: [NaN, 34, 34, trace.f[2]] });
    expect(Math.max(...trace.reports.step.slice(1).map(Math.abs))).toBeLessThan(1e-13);
    expect(restarts).toBe(1);
  });

  it('may follow a search from another point', () => {
    const body = 'search exact  iterate { let z = search(-g)  move search(-z.g, z) }';
    const twice = runBody(rosenbrock(), body, { limits: { iterations: 2 } });
    const once = runBody(rosenbrock(), 'search exact  iterate { move search(-g) }', {
      limits: { iterations: 4 },
    });
    expect(twice.x).toEqual(once.x);
  });

  it('solve as many equations as unknowns by their residuals', () => {
    const outcome = runBody(libraryProblem('rosenbrock'), 'iterate { move x - solve(jacobian, residuals) }', {
      stop: stopWhen('f < 1e-20'),
    });
    expect(outcome).toMatchObject({ status: 'converged', iterations: 2, products: 4 });
  });
});
