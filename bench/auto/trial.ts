import { type CompiledObjective, compileObjective } from '../../src/compiler/objective';
import type { Bounds, Problem } from '../../src/compiler/problem';
import { Arena } from '../../src/wasm/arena';
import { loadData } from '../../src/experiment/plan/tables';
import type { Algorithm, MethodCall } from '../../src/language/algorithm';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { programFrom } from '../../src/language/analyze/from-text';
import type { Objective, Tables } from '../../src/language/model';
import type { ProblemChoice } from '../../src/language/program';
import { analyzeEndPoint } from '../../src/solver/analysis';
import { overriding } from '../../src/solver/problem/overriding';
import type { EndPointAnalysis } from '../../src/solver/result';
import { solve } from '../../src/solver/solve';
import type { Outcome } from '../../src/solver/run/types';

export const AUTO = methodCallFrom('auto');
export const LBFGS = methodCallFrom('lbfgs(m = 10)');

export interface Conditions {
  stop?: Algorithm;
  /** Changes the declared start. */
  move?: (x: Float64Array) => void;
  /** Gives other bounds. */
  bound?: (problem: Problem, arena: Arena) => Bounds | undefined;
  analyzes?: boolean;
  profiles?: boolean;
  /** In place of the files that the objective reads. */
  tables?: Tables;
  seconds?: number;
}

export type Trial = Omit<Outcome, 'x'> & EndPointAnalysis & { x: Float64Array };

const arena = new Arena();
const compiled = new WeakMap<Objective, CompiledObjective>();

export function problemsOf(calls: string): ProblemChoice[] {
  const { problems } = programFrom(`experiment bench { problems ${calls} }`).experiments[0];
  return problems.filter(({ skipped }) => !skipped);
}

/** One run under the default limits. What a method compiles for itself counts toward its time. */
export function trial(
  choice: ProblemChoice,
  method: MethodCall,
  { stop, move, bound, analyzes, profiles, tables, seconds = 60 }: Conditions = {},
): Trial {
  const { objective } = choice;
  if (!compiled.has(objective)) compiled.set(objective, compileObjective(objective));
  return arena.scoped(() => {
    const declared = compiled
      .get(objective)!
      .instantiate(arena, choice.arguments, tables ?? loadData(objective).tables);
    const problem = overriding(declared, {
      bounds: bound?.(declared, arena) ?? declared.bounds,
      writeStart(x) {
        declared.writeStart(x);
        move?.(arena.view(x, declared.n));
      },
    });
    const limits = { iterations: 10000, evaluations: 100000, seconds };
    const outcome = solve(problem, arena, { method, stop, limits });
    if (outcome.x === undefined) throw new Error(outcome.message);
    const x = arena.view(outcome.x, problem.n).slice();
    return { ...outcome, ...(analyzes && analyzeEndPoint(problem, arena, outcome.x, profiles ? 1 : 0)), x };
  });
}
