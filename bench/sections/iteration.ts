/** An iteration of one method against another build. Options: --against FOLDER --method hz --sizes 100,10000 */
import { figure, type Options, printRatios, type Ratio } from '../measure';
import { inTurns, otherBuild } from '../other-build';
import { fastestRun, perIteration, PROBLEMS, sizes, studyAt } from '../timed-runs';

export default function iteration(scratch: string, options: Options): void {
  const other = otherBuild(options);
  if (!other) return;
  const { method = 'hz' } = options;
  const columns = sizes(options).map((n) => {
    const builds = inTurns(scratch, studyAt(n, [method]), other, n > 1e5 ? 2 : 3);
    return PROBLEMS.map((name): Ratio => {
      const [ours, theirs] = builds.map((runs) => perIteration(fastestRun(runs, name, method)));
      return [theirs / ours, figure(1e6 * ours)];
    });
  });
  const header = ['problem', ...sizes(options).map((n) => `n = ${n}`)];
  printRatios(
    `An iteration of ${method}: how many times faster than the other build (our µs)`,
    header,
    PROBLEMS,
    columns,
  );
}
