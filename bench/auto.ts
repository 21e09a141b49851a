// The figures in docs/auto.md.
import { join } from 'node:path';
import { perturb } from '../src/experiment/starts';
import { stopAlgorithmFrom } from '../src/language/algorithm/from-text';
import { programFrom } from '../src/language/from-text';
import { compileStopTest } from '../src/solver/compiled/stop-test';
import { readRegressions } from './auto/nist';
import { AUTO, type Conditions, LBFGS, problemsOf, type Trial, trial } from './auto/trial';
import { printTable } from './measure';

const DIGITS = 6;

const stop = compileStopTest(stopAlgorithmFrom('norm_inf(g) <= 1e-6'));
const tenfold = (x: Float64Array): void => x.set(x.map((value) => 10 * value));
const random = (x: Float64Array): void => perturb(x, { number: 1, radius: 0.5, seed: 1 });

const COMPARISONS: [problems: string, note: string, conditions: Conditions][] = [
  ['andrei75(n = 1000)', 'before V8 has warmed up', { stop }],
  ['andrei75(n = 1000)', '', { stop }],
  ['andrei75(n = 10000)', '', { stop }],
  ['andrei(n = 1000)', '', { stop }],
  ['andrei75(n = 1000)', 'starts × 10', { stop, move: tenfold }],
  ['andrei75(n = 1000)', 'starts ± 0.5', { stop, move: random }],
  ['mgh', '', { stop }],
  ['mgh', 'no stop test', {}],
  ['mgh', 'no stop test, starts × 10', { move: tenfold }],
  ['classics', 'no stop test', {}],
];

const isSolved = ({ status }: Trial): boolean => status === 'converged';
const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

export function compareWithLbfgs(): void {
  const head = ['problems', 'of', 'auto', 'lbfgs', 'evaluations', 'total time', 'with compiling'];
  const table: (string | number)[][] = [];
  const failures: string[] = [];
  for (const [calls, note, conditions] of COMPARISONS) {
    const label = [calls, note].filter(Boolean).join(', ');
    const [auto, lbfgs] = [AUTO, LBFGS].map((method) => {
      // Models of its own, so that each method pays for compiling the objectives.
      const problems = structuredClone(problemsOf(calls));
      const began = performance.now();
      const runs = problems.map((problem) => ({ name: problem.name, ...trial(problem, method, conditions) }));
      return { runs, seconds: total(runs.map(({ seconds }) => seconds)), elapsed: performance.now() - began };
    });
    const logarithms = auto.runs.flatMap((run, i) =>
      isSolved(run) && isSolved(lbfgs.runs[i]) ? Math.log(run.evaluations / lbfgs.runs[i].evaluations) : [],
    );
    const ratios = [
      Math.exp(total(logarithms) / logarithms.length),
      auto.seconds / lbfgs.seconds,
      auto.elapsed / lbfgs.elapsed,
    ];
    const solved = [auto, lbfgs].map(({ runs }) => runs.filter(isSolved).length);
    table.push([label, auto.runs.length, ...solved, ...ratios.map((ratio) => ratio.toFixed(2))]);
    for (const run of auto.runs) if (!isSolved(run)) failures.push(`  ${label}: ${run.name} ${run.status}`);
  }
  printTable(`Problems solved, and auto's costs as a share of those of lbfgs(m = 10)`, head, table);
  if (failures.length > 0) console.log(`Not solved by auto\n${failures.join('\n')}`);
}

/** Of the worst element. NIST certifies 11. */
function digits(found: ArrayLike<number> | undefined, certified: number[]): number {
  if (!found) return 0;
  return Math.min(11, ...certified.map((value, i) => -Math.log10(Math.abs(found[i] / value - 1))));
}

export function fitNist(folder: string, scratch: string): void {
  const fits = readRegressions(folder, scratch).flatMap(({ name, starts, source, certified, deviations }) =>
    starts.map((start, i) => {
      const [problem] = programFrom(source(start), join(scratch, 'fit.nadir')).experiments[0].problems;
      const run = trial(problem, AUTO, { analyzes: true });
      const parameters = isSolved(run) ? digits(run.x, certified) : 0;
      return {
        label: `${name} from start ${i + 1}`,
        parameters,
        errors: digits(run.standardErrors, deviations),
      };
    }),
  );
  for (const [key, title] of [
    ['parameters', 'parameters'],
    ['errors', 'standard errors'],
  ] as const) {
    const right = fits.filter((fit) => fit[key] >= DIGITS);
    const least = Math.min(...right.map((fit) => fit[key])).toFixed(1);
    console.log(
      `NIST: ${right.length} of ${fits.length} fits have all ${title} right to ${DIGITS} digits (at least ${least})`,
    );
    for (const fit of fits)
      if (!right.includes(fit)) console.log(`  ${fit.label}: ${fit[key].toFixed(1)} digits`);
  }
}
