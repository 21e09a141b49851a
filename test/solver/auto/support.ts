import { compileObjective } from '../../../src/compiler/objective';
import { Arena } from '../../../src/wasm/arena';
import { loadData } from '../../../src/experiment/plan/tables';
import { methodCallFrom, stopAlgorithmFrom } from '../../../src/language/analyze/method-from-text';
import { defaultArguments, objectiveFrom, problemFrom } from '../../../src/language/analyze/from-text';
import type { Objective } from '../../../src/language/model';
import { analyzeEndPoint } from '../../../src/solver/analysis';
import { overriding } from '../../../src/solver/problem/overriding';
import { solve } from '../../../src/solver/solve';

export function compiled(model: Objective, values = defaultArguments(model)) {
  const executable = compileObjective(model);
  return (arena: Arena) => executable.instantiate(arena, values, loadData(model).tables);
}

export function objective(body: string) {
  return compiled(objectiveFrom(`objective test {\n${body}\n}`));
}

/** A call such as `rosenbrock(n = 4)`. */
export function libraryProblem(call: string) {
  const choice = problemFrom(call);
  return compiled(choice.objective, choice.arguments);
}

export const stopWhen = (condition: string) => stopAlgorithmFrom(condition);

const sharedArena = new Arena();
const calls = new Map();

/** Solves with a method such as `lbfgsb(m = 3)`, and copies the solution out of the arena. */
export function run(instantiate, call: string, options = {}) {
  const { limits, stop, observer, analyzes, profileShare, declarations, arena = sharedArena } = options;
  if (!calls.has(call)) calls.set(call, methodCallFrom(call, declarations));
  const settings = {
    method: calls.get(call),
    stop,
    limits: { iterations: 10000, evaluations: 100000, seconds: 60, ...limits },
  };
  return arena.scoped(() => {
    const problem = instantiate(arena);
    const outcome = solve(problem, arena, settings, observer);
    const x = outcome.x === undefined ? [] : [...arena.view(outcome.x, problem.n)];
    return { ...outcome, ...(analyzes && analyzeEndPoint(problem, arena, outcome.x, profileShare)), x };
  });
}

/** At the objective's start, unless a point is given. */
export function analyze(body: string, point?: number[]) {
  const arena = new Arena();
  const problem = objective(body)(arena);
  const x = arena.allocate(problem.n);
  problem.writeStart(x);
  if (point) arena.view(x, problem.n).set(point);
  return analyzeEndPoint(problem, arena, x);
}

/** Counts the calls of a problem, a whole Jacobian as n, and those at points outside its bounds. */
export function watched(instantiate) {
  const watch = { calls: 0, outside: 0, problem: undefined };
  watch.problem = (arena: Arena) => {
    const plain = instantiate(arena);
    const { n, bounds, structure } = plain;
    const counted = (routine, calls = 1) =>
      routine &&
      ((x, ...rest) => {
        watch.calls += calls;
        const [lower, upper] = bounds ? [bounds.lower, bounds.upper].map((v) => arena.view(v, n)) : [];
        if (bounds && arena.view(x, n).some((value, i) => value < lower[i] || value > upper[i]))
          watch.outside++;
        return routine(x, ...rest);
      });
    const loading = (owner, names) =>
      owner &&
      overriding(
        owner,
        Object.fromEntries(
          names
            .filter((name) => owner[name])
            .map((name) => [name, (stride) => counted(owner[name](stride), name === 'loadColumns' ? n : 1)]),
        ),
      );
    return overriding(plain, {
      native: undefined,
      value: counted(plain.value),
      evaluate: counted(plain.evaluate),
      hessianProduct: counted(plain.hessianProduct),
      structure: {
        squares: () => loading(structure.squares(), ['loadJacobian', 'loadTerms', 'loadColumns']),
        sparsity: () => loading(structure.sparsity(), ['loadLocalHessian']),
      },
    });
  };
  return watch;
}
