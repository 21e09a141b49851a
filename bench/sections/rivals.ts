/** Whether a rival has the counts and the time that it has alone, and what the pipe costs. Options: --sizes 10000 */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { least } from 'd3-array';
import { evaluationSeconds, withProblem } from '../loaded-problem';
import { type Options, printTable } from '../measure';
import { askPeer, python, pythonEnvironment } from '../peers';
import { fastest, sizes, timeRuns } from '../timed-runs';

const SCRIPT = resolve('bench', 'peers', 'alone.py');
const RIVALS = ['scipy_lbfgsb', 'scipy_cg', 'scipy_trust_krylov', 'nlopt(m = 10)', 'ipopt'];
/** The chained Rosenbrock function, which SciPy has as `rosen`. */
const PROBLEM = 'gen_rosenbrock';
const [STEPS, REPEATS, ROUNDS] = [20, 5, 3];

interface Alone {
  seconds: number;
  /** Without the time in the objective. */
  own: number;
  values: number;
}

export default function rivals(scratch: string, options: Options): void {
  for (const n of sizes(options, '10000')) {
    const evaluation = withProblem(PROBLEM, n, (loaded) => evaluationSeconds(loaded, 0.2));
    printTable(
      `${PROBLEM}, n = ${n}, ${STEPS} steps. Alone, f is NumPy's; the last ratio puts the time of ours in its place`,
      ['rival', 'values of f', 'alone', 'ms', 'alone', 'ratio', 'with our f'],
      RIVALS.flatMap((rival) => compare(scratch, rival, n, evaluation)),
    );
  }
  const asking = `method asks = python("${SCRIPT}", "asks")  experiment e { problems tridia(n = 100)  methods asks }`;
  const answering = `objective answers(n = 100) = python("${SCRIPT}", "answers")
    method steps { iterate { move x - g } }  experiment e { methods steps }`;
  printTable(
    'f and its gradient through the pipe at n = 100: the median time from one to the next',
    ['Python is', 'µs'],
    [
      ['the solver', 1e6 * gap(scratch, asking)],
      ['the objective', 1e6 * gap(scratch, answering)],
    ],
  );
}

/** A row, unless the rival's package is missing. */
function compare(scratch: string, rival: string, n: number, evaluation: number): (string | number)[][] {
  const [through, alone] = [[], []] as [ReturnType<typeof timeRuns>, Alone[]];
  const clauses = `limit ${rival.startsWith('nlopt') ? 'evaluations' : 'iterations'} = ${STEPS}`;
  // They take turns, since the speed of a shared machine drifts.
  for (let round = 0; round < ROUNDS; round++) {
    const study = { problems: [`${PROBLEM}(n = ${n})`], methods: [rival], clauses, repeats: REPEATS };
    through.push(...timeRuns(scratch, study));
    if (through[0].status === 'skipped') return [];
    alone.push(askPeer([python, SCRIPT, rival, n, STEPS, REPEATS]));
  }
  const [ours, theirs] = [fastest(through), least(alone, ({ own }) => own)!];
  const milliseconds = [1000 * ours.seconds, 1000 * theirs.seconds];
  const ratios = [theirs.seconds, theirs.own + ours.evaluations * evaluation].map(
    (time) => ours.seconds / time,
  );
  return [[rival, ours.evaluations - (ours.products ?? 0), theirs.values, ...milliseconds, ...ratios]];
}

function gap(scratch: string, text: string): number {
  const file = join(scratch, 'pipe.nadir');
  writeFileSync(file, text);
  const words = ['dist/cli.js', 'run', file, '--no-cache', '--allow-programs', '--jobs=1'];
  const { stderr } = spawnSync(process.execPath, words, { encoding: 'utf8', env: pythonEnvironment });
  const [, seconds] = /gap (\S+)/.exec(stderr) ?? [];
  if (!seconds) throw new Error(stderr);
  return Number(seconds);
}
