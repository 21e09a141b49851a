/** What an objective's report and noise add to the time that a run is charged. Options: --sizes 100,10000 */
import { figure, type Options, printTable } from '../measure';
import { fastest, perEvaluation, sizes, studyAt, timeRuns } from '../timed-runs';

const CASES = [
  ['plain', '', ''],
  ['with a report', 'report size = norm(x)', ''],
  ['noise in f', '', 'noise relative = 1e-9'],
  ['noise in f and g', '', 'noise relative = 1e-9, gradient = 1e-9'],
];

export default function noise(scratch: string, options: Options): void {
  const lengths = sizes(options, '100,10000');
  const rows = CASES.map(([name, report, clause]) => {
    const declarations = `objective p(n) { var x[n] = 1  minimize sum(i^2*x[i]^2 for i in 1..n)  ${report} }`;
    const times = lengths.map((n) => {
      const study = studyAt(n, ['hz'], ['p']);
      const runs = timeRuns(scratch, { ...study, declarations, clauses: `${study.clauses}  ${clause}` });
      return figure(1e6 * perEvaluation(fastest(runs)));
    });
    return [name, ...times];
  });
  printTable('The µs of hz for each evaluation', ['run', ...lengths.map((n) => `n = ${n}`)], rows);
}
