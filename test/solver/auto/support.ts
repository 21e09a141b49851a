import { Arena } from '../../../src/compiler/wasm/arena';
import { objectiveFrom } from '../../../src/language/from-text';
import { analyzeEndPoint } from '../../../src/solver/auto/end-point';
import { compiled } from '../library';

export function objective(body: string) {
  return compiled(objectiveFrom(`objective test {\n${body}\n}`));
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
