import { expect, it } from 'vitest';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { autoMethod } from '../../src/solver/auto/method';
import { solveReformulated } from '../../src/solver/run/reformulated';
import { solveWith } from '../../src/solver/solve';
import { Arena } from '../../src/wasm/arena';
import { objective, stopWhen } from './auto/support';

const original = objective('var x = [3, 1]  minimize (x[1] - 2)^2 + x[2]^2  subject to x[1] + x[2] >= 4');
// With u = 1000x, ten times f and twice the constraint.
const scaled = objective(`var u = [3000, 1000]  minimize 10*((u[1]/1000 - 2)^2 + (u[2]/1000)^2)
  subject to (u[1] + u[2])/500 >= 8`);

function solved({ stop, limits, observer } = {}) {
  const arena = new Arena();
  const problem = scaled(arena);
  const auto = autoMethod(methodCallFrom('auto'), problem);
  const reformulation = {
    problem,
    writeOriginal: (u, x) => arena.view(x, 2).set(arena.view(u, 2).map((value) => value / 1000)),
    writeMultipliers: (found, multipliers) => void (multipliers[0] = found[0] / 5),
  };
  const method = { ...auto, solve: (run) => solveReformulated(run, reformulation, auto) };
  const criteria = { stop, limits: { iterations: 100, evaluations: 1000, seconds: 60, ...limits } };
  const outcome = solveWith(method, original(arena), arena, criteria, observer);
  return { ...outcome, x: [...arena.view(outcome.x, 2)] };
}

it('gives the solution, multipliers and trace of the original', () => {
  const { status, x, f, multipliers, trace, iterations, evaluations } = solved();
  expect(status).toBe('converged');
  expect([...x, f, ...multipliers]).toEqual([3, 1, 2, 2].map((value) => expect.closeTo(value, 7)));
  expect([trace.f[0], trace.f.at(-1), trace.f.length]).toEqual([2, f, iterations + 1]);
  // The end point is measured after its row.
  expect(trace.evaluations.at(-1)).toBeGreaterThan(iterations);
  expect(trace.evaluations.at(-1)).toBeLessThanOrEqual(evaluations);
});

it("asks the user's stop test about the original", () => {
  const { status, f, iterations } = solved({ stop: stopWhen('k > 0 and abs(f - 2) < 0.01') });
  expect([status, Math.abs(f - 2) < 0.01]).toEqual(['converged', true]);
  expect(iterations).toBeLessThan(solved().iterations);
});

it('keeps to the limits and to Stop', () => {
  expect(solved({ limits: { iterations: 2 } })).toMatchObject({ status: 'iteration_limit', iterations: 2 });
  const { status, evaluations } = solved({ limits: { evaluations: 6 } });
  expect([status, evaluations <= 6]).toEqual(['evaluation_limit', true]);
  expect(solved({ observer: { isCancelled: () => true } }).status).toBe('cancelled');
});
