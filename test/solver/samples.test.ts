import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compileObjective } from '../../src/compiler/objective';
import { objectiveFrom } from '../../src/language/analyze/from-text';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { replayHistory, replayStep } from '../../src/solver/replay';
import { solve } from '../../src/solver/solve';
import { Arena } from '../../src/wasm/arena';
import { folderWith } from '../language/support';
import { planOf, runFile } from './run-file';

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
    [
      'a constant, which takes all samples',
      'minimize MEAN((w[1] - b[i]/mean(b[j]^2 for j in samples(m)))^2)',
    ],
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
      expect(found[nth]).toEqual(
        near(evaluated(`let B = [${batch}] \n ${plain.replace('samples(m)', '1..m')}`, [undefined])[0]),
      );
    });
  });
});

test('a batch holds no array over all samples', () => {
  const arena = new Arena();
  const objective = objectiveFrom(`objective o { let m = 200000  var U[j in 1..20] = j/20  var V[20, 20] = 0.1
    let H[i in 1..m, j in 1..20] = tanh(U[j]/i)  let Z = H*V  let r[i in 1..m] = norm(Z[i, 1..20])
    minimize mean(r[i]/sqrt(i) for i in samples(m)) }`);
  const { samples } = compileObjective(objective).instantiate(arena, {});
  const before = arena.allocate(1);
  samples.load(32);
  expect(arena.allocate(1) - before).toBeLessThan(200000);
});

/** A batch's value is the mean of (w − i)² over its indices. */
const MEAN = (m: number, more = '') =>
  `objective o { var w = 0  minimize mean((w - i)^2 for i in samples(${m})) \n ${more} }`;

function runOf(objective: string, actions: string, clauses = '', options = {}) {
  const text = `${objective} \n method own { iterate { ${actions} } } \n experiment e { methods own \n ${clauses} }`;
  return runFile(text, options)[0];
}

/** The batches that are evaluated in a run. */
function batchesOf(m: number, actions: string, iterations: number, seed = 1) {
  const arena = new Arena();
  const problem = compileObjective(objectiveFrom(MEAN(m))).instantiate(arena, {});
  const batches: number[][] = [];
  const load = () => (_x, batch, size) => batches.push([...arena.view(batch, size)]);
  const method = methodCallFrom('own', `method own { iterate { ${actions} } }`);
  const limits = { iterations, evaluations: 1000, seconds: 60 };
  solve({ ...problem, samples: { count: m, load } }, arena, { method, limits, seed });
  return batches;
}

describe('draw', () => {
  const drawn = (size: number, seed?: number) =>
    batchesOf(7, `move (1 + at(x, draw(${size})).f)*x`, 210 / size, seed).flat();

  test('takes each sample once in a pass, in a new order, whatever the size', () => {
    const indices = drawn(3);
    const passes = Array.from({ length: 30 }, (_, pass) => indices.slice(7 * pass, 7 * pass + 7));
    for (const pass of passes) expect(pass.toSorted()).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(new Set(passes.map(String)).size).toBeGreaterThan(27);
    expect(drawn(10)).toEqual(indices);
  });

  test('depends on the seed, and on nothing else', () => {
    expect([1, 2].map((seed) => drawn(7, seed).slice(0, 14).join(''))).toMatchInlineSnapshot(`
      [
        "35742615731642",
        "17236545142367",
      ]
    `);
  });
});

