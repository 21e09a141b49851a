// A run's time in a new worker, against its time when it is repeated there.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, printTable } from '../measure';

const PROBLEMS = [
  'ext_rosenbrock(n = 10000)',
  'tridia(n = 1000)',
  'dixon3dq(n = 200)',
  'ext_trigonometric(n = 1000)',
];
const METHODS = ['lbfgs', 'hz', 'acghes', 'auto'];
const COPIES = 30;
const WORKERS = 5;

/** In milliseconds: the first of many equal runs on one new worker, and the median of their last half. */
function firstAndRepeated(file: string): [number, number] {
  const words = ['dist/cli.js', 'run', file, '--no-cache', '--jobs=1', '--format=csv'];
  const { stdout, stderr, status } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  const [header, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const times = rows.map((row) => 1000 * Number(row[header.indexOf('seconds')]));
  return [times[0], median(times.slice(COPIES / 2))];
}

export default function fairTimes(scratch: string): void {
  const file = join(scratch, 'copies.nadir');
  const rows = PROBLEMS.flatMap((problem) =>
    METHODS.map((method) => {
      const copies = Array(COPIES).fill(problem).join(', ');
      writeFileSync(
        file,
        `experiment copies { problems ${copies} methods ${method} limit iterations = 500 }`,
      );
      const pairs = Array.from({ length: WORKERS }, () => firstAndRepeated(file));
      const [first, repeated] = [0, 1].map((column) => median(pairs.map((pair) => pair[column])));
      return [problem, method, first, repeated, first / repeated];
    }),
  );
  printTable(
    `Medians over ${WORKERS} new workers`,
    ['problem', 'method', 'first, ms', 'repeated, ms', 'ratio'],
    rows,
  );
}
