// Two workers against one.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { printTable } from '../measure';
import { nadir, usageOf } from '../usage';

const STUDY = `experiment study {
  problems andrei75(n = 1000..10000 step 1000)
  methods lbfgs
  stop when norm_inf(g) <= 1e-6
}`;

export default function workers(scratch: string): void {
  const file = join(scratch, 'study.nadir');
  writeFileSync(file, STUDY);
  const seconds = (jobs: number): number =>
    usageOf(scratch, nadir('run', file, '--no-cache', `--jobs=${jobs}`, '--format=csv')).seconds;
  const rounds = Array.from({ length: 2 }, () => [seconds(1), seconds(2)]);
  printTable(
    'andrei75 at 10 sizes with lbfgs',
    ['one worker, s', 'two workers, s', 'ratio'],
    rounds.map(([one, two]) => [one, two, one / two]),
  );
}