describe('a run with batches', () => {
  const STEP = 'move x - 0.01*at(x, draw(1)).g';

  test('counts epochs from 0 without drift, and has a true value after each', () => {
    let calls = 0;
    const wrap = (problem) => ({
      ...problem,
      native: undefined,
      evaluate: (x, g) => (calls++, problem.evaluate(x, g)),
    });
    const { trace, ...outcome } = runOf(MEAN(49), STEP, 'limit evaluations = 250', { wrap });
    expect(outcome).toMatchObject({
      status: 'evaluation_limit',
      iterations: 12250,
      evaluations: 250,
      gradients: 250,
    });
    expect(trace.evaluations).toEqual(Array.from({ length: 251 }, (_, epoch) => epoch));
    expect(trace.seconds.every(Number.isFinite)).toBe(true);
    expect(outcome.f).toBeCloseTo((outcome.x[0] - 25) ** 2 + 200, 10);
    // The start takes one more.
    expect(calls).toBe(251);
  });

  test('ends before the batch that would pass the limit, or at a given limit on iterations', () => {
    const step = 'move x - 0.01*at(x, draw(3)).g';
    expect(runOf(MEAN(10), step, 'limit evaluations = 2')).toMatchObject({ iterations: 6, evaluations: 1.8 });
    expect(runOf(MEAN(10), step, 'limit iterations = 5')).toMatchObject({
      status: 'iteration_limit',
      evaluations: 1.5,
    });
  });

  test('has keys that tell a default limit from a given one', () => {
    const keyOf = (limit) => planOf(`${MEAN(3)} experiment e { methods sgd  ${limit} }`).key(0);
    expect(keyOf('limit iterations = 10000')).not.toBe(keyOf(''));
  });

  test('depends on the seed only if it draws', () => {
    const plan = planOf(`${MEAN(3)} experiment e { methods adam, adam(batch = 2), sgd  seeds 2 }`);
    expect(plan.isRandom).toEqual([false, true, true]);
  });

  // Sample 1 alone has the value 0 at w = 1, and the least true value is 2, at w = 3.
  test.each([
    ['move at([1], [1])', 6],
    ['let z = at([1], [1])  move z', 6],
    ['var z = at([1], [1])  if f < 0 { z = at(x) }  move z', 6],
    ['let z = at([1], [1])  move [2 + z.f]', 3],
    ['move search([1], at([1], [1]))', 3],
  ])('never takes an estimate for a true value: %s', (actions, least) => {
    const { f, trace } = runOf(MEAN(5), actions, 'limit iterations = 1');
    expect([f, trace.f, trace.lows?.f.filter((low) => low < 2) ?? []]).toEqual([least, [11, least], []]);
  });

  test.each([
    ['z.f', 5 + 4],
    ['z.smooth.f', 5],
    ['z.g[1]', 2 + 1],
    ['z.smooth.g[1]', 2],
    ['if k < 0 then z.smooth.g[1] else z.g[1] + z.f', 12],
    ['if k < 0 then 0 else z.smooth.g[1] + z.smooth.f', 7],
  ])('gives %s of the batch, with the whole penalty', (formula, expected) => {
    const actions = `let z = at([4], [1, 5, 1, 5])  let value = ${formula}  move x + [1]  report seen = value`;
    const { reports } = runOf(MEAN(5, 'penalty abs(w)'), actions, 'limit iterations = 1');
    expect(reports.seen).toBe(expected);
  });

  test.each([
    ['at(x, [1, 6]).f', 'from 1 to 5, the number of samples, and this one has 6.'],
    ['at(x, [0]).f', 'this one has 0.'],
    ['at(x, [2, 1.5]).f', 'this one has 1.5.'],
    ['at(x, [0/0]).f', 'this one has NaN.'],
    ['at(x, x[1..0]).f', 'a whole number, 1 or more, and this is 0.'],
    ['at(x, draw(2.5)).f', 'a whole number, 1 or more, and this is 2.5.'],
    ['at(x, [1]).residuals[1]', 'has no residuals'],
  ])('ends with its line at %s', (formula, message) => {
    const outcome = runOf(MEAN(5), `\n move x + [${formula}]`);
    expect([outcome.status, outcome.message]).toEqual(['error', expect.stringContaining(message)]);
    expect(outcome.message).toMatch(/^On line 4 /);
  });

  test('keeps to bounds, and is skipped without samples or under other constraints', () => {
    expect(runOf(MEAN(5, 'subject to w <= 0.5'), STEP)).toMatchObject({ status: 'converged', x: [0.5] });
    expect(runOf(MEAN(5, 'subject to w^2 <= 1'), STEP).message).toContain('augmented Lagrangian');
    expect(runOf('objective o { var w = 1  minimize w^2 }', STEP)).toMatchObject({
      status: 'skipped',
      message: expect.stringContaining(`'own' uses samples, and this problem has none.`),
    });
  });

  test('takes the rows of fits: those of one length together, and others in turn', () => {
    const folder = folderWith({ 'd.csv': 't,y,s\n1,2,1\n2,,1\n3,5,2\n4,9,1\n' });
    const objective = `objective o { data d = csv("d.csv")  var a = 0  let u = [10, 20]
      fit d.y to a*d.t where d.t < 4 with sigma = d.s \n fit d.s to a with weight = 100 \n fit u to a }`;
    const actions = 'let value = at([0], [k + 1]).f/samples  move x + [1e-3]  report seen = value + 0*f';
    const { trace } = runOf(objective, actions, 'limit iterations = 6', { file: join(folder, 'fits.nadir') });
    expect(trace.reports.seen.slice(1)).toEqual([4 + 100, 100, 6.25 + 400, 100, 100, 400]);
  });

  test('is replayed with the same draws', () => {
    const arena = new Arena();
    const problem = compileObjective(objectiveFrom(MEAN(10))).instantiate(arena, {});
    const method = methodCallFrom(
      'own',
      'method own { iterate { let B = draw(2)  move x - 0.1*at(x, B).g } }',
    );
    const settings = { method, limits: { iterations: 20, evaluations: 100, seconds: 60 }, seed: 3 };
    const { trace } = solve(problem, arena, settings);
    const history = replayHistory(problem, arena, settings, {});
    expect(trace.iteration.map((k) => history.f[k])).toEqual(trace.f);
    const batches = batchesOf(10, 'move (1 + at(x, draw(2)).f)*x', 20, 3);
    const { variables } = replayStep(problem, arena, settings, { iteration: 13 });
    expect(variables.find(({ name }) => name === 'B').value.first).toEqual(batches[13]);
  });
});
