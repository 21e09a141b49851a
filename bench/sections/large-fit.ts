/**
 * A fit of five unknowns against Ceres and SciPy. Reading the data is outside every clock. Options: --rows 1000000
 * SciPy has a script of its own too, since it is faster here with a Jacobian by hand than as the library's rival.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Options, printTable } from '../measure';
import { askPeer, buildPeer, python } from '../peers';
import { fastestRun, type Run, timeRuns } from '../timed-runs';

const START = { height: 2, centre: 4.5, width: 1.2, level: 0, slope: 0 };
const METHODS = ['auto', 'levenberg_marquardt', 'scipy_least_squares(algorithm = lm)'];
const BUDGET = 4;

const OBJECTIVE = `objective peak {
  data obs = csv("peak.csv")
  ${Object.entries(START)
    .map(([name, value]) => `var ${name} = ${value}`)
    .join('  ')}
  fit obs.y to height*exp(-0.5*((obs.t - centre)/width)^2) + level + slope*obs.t
}`;

/** A peak on a line, with uniform noise from Park and Miller's generator. */
function writeData(scratch: string, rows: number): string {
  let state = 1;
  const noise = (): number => (state = (16807 * state) % 2147483647) / 2147483647 - 0.5;
  const t = Array.from({ length: rows }, (_, i) => (10 * i) / rows);
  const y = t.map((at) =>
    Number((3 * Math.exp(-0.5 * ((at - 5) / 0.8) ** 2) + 1 + 0.1 * at + 0.2 * noise()).toFixed(6)),
  );
  writeFileSync(join(scratch, 'peak.csv'), `t,y\n${t.map((at, i) => `${at},${y[i]}\n`).join('')}`);
  const file = join(scratch, 'peak.bin');
  writeFileSync(file, Float64Array.from(t.concat(y)));
  return file;
}

export default function largeFit(scratch: string, options: Options): void {
  const rows = Number(options.rows ?? 1e6);
  const task = [writeData(scratch, rows), rows, BUDGET, ...Object.values(START)];
  const runs = timeRuns(scratch, {
    declarations: OBJECTIVE,
    problems: ['peak'],
    methods: METHODS,
    clauses: '',
    repeats: 5,
  });
  const peers = {
    'Ceres, automatic derivatives': [buildPeer('ceres_fit', scratch)],
    'least_squares, lm': [python, 'bench/peers/scipy_fit.py', 'lm'],
    'least_squares, trf': [python, 'bench/peers/scipy_fit.py', 'trf'],
  };
  const results = [
    ...METHODS.map((method) => fastestRun(runs, 'peak', method)),
    ...Object.entries(peers).map(([method, command]) => ({
      method,
      ...askPeer<Pick<Run, 'seconds' | 'iterations' | 'f'>>([...command, ...task]),
    })),
  ];
  printTable(
    `A peak on a line, fitted to ${rows} rows`,
    ['solver', 's', `times ${METHODS[0]}'s`, 'iterations', 'sum of squares'],
    results.map(({ method, seconds, iterations, f }) => [
      method,
      seconds,
      seconds / results[0].seconds,
      iterations,
      f.toPrecision(10),
    ]),
  );
}
