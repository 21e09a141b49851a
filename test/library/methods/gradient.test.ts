import { describe, expect, it } from 'vitest';
import { add, dot, norm, relativeDistance, scale, solveLinear, subtract, times } from './algebra';
import { bowl, quadratic, tridiagonal, valley } from './objectives';
import { declaredProblem, run, stepsOf } from './support';

const objective = bowl(4);
const { start, gradient } = objective;
const zero = scale(0, start);

/** Each generator yields the iterates after the start, from the form that the source gives. */
function expectIterates(call, iterates, on = objective, count = 40) {
  const { points } = stepsOf(on, call, { iterations: count });
  expect(points.length).toBeGreaterThan(Math.min(count, 15));
  points
    .slice(1)
    .forEach((x, k) => expect(relativeDistance(x, iterates.next().value), `step ${k}`).toBeLessThan(1e-6));
}

function* velocityForm(rate, momentum) {
  for (let [x, v] = [start, zero]; ;) {
    v = add(scale(momentum, v), gradient(x));
    yield (x = subtract(x, scale(rate, v)));
  }
}

function* nesterov(rate, adaptive) {
  for (let [u, x, t] = [start, start, 1]; ;) {
    const next = subtract(x, scale(rate, gradient(x)));
    if (adaptive && dot(subtract(x, next), subtract(next, u)) > 0) t = 1;
    const tNext = 0.5 + Math.sqrt(0.25 + t * t);
    yield (x = add(next, scale((t - 1) / tNext, subtract(next, u))));
    [u, t] = [next, tNext];
  }
}

function* adam(rate, b1, b2, tiny) {
  const [x, m, v] = [[...start], [...zero], [...zero]];
  for (let t = 1; ; t++) {
    const correction = Math.sqrt(1 - b2 ** t);
    gradient(x).forEach((g, i) => {
      m[i] += (1 - b1) * (g - m[i]);
      v[i] += (1 - b2) * (g * g - v[i]);
      x[i] -= (((rate * correction) / (1 - b1 ** t)) * m[i]) / (Math.sqrt(v[i]) + tiny * correction);
    });
    yield [...x];
  }
}

function* fire() {
  let [x, v, dt, a, downhill] = [start, zero, 0.1, 0.1, 0];
  for (let first = true; ; first = false) {
    const force = scale(-1, gradient(x));
    if (dot(force, v) > 0) {
      v = add(scale(1 - a, v), scale((a * norm(v)) / norm(force), force));
      if (++downhill > 5) [dt, a] = [Math.min(1.1 * dt, 1), 0.99 * a];
    } else if (!first) [v, dt, a, downhill] = [zero, dt / 2, 0.1, 0];
    v = add(v, scale(dt, force));
    yield (x = add(x, scale(dt * Math.min(1, 0.2 / (dt * norm(v))), v)));
  }
}

/** Steps along −λg, halved until f is below `reference(values so far)` by Armijo's margin. */
function* spectral(on, length, reference) {
  let x = on.start;
  const values = [on.value(x)];
  for (let lambda = 1 / Math.max(...on.gradient(x).map(Math.abs)); ;) {
    const g = on.gradient(x);
    const at = () => subtract(x, scale(lambda, g));
    while (on.value(at()) > reference(values) - 1e-4 * lambda * dot(g, g)) lambda /= 2;
    const [s, y] = [scale(-lambda, g), subtract(on.gradient(at()), g)];
    yield (x = at());
    values.push(on.value(x));
    const mean = norm(s) / norm(y);
    lambda = dot(s, y) > 0 ? length(dot(s, s) / dot(s, y), dot(s, y) / dot(y, y)) : length(mean, mean);
  }
}
const highest = (memory) => (values) => Math.max(...values.slice(-memory));
function weightedMean(values) {
  const weights = values.map((_, i) => 0.85 ** (values.length - i));
  return dot(weights, values) / weights.reduce((a, b) => a + b);
}
function abbmin() {
  const shorts = [];
  return (long, short) => (shorts.push(short), short / long < 0.8 ? Math.min(...shorts.slice(-10)) : long);
}

