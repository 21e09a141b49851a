import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectExactDerivatives, instantiateText, loadText, scattered } from './support';

/** Smooth and of moderate size for any x in the unit cube. */
function expression(indices, depth, arrays) {
  const index = fc.constantFrom(...indices);
  const subscript = fc.oneof(
    index,
    index.map((i) => `n + 1 - ${i}`),
    index.map((i) => `${i} % n + 1`),
    fc.constantFrom('1', 'n'),
  );
  const shifted = fc
    .tuple(
      fc.constantFrom(...arrays),
      index,
      fc.constantFrom(1, 1, 2, 3, -1, -2),
      fc.integer({ min: -3, max: 6 }),
    )
    .map(([array, i, stride, shift]) => {
      const position = `${stride}*${i} + ${shift}`;
      return `(if ${position} >= 1 and ${position} <= n then ${array}[${position}] else 0.5)`;
    });
  const element = fc
    .tuple(fc.constantFrom(...arrays), subscript)
    .map(([array, position]) => `${array}[${position}]`);
  const leaf = fc.oneof(
    element,
    shifted,
    fc.constantFrom('a', '0.7', '2'),
    index.map((i) => `sqrt(${i}/n)`),
  );
  if (depth === 0) return leaf;

  const inner = fc.constant(0).chain(() => expression(indices, depth - 1, arrays));
  const unary = fc.constantFrom(
    'sin(#)',
    'cos(#)',
    'exp(sin(#))',
    '(#)^2/2',
    'tanh(#)^3',
    '-(#)',
    'log(2 + (#)^2)',
    '1/(1 + (#)^2)',
  );
  const j = `j${indices.length}`;
  const range = index.chain((i) =>
    fc.constantFrom('1..n', `1..${i}`, `${i}+1..n`, '1..n step 2', `${i}..${i}`, `max(1, ${i}-2)..${i}`),
  );
  const body = fc
    .constant(0)
    .chain(() =>
      fc.oneof(expression([j], depth - 1, arrays), expression([...indices, j], depth - 1, arrays)),
    );
  return fc.oneof(
    leaf,
    fc.tuple(unary, inner).map(([form, operand]) => form.replace('#', operand)),
    {
      weight: 3,
      arbitrary: fc
        .tuple(inner, fc.constantFrom('+', '-', '*'), inner)
        .map((parts) => `(${parts.join(' ')})`),
    },
    fc.tuple(index, inner, inner).map(([i, a, b]) => `(if ${i} % 3 == 1 then ${a} else ${b})`),
    fc.tuple(body, range).map(([term, over]) => `sum(${term} for ${j} in ${over})/n`),
    fc.tuple(body, range).map(([factor, over]) => `prod(sin(${factor}) for ${j} in ${over})`),
  );
}

const parts = fc
  .tuple(
    expression(['i'], 2, ['x']),
    fc.boolean(),
    expression(['i'], 4, ['x', 'x', 'p']),
    fc.constantFrom('#', 'sin(#)*a'),
  )
  .map(([element, recurrent, term, outer]) => ({
    head: `var a = 0 var x[n] = 0
    let p[i in 1..n] = ${element} ${recurrent ? '+ (if i > 1 then sin(p[i-1]*a) else 0)' : ''}`,
    term,
    goal: outer.replace('#', `sum(${term} for i in 1..n)`),
  }));
const objective = parts.map(({ head, goal }) => `${head} minimize ${goal}`);
const runs = Number(process.env.NADIR_PROPERTY_RUNS ?? 100);

test('random objectives agree with the interpreter and with finite differences', () => {
  const property = fc.property(objective, fc.integer({ min: 1, max: 11 }), (body, n) =>
    expectExactDerivatives(loadText(body, { n })),
  );
  fc.assert(property, { seed: 2026, numRuns: runs });
}, 600_000);

function times({ rows: { starts, items }, measure }, x, v, isSymmetric) {
  const values = new Float64Array(items.length);
  measure(x, values);
  const product = Array(starts.length - 1).fill(0);
  for (let row = 0; row < product.length; row++) {
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      product[row] += values[entry] * v[items[entry]];
      if (isSymmetric && items[entry] < row) product[items[entry]] += values[entry] * v[row];
    }
  }
  return product.map((value) => expect.closeTo(value, 9));
}

test('the sparse matrices of random constraints miss no entry, and a pass for all columns agrees with them', () => {
  // With more unknowns, the matrices come from one pass instead of products.
  const idle = fc.constantFrom('', 'var idle[50] = 0');
  const property = fc.property(parts, fc.integer({ min: 1, max: 11 }), idle, ({ head, term }, size, more) => {
    const text = `${head} ${more} minimize sum((a + ${term} + i/n)^2 for i in 1..n) subject to a + ${term} <= 0 for i in 1..n`;
    const { problem, vector, read } = instantiateText(text, { n: size });
    const { n, constraints } = problem;
    const direction = scattered(n, 2);
    const [x, v, weights, result] = [scattered(n), direction, scattered(n, 3), direction].map(vector);
    const slopes = times(constraints.loadJacobian(), x, direction, false);
    constraints.loadJacobianProduct()(x, v, result);
    expect(read(result, size)).toEqual(slopes);
    constraints.loadHessianProduct(weights)(x, v, result);
    expect(read(result)).toEqual(times(constraints.loadHessian(weights), x, direction, true));

    if (more) return;
    const columns = vector(Array((n + 1) * size).fill(NaN));
    problem.structure.squares().loadColumns(size)(x, columns);
    const entries = read(columns, n * size);
    expect(
      slopes.map((_, row) => direction.reduce((sum, step, j) => sum + step * entries[j * size + row], 0)),
    ).toEqual(slopes);
  });
  fc.assert(property, { seed: 2026, numRuns: runs / 5 });
}, 600_000);
