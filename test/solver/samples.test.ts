import { describe, expect, test } from 'vitest';
import { compileObjective } from '../../src/compiler/objective';
import { objectiveFrom } from '../../src/language/analyze/from-text';
import { Arena } from '../../src/wasm/arena';

const DATA = `
  let m = 12
  let A[i in 1..m, j in 1..3] = normal(1, i, j)
  let b[i in 1..m] = normal(2, i)
  let pick[i in 1..m] = 1 + (5*i) % m
  var w[j in 1..3] = j/4`;

/** f and its gradient at the start: on a batch, or else on all samples. */
function evaluated(body: string, batches: (number[] | undefined)[]) {
  const arena = new Arena();
  const problem = compileObjective(objectiveFrom(`objective o { ${body} }`)).instantiate(arena, {});
  const [x, g, indices] = [problem.n, problem.n, 30].map((length) => arena.allocate(length));
  problem.writeStart(x);
  const onBatch = problem.samples?.load(30);
  return batches.map((batch) => {
    if (!batch) return [problem.evaluate(x, g), ...arena.view(g, problem.n)];
    arena.view(indices, batch.length).set(batch);
    const f = onBatch(x, indices, batch.length, g);
    expect(onBatch(x, indices, batch.length)).toBe(f);
    return [f, ...arena.view(g, problem.n)];
  });
}

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 10));

describe('a batch gives what the objective gives with that batch written out', () => {
  const BATCHES = [[7, 2, 2, 11, 12], [1], Array.from({ length: 17 }, (_, i) => 1 + ((i * i) % 12))];
  // SUM(e) and MEAN(e) stand for those over the samples, in which e reads i.
  test.each([
    ['a mean of rows', 'minimize MEAN(softplus(-b[i]*dot(A[i, 1..3], w))) + 0.1*dot(w, w)'],
    ['a sum', 'minimize SUM((dot(A[i, 1..3], w) - b[i])^2)'],
    ['a named vector', 'let r = A*w - b \n minimize sqrt(MEAN(r[i]^2))'],
    ['several sums', 'let r = A*w - b \n let mu = MEAN(r[i]) \n minimize MEAN((r[i] - mu)^2) + mu^4'],
    ['a maximum', 'let r = A*w \n maximize MEAN(tanh(r[i]))'],
    ['other indices', 'let r = A*w - b \n minimize SUM(r[pick[i]]^2 + (if i > 1 then r[i-1]*r[i] else 0))'],
    ['a window', 'let r = A*w \n minimize SUM(sum(r[j] for j in max(1, i-2)..i)^2)'],
    ['slow constants', 'minimize sum(MEAN(sqrt(i)*w[j]^2*exp(b[i]))/sqrt(j + 1) for j in 1..3)'],
    ['a sum from i on', 'let r = A*w \n minimize MEAN(log(sum(exp(r[j]) for j in i..m)) - r[i])'],
    ['a product up to i', 'minimize MEAN(prod(1 + w[1]/j for j in 1..i))'],
    [
      'a recurrence',
      'let u[k in 1..m] = if k == 1 then w[1] else w[2]*u[k-1] + w[3] \n minimize SUM((u[i] - b[i])^2)',
    ],
    ['a function', 'let loss(a) = MEAN((a - b[i])^2) \n minimize loss(w[1]) + loss(w[2]*w[3])'],
    ['a branch', 'minimize if w[1] > 0 then MEAN(exp(w[2]*b[i])) else SUM(w[3]*b[i])'],
    ['a sum of vectors', 'minimize norm(MEAN(tanh(b[i]*w[1])*A[i, 1..3]) - w)^2'],
    ['a penalty', 'let r = A*w - b \n minimize MEAN(r[i]^2) \n penalty norm_1(w)'],
    [
      'layers over all rows',
      `var U[j in 1..3, k in 1..20] = normal(3, j, k) \n var V[j in 1..20, k in 1..3] = normal(4, j, k)/4
       let H = each(tanh(A*U)) \n let Z = H*V
       minimize MEAN(log(sum(exp(Z[i, k] + w[k]) for k in 1..3)) - Z[i, 1 + i % 3])`,
    ],
    [
      'layers in each row',
      `var U[j in 1..20, k in 1..3] = normal(3, j, k) \n var V[j in 1..3, k in 1..20] = normal(4, j, k)/4
       minimize MEAN((dot(w, each(tanh(V*each(tanh(U*A[i, 1..3]))))) - b[i])^2)`,
    ],
  ])('%s', (_, text) => {
    const written = (reduce: (name: string, term: string) => string): string => {
      let result = text;
      for (let match; (match = /(SUM|MEAN)\(/.exec(result));) {
        const start = match.index + match[0].length;
        let end = start;
        for (let depth = 1; (depth += { '(': 1, ')': -1 }[result[end]] ?? 0) > 0;) end++;
        result =
          result.slice(0, match.index) + reduce(match[1], result.slice(start, end)) + result.slice(end + 1);
      }
      return `${DATA} \n ${result}`;
    };
    const marked = written((name, term) => `${name.toLowerCase()}(${term} for i in samples(m))`);
    const found = evaluated(marked, [...BATCHES, undefined]);
    [...BATCHES, Array.from({ length: 12 }, (_, i) => i + 1)].forEach((batch, nth) => {
      const plain = written(
        (name, term) =>
          `(sum(${term.replace(/\bi\b/g, 'B[t]')} for t in 1..len(B))*${name === 'SUM' ? 'm' : 1}/len(B))`,
      );
      expect(found[nth]).toEqual(near(evaluated(`let B = [${batch}] \n ${plain}`, [undefined])[0]));
    });
  });
});
