/** f and its gradient against C written by hand. Options: --sizes 100,10000 */
import { evaluationSeconds, withProblem } from '../loaded-problem';
import { figure, type Options, printRatios, type Ratio } from '../measure';
import { Peers } from '../peers';
import { perEvaluation, PROBLEMS, sizes } from '../timed-runs';

const BUDGET = 0.3;

export default function gradients(scratch: string, options: Options): void {
  const peers = new Peers(scratch);
  const compare = (name: string, n: number): Ratio =>
    withProblem(name, n, (loaded) => {
      const theirs = perEvaluation(
        peers.native({ loaded, iterations: 0, tolerance: 0, budget: BUDGET }, 'evaluate'),
      );
      const ours = evaluationSeconds(loaded, BUDGET);
      return [theirs / ours, figure((1e9 * ours) / n)];
    });
  printRatios(
    'f and gradient: how many times faster than vectorized C (our ns for an element)',
    ['problem', ...sizes(options).map((n) => `n = ${n}`)],
    PROBLEMS,
    sizes(options).map((n) => PROBLEMS.map((name) => compare(name, n))),
  );
}
