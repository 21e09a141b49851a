import { compileObjective } from '../../src/compiler/objective';
import type { Problem } from '../../src/compiler/problem';
import { loadData } from '../../src/experiment/plan/tables';
import { stopAlgorithmFrom } from '../../src/language/analyze/method-from-text';
import type { ProblemChoice } from '../../src/language/program';
import { Space } from '../../src/linalg/space';
import { smallFastCounter } from '../../src/math/random';
import { intervalsOf, projected } from '../../src/solver/bounds/intervals';
import { MultiplierEstimate } from '../../src/solver/constrained/multipliers';
import { Lagrangian } from '../../src/solver/problem/lagrangian';
import { scaled } from '../../src/solver/problem/scaled';
import { solve } from '../../src/solver/solve';
import { Arena, type Vector } from '../../src/wasm/arena';
import { AUTO } from './trial';

export const GRADES = [
  'right',
  'another KKT point',
  'right but not converged',
  'wrongly converged',
  'wrongly infeasible',
  'failed',
] as const;

const arena = new Arena();
const limits = { iterations: 3000, evaluations: 100000, seconds: 60 };

/**
 * A point is judged in the problem's own units. The reference is its `optimum` if it is in SI units, and else a run
 * under an absolute stop test. A problem that this does not solve is left out.
 */
export function gradesInRandomUnits(
  { name, objective, arguments: values }: ProblemChoice,
  draws: number,
  isExact: boolean,
) {
  return arena.scoped(() => {
    const problem = compileObjective(objective).instantiate(arena, values, loadData(objective).tables);
    const space = new Space(arena, problem.n);
    const stop = stopAlgorithmFrom(problem.equations ? 'f <= 1e-16' : 'norm_inf(g) <= 1e-7');
    problem.prepare?.('hessianProduct');
    const reference = isExact
      ? undefined
      : arena.scoped(() =>
          solve(problem, arena, { method: AUTO, stop, limits: { ...limits, iterations: 500 } }),
        );
    if (reference && reference.status !== 'converged') return [];
    const best = reference ? problem.sign * reference.f : problem.optimum!;
    const tolerance = reference ? 1e-5 * Math.max(1, Math.abs(best)) : 1e-6 * Math.abs(best);
    return Array.from({ length: draws }, (_, draw) =>
      arena.scoped(() => {
        const next = smallFastCounter(draw, problem.n, name.length);
        const unit = (): number => (isExact && draw === 0 ? 1 : 10 ** ((12 * next()) / 2 ** 31));
        const units = {
          objective: unit(),
          unknowns: new Float64Array(problem.n).map(unit),
          constraints: new Float64Array(problem.constraints?.count ?? 0).map(unit),
        };
        const { status, x, iterations } = solve(scaled(problem, space, units), arena, {
          method: AUTO,
          limits,
        });
        space.view(x!).set(
          projected(
            intervalsOf(problem, arena),
            space.view(x!).map((value, j) => value * units.unknowns[j]),
          ),
        );
        const { f, violation, error } = optimalityAt(problem, space, x!);
        const isFeasible = isExact || violation <= 1e-5;
        const isRight = isFeasible && Math.abs(f - best) <= tolerance;
        const isStationary = !isExact && !problem.equations && isFeasible && error <= 1e-4;
        const grade: (typeof GRADES)[number] =
          status === 'converged'
            ? isRight
              ? 'right'
              : isStationary
                ? 'another KKT point'
                : 'wrongly converged'
            : isRight
              ? 'right but not converged'
              : status === 'infeasible'
                ? 'wrongly infeasible'
                : 'failed';
        return {
          grade,
          note: `draw ${draw}, ${status} after ${iterations}, f = ${f.toPrecision(6)} for ${best.toPrecision(6)}${isFeasible ? '' : `, violation ${violation.toPrecision(2)}`}`,
        };
      }),
    );
  });
}

/** The error is the projected gradient of the Lagrangian, with the multipliers that make it least. */
function optimalityAt(problem: Problem, space: Space, x: Vector) {
  const [lagrangian, g] = [new Lagrangian(problem, space), space.vector()];
  const f = problem.evaluate(x, g);
  const estimate = problem.constraints && new MultiplierEstimate(lagrangian);
  estimate?.update(x, g);
  const violation = lagrangian.measure({ x, g }, estimate?.multipliers ?? new Float64Array());
  const [point, slopes] = [space.view(x), space.view(lagrangian.gradient)];
  const moved = projected(
    intervalsOf(problem, arena),
    point.map((value, j) => value - slopes[j]),
  );
  const error =
    Math.max(...moved.map((value, j) => Math.abs(value - point[j]))) / Math.max(1, space.maxAbs(g));
  return { f, violation, error };
}
