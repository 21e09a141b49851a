import { describe, expect, it } from 'vitest';
import { Arena } from '../../src/compiler/wasm/arena';
import { SEARCHES } from '../../src/registry';
import { configureMethod } from '../../src/solver/method';
import { MAX_TRACE_POINTS } from '../../src/solver/trace';
import type { Direction, LineSearchMethod } from '../../src/solver/types';
import { curve, type PlainObjective, problemOf, rosenbrock, run } from './support';

const never = { instantiate: () => () => false };

/** Steepest descent, but for what `changes` replaces. */
function custom(changes: (context) => Partial<Direction>, options = {}): LineSearchMethod {
  const method = configureMethod({ name: 'lbfgs', options });
  const direction = (context) => ({
    next: ({ d, g, restartDue }) => (context.space.scale(d, -1, g), restartDue),
    ...changes(context),
  });
  return { ...method, direction };
}

function recorded(objective: PlainObjective) {
  const points: { x: number[]; f: number }[] = [];
  const value = (x, g) => {
    points.push({ x: [...x], f: objective.value(x, g) });
    return points.at(-1).f;
  };
  return { points, objective: { ...objective, value } };
}

describe('limits', () => {
  it.each(SEARCHES)(
    'with $name, no limit of evaluations is passed and the best point comes back',
    ({ name }) => {
      for (const accelerate of [false, true])
        for (let evaluations = 1; evaluations <= 30; evaluations++) {
          const { points, objective } = recorded(rosenbrock());
          const method = { name: 'lbfgs', search: { name, arguments: {} }, options: { accelerate } };
          const outcome = run(objective, method, { limits: { evaluations } });
          const gradient = new Float64Array(2);
          expect(outcome).toMatchObject({ status: 'evaluation_limit', evaluations: points.length });
          expect(points).toHaveLength(evaluations);
          expect(outcome.f).toBe(Math.min(...points.map(({ f }) => f)));
          expect(outcome.f).toBe(rosenbrock().value(Float64Array.from(outcome.x), gradient));
          expect(outcome.gradientNorm).toBe(Math.max(...gradient.map(Math.abs)));
        }
    },
  );

  it.each([0, 1, 7])('stops after %i iterations, and says what to do', (iterations) => {
    const outcome = run(rosenbrock(), 'lbfgs', { limits: { iterations } });
    expect(outcome).toMatchObject({ status: 'iteration_limit', iterations });
    expect(outcome.message).toMatch(
      new RegExp(`limit of ${iterations} iteration.*f = \\d.*limit iterations`),
    );
  });

  it('converges on the very last iteration and evaluation that it may take', () => {
    const { iterations, evaluations } = run(rosenbrock(), 'lbfgs');
    expect(run(rosenbrock(), 'lbfgs', { limits: { iterations, evaluations } }).status).toBe('converged');
  });

  it('evaluates the start even with no time', () => {
    const outcome = run(rosenbrock(), 'lbfgs', { limits: { seconds: 0 } });
    expect(outcome).toMatchObject({ status: 'time_limit', evaluations: 1, x: [-1.2, 1] });
  });

  it('can be cancelled', () => {
    let polls = 0;
    const outcome = run(rosenbrock(), 'lbfgs', { observer: { isCancelled: () => ++polls === 3 } });
    expect(outcome.status).toBe('cancelled');
    expect(outcome.f).toBeLessThanOrEqual(24.2);
  });

  it('refuses a run that cannot fit before it takes the memory', () => {
    const arena = new Arena();
    const outcome = run(rosenbrock(1000), { name: 'lbfgs', arguments: { m: 1e6 } }, { arena });
    expect(outcome).toMatchObject({
      status: 'error',
      evaluations: 0,
      message: expect.stringContaining('GB'),
    });
    expect(arena.memory.buffer.byteLength).toBeLessThan(1e6);
  });
});

describe('fallbacks', () => {
  it.each([NaN, Infinity, 1, 0])('replace the direction %d·g by −g, and reset the method', (factor) => {
    const fresh: boolean[] = [];
    let resets = 0;
    const method = custom(({ space }) => ({
      next(iteration) {
        fresh.push(iteration.fresh);
        space.scale(iteration.d, iteration.k === 2 ? factor : -1, iteration.g);
        return iteration.k === 2;
      },
      reset: () => resets++,
    }));
    const outcome = run(rosenbrock(), method, { limits: { iterations: 5 } });
    expect(outcome).toMatchObject({ status: 'iteration_limit', fallbacks: 1, restarts: 0 });
    expect([resets, fresh]).toEqual([1, [true, false, true, false]]);
    expect(outcome.trace.restart).toEqual([false, false, false, true, false, false]);
  });

  it('are named in the message when they are most of the run', () => {
    const uphill = custom(({ space }) => ({ next: ({ d, g }) => (space.copy(d, g), false) }));
    expect(run(rosenbrock(), uphill, { limits: { iterations: 20 } }).message).toContain(
      'fell back to the gradient 19',
    );
  });

  it('end in a stall at the best point when the gradient is wrong', () => {
    const outcome = run(
      curve(
        1,
        (x) => x * x,
        (x) => -2 * x,
      ),
      'lbfgs',
    );
    expect(outcome).toMatchObject({ status: 'stalled', x: [1], f: 1 });
    expect(outcome.evaluations).toBeLessThan(110);
  });
});

