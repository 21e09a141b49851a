import { compileObjective } from '../../src/compiler/objective';
import { Planner } from '../../src/experiment/plan/planner';
import { loadData } from '../../src/experiment/plan/tables';
import { programFrom } from '../../src/language/analyze/from-text';
import { solve } from '../../src/solver/solve';
import { Arena } from '../../src/wasm/arena';

const arena = new Arena();

export function planOf(text: string, file?: string) {
  const steps = new Planner('', loadData).plan(programFrom(text, file).experiments[0]);
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

/** Calls `work` for each run of a file's first experiment, in this thread, from the declared starts. */
export function eachRun(text: string, work, file?: string) {
  const plan = planOf(text, file);
  return Array.from({ length: plan.size }, (_, index) =>
    arena.scoped(() => {
      const { problem: spec, ...criteria } = plan.runSpec(index, (model) => model);
      const problem = compileObjective(spec.objective).instantiate(arena, spec.arguments, spec.tables);
      return work(problem, arena, { ...criteria, method: plan.call(index) });
    }),
  );
}

/** The outcome of each. `wrap` may change each problem. */
export function runFile(text: string, { file, observer, wrap = (problem) => problem } = {}) {
  const run = (problem, _, settings) => {
    const outcome = solve(wrap(problem), arena, settings, observer);
    return { ...outcome, x: outcome.x === undefined ? [] : [...arena.view(outcome.x, problem.n)] };
  };
  return eachRun(text, run, file);
}
