/** A cubic with errors in x as well as y, against ODRPACK. Options: --sizes 1000,10000 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findPython } from '../../scripts/python.mjs';
import { type Options, printTable } from '../measure';
import { askPeer } from '../peers';
import { fastestRun, type Run, sizes, timeRuns } from '../timed-runs';

const SIGMA = { x: 0.25, y: 1.5 };

/** The noise is a sum of twelve uniform numbers, from Park and Miller's generator. */
function table(rows: number): string {
  let state = 1;
  const uniform = (): number => (state = (16807 * state) % 2147483647) / 2147483647 - 0.5;
  const normal = (): number => Array.from({ length: 12 }, uniform).reduce((sum, value) => sum + value);
  const row = (t: number): string =>
    `${t + SIGMA.x * normal()},${1 + 6 * t - 2 * t ** 3 + SIGMA.y * normal()}\n`;
  return `x,y\n${Array.from({ length: rows }, (_, i) => row((8 * i) / rows - 4)).join('')}`;
}

export default function errorsInX(scratch: string, options: Options): void {
  const python = findPython('scipy.odr') ?? 'python3';
  const results = sizes(options, '1000,10000').map((rows) => {
    const file = join(scratch, 'cubic.csv');
    writeFileSync(file, table(rows));
    const declarations = `objective cubic {
      data d = csv("cubic.csv")  var a  var b  var c
      fit d.y to a + b*d.x + c*d.x^3 with sigma = ${SIGMA.y}, sigma(d.x) = ${SIGMA.x}
    }`;
    const runs = timeRuns(scratch, {
      declarations,
      problems: ['cubic'],
      methods: ['auto'],
      clauses: '',
      repeats: 3,
    });
    const own = fastestRun(runs, 'cubic', 'auto');
    const peer = askPeer<Pick<Run, 'seconds' | 'f'>>([
      python,
      'bench/peers/odrpack.py',
      file,
      SIGMA.x,
      SIGMA.y,
    ]);
    return [
      String(rows),
      own.seconds,
      own.seconds / peer.seconds,
      own.f.toPrecision(9),
      peer.f.toPrecision(9),
    ];
  });
  printTable('A cubic with errors in x', ['rows', 's', "times ODRPACK's", 'χ²', "ODRPACK's χ²"], results);
}
