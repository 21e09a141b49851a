import { Arena } from '../../../src/compiler/wasm/arena';
import { findMethod, withDefaults } from '../../../src/registry';
import { nativeDirection } from '../../../src/solver/directions';
import { solve } from '../../../src/solver/solve';
import { add, dot, scale, times } from './algebra';

/** Σ √(1 + (aᵢ·x − bᵢ)²) + (aᵢ·x)⁴/20: convex, dense and far from quadratic, with an exact Hessian. */
export function bowl(n) {
  const rows = Array.from({ length: n + 3 }, (_, i) =>
    Array.from({ length: n }, (_, j) => Math.sin((i + 1) * (j + 2) + i * i) * (1 + j / 2)),
  );
  const parts = (x) => rows.map((a, i) => ({ a, t: dot(a, x), r: dot(a, x) - 3 * Math.cos(i) }));
  const curvature = ({ t, r }) => (1 + r * r) ** -1.5 + 0.6 * t * t;
  return {
    start: Array.from({ length: n }, (_, j) => 2 * Math.cos(3 * j)),
    value: (x) => parts(x).reduce((f, { t, r }) => f + Math.hypot(1, r) + t ** 4 / 20, 0),
    gradient: (x) => add(...parts(x).map(({ a, t, r }) => scale(r / Math.hypot(1, r) + t ** 3 / 5, a))),
    hessian: (x) =>
      x.map((_, j) => add(...parts(x).map((part) => scale(curvature(part) * part.a[j], part.a)))),
  };
}

/** ½ x·Ax − Σxᵢ */
export function quadratic(A, start = A.map((_, i) => Math.sin(i + 1))) {
  return {
    start,
    value: (x) => dot(x, times(A, x)) / 2 - x.reduce((a, b) => a + b),
    gradient: (x) => times(A, x).map((value) => value - 1),
    hessian: () => A,
  };
}

export const tridiagonal = (n) =>
  Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => (i === j ? 2 + i : Math.abs(i - j) === 1 ? -1 : 0)),
  );

/**
 * Runs a native method in the real driver, and notes what its direction saw and wrote at each iteration.
 * `firstDirection` replaces the method's own.
 */
export function record(objective, name, values = {}, options: Record<string, unknown> = {}) {
  const arena = new Arena();
  const n = objective.start.length;
  const read = (vector) => [...arena.view(vector, n)];
  const write = (vector, numbers) => arena.view(vector, n).set(numbers);
  const problem = {
    n,
    sign: 1,
    writeStart: (x) => write(x, objective.start),
    evaluate(x, gradient) {
      write(gradient, objective.gradient(read(x)));
      return objective.value(read(x));
    },
    hessianProduct: (x, v, out) => write(out, times(objective.hessian(read(x)), read(v))),
    explainUndefined: () => undefined,
  };

  const steps = [];
  const entry = findMethod(name);
  const { iterations = 25, firstDirection, ...overrides } = options;
  const direction = (context) => {
    const inner = nativeDirection(entry.name, withDefaults(entry, values))(context);
    return {
      ...inner,
      ...(firstDirection && { first: ({ d }) => write(d, firstDirection) }),
      next(iteration) {
        const { f, fPrev, alpha, fresh, sinceRestart, restartDue } = iteration;
        const [x, xPrev, g, gPrev, d] = ['x', 'xPrev', 'g', 'gPrev', 'd'].map((key) => read(iteration[key]));
        const [s, y] = [add(x, scale(-1, xPrev)), add(g, scale(-1, gPrev))];
        const restarted = inner.next(iteration);
        const seen = { x, g, gPrev, d, s, y, f, fPrev, alpha, fresh, sinceRestart, restartDue };
        steps.push({ ...seen, restarted, next: read(iteration.d) });
        return restarted;
      },
    };
  };
  const { firstStep, ...defaults } = entry.defaults;
  const method = { ...defaults, trialRule: firstStep, trialRuleIsFixed: false, direction, ...overrides };
  const outcome = solve(problem, arena, { method, limits: { iterations, evaluations: 1e5, seconds: 60 } });
  return { steps, outcome, x: outcome.x && read(outcome.x) };
}
