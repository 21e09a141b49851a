import { describe, expect, it } from 'vitest';
import { SEARCHES, withDefaults } from '../../src/registry';
import { configureMethod } from '../../src/solver/method';
import { createSearch } from '../../src/solver/searches';
import type { Line } from '../../src/solver/searches/types';
import { curve, rosenbrock, run } from './support';

type Curve = (step: number) => [value: number, slope: number];

function lineOf(phi: Curve) {
  const [f0, slope0] = phi(0);
  const line = {
    ...{ f0, slope0, guessed: false, moved: true, recentSize: 0, step: NaN, f: NaN, slope: NaN, samples: 0 },
    origin: { step: 0, f: f0, slope: slope0 },
    sample(step: number) {
      line.step = step;
      [line.f, line.slope] = phi(step);
      return ++line.samples < 200;
    },
  } satisfies Line & { samples: number };
  return line;
}

/** The six test functions of Moré and Thuente (1994), section 5. */
const yanai =
  (b1: number, b2: number): Curve =>
  (a) => {
    const [g1, g2] = [b1, b2].map((b) => Math.hypot(1, b) - b);
    const [r1, r2] = [Math.hypot(1 - a, b2), Math.hypot(a, b1)];
    return [g1 * r1 + g2 * r2, (g1 * (a - 1)) / r1 + (g2 * a) / r2];
  };
const CURVES: Curve[] = [
  (a) => [-a / (a * a + 2), (a * a - 2) / (a * a + 2) ** 2],
  (a) => [(a + 0.004) ** 5 - 2 * (a + 0.004) ** 4, 5 * (a + 0.004) ** 4 - 8 * (a + 0.004) ** 3],
  (a) => {
    const [b, w] = [0.01, (39 * Math.PI) / 2];
    const [f, slope] =
      Math.abs(a - 1) >= b
        ? [Math.abs(a - 1), Math.sign(a - 1)]
        : [(a - 1) ** 2 / (2 * b) + b / 2, (a - 1) / b];
    return [f + ((1 - b) / w) * Math.sin(w * a), slope + (1 - b) * Math.cos(w * a)];
  },
  yanai(0.001, 0.001),
  yanai(0.01, 0.001),
  yanai(0.001, 0.01),
];
const TRIALS = [1e-3, 1e-1, 1e1, 1e3];

interface Step {
  f0: number;
  slope0: number;
  step: number;
  f: number;
  slope: number;
}

function meets(name: string, { c1, c2, epsilon }, { f0, slope0, step, f, slope }: Step): boolean {
  const decreases = f <= f0 + c1 * step * slope0;
  const approximately = f <= f0 + epsilon * Math.abs(f0) && slope <= (2 * c1 - 1) * slope0;
  return {
    strong_wolfe: decreases && Math.abs(slope) <= c2 * -slope0,
    cubic: decreases && Math.abs(slope) <= c2 * -slope0,
    wolfe: decreases && slope >= c2 * slope0,
    hager_zhang: (decreases || approximately) && slope >= c2 * slope0,
    armijo: decreases,
    goldstein: decreases && f >= f0 + c2 * step * slope0,
    exact: f < f0 && Math.abs(slope) <= 1e-6 * -slope0,
  }[name];
}

describe('strong_wolfe', () => {
  // Tables 1 to 6 of the paper: the constants, and the evaluations from each of the four trial steps.
  it.each([
    [0, 0.001, 0.1, [6, 3, 1, 4]],
    [1, 0.1, 0.1, [12, 8, 8, 11]],
    [2, 0.1, 0.1, [12, 12, 10, 13]],
    [3, 0.001, 0.001, [4, 1, 3, 4]],
    [4, 0.001, 0.001, [6, 3, 7, 8]],
    [5, 0.001, 0.001, [13, 11, 8, 11]],
  ])('takes as many evaluations as Moré and Thuente report on their function %i', (index, c1, c2, counts) => {
    const search = createSearch({ name: 'strong_wolfe', arguments: { c1, c2 } });
    const taken = TRIALS.map((trial) => {
      const line = lineOf(CURVES[index]);
      return search(line, trial) && line.samples;
    });
    expect(taken).toEqual(counts);
  });
});

