import { compileObjective } from '../../../src/compiler/objective';
import { Arena } from '../../../src/compiler/wasm/arena';
import { loadData } from '../../../src/experiment/tables';
import { methodCallFrom, stopAlgorithmFrom } from '../../../src/language/algorithm/from-text';
import { defaultArguments, objectiveFrom, problemFrom } from '../../../src/language/from-text';
import type { Objective } from '../../../src/language/model';
import { analyzeEndPoint } from '../../../src/solver/analysis';
import { compileStopTest } from '../../../src/solver/compiled/stop-test';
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

export const stopWhen = (condition: string) => compileStopTest(stopAlgorithmFrom(condition));

const sharedArena = new Arena();
const calls = new Map();

/** Solves with a method such as `lbfgsb(m = 3)`, and copies the solution out of the arena. */
export function run(instantiate, call: string, options: Record<string, any> = {}) {
  const { limits, stop, observer, analyzes, declarations, arena = sharedArena } = options;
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
    return { ...outcome, ...(analyzes && analyzeEndPoint(problem, arena, outcome.x)), x };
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