describe('options', () => {
  const restartsOf = (restart: string) =>
    run(
      rosenbrock(4),
      custom(() => ({}), { restart }),
      { limits: { iterations: 13 } },
    ).trace.restart.flatMap((restarted, k) => (restarted ? [k - 1] : []));

  it('restart = every_n and never', () => {
    expect(restartsOf('every_n')).toEqual([4, 8, 12]);
    expect(restartsOf('never')).toEqual([]);
  });

  it.each(['powell', 'powell_or_n'])('restart = %s', (restart) => {
    const outcomes = new Set();
    const method = configureMethod({ name: 'hs1', options: { restart } });
    const direction = (context) => {
      const inner = method.direction(context);
      const next = (iteration) => {
        const [g, gPrev] = [iteration.g, iteration.gPrev].map((vector) => context.space.view(vector));
        const powell = Math.abs(g[0] * gPrev[0] + g[1] * gPrev[1]) >= 0.2 * (g[0] ** 2 + g[1] ** 2);
        expect(iteration.restartDue).toBe(
          powell || (restart === 'powell_or_n' && iteration.sinceRestart >= 2),
        );
        outcomes.add(iteration.restartDue);
        return inner.next(iteration);
      };
      return { ...inner, next };
    };
    run(rosenbrock(), { ...method, direction });
    expect(outcomes.size).toBe(2);
  });

  it.each(['unit', 'shanno_phua', 'slope_ratio'])('first_step = %s', (rule) => {
    const { points, objective } = recorded(rosenbrock());
    const { trace } = run(
      objective,
      custom(() => ({}), { first_step: rule }),
      { limits: { iterations: 2 } },
    );
    const [g0, g1] = trace.path.map((x) => {
      const gradient = new Float64Array(2);
      rosenbrock().value(Float64Array.from(x), gradient);
      return gradient;
    });
    const ratio = Math.hypot(...g0) / Math.hypot(...g1);
    const alpha = trace.stepLength[1];
    const expected = { unit: 1, shanno_phua: alpha * ratio, slope_ratio: alpha * ratio ** 2 }[rule];
    const trial = points[trace.evaluations[1]].x;
    expect((trace.path[1][0] - trial[0]) / g1[0] / expected).toBeCloseTo(1, 10);
  });

  it('accelerate makes any search exact on a quadratic, for one more evaluation', () => {
    const parabola = curve(
      0,
      (x) => 0.1 * (x - 3) ** 2,
      (x) => 0.2 * (x - 3),
    );
    const search = { name: 'armijo', arguments: {} };
    const outcome = run(parabola, { name: 'lbfgs', search, options: { accelerate: true } });
    expect(outcome).toMatchObject({ status: 'converged', iterations: 1, evaluations: 3 });
  });

  it.each([NaN, 100])('accelerate keeps the plain step when the other point has f = %d', (beyond) => {
    const cliff = curve(
      0,
      (x) => (x < 2 ? 0.1 * (x - 3) ** 2 : beyond),
      (x) => 0.2 * (x - 3),
    );
    const method = {
      name: 'lbfgs',
      search: { name: 'armijo', arguments: {} },
      options: { accelerate: true },
    };
    const { trace } = run(cliff, method, { limits: { iterations: 1 } });
    expect([trace.stepLength[1], trace.evaluations[1]]).toEqual([1, 3]);
  });
});

