/** `lbfgs` against the L-BFGS of three compiled libraries. Options: --sizes 100,10000 */
import { withProblem } from '../loaded-problem';
import { figure, type Options, printRatios, type Ratio } from '../measure';
import { Peers, type Timing } from '../peers';
import {
  fastest,
  fastestRun,
  perEvaluation,
  PROBLEMS,
  sizes,
  studyAt,
  timeRuns,
  TOLERANCE,
} from '../timed-runs';

const METHOD = 'lbfgs(m = 5)';
const PEERS = ['LBFGS++', 'Ceres', 'liblbfgs'] as const;
const BUDGET = 0.05;

export default function solvers(scratch: string, options: Options): void {
  const peers = new Peers(scratch);
  for (const n of sizes(options)) {
    // Nadir and its peers take turns, since the speed of a shared machine drifts. They get as many iterations as it took.
    const rounds = Array.from({ length: n > 1e5 ? 1 : 2 }, () => {
      const runs = timeRuns(scratch, studyAt(n, [METHOD]));
      return PROBLEMS.map((name) =>
        withProblem(name, n, (loaded): Timing[] => {
          const ours = fastestRun(runs, name, METHOD);
          const task = { loaded, iterations: ours.iterations, tolerance: TOLERANCE, budget: BUDGET };
          return [ours, ...PEERS.map((peer) => peers.native(task, peer))];
        }),
      );
    });
    const compare = (row: number, peer: number): Ratio => {
      const [ours, theirs] = [0, peer + 1].map((i) => fastest(rounds.map((round) => round[row][i])));
      const note = `${figure(1e6 * perEvaluation(ours))} µs; ${ours.evaluations}, ${theirs.evaluations}`;
      return [perEvaluation(theirs) / perEvaluation(ours), note];
    };
    printRatios(
      `n = ${n}: how many times faster ${METHOD} is for an evaluation (our time; our and their evaluations)`,
      ['problem', ...PEERS],
      PROBLEMS,
      PEERS.map((_, peer) => PROBLEMS.map((_, row) => compare(row, peer))),
    );
  }
}
