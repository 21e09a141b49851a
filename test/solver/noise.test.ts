import { deviation, mean, range, zip } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { wolfeConditions } from '../../src/report/figures/step';
import { fullTrace } from '../../src/report/history';
import { outsideProblem } from '../../src/solver/problem/outside';
import { overriding } from '../../src/solver/problem/overriding';
import { replayHistory, replayStep } from '../../src/solver/replay';
import { solve } from '../../src/solver/solve';
import { eachRun, runFile } from './run-file';

const BOWL = '(u - 1)^2 + 3*(v + 2)^2 + u*v';
const bowl = ([u, v]) => (u - 1) * (u - 1) + 3 * (v + 2) * (v + 2) + u * v;
const objective = (statements = `minimize ${BOWL}`) =>
  `objective p { var u = 2  var v = 1\n${statements}\n}\n`;
const timeless = (run) => ({ ...run, seconds: 0, trace: { ...run.trace, seconds: [] } });

// It reads nothing at its iterate, so the host evaluates there.
const DIFFERENCES = `method differences {
  iterate {
    let d[i in 1..n] = sign(normal(seed, k, i))
    move x - (at(x + d/10).f - at(x - d/10).f)*d/(k + 10)
  }
}\n`;

describe('what a method sees', () => {
  /** A method that stays at the start, where f is 30, reports these values 200 times for each seed. */
  function samples(noise: string, values: string[], statements?: string): number[][] {
    const runs = runFile(`${objective(statements)}
      method still { iterate { let z = at(x)  move x + 0*z.smooth.g }
        ${values.map((value, i) => `report r${i} = ${value}`).join('\n')} }
      experiment e { methods still  noise ${noise}  seeds 16  limit iterations = 200 }`);
    return values.map((_, i) => runs.flatMap(({ trace }) => trace.reports[`r${i}`].slice(1)));
  }

  function expectNormal(values: number[], centre: number, size: number): void {
    const error = 4 / Math.sqrt(values.length);
    const scaled = values.map((value) => (value - centre) / size);
    expect(new Set(values).size).toBe(values.length);
    expect(Math.abs(mean(scaled))).toBeLessThan(error);
    expect(Math.abs(deviation(scaled) - 1)).toBeLessThan(error);
    expect(Math.abs(mean(scaled, (z) => Number(Math.abs(z) < 1)) - 0.6827)).toBeLessThan(error / 2);
  }

  it('is f and g with fresh and independent normal errors', () => {
    const [f, g1, g2] = samples('absolute = 0.4, relative = 0.01, gradient = 2', ['z.f', 'z.g[1]', 'z.g[2]']);
    expect(f).toHaveLength(3200);
    expectNormal(f, 30, 0.5);
    expectNormal(g1, 3, 2);
    expectNormal(g2, 20, 2);
    expectNormal(
      zip(f, g1, g2).map(([a, b, c]) => 4 * a + b + c),
      143,
      Math.sqrt(12),
    );
  });

  it('is exact where no noise is asked for', () => {
    expect(new Set(samples('gradient = 1', ['z.f'])[0])).toEqual(new Set([30]));
    expect(new Set(samples('relative = 1', ['z.g[2]'])[0])).toEqual(new Set([20]));
  });

  it('has the noise of the whole f in its smooth part', () => {
    const [smooth, penalty] = samples(
      'relative = 0.1',
      ['z.smooth.f', 'z.f - z.smooth.f'],
      `minimize ${BOWL}  penalty 5*abs(u)`,
    );
    expectNormal(smooth, 30, 4);
    for (const value of penalty) expect(value).toBeCloseTo(10, 10);
  });

  it('leaves out residuals, and says where a Hessian was exact', () => {
    const runs = runFile(`experiment e {
      problems rosenbrock  methods levenberg_marquardt, gauss_newton, newton, auto, lbfgs  noise absolute = 1e-9 }`);
    const [skipped, exact] = [
      /uses (jacobian|residuals), which would show it .* without the noise/,
      /Hessian .* no noise/,
    ];
    for (const [i, sentence] of [skipped, skipped, exact, exact].entries())
      expect(runs[i].message).toMatch(sentence);
    expect(runs[3].strategy).not.toMatch(/Levenberg/);
    expect(runs[4].message).not.toMatch(exact);
  });
});

