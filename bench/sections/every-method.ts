/** An iteration of each method that two builds share. Options: --against FOLDER --methods hs,lbfgs */
import { figure, geometricMean, type Options, printRatios, type Ratio } from '../measure';
import { inTurns, otherBuild } from '../other-build';
import { fastestRun, nadirJson, perIteration, studyAt } from '../timed-runs';

const N = 10_000;
/** A method with a matrix would need 800 MB at N, and is timed at this size. */
const DENSE_N = 500;
const DENSE =
  'bfgs dfp broyden oren bayati yuan biggs ppb msbfgs sr1 newton nelder_mead cma_es differential_evolution dogleg arc gauss_newton'.split(
    ' ',
  );
/** Their gradients are cheap, so that the method is most of the time. */
const PROBLEMS = ['ext_powell', 'tridia', 'dixmaanf'];
/** The rivals' times are not ours to change. */
const LEFT_OUT = /^(auto$|scipy_|nlopt$|ipopt$)/;

export default function everyMethod(scratch: string, options: Options): void {
  const other = otherBuild(options);
  if (!other) return;
  const [known, before] = ['.', other].map((build) =>
    nadirJson<{ name: string }[]>(build, 'list', 'methods').map(({ name }) => name),
  );
  const methods =
    options.methods?.split(',') ?? before.filter((name) => known.includes(name) && !LEFT_OUT.test(name));
  for (const n of [N, DENSE_N]) {
    const chosen = methods.filter((name) => DENSE.includes(name) === (n === DENSE_N));
    if (chosen.length === 0) continue;
    const study = {
      ...studyAt(n, chosen, PROBLEMS),
      clauses: 'stop when norm_inf(g) <= 1e-6  limit iterations = 60',
      repeats: 4,
    };
    const builds = inTurns(scratch, study, other, 2);
    const column = chosen.map((method): Ratio => {
      const [ours, theirs] = builds.map((runs) =>
        geometricMean(PROBLEMS.map((name) => perIteration(fastestRun(runs, name, method)))),
      );
      return [theirs / ours, figure(1e6 * ours)];
    });
    printRatios(
      `n = ${n}: how many times faster an iteration is than in the other build (our µs)`,
      ['method', PROBLEMS.join(', ')],
      chosen,
      [column],
    );
  }
}
