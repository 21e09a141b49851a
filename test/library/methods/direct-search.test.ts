import { describe, expect, it } from 'vitest';
import { scalarFunctions } from '../../../src/language/scalar-functions';
import { eigen } from '../../../src/linalg';
import {
  add,
  dot,
  identity,
  norm,
  outer,
  relativeDistance,
  scale,
  scaled,
  subtract,
  sum,
  times,
} from './algebra';
import { bowl } from './objectives';
import { declaredProblem, libraryProblem, run } from './support';

const objective = bowl(4);
const { start } = objective;
const n = start.length;
const scales = start.map(Math.abs);
const seed = 3;
const range = (count) => Array.from({ length: count }, (_, i) => i + 1);
const uniform = (...keys) => scalarFunctions.uniform(seed, ...keys);
const normal = (...keys) => scalarFunctions.normal(seed, ...keys);
const inScales = (v) => v.map((value, i) => value * scales[i]);

/** The method evaluates the points that the plain one does, and is charged just those and the start. */
function expectPoints(call, plain, count = 300) {
  const expected = [];
  plain(
    (x) => (expected.push(x), objective.value(x)),
    () => expected.length < count,
  );
  const seen = [];
  // The engine asks for f with the gradient, for the start and the stop test.
  let isEngines = false;
  const gradient = (x) => ((isEngines = true), objective.gradient(x));
  const value = (x) => (isEngines || seen.push(x), (isEngines = false), objective.value(x));
  const outcome = run({ start, value, gradient }, call, { evaluations: count + 1, seed });
  expect(outcome).toMatchObject({ status: 'evaluation_limit', evaluations: count + 1, gradients: 0 });
  expect(seen).toHaveLength(count);
  seen.forEach((x, i) => expect(relativeDistance(x, expected[i]), `point ${i}`).toBeLessThan(1e-8));
}

const hookeJeeves = (pattern) => (f, goesOn) => {
  const steps = scale(0.3, scales);
  const explore = (point) =>
    steps.reduce((best, _, i) => {
      for (let side = 0; side < 2; side++, steps[i] *= -1) {
        const x = best.x.with(i, best.x[i] + steps[i]);
        const value = f(x);
        if (value < best.value) return { x, value };
      }
      return best;
    }, point);
  for (let base = { x: start, value: objective.value(start) }; goesOn();) {
    let next = explore(base);
    if (next === base) steps.forEach((_, i) => (steps[i] /= 2));
    while (next.value < base.value) {
      const move = subtract(next.x, base.x);
      base = next;
      if (!pattern || move.every((change, i) => Math.abs(change) < Math.abs(steps[i]) / 2)) break;
      next = explore({ x: add(base.x, move), value: f(add(base.x, move)) });
    }
  }
};

/** Figure 6 and Table 1 of Hansen's tutorial, with explicit matrices. */
const cmaEs = (lambda) => (f, goesOn) => {
  const mu = Math.floor(lambda / 2);
  const raw = range(lambda).map((i) => Math.log((lambda + 1) / 2) - Math.log(i));
  const total = (v) => v.reduce((a, b) => a + b);
  const [good, bad] = [raw.slice(0, mu), raw.slice(mu)];
  const [muEff, muEffBad] = [good, bad].map((v) => total(v) ** 2 / dot(v, v));
  const cs = (muEff + 2) / (n + muEff + 5);
  const ds = 1 + 2 * Math.max(0, Math.sqrt((muEff - 1) / (n + 1)) - 1) + cs;
  const cc = (4 + muEff / n) / (n + 4 + (2 * muEff) / n);
  const c1 = 2 / ((n + 1.3) ** 2 + muEff);
  const cmu = Math.min(1 - c1, (2 * (muEff - 2 + 1 / muEff)) / ((n + 2) ** 2 + muEff));
  const alpha = Math.min(1 + c1 / cmu, 1 + (2 * muEffBad) / (muEff + 2), (1 - c1 - cmu) / (n * cmu));
  const w = [...scale(1 / total(good), good), ...scale(-alpha / total(bad), bad)];
  const chi = Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
  let [m, sigma, C, ps, pc] = [start, 0.3, identity(n), scale(0, start), scale(0, start)];
  for (let g = 1; goesOn(); g++) {
    const { values, vectors } = eigen({ rows: n, columns: n, values: Float64Array.from(C.flat()) });
    const axes = range(n).map((j) => [...vectors.values.filter((_, at) => at % n === j - 1)]);
    const whiten = sum(...axes.map((b, j) => outer(values[j] ** -0.5, b, b)));
    const ys = range(lambda)
      .map((j) => add(...axes.map((b, i) => scale(Math.sqrt(values[i]) * normal(g, j, i + 1), b))))
      .map((y) => ({ y, value: f(add(m, scale(sigma, inScales(y)))) }))
      .sort((a, b) => a.value - b.value)
      .map(({ y }) => y);
    const mean = add(...ys.slice(0, mu).map((y, i) => scale(w[i], y)));
    m = add(m, scale(sigma, inScales(mean)));
    ps = add(scale(1 - cs, ps), scale(Math.sqrt(cs * (2 - cs) * muEff), times(whiten, mean)));
    sigma *= Math.exp((cs / ds) * (norm(ps) / chi - 1));
    const h = Number(norm(ps) / Math.sqrt(1 - (1 - cs) ** (2 * g)) < (1.4 + 2 / (n + 1)) * chi);
    pc = add(scale(1 - cc, pc), scale(h * Math.sqrt(cc * (2 - cc) * muEff), mean));
    C = sum(
      scaled(1 + c1 * (1 - h) * cc * (2 - cc) - c1 - cmu * total(w), C),
      outer(c1, pc, pc),
      ...ys.map((y, i) => outer(cmu * w[i] * (w[i] < 0 ? n / norm(times(whiten, y)) ** 2 : 1), y, y)),
    );
  }
};

