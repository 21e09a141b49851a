import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { compileObjective } from '../../src/compiler/objective';
import { objectiveFrom, programFrom } from '../../src/language/analyze/from-text';
import { SourceError } from '../../src/language/source-error';
import { folderWith } from '../language/support';
import { expectExactDerivatives, load, loadText } from './support';

/** The message, and the text that it points at. The defaults are valid, so only the compiler can object. */
function faultOf(body, given, point = undefined) {
  const text = `objective test(n = 6, m = 0) { var x[n] = 1 ${body} }`;
  try {
    const problem = load(objectiveFrom(text), given);
    problem.evaluate(point ?? problem.start());
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    return [error.message, text.slice(error.span.start, error.span.end)];
  }
}

test('runs share a start and a check of indices only if they have the same arguments and data', () => {
  const objective = objectiveFrom(
    'objective test(a = 0, m = 0) { var x[2] = atan2(a, -1) minimize x[1 + m]^2 }',
  );
  const compiled = compileObjective(objective);
  const startAt = (given) => load(objective, given, {}, compiled).start()[0];
  expect([{ a: 0 }, { a: -0 }, { a: 0 }].map(startAt)).toEqual([Math.PI, -Math.PI, Math.PI]);
  for (let run = 0; run < 2; run++) expect(() => startAt({ m: 2 })).toThrow('Index 3');

  const [withData] = programFrom(
    'objective test { data d = csv("d.csv") var x[2] = d.k[1] minimize x[d.k[1]]^2 }',
    path.join(folderWith({ 'd.csv': 'k\n1\n' }), 'a.nadir'),
  ).objectives;
  const shared = compileObjective(withData);
  const startWith = (k) =>
    load(withData, {}, { d: { rows: 1, columns: { k: Float64Array.of(k) } } }, shared).start()[0];
  expect([1, 2].map(startWith)).toEqual([1, 2]);
  expect(() => startWith(3)).toThrow('Index 3');
});

describe('errors', () => {
  test.each([
    [
      'minimize sum(x[i+m] for i in 1..n)',
      { m: 2 },
      "Index 7 of 'x' is out of range at i = 5: its indices run from 1 to 6.",
      'i+m',
    ],
    ['minimize sum(x[i+m] for i in 1..n)', { m: 1, n: 1e6 }, 'Index 1000001 of', 'i+m'],
    ['minimize x[n/2]', { n: 7 }, "Index 3.5 of 'x' is not a whole number.", 'n/2'],
    ['minimize sum(x[i + n/2] for i in 1..2)', { n: 7 }, 'Index 4.5 of', 'i + n/2'],
    ['minimize sum(x[j-m]*x[i] for i in 1..n, j in 1..i)', { m: -1 }, 'at i = 6, j = 6', 'j-m'],
    ['var u[i in 1..n, j in 1..2] = 0 minimize x[1] + u[1, 1+m]', { m: 2 }, "Index 3 of 'u'", '1+m'],
    [
      'let p[i in 1..n] = if i == 1 then x[1] else p[i-1+m] minimize p[n]',
      { m: 1 },
      'p[2] is used before',
      'p[i-1+m]',
    ],
    ['let w = [1, 2] var y[i in 1..2] = w[i+m] minimize x[1]*y[1]', { m: 1 }, "Index 3 of 'w'", 'i+m'],
    ['minimize sum(x[1]*i for i in 1..3 step 1 - m)', { m: 1 }, 'step of a range cannot be 0', '1 - m'],
    ['minimize sum(sin(x[1]*i) for i in 1..m)', { m: 1e12 }, 'terms that one sum can have', 'm'],
    ['var y[2+m] = [1, 2] minimize x[1]*y[1]', { m: 1 }, "'y' has 3 elements, but this list has 2", '[1, 2]'],
    ['minimize x[1]', { n: 2.5 }, 'must be a whole number', 'n'],
  ])('%s with %o', (body, given, message, place) => {
    expect(faultOf(body, given)).toEqual([expect.stringContaining(message), place]);
  });

  test('an index behind a branch on the unknowns is an error only when the branch is taken', () => {
    const body = 'minimize sum(if x[i] > 2 then x[i+1] else x[i]^2 for i in 1..n)';
    expect(faultOf(body, {}, [3, 3, 3, 3, 3, 1])).toBeUndefined();
    expect(faultOf(body, {}, [1, 1, 1, 1, 1, 3])).toEqual([expect.stringContaining('Index 7'), 'i+1']);
  });

  test.each([
    'let far = x[n+m] minimize if m == 0 then far else x[1]',
    'minimize x[1] + sum(x[n+m] for i in 1..1-m)',
    'minimize if m == 0 and x[n+m] > 0 then 1 else x[1]',
    'minimize if m == 0 then sum(sin(i*x[1]) for i in 1..1/(1e9 - m)) else x[1]',
  ])('what is not evaluated is no error: %s', (body) => {
    expect(faultOf(body, { m: 1e9 })).toBeUndefined();
  });
});

describe('0 · ∞ is 0', () => {
  test.each([
    ['sqrt(a^2 + b^2)^2 - 2*a', [0, 0], [-2, 0]],
    ['sqrt(a^2 + b^2) + hypot(a, b) + abs(a)', [0, 0], [0, 0]],
    ['(if a < 1 then (a - 0.5)^2 else sqrt(a) - 0.75) + b', [0, 0], [-1, 1]],
    ['if a > 0 then log(a)*b else a*b', [-1, 3], [3, -1]],
    ['a^b', [0, 2], [0, 0]],
    ['b/(1 + exp(-a))', [-1000, 1], [0, 0]],
    ['b + sum(i*a/(n - 7) for i in 1..n-7)', [1, 1], [0, 1]],
  ])('%s', (formula, point, gradient) => {
    const result = loadText(`var a = 0 var b = 0 minimize ${formula}`).evaluate(point);
    expect(result.gradient.map((value) => value + 0)).toEqual(gradient);
  });

  test.each(['prod(x[j] for j in 1..n)', 'sum(prod(x[j] + (i - 1)*x[1] for j in 1..n) for i in 1..2)'])(
    '%s has exact derivatives at zero factors',
    (formula) => {
      const problem = loadText(`var x[n] = 0 minimize ${formula}`, { n: 4 });
      for (const point of [
        [1, 0, 2, 3],
        [1, 0, 0, 3],
        [0, 0, 0, 3],
      ])
        expectExactDerivatives(problem, point);
    },
  );

  test('a value that is not defined stays NaN', () => {
    expect(loadText('var a = 0 minimize 0*log(a) + a').evaluate([-1]).f).toBeNaN();
  });
});

test.each([
  [
    'var x = -1 minimize log(x)^2',
    [-1],
    /^log\(x\) \(line 1 of inline.nadir, column \d+\) is not a number at x = -1\.$/,
  ],
  [
    'var x[2] = 1 minimize sum(1/(x[i] - 2) for i in 1..2)',
    [1, 2],
    /^1 \/ \(x\[i\] - 2\) .* is Infinity at x\[2\] = 2\.$/,
  ],
  ['var x = 0 minimize sqrt(x)', [0], /^sqrt\(x\) .* has no finite slope at x = 0\.$/],
])('explains %s', (body, point, message) => {
  expect(loadText(body).explain(point)).toMatch(message);
});