describe.each([
  ['a minimum', `minimize ${BOWL}`, bowl],
  ['a maximum', `maximize -(${BOWL})`, (x) => -bowl(x)],
  ['bounds', `minimize ${BOWL}  subject to v >= -1`, bowl],
  ['a constraint', `minimize ${BOWL}  subject to u^2 + v^2 <= 1`, bowl],
  ['a 1-norm', `minimize ${BOWL}  penalty abs(u)`, (x) => bowl(x) + Math.abs(x[0])],
  ['a penalty with no prox', `minimize ${BOWL}  penalty abs(u + v)`, (x) => bowl(x) + Math.abs(x[0] + x[1])],
  ['equations', 'equation u^3 == 1  equation u + v == 0', ([u, v]) => (u ** 3 - 1) ** 2 + (u + v) ** 2],
])('with %s', (_, statements, f) => {
  const study = `${objective(statements)}${DIFFERENCES}experiment e {
    methods lbfgs, gradient_descent(rate = 0.003), fista, nelder_mead, differences, lbfgsb, auto
    noise absolute = 0.01, gradient = 0.1
    limit iterations = 350, evaluations = 1000
  }`;

  it('the result has the true values, and ends at the last iterate', () => {
    const runs = runFile(study).filter(({ status }) => status !== 'skipped');
    expect(runs.length).toBeGreaterThan(5);
    for (const { trace, x, ...run } of runs) {
      expect(run.status, run.message).toMatch(/limit|stalled|undefined/);
      trace.path.forEach((point, i) => expect(trace.f[i] / f(point)).toBeCloseTo(1, 9));
      expect([run.f0, run.f, run.gradientNorm, x]).toEqual([
        f([2, 1]),
        ...[trace.f, trace.gradientNorm, trace.path].map((column) => column.at(-1)),
      ]);
    }
  });

  it('a replay makes the same draws', () => {
    eachRun(study, (problem, arena, settings) => {
      const { trace } = solve(problem, arena, settings);
      const { f } = replayHistory(problem, arena, settings, {});
      expect(trace.f.filter((value) => !f.includes(value))).toEqual([]);
      expect(f.at(-1)).toBe(trace.f.at(-1));
    });
  });
});

describe('a method with batches', () => {
  const study = (rows: number, clauses: string) => `objective p {
      var w[2] = 3
      minimize mean((w[1] + w[2]*sin(i) - cos(3*i))^2 for i in samples(${rows}))
      report size = norm(w)
    }
    method m(size = ${rows / 10}) {
      iterate { let z = at(x, draw(size))  move x - z.g/20 }
      report other = z.f
    }
    experiment e { methods m, sgd(rate = 0.05, batch = ${rows / 10})  limit evaluations = 12  ${clauses} }`;

  it('sees noise in them', () => {
    const [exact, blurred] = runFile(`objective p { var u = 3  minimize mean((u - i)^2 for i in samples(4)) }
      method m { iterate { let z = at(x, [1, 2, 3, 4])  move x + 0*z.g }  report value = z.f  report slope = z.g[1] }
      experiment e { methods m  noise absolute = [0, 1], gradient = [0, 1]  limit iterations = 150 }`)
      .filter((_, i) => i % 3 === 0)
      .map(({ trace }) => [trace.reports.value, trace.reports.slope].map((column) => deviation(column)));
    expect(exact).toEqual([0, 0]);
    for (const size of blurred) expect(Math.abs(size - 1)).toBeLessThan(0.25);
  });

  it.each([
    [50, 'noise gradient = 0.1'],
    [50, 'stop when norm(s) < 0.05'],
    [20000, 'noise gradient = 0.1'],
  ])('is replayed alike on %i rows: %s', (rows, clauses) => {
    eachRun(study(rows, clauses), (problem, arena, settings) => {
      const { trace, iterations } = solve(problem, arena, settings);
      let passes = 0;
      const counted = overriding(problem, { evaluate: (x, g) => (passes++, problem.evaluate(x, g)) });
      const full = fullTrace(replayHistory(counted, arena, settings, { plane: [0, 1] }), trace);
      expect(full.f).toHaveLength(iterations + 1);
      expect(full.f.every(Number.isFinite)).toBe(true);
      for (const column of [(of) => of.f, (of) => of.path, (of) => of.reports.size])
        expect(trace.iteration.map((k) => column(full)[k])).toEqual(column(trace));
      if (rows > 50) expect(passes).toBeLessThan(16);

      const { x, f, step } = replayStep(problem, arena, settings, { iteration: 13 });
      const squares = range(1, rows + 1).map((i) => (x[0] + x[1] * Math.sin(i) - Math.cos(3 * i)) ** 2);
      expect([...x]).toEqual(full.path[13]);
      expect(f).toBeCloseTo(mean(squares), 10);
      expect(step.slope).toBeLessThan(0);
    });
  });
});

