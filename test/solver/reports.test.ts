import { describe, expect, it } from 'vitest';
import { overriding } from '../../src/solver/problem/overriding';
import { runFile } from './run-file';

const valley = (more = ''): string => `objective valley {
  var u = -1.2  var v = 1
  minimize 100*(v - u^2)^2 + (1 - u)^2
  report distance = abs(u - 1) + abs(v - 1)
  report twice = 2*f
  ${more}
}`;

/** Counts how often each report is computed. */
function counting() {
  const calls = { distance: 0, twice: 0 };
  const wrap = (problem) =>
    overriding(problem, {
      reports: problem.reports.map(({ name, loadValue }) => ({
        name,
        loadValue() {
          const value = loadValue();
          return (x) => (calls[name]++, value(x));
        },
      })),
    });
  return { calls, wrap };
}

function expectColumns({ reports, path, f }): void {
  expect(reports.distance).toEqual(path.map(([u, v]) => Math.abs(u - 1) + Math.abs(v - 1)));
  expect(reports.twice).toEqual(f.map((value) => 2 * value));
}

describe("an objective's reports in the trace", () => {
  it.each(['', 'subject to u <= 0.5', 'subject to u^2 + v^2 <= 1', 'penalty abs(u)/10'])(
    'are those of each iterate, and change nothing else: %s',
    (more) => {
      const experiment = `experiment e {
        methods lbfgs, gradient_descent(rate = 1e-3), nelder_mead, lbfgsb, auto
        limit iterations = 1234
      }`;
      const runs = runFile(valley(more) + experiment);
      const plain = runFile(valley(more).replace(/report.*/g, '') + experiment);
      const rest = (run) => ({
        ...run,
        seconds: 0,
        reports: 0,
        trace: { ...run.trace, seconds: 0, reports: 0 },
      });
      expect(runs.map(rest)).toEqual(plain.map(rest));
      for (const { trace } of runs) expectColumns(trace);
    },
  );

  it('are computed for few rows of a long run, and shown while it goes on', () => {
    const { calls, wrap } = counting();
    const live = [];
    const observer = { progressSeconds: 2e-4, onProgress: (trace) => live.push(trace) };
    const [{ trace }] = runFile(
      `${valley()} experiment e { methods gradient_descent(rate = 1e-5)  limit iterations = 50001, evaluations = 1e6 }`,
      { wrap, observer },
    );
    expect(trace.iteration.at(-1)).toBe(50001);
    expect(calls.distance).toBeLessThan(1200);
    expect(live.at(-1).f.length).toBeGreaterThan(100);
    [trace, ...live].forEach(expectColumns);
  });

  it("keep their names, and a method's report of such a name gets a prefix", () => {
    const [{ trace, reports }] = runFile(`${valley()}
      method own { iterate { move x - g/1000 }  report twice = 2*k  report count = k }
      experiment e { methods own  limit iterations = 3 }`);
    expectColumns(trace);
    expect(trace.reports['method.twice']).toEqual([NaN, 2, 4, 6]);
    expect(Object.keys(reports)).toEqual(['method.twice', 'count', 'distance', 'twice']);
  });
});

describe("an objective's report in a stop test", () => {
  it.each(['lbfgs', 'nelder_mead', 'lbfgsb', 'auto'])(
    'ends %s at the first iterate where it holds',
    (method) => {
      const { calls, wrap } = counting();
      const [{ status, trace }] = runFile(
        `${valley()} experiment e { methods ${method}  stop when distance <= 0.01 }`,
        { wrap },
      );
      expect(status).toBe('converged');
      expectColumns(trace);
      expect(trace.reports.distance.findIndex((value) => value <= 0.01)).toBe(trace.f.length - 1);
      // Once for each iterate, and once for the result.
      expect(calls.distance).toBe(trace.f.length + 1);
    },
  );

  it('skips a problem without it, and goes with the names of problem', () => {
    const [own, other] = runFile(`${valley('let enough = 0.1')}
      objective bowl { var u = 1  let enough = 1  minimize u^2 }
      experiment e { methods lbfgs  stop when distance <= problem.enough }`);
    expect(own.reports.distance).toBeLessThan(0.1);
    expect(own.reports.distance).toBeGreaterThan(1e-3);
    expect(other).toMatchObject({
      status: 'skipped',
      message: expect.stringMatching(
        /^The stop test uses 'distance' on line 9 .*, and this problem has no such report\.$/,
      ),
    });
  });

  it.each([
    ['report k = 100', '', 'k >= 3', 3],
    ['report pi = 0', '', 'k >= pi', 4],
    ['report most = 0', 'let most = 5', 'k >= most', 5],
    ['report gamma = 6', '', 'k >= gamma + gamma(1)', 7],
  ])('takes no name that stands for another value: %s', (report, top, test, iterations) => {
    const [run] = runFile(`${top}\n${valley(report)} experiment e { methods lbfgs  stop when ${test} }`);
    expect(run.iterations).toBe(iterations);
  });
});