describe('the outcome', () => {
  it('quotes the user’s sign for maximize', () => {
    const outcome = run({ ...rosenbrock(), sign: -1 }, 'lbfgs', { limits: { iterations: 0 } });
    expect(outcome.f).toBeCloseTo(-24.2);
    expect([outcome.f0, outcome.trace.f[0]]).toEqual([outcome.f, outcome.f]);
    expect(outcome.message).toContain('f = -24.2 and a gradient norm of 216');
    expect(
      run(
        {
          ...curve(
            1,
            (x) => -x,
            () => -1,
          ),
          sign: -1,
        },
        'lbfgs',
      ).message,
    ).toMatch(/from 1 to \d.*no maximum/);
  });

  it('tells an undefined value from an undefined gradient', () => {
    const sqrt = (start) =>
      run(
        curve(start, Math.sqrt, (x) => 0.5 / Math.sqrt(x)),
        'lbfgs',
      );
    expect(sqrt(-1)).toMatchObject({ status: 'undefined', message: expect.stringContaining('f is NaN') });
    expect(sqrt(0)).toMatchObject({ status: 'undefined', message: expect.stringContaining('its gradient') });
    expect(sqrt(1.3)).toMatchObject({
      status: 'stalled',
      message: expect.stringContaining('edge of its domain'),
    });
  });

  it('tells of a better point that a converged run passed over', () => {
    const ledge = curve(
      0,
      (x) => (x < 0.9 ? (x - 0.5) ** 2 : -1),
      (x) => 2 * (x - 0.5),
    );
    const outcome = run(ledge, { name: 'lbfgs', search: { name: 'exact', arguments: {} } });
    expect(outcome).toMatchObject({ status: 'converged', x: [0.5], f: 0 });
    expect(outcome.message).toContain('had f = -1.');
  });

  it('calls a logarithm’s pole unbounded', () => {
    expect(
      run(
        curve(1, Math.log, (x) => 1 / x),
        'lbfgs',
      ).status,
    ).toBe('unbounded');
  });

  it('is never converged unless the stop test holds', () => {
    for (const { name } of SEARCHES) {
      const objective = curve(
        1,
        (x) => Math.exp(x) - 3.3 * x,
        (x) => Math.exp(x) - 3.3,
      );
      const outcome = run(objective, { name: 'lbfgs', search: { name, arguments: {} } }, { stop: never });
      expect(outcome.status).toBe('stalled');
      expect(outcome.x[0]).toBeCloseTo(Math.log(3.3), 7);
    }
  });

  it('does not depend on what the memory held before', () => {
    const dirty = new Arena();
    dirty.scoped(() => dirty.view(dirty.allocate(1e4), 1e4).fill(NaN));
    const [first, second] = [new Arena(), dirty].map((arena) => run(rosenbrock(6), 'lbfgs', { arena }));
    expect([second.x, second.trace.f]).toEqual([first.x, first.trace.f]);
  });

  it('takes no more of the arena once it has started', () => {
    const arena = new Arena();
    const tops = new Set();
    const problem = () => {
      const inner = problemOf(arena, rosenbrock());
      const evaluate = (x, g) => (tops.add(arena.scoped(() => arena.allocate(0))), inner.evaluate(x, g));
      return { ...inner, evaluate };
    };
    run(problem, { name: 'lbfgs', options: { accelerate: true } }, { arena });
    expect(tops.size).toBe(1);
  });
});

describe('the trace', () => {
  const slow = custom(() => ({}), { first_step: 'shanno_phua' });

  it('holds every iterate of a short run', () => {
    const { trace, iterations, evaluations, x, f } = run(rosenbrock(), 'lbfgs');
    expect(trace.iteration).toEqual(Array.from({ length: iterations + 1 }, (_, k) => k));
    expect([trace.path[0], trace.path.at(-1)]).toEqual([[-1.2, 1], x]);
    expect([trace.evaluations[0], trace.evaluations.at(-1), trace.f.at(-1)]).toEqual([1, evaluations, f]);
    expect(run(rosenbrock(4), 'lbfgs').trace.path).toBeUndefined();
  });

  it.each([299, 300, 301, 499, 500, 1234, 4000])('is thinned evenly over %i iterations', (iterations) => {
    const { trace, seconds } = run(rosenbrock(), slow, { limits: { iterations }, stop: never });
    const gaps = trace.iteration.slice(1).map((k, i) => k - trace.iteration[i]);
    expect(trace.iteration.length).toBeLessThanOrEqual(MAX_TRACE_POINTS);
    expect([trace.iteration[0], trace.iteration.at(-1)]).toEqual([0, iterations]);
    expect(Math.min(...gaps)).toBe(1);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(iterations / 100);
    expect(trace.f).toEqual(
      trace.path.map((x) => rosenbrock().value(Float64Array.from(x), new Float64Array(2))),
    );
    expect([...trace.seconds, seconds]).toEqual([...trace.seconds, seconds].toSorted((a, b) => a - b));
  });

  it('streams while the run goes on, and that changes nothing', () => {
    const lengths: number[] = [];
    const observer = { progressSeconds: 0, onProgress: (trace) => lengths.push(trace.iteration.at(-1)) };
    const limits = { iterations: 500 };
    expect(run(rosenbrock(), slow, { limits, observer }).trace.f).toEqual(
      run(rosenbrock(), slow, { limits }).trace.f,
    );
    expect(new Set(lengths).size).toBeGreaterThan(5);
  });
});