describe('a run with noise', () => {
  it.each(['', 'stop when f - f_prev > -1e-3 and norm(g) < 0.1', 'stop when gap < 1e-3'])(
    'is stopped by the true values: %s',
    (test) => {
      const [{ status, trace }] = runFile(`${objective(`minimize ${BOWL}  report gap = f + 37/11`)}
        experiment e { methods gradient_descent(rate = 0.1)  noise absolute = 100  ${test} }`);
      const [exact] = runFile(`${objective(`minimize ${BOWL}  report gap = f + 37/11`)}
        experiment e { methods gradient_descent(rate = 0.1)  ${test} }`);
      expect(status).toBe('converged');
      expect({ ...trace, seconds: [] }).toEqual({ ...exact.trace, seconds: [] });
    },
  );

  it('has the true values of its trial points as its lows', () => {
    const values = [];
    const wrap = (problem) =>
      overriding(problem, { value: (x) => values[values.push(problem.value(x)) - 1] });
    const [{ trace }] = runFile(
      `${objective()}${DIFFERENCES} experiment e { methods differences  noise absolute = 1  limit evaluations = 41 }`,
      { wrap },
    );
    expect(trace.lows.f.length).toBeGreaterThan(2);
    // The first evaluation is the start's, with a gradient.
    expect(trace.lows.f).toEqual(trace.lows.evaluations.map((count) => values[count - 2]));
    expect(Math.min(...trace.lows.f, ...trace.f)).toBe(Math.min(...values, ...trace.f));
  });

  it.each([true, false])(
    "is judged by another program's true values (its own gradient: %s)",
    (hasGradient) => {
      const functions = {
        description: {
          x0: Float64Array.of(2, 1),
          lower: new Float64Array(2).fill(-Infinity),
          upper: new Float64Array(2).fill(Infinity),
          hasGradient,
        },
        value: bowl,
        gradient: ([u, v], g) => g.set([2 * (u - 1) + v, 6 * (v + 2) + u]),
        evaluate: (x, g) => (functions.gradient(x, g), bowl(x)),
      };
      const [search, descent] = eachRun(
        `${objective()} experiment e { methods nelder_mead, gradient_descent(rate = 0.1)
        noise absolute = 1e-6  stop when norm(g) < 0.1 }`,
        (_, arena, settings) => solve(outsideProblem(functions, arena), arena, settings),
      );
      for (const { status, trace } of [search, descent]) {
        expect(status).toBe('converged');
        expect(trace.f).toEqual(trace.path.map(bowl));
      }
      expect(/differences were of f without its noise/.test(descent.message)).toBe(!hasGradient);
    },
  );

  it('ends as unbounded where the true f has no minimum', () => {
    const runs = runFile(
      `${objective('minimize u + v')} experiment e { methods nelder_mead, auto  noise relative = 1e-4 }`,
    );
    expect(runs.map(({ status }) => status)).toEqual(['unbounded', 'unbounded']);
  });

  it('depends on its seed alone, and with all levels 0 has no noise', () => {
    const under = (clauses) =>
      runFile(`experiment e { problems rosenbrock  methods nelder_mead, auto  ${clauses} }`).map(timeless);
    const runs = under('noise relative = [0, 0.1]  seeds 2');
    expect(runs.slice(0, 2)).toEqual(under(''));
    expect(runs.slice(4, 6)).toEqual(under('noise relative = 0.1'));
    expect(runs[6].f).not.toBe(runs[4].f);
  });

  it('is replayed alike where a method reads a gradient only to show it', () => {
    eachRun(
      `${objective()} method m { iterate { let z = at(x - g/10)  let unused = if k > 0 then norm(z.g) else 0  move z.x/2 + x/2 } }
      experiment e { methods m  noise gradient = 1  limit iterations = 20 }`,
      (problem, arena, settings) =>
        expect([...replayHistory(problem, arena, settings, {}).f]).toEqual(
          solve(problem, arena, settings).trace.f,
        ),
    );
  });

  it('shows in a step what the search saw, beside the true values', () => {
    const study = `${objective()} method m { iterate { move search(-g) }  report seen = f  report size = norm_inf(g) }
      experiment e { methods m  search armijo  noise absolute = 0.3, gradient = 0.1  seeds 5 }`;
    eachRun(study, (problem, arena, settings) => {
      const { trace } = solve(problem, arena, settings);
      const detail = replayStep(problem, arena, settings, { iteration: 2, plane: [0, 1] });
      const taken = detail.trials.find(({ accepted }) => accepted);
      expect([detail.f, taken.f]).toEqual(trace.f.slice(2, 4));
      expect([detail.seen.f, taken.seen.f]).toEqual(trace.reports.seen.slice(2, 4));
      expect(detail.seen.gradientNorm).toBe(trace.reports.size[2]);
      for (const trial of detail.trials) {
        expect(trial.f).toBeCloseTo(bowl(trial.inPlane), 10);
        expect(wolfeConditions(detail, trial, 1).decrease).toBe(trial.accepted);
      }
    });
  });
});
