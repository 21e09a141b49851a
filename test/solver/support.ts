import type { Problem } from '../../src/compiler/problem';
import { Arena } from '../../src/compiler/wasm/arena';
import { configureMethod, type MethodCall } from '../../src/solver/method';
import { solve } from '../../src/solver/solve';
import type { Limits, LineSearchMethod, Observer, StopRule } from '../../src/solver/types';

/** An objective in plain JavaScript: `value` also writes the gradient. */
export interface PlainObjective {
  start: number[];
  value(x: Float64Array, gradient: Float64Array): number;
  sign?: 1 | -1;
}

/** Hessian products are central differences of the gradient. */
export function problemOf(arena: Arena, { start, value, sign = 1 }: PlainObjective): Problem {
  const n = start.length;
  return {
    n,
    sign,
    writeStart: (x) => arena.view(x, n).set(start),
    evaluate: (x, gradient) => value(arena.view(x, n), arena.view(gradient, n).fill(0)),
    hessianProduct(x, v, product) {
      const h = 1e-5 / (Math.hypot(...arena.view(v, n)) || 1);
      const [ahead, behind] = [h, -h].map((step) => {
        const gradient = new Float64Array(n);
        value(
          arena.view(x, n).map((xi, i) => xi + step * arena.view(v, n)[i]),
          gradient,
        );
        return gradient;
      });
      arena.view(product, n).set(ahead.map((gi, i) => (gi - behind[i]) / (2 * h)));
    },
    explainUndefined: () => undefined,
  };
}

export function rosenbrock(n = 2): PlainObjective {
  return {
    start: Array.from({ length: n }, (_, i) => (i % 2 ? 1 : -1.2)),
    value(x, g) {
      let f = 0;
      for (let i = 0; i < n; i += 2) {
        const t = x[i + 1] - x[i] * x[i];
        f += 100 * t * t + (1 - x[i]) * (1 - x[i]);
        g[i] = -400 * t * x[i] - 2 * (1 - x[i]);
        g[i + 1] = 200 * t;
      }
      return f;
    },
  };
}

/** A function of one variable, with its derivative. */
export function curve(start: number, f: (x: number) => number, slope: (x: number) => number): PlainObjective {
  return {
    start: [start],
    value(x, g) {
      g[0] = slope(x[0]);
      return f(x[0]);
    },
  };
}

export interface RunOptions {
  limits?: Partial<Limits>;
  stop?: StopRule;
  observer?: Observer;
  arena?: Arena;
}

const sharedArena = new Arena();

/** Solves, and copies the solution out of the arena. */
export function run(
  objective: PlainObjective | ((arena: Arena) => Problem),
  method: string | MethodCall | LineSearchMethod,
  { limits, stop, observer, arena = sharedArena }: RunOptions = {},
) {
  const call = typeof method === 'string' ? { name: method } : method;
  const settings = {
    method: 'direction' in call ? call : configureMethod(call),
    stop,
    limits: { iterations: 10000, evaluations: 100000, seconds: 60, ...limits },
  };
  return arena.scoped(() => {
    const problem = typeof objective === 'function' ? objective(arena) : problemOf(arena, objective);
    const outcome = solve(problem, arena, settings, observer);
    return { ...outcome, x: outcome.x === undefined ? [] : [...arena.view(outcome.x, problem.n)] };
  });
}
