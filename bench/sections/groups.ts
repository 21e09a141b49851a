/** Dose–response curves for many groups of 20 rows, against SciPy's least_squares. Options: --sizes 1000,4000 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { Random } from '../../src/solver/fit/random';
import { type Options, printTable } from '../measure';
import { askPeer, python } from '../peers';
import { nadirJson, type Run, sizes } from '../timed-runs';
import { nadir, usageOf } from '../usage';

const UNKNOWNS = {
  given: 'var bottom = 0  var slope = 1  var top[d.well] = 100  var ec50[d.well] = 3',
  none: 'var bottom  var slope  var top[d.well]  var ec50[d.well]',
};

function table(groups: number): string {
  const random = new Random();
  const rows = range(groups).flatMap((group) => {
    const [top, ec50] = [80 + 40 * random.uniform(), 10 ** (3 * random.uniform() - 1)];
    return range(20).map((step) => {
      const dose = 10 ** (step / 4 - 2);
      const y = 5 + (top - 5) / (1 + (dose / ec50) ** 1.3) + 6 * (random.uniform() - 0.5);
      return `w${group},${dose.toPrecision(5)},${y.toFixed(3)}\n`;
    });
  });
  return `well,dose,y\n${rows.join('')}`;
}

export default function groups(scratch: string, options: Options): void {
  const [data, file] = ['wells.csv', 'wells.nadir'].map((name) => join(scratch, name));
  const results = sizes(options, '1000,4000').flatMap((count) => {
    writeFileSync(data, table(count));
    const peer = askPeer<Pick<Run, 'seconds' | 'f'>>([python, 'bench/peers/scipy_groups.py', data]);
    return Object.entries(UNKNOWNS).map(([starts, unknowns]) => {
      const fit = 'fit d.y to bottom + (top[d.well] - bottom)/(1 + (d.dose/ec50[d.well])^slope)';
      writeFileSync(file, `objective wells { data d = csv("wells.csv")  ${unknowns}  ${fit} }`);
      const [own] = nadirJson<{ experiments: { runs: Run[] }[] }>('.', 'run', file, '--no-cache')
        .experiments[0].runs;
      const whole = usageOf(
        scratch,
        nadir('run', file, '--no-cache', '--report', join(scratch, 'wells.html')),
      );
      const values = [own.f, peer.f].map((f) => f.toPrecision(9));
      return [String(count), starts, own.seconds, own.seconds / peer.seconds, whole.seconds, ...values];
    });
  });
  const header = [
    'groups',
    'starts',
    's to solve',
    "times SciPy's",
    's from file to report',
    'f',
    "SciPy's f",
  ];
  printTable('Curves by group; SciPy has the given starts', header, results);
}
