/**
 * `auto` against Ipopt on the problems of bench/large.nadir, each on one thread and at its own default tolerance.
 * Options: --problems 'beam;heat2(N = 50)'  --ipopt no  --method interior_point
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { figure, geometricMean, type Options, printTable } from '../measure';
import type { Run } from '../timed-runs';
import { nadir, usageOf } from '../usage';

const DECLARATIONS = readFileSync(join('bench', 'large.nadir'), 'utf8');
const ALL = [...DECLARATIONS.matchAll(/^objective (\w+)/gm)].map(([, name]) => name);
/** Our stop test never holds, so Ipopt ends by its own. */
const IPOPT = 'ipopt(tol = 1e-8)  stop when k < 0';

interface MeasuredRun extends Run {
  n: number;
  message?: string;
  megabytes: number;
}

export default function large(scratch: string, options: Options): void {
  const { problems = ALL.join(';'), method = 'auto' } = options;
  const ratios: number[] = [];
  const rows = problems.split(';').flatMap((problem) => {
    const ours = measure(scratch, problem, method);
    const row = [problem, String(ours.n), method, ours.status, ...figures(ours), ours.megabytes];
    if (options.ipopt === 'no') return [[...row, '']];
    const theirs = measure(scratch, problem, IPOPT);
    const ending = theirs.message?.includes('optimal point')
      ? 'converged'
      : (theirs.message ?? theirs.status);
    ratios.push(ours.seconds / theirs.seconds);
    return [
      [...row, ours.seconds / theirs.seconds],
      ['', '', 'ipopt', ending, ...figures(theirs), '', ''],
    ];
  });
  printTable(
    'Large constrained problems',
    [
      'problem',
      'n',
      'method',
      'status',
      'iterations',
      'seconds',
      'f',
      'violation',
      'MB',
      "time over Ipopt's",
    ],
    rows,
  );
  if (ratios.length > 0)
    console.log(`\nGeometric mean ${figure(geometricMean(ratios))}, highest ${figure(Math.max(...ratios))}`);
}

/** In a process of its own, so that the peak memory is this run's. */
function measure(scratch: string, problem: string, method: string): MeasuredRun {
  const [file, output] = [join(scratch, 'large.nadir'), join(scratch, 'large.json')];
  writeFileSync(
    file,
    `${DECLARATIONS} experiment e { problems ${problem}  methods ${method}  limit seconds = 300 }`,
  );
  const command = nadir('run', file, '--no-cache', '--jobs=1', '--format=json', `--output=${output}`);
  const { megabytes } = usageOf(scratch, command);
  return { ...JSON.parse(readFileSync(output, 'utf8')).experiments[0].runs[0], megabytes };
}

function figures({ iterations, seconds, f, violation = 0 }: Run): (string | number)[] {
  return [String(iterations), seconds, f.toPrecision(10), violation.toExponential(0)];
}
