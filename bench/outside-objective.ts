// The calls that auto and SciPy's L-BFGS-B make of a black box. Run: npx tsx bench/outside-objective.ts
import { join } from 'node:path';
import { findPython } from '../scripts/python.mjs';
import { programFrom } from '../src/language/analyze/from-text';
import { methodCallFrom, stopAlgorithmFrom } from '../src/language/analyze/method-from-text';
import type { OutsideObjective } from '../src/program';
import { intervalsOf } from '../src/solver/bounds/intervals';
import { quasiRandom } from '../src/math/quasi-random';
import { outsideMethod } from '../src/solver/methods/outside';
import { outsideProblem } from '../src/solver/problem/outside';
import { solve, solveWith } from '../src/solver/solve';
import { withProblem } from './loaded-problem';
import { geometricMean, printTable } from './measure';

/** None of these was used to develop the solver. */
const PROBLEMS = 'andrei(n = 12)';
/** A run has arrived once it has made all but this share of the best fall in f. */
const SHARE = 1e-7;
const limits = { iterations: 1e4, evaluations: 1e4, seconds: 600 };

const python = findPython('scipy');
if (!python) throw new Error('This needs a Python with SciPy.');
const file = join(import.meta.dirname, 'outside-objective.py');
const launch = { kind: 'python' as const, interpreter: [python], file, function: 'solve' };
const auto = methodCallFrom('auto');
const never = stopAlgorithmFrom('f < -1e300');

/** The value at each call, of `auto` and then of SciPy. With `isBounded`, each unknown keeps to a box around its start. */
function valuesOf(name: string, jac: string, isBounded: boolean): number[][] {
  return withProblem(name, 12, ({ problem, arena }) => {
    const { n } = problem;
    const [point, slopes] = [arena.allocate(n), arena.allocate(n)];
    problem.writeStart(point);
    const x0 = arena.view(point, n).slice();
    const side = (sign: number): Float64Array =>
      x0.map((x, j) => x + sign * (quasiRandom(j + 2 + sign) - 0.7) * (1 + Math.abs(x)));
    const bounds = isBounded ? { lower: side(-1), upper: side(1) } : intervalsOf(problem, arena);
    return [true, false].map((isOurs) => {
      const values: number[] = [];
      const evaluate = (x: Float64Array, gradient?: Float64Array): number => {
        arena.view(point, n).set(x);
        values.push(problem.evaluate(point, slopes));
        gradient?.set(arena.view(slopes, n));
        return values.at(-1)!;
      };
      const description = { x0, ...bounds, hasGradient: jac === 'given', files: [], packages: {} };
      const functions: OutsideObjective = {
        description,
        value: (x) => evaluate(x),
        evaluate,
        gradient: evaluate,
      };
      const box = outsideProblem(functions, arena);
      if (isOurs) solve(box, arena, { method: auto, limits });
      else
        solveWith(outsideMethod('scipy', { launch, parameters: { jac } }, box), box, arena, {
          stop: never,
          limits,
        });
      // The engine has looked at the start before SciPy does.
      return values.slice(isOurs ? 0 : 1);
    });
  });
}

const names = programFrom(`experiment e { problems ${PROBLEMS} methods auto }`).experiments[0].problems.map(
  ({ name }) => name,
);
const rows = [false, true].flatMap((isBounded) =>
  ['given', '3-point', '2-point'].map((jac) => {
    const calls = names.map((name) => {
      const runs = valuesOf(name, jac, isBounded);
      const best = runs.flat().reduce((least, f) => (f < least ? f : least));
      return runs.map((values) => 1 + values.findIndex((f) => f <= best + SHARE * (values[0] - best)));
    });
    const both = calls.filter(([ours, theirs]) => ours && theirs);
    const ratio = geometricMean(both.map(([ours, theirs]) => ours / theirs));
    const arrivals = [0, 1].map((side) => String(calls.filter((pair) => pair[side]).length));
    return [`${jac}${isBounded ? ', bounded' : ''}`, ratio, ...arrivals];
  }),
);
printTable(
  `Calls to come within ${SHARE} of the best fall in f, on the ${names.length} problems of ${PROBLEMS}`,
  ["SciPy's jac", 'auto / SciPy, geometric mean', 'auto arrives', 'SciPy arrives'],
  rows,
);
