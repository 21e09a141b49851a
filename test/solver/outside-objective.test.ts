// Another program's objective, as plain functions that count their calls.
import { describe, expect, it } from 'vitest';
import { ProgramError } from '../../src/program';
import { checkGradient } from '../../src/solver/analysis/gradient-check';
import { outsideProblem } from '../../src/solver/problem/outside';
import { run, stopWhen } from './auto/support';

function program(f, x0, { gradient, lower = -Infinity, upper = Infinity, names } = {}) {
  const each = (bound) => Float64Array.from(x0, (_, j) => bound[j] ?? bound);
  const self = {
    points: [],
    gradients: 0,
    description: { x0: each(x0), lower: each(lower), upper: each(upper), names, hasGradient: !!gradient },
    value: (x) => (self.points.push([...x]), f(x)),
    gradient: (x, g) => (self.gradients++, g.set(gradient(x))),
    evaluate: (x, g) => (self.gradient(x, g), self.value(x)),
  };
  return self;
}

const solve = (functions, method, options?) =>
  run((arena) => outsideProblem(functions, arena), method, options);

/** Least at (1, 1.5, −0.5), where it is 2. */
const hill = ([a, b, c]) => 1 + (a - 1) ** 2 + 2 * (b - a / 2 - 1) ** 2 + Math.cosh(c + 0.5);
const slopes = ([a, b, c]) => [2 * (a - 1) - 2 * (b - a / 2 - 1), 4 * (b - a / 2 - 1), Math.sinh(c + 0.5)];
const START = [0.3, 0.2, 0.4];
const near = (values, digits = 4) => values.map((value) => expect.closeTo(value, digits));

describe('a method that reads the gradient', () => {
  it.each(['auto', 'lbfgsb', 'lbfgs', 'hz', 'bb', 'nesterov(rate = 0.1)'])(
    'is charged each call of the differences: %s',
    (method) => {
      const functions = program(hill, START);
      const { status, x, evaluations, gradients, message } = solve(functions, method);
      expect([status, x]).toEqual(['converged', near([1, 1.5, -0.5])]);
      expect(message).toContain('central differences');
      expect(evaluations).toBeGreaterThanOrEqual(7 * gradients);
      const more = Number(/took (\d+) more/.exec(message)?.[1] ?? 0);
      expect(functions.points).toHaveLength(evaluations + more);
      expect(more).toBeLessThanOrEqual(method.startsWith('nesterov') ? evaluations / 4 : 0);
    },
  );

  it.each(['auto', 'lbfgs', 'bb'])('keeps to any limit on evaluations: %s', (method) => {
    for (let limit = 1; limit < 30; limit++) {
      const functions = program(hill, START);
      const { status, evaluations, f, x, gradientNorm } = solve(functions, method, {
        limits: { evaluations: limit },
      });
      expect([status, functions.points.length]).toEqual(['evaluation_limit', evaluations]);
      expect(limit - evaluations).toBeOneOf([0, 1, 2, 3, 4, 5]);
      expect(f).toBeLessThanOrEqual(hill(START));
      if (!Number.isNaN(gradientNorm))
        expect(gradientNorm).toBeCloseTo(Math.max(...slopes(x).map(Math.abs)), 7);
    }
  });

  it.each(['auto', 'bb', 'lbfgs'])('gives up a call that hangs, and keeps its best point: %s', (method) => {
    for (let last = 20; last < 28; last++) {
      let isStopped = false;
      const functions = program((x) => {
        if (functions.points.length < last) return hill(x);
        isStopped = true;
        return functions.isPatient() ? hill(x) : NaN;
      }, START);
      const { status, f, x } = solve(functions, method, { observer: { isCancelled: () => isStopped } });
      expect([status, f, functions.points.length]).toEqual(['cancelled', hill(x), last]);
      expect(f).toBeLessThan(hill(START));
    }
  });

  it('is stopped in the middle of a gradient', () => {
    const functions = program((x) => x.reduce((sum, v) => sum + v * v), Array(100).fill(1));
    const observer = { isCancelled: () => functions.points.length >= 20 };
    expect(solve(functions, 'lbfgs', { observer }).status).toBe('cancelled');
    expect(functions.points).toHaveLength(20);
  });

  it.each(['auto', 'lbfgs', 'bb'])(
    "calls the program's own f and gradient once for a point: %s",
    (method) => {
      const functions = program(hill, START, { gradient: slopes });
      const { status, message, evaluations, gradients } = solve(functions, method);
      expect([status, message]).toEqual(['converged', '']);
      expect([functions.points.length, functions.gradients]).toEqual([evaluations, gradients]);
    },
  );

  it.each(['auto', 'lbfgsb', 'spg', 'nelder_mead'])('never leaves the bounds: %s', (method) => {
    const [lower, upper] = [
      [0, 0, 0.4],
      [0.8, 1e-7, 0.4],
    ];
    const functions = program(hill, START, { lower, upper, names: ['a', 'b', 'c'] });
    const { f, active } = solve(functions, method);
    expect(f).toBeCloseTo(hill([0, 1e-7, 0.4]), 5);
    expect(functions.points.filter((x) => x.some((v, j) => v < lower[j] || v > upper[j]))).toEqual([]);
    expect(active.listed.map(({ label }) => label)).toContain('c == 0.4');
  });

  it('is skipped if it needs more', () => {
    const functions = program(hill, START, { gradient: slopes });
    expect(solve(functions, 'newton').message).toContain('has no second derivatives');
    expect(solve(functions, 'gauss_newton').message).toContain('is no sum of squares');
    expect(functions.points).toEqual([]);
  });
});

