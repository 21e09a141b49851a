/** Against the solvers that people call from Python and JavaScript. Options: --sizes 100,10000 */
import { withProblem } from '../loaded-problem';
import { figure, type Options, printRatios, type Ratio } from '../measure';
import { Peers, type Timing } from '../peers';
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
const PAIRS = [
  ['lbfgs(m = 5)', 'scipy_lbfgsb(m = 5)'],
  ['prp_plus', 'scipy_cg'],
  ['prp_plus', 'fmin'],
];
/** Python needs no warming up. */
const SCIPY_REPEATS = 5;

export default function scipy(scratch: string, options: Options): void {
  const peers = new Peers(scratch);
  for (const n of sizes(options, '100,10000')) {
    const runs = [
      ...timeRuns(scratch, studyAt(n, ['lbfgs(m = 5)', 'prp_plus'])),
      ...timeRuns(scratch, { ...studyAt(n, ['scipy_lbfgsb(m = 5)', 'scipy_cg']), repeats: SCIPY_REPEATS }),
    ];
    const task = { iterations: effortAt(n).iterations, tolerance: TOLERANCE, budget: BUDGET };
    const timing = (name: string, method: string): Timing =>
      method === 'fmin'
        ? withProblem(name, n, (loaded) => peers.fmin({ loaded, ...task }))
        : fastestRun(runs, name, method);
    const columns = PAIRS.map((pair) =>
      PROBLEMS.map((name): Ratio => {
        const [ours, theirs] = pair.map((method) => perIteration(timing(name, method)));
        return [theirs / ours, figure(1e6 * ours)];
      }),
    );
    const header = ['problem', ...PAIRS.map((pair) => pair.join(' / '))];
    printRatios(`n = ${n}: how many times faster an iteration is (our µs)`, header, PROBLEMS, columns);
  }
}
