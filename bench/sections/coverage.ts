/** How often each kind of 95% interval holds the true value, over seeded data sets. `--sets` says how many. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range, sum } from 'd3-array';
import { programFrom } from '../../src/language/analyze/from-text';
import { Random } from '../../src/solver/fit/random';
import { AUTO, trial } from '../auto/trial';
import { type Options, printTable } from '../measure';

interface Simulation {
  name: string;
  fit: string;
  truth: Record<string, number>;
  x: number[];
  /** The measured x and y of a row. */
  draw(x: number): [number, number];
}

const random = new Random();
const normal = (): number =>
  Math.sqrt(-2 * Math.log(1 - random.uniform())) * Math.cos(2 * Math.PI * random.uniform());
const binomial = (trials: number, p: number): number =>
  sum(range(trials), () => Number(random.uniform() < p));

function poisson(mean: number): number {
  let count = 0;
  for (let time = 0; (time -= Math.log(1 - random.uniform())) < mean;) count++;
  return count;
}

const SIMULATIONS: Simulation[] = [
  {
    name: 'Nearly linear: a decay, 20 rows',
    fit: 'a*exp(-k*d.x)',
    truth: { a: 10, k: 0.2 },
    x: range(20),
    draw: (x) => [x, 10 * Math.exp(-0.2 * x) + 0.2 * normal()],
  },
  {
    name: 'Strongly curved: saturation, 12 rows',
    fit: 'v*d.x/(k + d.x)',
    truth: { v: 10, k: 12 },
    x: range(1, 13),
    draw: (x) => [x, (10 * x) / (12 + x) + 0.6 * normal()],
  },
  {
    name: 'Poisson: a decay, 10 small counts',
    fit: 'a*exp(-d.x/tau) with family = poisson',
    truth: { a: 6, tau: 4 },
    x: range(10),
    draw: (x) => [x, poisson(6 * Math.exp(-x / 4))],
  },
  {
    name: 'Binomial: 7 doses of 8 trials',
    fit: 'expit((d.x - middle)/width) with family = binomial(8)',
    truth: { middle: 3.3, width: 1.2 },
    x: range(7),
    draw: (x) => [x, binomial(8, 1 / (1 + Math.exp((3.3 - x) / 1.2)))],
  },
  {
    name: 'Errors in x: growth, 15 rows',
    fit: 'a*exp(b*d.x) with sigma = 0.5, sigma(d.x) = 0.2',
    truth: { a: 2, b: 0.7 },
    x: range(15).map((i) => i / 5),
    draw: (x) => [x + 0.2 * normal(), 2 * Math.exp(0.7 * x) + 0.5 * normal()],
  },
];

function simulate({ name, fit, truth, x, draw }: Simulation, file: string, sets: number): string[][] {
  const unknowns = Object.entries(truth);
  const starts = unknowns.map(([unknown, value]) => `var ${unknown} = ${value}`).join('\n');
  const [choice] = programFrom(`
    objective model { data d = csv(${JSON.stringify(file)})\n${starts}\nfit d.y to ${fit} }
    experiment simulation { problems model }`).experiments[0].problems;
  const results = range(sets).map(() => {
    const rows = x.map(draw);
    const [measured, y] = [0, 1].map((column) => Float64Array.from(rows, (row) => row[column]));
    const tables = { d: { rows: x.length, columns: { x: measured, y } } };
    return trial(choice, AUTO, { tables, analyzes: true, profiles: true }).uncertainty?.unknowns;
  });
  return unknowns.map(([unknown, value], j) => {
    const percent = (count: number): string => ((100 * count) / sets).toFixed(1);
    // A data set that gives no interval counts as a miss.
    const [linear, profile] = (['interval', 'profileInterval'] as const).map((kind) =>
      results.map((estimates) => estimates?.[j][kind] ?? [NaN, NaN]),
    );
    const covered = (intervals: number[][]): string =>
      percent(sum(intervals, ([low, high]) => Number(low <= value && value <= high)));
    const withEnd = (test: (end: number) => boolean): string =>
      percent(sum(profile, (ends) => Number(ends.some(test))));
    const open = withEnd((end) => Math.abs(end) === Infinity);
    return [j === 0 ? name : '', unknown, covered(linear), covered(profile), open, withEnd(Number.isNaN)];
  });
}

export default function coverage(scratch: string, options: Options): void {
  const sets = Number(options.sets ?? 2000);
  const file = join(scratch, 'coverage.csv');
  writeFileSync(file, 'x,y\n1,1\n2,2\n3,3\n');
  const error = 100 * Math.sqrt((0.95 * 0.05) / sets);
  printTable(
    `Coverage of 95% intervals, in percent of ${sets} data sets; the simulation's standard error is ${error.toFixed(1)} at 95`,
    ['Model', 'Unknown', 'Linear', 'Profile', 'Open', 'No profile'],
    SIMULATIONS.flatMap((simulation) => simulate(simulation, file, sets)),
  );
}
