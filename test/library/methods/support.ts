import { compileObjective } from '../../../src/compiler/objective';
import type { Problem } from '../../../src/compiler/problem';
import { cached } from '../../../src/data/cached';
import { Arena } from '../../../src/wasm/arena';
import { methodCallFrom, stopAlgorithmFrom } from '../../../src/language/analyze/method-from-text';
import { objectiveFrom, problemFrom } from '../../../src/language/analyze/from-text';
import { LIBRARY_FILES } from '../../../src/library';
import { solve } from '../../../src/solver/solve';
import { dot, scale, subtract, times } from './algebra';

// The methods for equations, constraints and samples need problems of their own.
const files = LIBRARY_FILES.filter(
  ({ name, text }) =>
    !['equations.nadir', 'constraints.nadir', 'stochastic.nadir'].includes(name) &&
    /^ {2}(iterate|beta|direction) /m.test(text),
);

/** Every method of the library that is source. */
export const METHODS = files
  .flatMap(({ declarations }) => declarations)
  .filter(({ keyword }) => keyword === 'method')
  .map(({ name }) => name);

export function librarySource(name: string): string {
  const declaration = new RegExp(`^method ${name}\\b[^]*?^\\}`, 'm');
  return files.map(({ text }) => declaration.exec(text)?.[0]).find(Boolean);
}

export function callOf(name: string, values: object): string {
  const parts = Object.entries(values).map(([key, value]) => `${key} = ${value}`);
  return parts.length > 0 ? `${name}(${parts.join(', ')})` : name;
}

function compiled(objective, values) {
  const executable = compileObjective(objective);
  return (arena: Arena) => executable.instantiate(arena, values, {});
}

/** A call such as `rosenbrock(n = 4)`. */
export function libraryProblem(call: string) {
  const choice = problemFrom(call);
  return compiled(choice.objective, choice.arguments);
}

export const declaredProblem = (text: string, name?: string) => compiled(objectiveFrom(text, name), {});

function plainProblem(arena: Arena, { start, value, gradient, hessian }): Problem {
  const read = (vector) => [...arena.view(vector, start.length)];
  const write = (vector, numbers) => arena.view(vector, start.length).set(numbers);
  return {
    n: start.length,
    sign: 1,
    writeStart: (x) => write(x, start),
    value: (x) => value(read(x)),
    evaluate: (x, out) => (write(out, gradient(read(x))), value(read(x))),
    hessianProduct: (x, v, out) => write(out, times(hessian(read(x)), read(v))),
    explainUndefined: () => undefined,
  };
}

const sharedArena = new Arena();
const calls = new Map();

/** Runs a call, of the library or of `source`, on a compiled problem or on one of objectives.ts. `random` is a seed and noise. */
export function run(
  objective,
  call: string,
  { source = '', iterations = 10000, evaluations = 1e6, arena = sharedArena, stop = '', ...random } = {},
) {
  const criteria = {
    limits: { iterations, evaluations, seconds: 60 },
    ...random,
    ...(stop && { stop: stopAlgorithmFrom(stop) }),
  };
  return arena.scoped(() => {
    const problem = typeof objective === 'function' ? objective(arena) : plainProblem(arena, objective);
    const method = cached(calls, `${problem.n} ${call}${source}`, () =>
      methodCallFrom(call, source, problem.n),
    );
    const outcome = solve(problem, arena, { ...criteria, method });
    return { ...outcome, x: outcome.x === undefined ? [] : [...arena.view(outcome.x, problem.n)] };
  });
}

/**
 * A run as the objective sees it: its iterates, and at each one between two steps what the method knew and the
 * direction that it took next. `rule` is the restart rule in force.
 */
export function stepsOf(objective, call: string, { rule = 'never', iterations = 25, source = '' } = {}) {
  const seen = [];
  const value = (x) => (seen.push(x), objective.value(x));
  const outcome = run({ ...objective, value }, call, { iterations, source });
  const { f, stepLength, restart } = outcome.trace;
  const points = f.map((level) => seen.find((x) => objective.value(x) === level));
  const gradients = points.map(objective.gradient);
  const direction = (k) => scale(1 / stepLength[k], subtract(points[k], points[k - 1]));

  let sinceRestart = 0;
  const steps = points.slice(1, -1).map((x, before) => {
    const k = before + 1;
    const [g, gPrev] = [gradients[k], gradients[before]];
    sinceRestart = restart[k] ? 1 : sinceRestart + 1;
    const restartDue =
      (rule.startsWith('powell') && Math.abs(dot(g, gPrev)) >= 0.2 * dot(g, g)) ||
      (rule.endsWith('_n') && sinceRestart >= x.length);
    const next = direction(k + 1);
    return {
      ...{ x, g, gPrev, s: subtract(x, points[before]), y: subtract(g, gPrev), d: direction(k) },
      ...{ f: f[k], fPrev: f[before], alpha: stepLength[k], sinceRestart, restartDue },
      ...{ next, restarted: restart[k + 1] },
    };
  });
  return { points, steps, outcome };
}
