// Whole commands: their start-up, and how they scale.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, type Options, printTable } from './measure';
import { python } from './peers';
import { nadir, type Usage, usageOf } from './usage';

const nadirRun = (file: string): string[] => nadir('run', file, '--no-cache');

function experiment(folder: string, clauses: string, jobs: number): Usage {
  const file = join(folder, 'study.nadir');
  writeFileSync(file, `experiment study { ${clauses} }`);
  return usageOf(folder, [...nadirRun(file), '--jobs', String(jobs), '--format', 'csv']);
}

export const TEN_METHODS = 'acghes, hs, prp, prp_plus, fr, dy, dl, hdy, hz, lbfgs';

export function startUp(folder: string, { against }: Options): void {
  const ours = nadirRun('examples/first.nadir');
  const commands = {
    'nadir run examples/first.nadir': ours,
    ...(against && { [`the same in ${against}`]: ours.with(1, join(against, ours[1])) }),
    'python3 -c "import scipy.optimize"': [python, '-c', 'import scipy.optimize'],
  };
  const rounds = Array.from({ length: 15 }, () =>
    Object.values(commands).map((command) => usageOf(folder, command).seconds),
  );
  const times = Object.keys(commands).map((_, i) => 1000 * median(rounds.map((round) => round[i])));
  const rows = Object.keys(commands).map((name, i) => [name, times[i], times[0] / times[i]]);
  printTable('Start-up: the median of 15 alternating calls', ['command', 'ms', 'ours over it'], rows);
}

export function scaling(folder: string): void {
  const compare = (label: string, clauses: string[]): (string | number)[] => {
    const [small, large] = clauses.map((text) => experiment(folder, text, 1));
    return [
      label,
      small.seconds,
      large.seconds,
      large.seconds / small.seconds,
      small.megabytes,
      large.megabytes,
      large.megabytes / small.megabytes,
    ];
  };
  const sized = (problem: string, rest: string): string[] =>
    [1e5, 1e6].map((n) => `problems ${problem}(n = ${n}) ${rest}`);
  const suite = (starts: number): string =>
    `problems andrei75(n = 1000) methods ${TEN_METHODS} starts random(count = ${starts}, radius = 0.01, seed = 1) limit iterations = 1000`;
  printTable(
    'Ten times the work, on one worker',
    ['from, to', 's', 's', 'ratio', 'MB', 'MB', 'ratio'],
    [
      compare(
        'n = 10⁵, 10⁶: ext_rosenbrock solved by 3 methods',
        sized('ext_rosenbrock', 'methods lbfgs, acghes, mnewh'),
      ),
      compare(
        'n = 10⁵, 10⁶: tridia, 500 iterations of 2 methods',
        sized('tridia', 'methods lbfgs, prp_plus limit iterations = 500'),
      ),
      compare('750, 7500 runs: andrei75 from 1 and 10 starts', [suite(1), suite(10)]),
    ],
  );
}
