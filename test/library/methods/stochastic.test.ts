import { describe, expect, it } from 'vitest';
import { add, dot, norm, relativeDistance, scale, subtract } from './algebra';
import { declaredProblem, run } from './support';

const M = 23;
const rowOf = (i) => [1, 2, 3].map((j) => Math.sin(i * j + j));
const labelOf = (i) => (Math.cos(i * i) > 0 ? 1 : -1);
const start = [0.5, -0.25, 1];

const logistic = (more = '', reduce = 'samples(m)') =>
  declaredProblem(`objective o { let m = ${M}  var w = [${start}]
    let A[i in 1..m, j in 1..3] = sin(i*j + j)  let b[i in 1..m] = if cos(i*i) > 0 then 1 else -1
    let margin = each(b*(A*w))
    minimize mean(softplus(-margin[i]) for i in ${reduce}) + 0.05*dot(w, w) \n ${more} }`);

function gradient(x, batch = Array.from({ length: M }, (_, i) => i + 1)) {
  const slope = (i) => -labelOf(i) / (1 + Math.exp(labelOf(i) * dot(rowOf(i), x)));
  return batch.reduce((sum, i) => add(sum, scale(slope(i) / batch.length, rowOf(i))), scale(0.1, x));
}

/** Each point and batch that a method asks for. */
function requestsOf(call, more) {
  const requests = [];
  const watched = (problem, arena) => ({
    ...problem,
    penalty: problem.penalty && {
      ...problem.penalty,
      loadSmooth: () => watched(problem.penalty.loadSmooth(), arena),
    },
    samples: {
      count: M,
      load(capacity) {
        const evaluate = problem.samples.load(capacity);
        return (x, batch, size, g) => {
          requests.push({ x: [...arena.view(x, 3)], batch: [...arena.view(batch, size)] });
          return evaluate(x, batch, size, g);
        };
      },
    },
  });
  const outcome = run((arena) => watched(logistic(more)(arena), arena), call, { iterations: 30 });
  return { requests, outcome };
}

// Each makes a function from an iterate, its batch and its number to the next iterate.
function sgd(rate, momentum, factor: (epochs: number) => number = () => 1) {
  let v = [0, 0, 0];
  return (x, batch, k) => {
    v = add(scale(momentum, v), gradient(x, batch));
    return subtract(x, scale(rate * factor((k * batch.length) / M), v));
  };
}

function adam(rate) {
  let [m, v] = [scale(0, start), scale(0, start)];
  return (x, batch, k) => {
    const g = gradient(x, batch);
    m = m.map((old, j) => 0.9 * old + 0.1 * g[j]);
    v = v.map((old, j) => 0.999 * old + 0.001 * g[j] ** 2);
    const size = (j) => Math.sqrt(v[j] / (1 - 0.999 ** (k + 1))) + 1e-8;
    return x.map((item, j) => item - (rate * m[j]) / (1 - 0.9 ** (k + 1)) / size(j));
  };
}

function svrg(rate, steps, weight = 0) {
  let anchor;
  return (x, batch, k) => {
    if (k % steps === 0) anchor = x;
    const estimate = add(subtract(gradient(x, batch), gradient(anchor, batch)), gradient(anchor));
    const shrink = (item) => Math.sign(item) * Math.max(Math.abs(item) - rate * weight, 0);
    return subtract(x, scale(rate, estimate)).map(shrink);
  };
}

/** With H as a product of the updates, and no two-loop recursion. */
function olbfgs(rate, m, tau, lambda) {
  let pairs = [];
  const inverse = (v, count) => {
    if (count === 0)
      return scale(pairs.reduce((sum, [s, y]) => sum + dot(s, y) / dot(y, y), 0) / pairs.length, v);
    const [s, y] = pairs[count - 1];
    const along = dot(s, v) / dot(s, y);
    const inner = inverse(subtract(v, scale(along, y)), count - 1);
    return add(inner, scale(along - dot(y, inner) / dot(s, y), s));
  };
  return (x, batch, k) => {
    const g = gradient(x, batch);
    const next = subtract(
      x,
      scale(
        (rate * tau) / (tau + k),
        k === 0 ? scale(1 / Math.max(1, norm(g)), g) : inverse(g, pairs.length),
      ),
    );
    const s = subtract(next, x);
    pairs = [...pairs, [s, add(subtract(gradient(next, batch), g), scale(lambda, s))]].slice(-m);
    return next;
  };
}

describe('follows a plain implementation:', () => {
  const scheduled = (word) => `sgd(rate = 0.5, batch = 5, schedule = ${word}, period = 2)`;
  it.each([
    ['sgd', sgd(0.01, 0), 1],
    ['sgd(rate = 0.2, batch = 4, momentum = 0.8)', sgd(0.2, 0.8), 4 / M],
    [scheduled('inverse'), sgd(0.5, 0, (epochs) => 2 / (2 + epochs)), 5 / M],
    [scheduled('inverse_sqrt'), sgd(0.5, 0, (epochs) => (1 + epochs / 2) ** -0.5), 5 / M],
    [scheduled('halving'), sgd(0.5, 0, (epochs) => 2 ** -Math.floor(epochs / 2)), 5 / M],
    [scheduled('cosine'), sgd(0.5, 0, (epochs) => Math.cos((Math.PI * (epochs % 2)) / 4) ** 2), 5 / M],
    ['adam(batch = 6)', adam(0.01), 6 / M],
    ['svrg(rate = 0.3, batch = 4)', svrg(0.3, 12), 8 / M + 3 / 30],
    ['svrg(rate = 0.3, batch = 4, passes = 1)', svrg(0.3, 6, 0.05), 8 / M + 5 / 30, 'penalty 0.05*norm_1(w)'],
    ['olbfgs(batch = 8, m = 3)', olbfgs(0.1, 3, 100, 0.01), 16 / M - 8 / M / 30],
  ])('%s', (call, step, costOfStep, more = '') => {
    const { requests, outcome } = requestsOf(call, more);
    const each = Math.round(requests.length / 30);
    let x = start;
    for (let k = 0; k < 30; k++) {
      expect(relativeDistance(requests[each * k].x, x), `step ${k}`).toBeLessThan(1e-11);
      x = step(x, requests[each * k].batch, k);
    }
    expect(outcome.evaluations).toBeCloseTo(30 * costOfStep, 12);
    expect(outcome.gradients).toBe(outcome.evaluations);
  });
});

it.each(['', 'penalty 0.05*norm_1(w)', 'subject to w >= 0.1'])(
  'svrg reaches the minimum at a constant rate: %s',
  (more) => {
    const [found, known] = ['svrg(rate = 0.5, batch = 2)', 'auto'].map((call) => run(logistic(more), call));
    expect(found.status).toBe('converged');
    expect(found.f).toBeCloseTo(known.f, 10);
    expect(found.evaluations).toBeLessThan(100);
  },
);

it('adam without a batch needs no samples, and takes the same steps if there are some', () => {
  const [plain, marked] = ['1..m', 'samples(m)'].map((range) =>
    run(logistic('', range), 'adam', { iterations: 20 }),
  );
  expect(plain).toMatchObject({ status: 'iteration_limit', evaluations: 21, x: marked.x });
  expect(run(logistic('', '1..m'), 'adam(batch = 4)').status).toBe('skipped');
});