describe('follows a plain implementation:', () => {
  it.each([
    ['gradient_descent(rate = 0.002)', velocityForm(0.002, 0)],
    ['heavy_ball', velocityForm(0.001, 0.9)],
    ['nesterov(rate = 0.01)', nesterov(0.01, true)],
    ['nesterov(rate = 0.01, adaptive = false)', nesterov(0.01, false)],
    ['adam', adam(0.01, 0.9, 0.999, 1e-8)],
    ['adam(rate = 0.1, b1 = 0.5, b2 = 0.9, tiny = 0.1)', adam(0.1, 0.5, 0.9, 0.1)],
    ['fire', fire()],
  ])('%s', (call, iterates) => expectIterates(call, iterates));

  it.each([
    ['bb', (long) => long, highest(10)],
    ['spg', (long) => long, highest(10)],
    ['bb(length = short)', (_, short) => short, highest(10)],
    ['bb(search = gll(memory = 2))', (long) => long, highest(2)],
    ['bb(search = armijo)', (long) => long, highest(1)],
    ['bb(search = zhang_hager)', (long) => long, weightedMean],
    ['bb(search = fixed)', (long) => long, () => Infinity],
    ['abbmin', abbmin(), highest(10)],
  ])('%s', (call, length, reference) =>
    expectIterates(call, spectral(valley, length, reference), valley, 16),
  );
});

it('spg ends on the bounds, at the projection of the free minimum', () => {
  const problem = declaredProblem(`objective box { var x[6] = 0.5
    minimize sum(i*(x[i] - (i - 2.5)/2)^2 for i in 1..6)  subject to 0 <= x <= 1 }`);
  const outcome = run(problem, 'spg');
  expect(outcome.status).toBe('converged');
  [0, 0, 0.25, 0.75, 1, 1].forEach((value, i) => expect(outcome.x[i]).toBeCloseTo(value, 6));
});

it('anderson with full memory takes a gradient step from each iterate of GMRES (Walker and Ni)', () => {
  const A = tridiagonal(6);
  const on = quadratic(A);
  const { points, outcome } = stepsOf(on, 'anderson(m = 6, rate = 0.1)');
  expect(outcome).toMatchObject({ status: 'converged', restarts: 0 });
  expect(outcome.iterations).toBeLessThanOrEqual(7);
  const krylov = [on.gradient(on.start)];
  for (let k = 1; k <= 4; k++) {
    const images = krylov.map((v) => times(A, v));
    const c = solveLinear(
      images.map((u) => times(images, u)),
      times(images, krylov[0]),
    );
    const x = add(on.start, ...krylov.map((v, i) => scale(-c[i], v)));
    expect(relativeDistance(points[k + 1], subtract(x, scale(0.1, on.gradient(x))))).toBeLessThan(1e-7);
    krylov.push(images.at(-1));
  }
});

/** Lagarias, Reeds, Wright and Wright's statement, on a sorted simplex. It yields each new best point. */
function* nelderMead({ start, value }, [chi, gamma, sigma]) {
  const n = start.length;
  let best = value(start);
  function* improved(...points) {
    for (const x of points) if (value(x) < best) yield ((best = value(x)), x);
  }
  let simplex = [start, ...start.map((_, j) => start.map((v, i) => (i === j ? 1.05 * v : v)))];
  yield* improved(...simplex);
  for (;;) {
    simplex.sort((a, b) => value(a) - value(b));
    const centre = scale(1 / n, add(...simplex.slice(0, n)));
    const along = (t) => add(scale(1 + t, centre), scale(-t, simplex[n]));
    const [fr, f] = [value(along(1)), simplex.map(value)];
    let next;
    if (fr < f[0]) next = value(along(chi)) < fr ? along(chi) : along(1);
    else if (fr < f[n - 1]) next = along(1);
    else if (fr < f[n]) next = value(along(gamma)) <= fr && along(gamma);
    else next = value(along(-gamma)) < f[n] && along(-gamma);
    if (next) simplex[n] = next;
    else simplex = simplex.map((x) => add(scale(1 - sigma, simplex[0]), scale(sigma, x)));
    yield* improved(...simplex);
  }
}

describe('nelder_mead', () => {
  it('follows the standard method', () => {
    expectIterates('nelder_mead', nelderMead(valley, [2, 0.5, 0.5]), valley);
  });

  it('follows Gao and Han’s', () => {
    expectIterates('nelder_mead(adaptive = true)', nelderMead(objective, [1.5, 0.625, 0.75]));
  });

  it('solves Rosenbrock’s problem, and is charged no gradient', () => {
    const outcome = run(valley, 'nelder_mead');
    expect(outcome).toMatchObject({ status: 'converged', gradients: 0 });
    expect(outcome.evaluations).toBeLessThan(400);
  });
});