const evolution = (size, fromBest) => (f, goesOn) => {
  const cells = range(n).map((i) => range(size - 1).sort((a, b) => uniform(0, a, i) - uniform(0, b, i)));
  const members = [{ x: start, value: objective.value(start) }];
  for (let j = 2; j <= size; j++) {
    const shares = cells.map((cell, i) => (cell[j - 2] - uniform(0, j, -i - 1)) / (size - 1));
    const x = add(start, inScales(shares.map((share) => 2 * share - 1)));
    members.push({ x, value: f(x) });
  }
  for (let g = 1; goesOn(); g++)
    for (const j of range(size)) {
      const others = [...members.slice(j), ...members.slice(0, j - 1)];
      const [a, b, c] = range(3).map((turn) => others.splice(others.length * uniform(g, j, -turn), 1)[0].x);
      const base = fromBest ? members.reduce((p, q) => (q.value < p.value ? q : p)).x : c;
      const mutant = add(base, scale(0.5 + uniform(g, 0, 0) / 2, subtract(a, b)));
      const forced = Math.floor(n * uniform(g, j, -4));
      const x = members[j - 1].x.map((own, i) =>
        i === forced || uniform(g, j, i + 1) < 0.9 ? mutant[i] : own,
      );
      const value = f(x);
      if (value <= members[j - 1].value) members[j - 1] = { x, value };
    }
};

/** `gain` is told the gradient estimates so far. */
const spsa = (units, gain) => (f, goesOn) => {
  const estimates = [];
  for (let [x, k] = [start, 1]; goesOn(); k++) {
    const c = 0.05 / k ** 0.101;
    const delta = range(n).map((i) => (uniform(k, i) < 0.5 ? -1 : 1));
    const difference = f(add(x, scale(c, units(delta)))) - f(add(x, scale(-c, units(delta))));
    estimates.push(delta.map((sign) => difference / (2 * c * sign)));
    x = subtract(x, scale(gain(estimates) / (k + 100) ** 0.602, units(estimates.at(-1))));
  }
};

function firstStepGain(estimates) {
  const sizes = estimates.slice(0, 5).map(([first]) => Math.abs(first));
  return (0.02 * 101 ** 0.602 * sizes.length) / sizes.reduce((a, b) => a + b);
}

it.each([
  ['pattern_search', hookeJeeves(true)],
  ['pattern_search(pattern = false)', hookeJeeves(false)],
  ['cma_es', cmaEs(8)],
  ['cma_es(population = 25)', cmaEs(25)],
  ['differential_evolution', evolution(40, false)],
  ['differential_evolution(base = best, population = 9)', evolution(9, true)],
  [
    'spsa(a = 0.005, relative = false)',
    spsa(
      (v) => v,
      () => 0.005,
    ),
  ],
  ['spsa(size = 0.02)', spsa(inScales, firstStepGain)],
])('%s evaluates the points of a plain implementation', (call, plain) => expectPoints(call, plain, 200));

