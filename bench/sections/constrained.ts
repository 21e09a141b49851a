/** The suite `constrained` against the library's rivals. A run is solved if it is feasible to 1e-6 and within 1e-5 of the least f found. */
import { group } from 'd3-array';
import { figure, geometricMean, printTable } from '../measure';
import { fastestRun, timeRuns } from '../timed-runs';

const METHODS = ['auto', 'lbfgsb', 'ipopt', 'scipy_slsqp', 'scipy_lbfgsb'];

export default function constrained(scratch: string): void {
  // SLSQP is dense, and would take minutes on the largest problems.
  const runs = timeRuns(scratch, {
    problems: ['constrained'],
    methods: METHODS,
    clauses: 'limit seconds = 5',
    repeats: 3,
  });
  const rows = [...group(runs, ({ problem }) => problem).keys()].map((name) => {
    const results = METHODS.map((method) => fastestRun(runs, name, method));
    const feasible = results.map(({ status, f, violation = 0 }) =>
      status !== 'skipped' && violation <= 1e-6 ? f : Infinity,
    );
    const least = Math.min(...feasible);
    return { name, results, solved: feasible.map((f) => f - least <= 1e-5 * Math.max(1, Math.abs(least))) };
  });
  printTable(
    'Constrained problems: evaluations (milliseconds)',
    ['problem', ...METHODS],
    rows.map(({ name, results, solved }) => [
      name,
      ...results.map(({ status, evaluations, seconds }, k) =>
        status === 'skipped' ? '' : solved[k] ? `${evaluations} (${figure(1000 * seconds)})` : 'failed',
      ),
    ]),
  );
  printTable(
    'Against auto, in the geometric mean where both solve',
    ['method', 'solved', 'evaluations', 'time'],
    METHODS.map((method, k) => {
      const both = rows.filter(({ solved }) => solved[0] && solved[k]);
      const ratio = (cost: 'evaluations' | 'seconds'): number =>
        geometricMean(both.map(({ results }) => results[k][cost] / results[0][cost]));
      const tried = rows.filter(({ results }) => results[k].status !== 'skipped');
      const count = `${rows.filter(({ solved }) => solved[k]).length} of ${tried.length}`;
      return [method, count, ratio('evaluations'), ratio('seconds')];
    }),
  );
}
