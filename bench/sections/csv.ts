/** Reading a CSV of 20,000 × 201 numbers, against NumPy's `loadtxt`. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { diskHost } from '../../src/data/disk';
import { readData } from '../../src/data/read';
import { bestSeconds, printTable } from '../measure';
import { askPeer, python } from '../peers';
import { nadir, usageOf } from '../usage';

const LOADTXT = `import numpy, sys, timeit
print(min(timeit.repeat(lambda: numpy.loadtxt(sys.argv[1], delimiter=","), number=1, repeat=3)))`;

export default function csv(scratch: string): void {
  const [path, file] = [join(scratch, 'numbers.csv'), join(scratch, 'mean.nadir')];
  writeFileSync(
    file,
    'objective centre { data D = matrix("numbers.csv")  var c = 0  minimize (c - mean(D))^2 }',
  );
  const command = (rows: number, digits: number): number => {
    const line = (i: number): string =>
      Array.from({ length: 201 }, (_, j) => Math.sin(i * 201 + j).toPrecision(digits)).join();
    writeFileSync(path, Array.from({ length: rows }, (_, i) => line(i)).join('\n'));
    return Math.min(...[1, 2, 3].map(() => usageOf(scratch, nadir('run', file, '--no-cache')).seconds));
  };
  const rows = [6, 17].map((digits) => {
    const fixed = command(2, digits);
    const whole = command(20_000, digits) - fixed;
    const ours = bestSeconds(() => readData({ path, format: 'matrix', columns: [] }, diskHost()), 3);
    const theirs = askPeer<number>([python, '-c', LOADTXT, path]);
    return [digits, theirs, ours, ours / theirs, whole, whole / theirs];
  });
  const header = ['digits', 'loadtxt, s', 'our reader, s', 'ratio', 'what it adds to a command, s', 'ratio'];
  printTable('A CSV of 20,000 × 201 numbers', header, rows);
}
