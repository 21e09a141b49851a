/** Against the solvers that people call from Python and JavaScript. Options: --sizes 100,10000 */
import { withProblem } from '../loaded-problem';
import { figure, type Options, printRatios, type Ratio } from '../measure';
import { Peers, type Task, type Timing } from '../peers';
import {
  effortAt,
  fastestRun,
  perIteration,
  PROBLEMS,
  sizes,
  studyAt,
  timeRuns,
  TOLERANCE,
} from '../timed-runs';

const BUDGET = 0.15;

export default function scipy(scratch: string, options: Options): void {
  const peers = new Peers(scratch);
  const pairs: [method: string, peer: string, time: (task: Task) => Timing][] = [
    ['lbfgs(m = 5)', 'L-BFGS-B', (task) => peers.scipy(task, 'L-BFGS-B')],
    ['prp_plus', 'SciPy CG', (task) => peers.scipy(task, 'CG')],
    ['prp_plus', 'fmin', (task) => peers.fmin(task)],
  ];
  for (const n of sizes(options, '100,10000')) {
    const runs = timeRuns(scratch, studyAt(n, ['lbfgs(m = 5)', 'prp_plus']));
    const { iterations } = effortAt(n);
    const columns = pairs.map(([method, , time]) =>
      PROBLEMS.map((name): Ratio => {
        const ours = perIteration(fastestRun(runs, name, method));
        const theirs = withProblem(name, n, (loaded) =>
          time({ loaded, iterations, tolerance: TOLERANCE, budget: BUDGET }),
        );
        return [perIteration(theirs) / ours, figure(1e6 * ours)];
      }),
    );
    const header = ['problem', ...pairs.map(([method, peer]) => `${method} / ${peer}`)];
    printRatios(`n = ${n}: how many times faster an iteration is (our µs)`, header, PROBLEMS, columns);
  }
}
