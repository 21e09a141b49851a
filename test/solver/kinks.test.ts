import { describe, expect, it } from 'vitest';
import { runFile } from './run-file';

const DATA = `let A[i in 1..30, j in 1..5] = normal(1, i, j)  let b[i in 1..30] = 3*normal(2, i)  var w[5] = 0  let r = A*w - b`;

/** The body starts on line 1. */
function stalled(body: string, method = 'lbfgs', clauses = ''): string {
  const [{ status, message }] = runFile(
    `objective test { ${body} }\nexperiment e { problems test  methods ${method}  ${clauses} }`,
  );
  expect(status).toBe('stalled');
  return message;
}

describe('a run that stalls at a kink', () => {
  it.each([
    ['norm_1', `${DATA}\nminimize norm_1(r)`],
    ['norm_inf', `${DATA}\nminimize norm_inf(r)`],
    ['norm', `${DATA}  minimize dot(r, r)\n + 400*norm(w)`],
    ['norm_1', `${DATA}  minimize dot(r, r)\n + 500*norm_1(w)`],
    [
      'max',
      `${DATA}  minimize sum(abs(w[i])^3 for i in 1..5)\n + sum(max(0, r[i]) for i in 1..30)\n + abs(w[1] - 90)/9`,
    ],
    ['max', 'var x = 3  var y = 1  let a = abs(x - 5)  let b = abs(x + y + 7)\nminimize max(a, b) + y^2'],
    ['abs', 'var x = 3  var y = 1  minimize (y - x)^2/9 + max(-4,\nabs(x - 1))'],
    [
      'abs',
      'var x = 3e-9  var y = 1e-9  minimize 1e12*(abs(1e9*x + 100)/9\n + abs(1e9*x - 1) + (1e9*(y - x/2))^2)',
    ],
    [
      'max',
      'var x = 3  var y = 1\nlet tilted(u) = max(u, -2*u)\nminimize tilted(x - y) + x^2/9 + (y - 1)^2/9',
    ],
    ['min', 'var x = [1, 2, 3, 5]\nmaximize min(i*x[i] for i in 1..4) - dot(x, x)'],
    ['abs', 'var x = 0.3  var y = 1\nminimize 3*abs(x)^0.5 + (y - x - 2)^2'],
    ['abs', 'var x = 3  var y = 1\nminimize 3*abs(x - 1) + y^2  subject to x + y >= 2'],
    ['the "if"', 'var x = 1.1  minimize abs(x - 9)/5 + abs(x)^3\n + (if x > 0 then x else -x)'],
  ])('is told of its %s, and of a way round it (%#)', (name, body) => {
    const message = stalled(body);
    expect(message).toContain(`a kink of ${name} on line 2 of`);
    expect(message).toMatch(/"penalty"|auto/);
    expect(message).not.toContain('rounding');
  });

  it('is pointed to the proximal methods if that is in the penalty', () => {
    expect(stalled(`${DATA}  minimize dot(r, r)\npenalty 30*norm_1(w)`)).toMatch(
      /the penalty's norm_1 on line 2 of .*fista, owlqn or auto/,
    );
    expect(stalled(`${DATA}  minimize dot(r, r)\npenalty 400*norm(w)`)).toContain('"prox(v, t) = ..."');
  });

  it('is found among 100,000', () => {
    const body = 'var x[100000] = 0  minimize sum((x[i] - sin(i))^2 for i in 1..100000)\n + 3*norm_1(x)';
    expect(stalled(body)).toContain('a kink of norm_1 on line 2 of');
  });
});

it.each([
  ['a squared hinge', `${DATA}  minimize 1 + sum(max(0, r[i])^2 for i in 1..30) + max(0, w[1])^2`],
  ['powers of abs', 'var x = 1  var y = 2  minimize 1 + abs(x)^3 + abs(y - x)^1.5'],
  ['a product that is smooth', 'var x = 1.1  minimize 5 + x*abs(x) + 2*x^2'],
  ['a kink that is far off', `${DATA}  minimize dot(r, r) + abs(w[1] - 50)`],
  ['a kink that rounding hides', 'var x = 1.1  minimize 1e13 + (x - 1/3)^4 + abs(x - 2)/9'],
  [
    "Huber's loss",
    `${DATA}  minimize sum(if abs(r[i]) < 0.01 then 50*r[i]^2 else abs(r[i]) - 0.005 for i in 1..30)`,
  ],
])('no call is blamed for %s', (_, body) => {
  expect(stalled(body, 'lbfgs', 'stop when k < 0')).not.toContain('a kink of');
});

it('a proximal method is not told of the kinks of its penalty', () => {
  const [{ status, message }] = runFile(`objective test { ${DATA}  minimize dot(r, r)  penalty 30*norm_1(w) }
    method plain { iterate { move prox(x - smooth.g/200, 1/200) } }
    experiment e { problems test  methods plain  stop when k < 0 }`);
  expect([status, message.includes('a kink of')]).toEqual(['stalled', false]);
});

describe('auto at a kink that has no smooth equivalent', () => {
  it.each([
    ['norm_1', 'var x = [3, 4]  minimize (x[1] - 3)^2 + (x[2] - 0.5)^2\nsubject to norm_1(x) == 1'],
    ['hypot', 'var x = [1, 2]  var z = 5  minimize z + x[1]/10\nsubject to hypot(x[1], x[2]) <= z'],
    [
      'the "if"',
      `${DATA}  minimize dot(r, r)\nsubject to sum(if w[j] > 0 then w[j] else -w[j] for j in 1..5) <= 0.2`,
    ],
    ['abs', `${DATA}\nminimize sum(min(abs(r[i]), 2) for i in 1..30)`],
    ['norm', `${DATA}  minimize norm_1(r)\n + 400*norm(w)`],
    ['abs', 'var x = 3\nequation abs(x - 1) + 1 == 0'],
  ])('stalls before a limit, and names %s (%#)', (name, body) => {
    expect(stalled(body, 'auto')).toContain(`a kink of ${name} on line 2 of`);
  });

  it('names a jump', () => {
    const body = 'var x = 3  var y = 1  minimize (y - 2)^2\n + (if x > 1 then x^2 else 10 + x^2)';
    expect(stalled(body, 'auto')).toContain('a jump of f, from the "if" on line 2 of');
  });
});