describe.each(SEARCHES)('$name', (entry) => {
  const { name } = entry;
  const constants = withDefaults(entry, {});
  const search = { name, arguments: {} };

  it('meets its conditions on hard curves, from near and far', () => {
    for (const phi of CURVES)
      for (const trial of TRIALS)
        for (const guessed of [false, true]) {
          const line = Object.assign(lineOf(phi), { guessed });
          expect(createSearch(search)(line, trial)).toBe(true);
          expect(meets(name, constants, line), JSON.stringify(line)).toBe(true);
        }
  });

  it.each(['lbfgs', 'conmin'])('meets its conditions at every step of %s', (methodName) => {
    const objective = rosenbrock(4);
    const method = configureMethod({ name: methodName, search });
    let steps = 0;
    const watched = (context) => {
      const inner = method.direction(context);
      const along = (x, d) => {
        const gradient = new Float64Array(4);
        const f = objective.value(context.space.view(x), gradient);
        return { f, slope: context.space.view(d).reduce((sum, di, i) => sum + di * gradient[i], 0) };
      };
      const next = (iteration) => {
        const origin = along(iteration.xPrev, iteration.d);
        const step = {
          f0: origin.f,
          slope0: origin.slope,
          step: iteration.alpha,
          ...along(iteration.x, iteration.d),
        };
        expect(meets(name, constants, step), JSON.stringify(step)).toBe(true);
        steps++;
        return inner.next(iteration);
      };
      return { ...inner, next };
    };
    const { status } = run(objective, { ...method, direction: watched }, { limits: { iterations: 15 } });
    expect(status).toBe('iteration_limit');
    expect(steps).toBe(14);
  });

  it.each([
    [
      'a trial outside the domain',
      curve(
        0.5,
        (x) => 10 * x - Math.log(x),
        (x) => 10 - 1 / x,
      ),
      0.1,
    ],
    [
      'a domain a millionth wide',
      curve(
        2e-7,
        (x) => 1e7 * x - Math.log(x),
        (x) => 1e7 - 1 / x,
      ),
      1e-7,
    ],
    [
      'overflow',
      curve(
        0,
        (x) => Math.exp(1e3 * x) - 1e6 * x,
        (x) => 1e3 * Math.exp(1e3 * x) - 1e6,
      ),
      Math.log(1e3) / 1e3,
    ],
    [
      'a slope that is not finite',
      curve(
        0.3,
        (x) => x * x - 0.2 * x,
        (x) => (x < 0 ? NaN : 2 * x - 0.2),
      ),
      0.1,
    ],
    [
      'a step too short to move x',
      curve(
        1e20,
        (x) => (x - 3e20) ** 2,
        (x) => 2 * (x - 3e20),
      ),
      3e20,
    ],
    [
      'a gradient whose square overflows',
      curve(
        1,
        (x) => 1e200 * (x - 3) ** 2,
        (x) => 2e200 * (x - 3),
      ),
      3,
    ],
    [
      'a gradient whose square vanishes',
      curve(
        1,
        (x) => 1e-200 * (x - 3) ** 2,
        (x) => 2e-200 * (x - 3),
      ),
      3,
    ],
  ])('finds the minimum in spite of %s', (_, objective, solution) => {
    const { x } = run(objective, { name: 'lbfgs', search });
    expect(x[0] / solution).toBeCloseTo(1, 5);
  });

  it.each([1e-40, 1e40])('recovers from a trial step that is off by a factor of %d', (factor) => {
    const quartic = curve(
      0.3,
      (x) => x ** 4 + x * x,
      (x) => 4 * x ** 3 + 2 * x,
    );
    const direction = ({ space }) => ({
      first: ({ d, g }) => space.scale(d, -factor, g),
      next: ({ d, g }) => (space.scale(d, -1, g), false),
    });
    const method = { ...configureMethod({ name: 'lbfgs', search }), direction };
    const outcome = run(quartic, method, { limits: { iterations: 1 } });
    expect(outcome).toMatchObject({ iterations: 1, fallbacks: 0 });
    expect(outcome.f).toBeLessThan(outcome.f0);
  });

  it('is not stopped by the last bits of f', () => {
    for (let c = 100; c <= 3000; c += 100) {
      const value = (x, g) =>
        x.reduce((f, xi, i) => ((g[i] = Math.exp(xi) - c * (i + 1)), f + Math.exp(xi) - c * (i + 1) * xi), 0);
      expect(run({ start: [0, 0, 0, 0, 0], value }, { name: 'lbfgs', search }).status).toBe('converged');
    }
  });

  it('reports a straight slope as unbounded', () => {
    expect(
      run(
        curve(
          1,
          (x) => x,
          () => 1,
        ),
        { name: 'lbfgs', search },
      ).status,
    ).toBe('unbounded');
  });
});

it('hager_zhang goes on where f is only noise', () => {
  const noisy = {
    start: [-1.2, 1],
    value: (x, g) => 1 + rosenbrock().value(x, g) + 1e-8 * Math.sin(1e12 * x[0]),
  };
  const outcome = run(noisy, { name: 'lbfgs', search: { name: 'hager_zhang', arguments: {} } });
  expect(outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
});

it('wolfe improves a first trial that leaves more than half the slope', () => {
  const parabola: Curve = (a) => [(a - 1) ** 2, 2 * (a - 1)];
  const steps = [0.3, 0.6, 1.4, 1.7].map((trial) => {
    const line = lineOf(parabola);
    createSearch({ name: 'wolfe', arguments: {} })(line, trial);
    return Number(line.step.toFixed(10));
  });
  expect(steps).toEqual([1, 0.6, 1.4, 1]);
});