describe.each(['pattern_search', 'cma_es', 'differential_evolution', 'spsa'])('%s', (method) => {
  const text = `
    objective boxed {
      var x = [1, 1, 1, 1, 0, 1]
      subject to 0 <= x[1] <= 2  subject to x[2] >= 0.5  subject to x[3] <= 1.5
      subject to x[4] == 1  subject to 0 <= x[5] <= 4
      let miss = x - [-1, 0, 2, 0, 3, -1]
      let is_inside = x[1] >= 0 and x[1] <= 2 and x[2] >= 0.5 and x[3] <= 1.5 and x[4] == 1 and x[5] >= 0 and x[5] <= 4
      minimize if is_inside then dot(miss, miss) else -1e200
    }
    objective barrier { var x[2] = 5  minimize sum(10*x[i] - log(x[i]) for i in 1..2) }
    objective wall { var x[2] = 2  minimize if x[1] > 2.001 then exp(1e3*x[1]) else (x[1] - 1)^2 + x[2]^2 }
    objective terraces { var x[2] = 200.5  minimize sum(floor(x[i])^2 for i in 1..2) }
    objective level { var x[2] = 1  minimize 1 + 0*sum(x) }`;

  // A point outside the bounds would end the run as unbounded.
  it.each([
    ['boxed', [0, 0.5, 1.5, 1, 3, -1]],
    ['barrier', [0.1, 0.1]],
    ['wall', [1, 0]],
  ])('finds the minimum of %s', (name, solution) => {
    const { x } = run(declaredProblem(text, name), method);
    solution.forEach((value, i) => expect(x[i]).toBeCloseTo(value, method === 'spsa' ? 1 : 5));
  });

  it('goes on where the gradient is 0', () => {
    expect(run(declaredProblem(text, 'terraces'), method, { stop: 'f < 10' }).status).toBe('converged');
  });

  it('soon stalls where f is level', () => {
    const outcome = run(declaredProblem(text, 'level'), method, { stop: 'false' });
    expect(outcome).toMatchObject({
      status: 'stalled',
      message: expect.stringMatching(/shrunk|rounding\.|level/),
    });
    expect(outcome.evaluations).toBeLessThan(300);
  });
});

it.each(['nelder_mead', 'pattern_search', 'cma_es', 'differential_evolution'])(
  '%s ends by itself only once rounding allows no more',
  (method) => {
    const { status, message, x, evaluations } = run(libraryProblem('rosenbrock'), method, { stop: 'false' });
    expect([status, message]).toEqual(['stalled', expect.stringContaining('shrunk')]);
    expect(relativeDistance(x, [1, 1])).toBeLessThan(1e-12);
    expect(evaluations).toBeLessThan(5000);
  },
);

// The medians of pycma 4.0 over 11 seeds, and of SciPy 1.10 over 7 with the same settings.
it.each([
  [
    'cma_es(sigma = 1, relative = false)',
    'var x[10] = 3  minimize sum(1e6^((i - 1)/9)*x[i]^2 for i in 1..10)',
    4313,
  ],
  ['cma_es(sigma = 1, relative = false)', 'var x[10] = 3  minimize dot(x, x)', 1644],
  ['differential_evolution', 'var x[5] = 3  minimize dot(x, x)  subject to -5 <= x <= 5', 7908],
])('%s needs about the evaluations of its peer for %s', (call, body, peer) => {
  const problem = declaredProblem(`objective a { ${body} }`);
  const counts = range(5).map((seed) => run(problem, call, { stop: 'f < 1e-9', seed }).evaluations);
  expect(new Set(counts).size).toBeGreaterThan(3);
  expect(Math.abs(counts.sort((a, b) => a - b)[2] / peer - 1)).toBeLessThan(0.1);
});

it.each(['pattern_search', 'cma_es', 'differential_evolution', 'spsa'])('%s gains under noise', (method) => {
  const problem = declaredProblem('objective a { var x[3] = 3  minimize dot(x, x) }');
  const noise = { absolute: 0.01, relative: 0.01, gradient: 0 };
  expect(run(problem, method, { noise, evaluations: 2000 }).f).toBeLessThan(0.05);
});