describe('a method that reads none', () => {
  it.each(['nelder_mead', 'cma_es'])('leaves the default stop test a tenth of its calls: %s', (method) => {
    const functions = program(hill, START);
    const { status, x, evaluations, gradients, gradientNorm, message } = solve(functions, method);
    expect([status, gradients]).toEqual(['converged', 0]);
    expect(gradientNorm).toBeCloseTo(Math.max(...slopes(x).map(Math.abs)), 9);
    expect(gradientNorm).toBeLessThanOrEqual(1e-6);
    const more = functions.points.length - evaluations;
    expect(more).toBeLessThanOrEqual(evaluations / 10 + 12);
    expect(message).toContain(`took ${more} more calls`);
  });

  it.each([undefined, slopes])('makes no other call if the stop test reads no gradient', (gradient) => {
    const functions = program(hill, START, { gradient, lower: -1 });
    const { status, evaluations, message } = solve(functions, 'nelder_mead', { stop: stopWhen('f < 2.001') });
    expect([status, functions.points.length, functions.gradients]).toEqual(['converged', evaluations, 0]);
    expect(message).not.toMatch(/NaN|differences|more calls/);
  });
});

describe('auto with differences', () => {
  it('takes as many calls in any units', () => {
    const units = [1e-7, 1, 1e5];
    const [plain, scaled] = [
      program(hill, START),
      program(
        (x) => 1e-3 * hill(x.map((v, j) => v / units[j])),
        START.map((v, j) => v * units[j]),
      ),
    ].map((functions) => solve(functions, 'auto'));
    expect(scaled.x.map((v, j) => v / units[j])).toEqual(near([1, 1.5, -0.5]));
    expect(scaled.evaluations).toBeLessThan(1.5 * plain.evaluations);
  });

  it.each([
    ['float32', (x) => Math.fround(hill(x.map(Math.fround)))],
    ['six printed digits', (x) => Number(hill(x).toPrecision(6))],
    ['a large constant', (x) => 1e10 + hill(x)],
    ['noise', (x) => hill(x) + 1e-6 * Math.sin(1e9 * (x[0] + 1.3 * x[1] + 1.7 * x[2]))],
  ])('gets near the minimum of an f with %s, and says what differences can tell', (_, f) => {
    const { x, message, evaluations } = solve(program(f, START), 'auto');
    expect(hill(x) - 2).toBeLessThan(1e-4);
    expect(message).toContain('tell the gradient only to about');
    expect(evaluations).toBeLessThan(400);
  });

  it('does not take a slope that rounding hides for a minimum', () => {
    const { status, message } = solve(
      program((x) => 1e20 + hill(x), START),
      'auto',
    );
    expect([status, message]).toEqual(['stalled', expect.stringContaining('changes too little')]);
  });

  it('steps back from NaN, and takes differences away from it', () => {
    const { status, x } = solve(
      program(([v]) => (v > 2 ? NaN : v - Math.log(v) / 50), [2]),
      'auto',
    );
    expect([status, x]).toEqual(['converged', near([0.02], 6)]);
  });

  it('keeps its best point when the program fails, and calls it no more', () => {
    const functions = program(
      (x) => {
        if (functions.points.length > 20) throw new ProgramError('It broke.');
        return hill(x);
      },
      START,
      { names: ['a', 'b', 'c'], lower: -5 },
    );
    const { status, f, message } = solve(functions, 'auto');
    expect([status, functions.points.length]).toEqual(['error', 21]);
    expect(f).toBeLessThan(hill(START));
    expect(message).toMatch(/^It broke\. It was called at a = \S+, b = \S+ and c = /);
  });
});

describe('the check of a gradient', () => {
  const chain = (x) => x.reduce((sum, v, j) => sum + (v - j / x.length) ** 4 + Math.cos(v), 0);
  const ofChain = (x) => x.map((v, j) => 4 * (v - j / x.length) ** 3 - Math.sin(v));

  it('names a wrong component, with both values', () => {
    const gradient = (x) => slopes(x).with(1, slopes(x)[1] / 2);
    expect(checkGradient(program(hill, START, { gradient, names: ['a', 'b', 'c'] }))).toContain(
      'for b it gives -1.9, and differences give -3.8.',
    );
  });

  it('finds one among thousands in few calls', () => {
    const start = Array(5000).fill(2);
    const right = program(chain, start, { gradient: ofChain });
    const wrong = program(chain, start, { gradient: (x) => ofChain(x).with(3210, 0) });
    expect([checkGradient(right), checkGradient(wrong)]).toEqual([
      undefined,
      expect.stringContaining('x[3211]'),
    ]);
    expect([right.points.length, wrong.points.length < 100]).toEqual([17, true]);
  });

  it.each([
    ['float32', program((x) => Math.fround(1e3 + hill(x.map(Math.fround))), START, { gradient: slopes })],
    ['a steep unknown at 0', program(([v]) => Math.exp(1e6 * v), [0], { gradient: () => [1e6] })],
    ['a kink', program(([v]) => Math.abs(v), [0], { gradient: () => [1] })],
    ['a stationary start', program(([v]) => v ** 3, [0], { gradient: () => [0] })],
    ['a start on a bound', program(([v]) => v ** 1.5 + v, [0], { gradient: () => [1], lower: 0 })],
  ])('raises no alarm for %s', (_, functions) => {
    expect(checkGradient(functions)).toBeUndefined();
    expect(functions.points.length).toBeGreaterThan(2);
  });
});
