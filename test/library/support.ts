import { compileObjective } from '../../src/compiler/objective';
import { Arena } from '../../src/wasm/arena';
import { libraryEntries } from '../../src/language/analyze';
import { methodCallFrom, stopAlgorithmFrom } from '../../src/language/analyze/method-from-text';
import { problemFrom, programFrom } from '../../src/language/analyze/from-text';
import { Interpreter } from '../../src/language/interpreter';
import { solve } from '../../src/solver/solve';

const constrained = new Set(
  programFrom('experiment all { problems constrained, monotone }').experiments[0].problems.map(
    ({ name }) => name,
  ),
);

/** The problems with no constraints, but for those that only `more_wild` has. */
export const entries = libraryEntries().filter(
  ({ kind, name }) => kind === 'objective' && !constrained.has(name) && !name.startsWith('mw_'),
);

export function takesSize(name) {
  return entries.find((entry) => entry.name === name).parameters.some((parameter) => parameter.name === 'n');
}

const atRest = stopAlgorithmFrom('norm_inf(g) == 0');
const compiled = new Map();
const arena = new Arena();

/** Lends `use` a library problem, at size n if it takes one. */
export function withProblem(name, n, use) {
  const { objective, arguments: values } = problemFrom(n && takesSize(name) ? `${name}(n = ${n})` : name);
  if (!compiled.has(name)) compiled.set(name, compileObjective(objective));
  return arena.scoped(() => {
    const problem = compiled.get(name).instantiate(arena, values);
    const [x, gradient] = [arena.allocate(problem.n), arena.allocate(problem.n)];
    problem.writeStart(x);
    return use({
      start: arena.view(x, problem.n).slice(),
      optimum: () =>
        objective.optimum &&
        new Interpreter(objective.definitions, { arguments: values }).evaluate(objective.optimum),
      at(point) {
        arena.view(x, problem.n).set(point);
        return { f: problem.evaluate(x, gradient), gradient: arena.view(gradient, problem.n).slice() };
      },
      /** The least f that a method reaches from the start, when nothing but rounding stops it. */
      least(method) {
        const limits = { iterations: 2000, evaluations: 50_000, seconds: 60 };
        return solve(problem, arena, { method: methodCallFrom(method), limits, stop: atRest }).f;
      },
    });
  });
}
