// The share of random fits that `auto` solves with no start. --seed is the first seed, and --count their number.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { programFrom } from '../../src/language/analyze/from-text';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { FAMILY_NAMES, randomFit } from '../auto/random-fits';
import { AUTO, trial } from '../auto/trial';
import { median, type Options, printTable } from '../measure';

/** A fit is found if it is as good as the minimum near the true values, but for this share of a sum of squares. */
const SHARE = 1e-3;
/** Or for this much of a log-likelihood. */
const LOG_LIKELIHOOD = 0.1;

export default function starts(scratch: string, { seed = '2000', count = '10', only = '' }: Options): void {
  const rows = FAMILY_NAMES.filter((family) => family.match(only)).map((family) => {
    const runs = range(+seed, +seed + +count).map((each) => {
      const { form, csv, source } = randomFit(family, each);
      const folder = mkdtempSync(join(scratch, 'fit'));
      writeFileSync(join(folder, 'data.csv'), csv);
      const problem = (hasStart: boolean) =>
        programFrom(source(hasStart), join(folder, 'fit.nadir')).experiments[0].problems[0];
      const isFit = form.endsWith('fit');
      const best = trial(problem(true), methodCallFrom(isFit ? 'levenberg_marquardt' : 'trust_newton')).f;
      const run = trial(problem(false), AUTO);
      const excess = form.endsWith('maximize') ? best - run.f : run.f - best;
      const isFound = excess <= (isFit ? SHARE * best : LOG_LIKELIHOOD);
      const remark = `${run.status} after ${run.evaluations} at ${run.f} for ${best}`;
      if (!isFound) console.log(`missed: ${family}, seed ${each}: ${form}: ${remark}`);
      return { ...run, isFound };
    });
    const found = runs.filter(({ isFound }) => isFound).length;
    const wrong = runs.filter(({ isFound, status }) => !isFound && status === 'converged').length;
    const costs = (['evaluations', 'seconds'] as const).map((key) => median(runs.map((run) => run[key])));
    return [family, `${found} of ${count}`, wrong, ...costs];
  });
  const header = ['terms', 'found', 'converged elsewhere', 'median evaluations', 'median seconds'];
  printTable('Random fits with no start', header, rows);
}
