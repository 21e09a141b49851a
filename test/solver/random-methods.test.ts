import { expect, it } from 'vitest';
import { runFile } from './run-file';

const trial = (count) => `let u[i in 1..n] = normal(seed, ${count}, i)  let z = at(x + 0.3*u)`;
const endOf = (body) =>
  runFile(`objective bowl { var x[i in 1..5] = i  minimize 1 + dot(x, x) }
    method m { ${body} }  experiment e { methods m  limit evaluations = 3000 }`)[0];

it.each([
  ['moves on the spot', `iterate { ${trial('k')}  move if z.f < f then z.x else x }`],
  ['passes without a move', `var t = 0  iterate { t = t + 1  ${trial('t')}  if z.f < f { move z } }`],
])('a random search that %s spends its budget', (_, body) => {
  expect(endOf(body)).toMatchObject({ status: 'evaluation_limit', evaluations: 3000 });
});

it('a random search that repeats its draw is told why it stalls', () => {
  expect(endOf(`iterate { ${trial('k')}  if z.f < f { move z } }`)).toMatchObject({
    status: 'stalled',
    message: expect.stringContaining('k counts only moves'),
  });
});

it('a method that takes batches ends at its last iterate, though an earlier one was better', () => {
  const [{ f, x, trace }] = runFile(`objective o { var w = 0  minimize mean((w - i)^2 for i in samples(9)) }
    experiment e { methods sgd(rate = 0.3, batch = 1)  stop when false  limit evaluations = 30 }`);
  expect(f).toBe(trace.f.at(-1));
  expect(f).toBeCloseTo((x[0] - 5) ** 2 + 20 / 3, 10);
  expect(f).toBeGreaterThan(Math.min(...trace.f));
});
