import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { programFrom } from '../../src/language/analyze/from-text';
import { python, reduced, runCleanly } from './support';

const EXAMPLES = resolve('examples');
const filesIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.nadir'));
const converged = (runs) => runs.filter(({ status }) => status === 'converged');

function expectWithin(values, expected, share) {
  expect(values).toHaveLength(expected.length);
  values.forEach((value, i) => expect(Math.abs(value / expected[i] - 1)).toBeLessThan(share));
}

/** What each example promises its reader. */
const promises = {
  'first.nadir'(runs) {
    expect(converged(runs)).toHaveLength(3);
    for (const { x } of runs) expectWithin(x, [1, 1], 1e-5);
  },
  'new-beta.nadir'(runs) {
    const mine = runs.filter(({ method }) => method.startsWith('mine'));
    expect(mine).toHaveLength(150);
    expect(converged(mine).length).toBeGreaterThan(135);
  },
  'against-scipy.nadir'(runs) {
    expect(runs).toHaveLength(3 * 75);
    for (const name of ['mine', 'scipy_cg', 'scipy_lbfgsb(m = 5)'])
      expect(converged(runs).filter(({ method }) => method === name).length, name).toBeGreaterThan(55);
  },
  'curve-fit.nadir': (runs) => expectWithin(converged(runs)[0].x, [21, 68, 14], 0.01),
  'dose-response.nadir'(runs) {
    const [shared, own] = [6, 8].map((n) => converged(runs).find(({ x }) => x.length === n));
    expectWithin(shared.x.toSpliced(1, 1), [100, 1.3, 0.8, 9, 1.6], 0.15);
    expect(own.f).toBeLessThan(shared.f);
  },
  'ode-fit.nadir': (runs) => expectWithin(converged(runs)[0].x, [5, 0.7, 120], 0.05),
  'minimal-surface.nadir'(runs) {
    expect(converged(runs)).toHaveLength(9);
    const coordinate = (index) => (2 * (index + 1)) / 11 - 1;
    const scherk = (k) => Math.log(Math.cos(coordinate(k % 10)) / Math.cos(coordinate(Math.floor(k / 10))));
    const { x } = runs.find(({ problem }) => problem.n === 100);
    x.forEach((height, k) => expect(Math.abs(height - scherk(k))).toBeLessThan(0.01));
  },
  'denoise.nadir'(runs) {
    expect(converged(runs)).toHaveLength(9);
    const psnr = (weight) => runs.find(({ problem }) => problem.parameters.weight === weight).reports.psnr;
    expect(psnr(0.08)).toBeGreaterThan(Math.max(28, psnr(0.02), psnr(0.3)));
  },
  'impulse-noise.nadir'(runs) {
    expect(converged(runs)).toHaveLength(12);
    for (const { reports } of runs)
      expect(reports.psnr).toBeGreaterThan(Math.max(25, reports.filter_psnr + 5));
  },
  'sparse-signal.nadir'(runs) {
    expect(converged(runs)).toHaveLength(3);
    for (const { reports } of runs) expect(reports.relative_error).toBeLessThan(0.05);
  },
  'lasso.nadir'(runs) {
    expect(converged(runs)).toHaveLength(30);
    const at = (share) => runs.filter(({ problem }) => problem.parameters.share === share);
    // By scikit-learn's Lasso.
    for (const { f, reports } of at(0.1))
      expect([f, reports.nonzeros]).toEqual([expect.closeTo(2.24414116028, 8), 14]);
    const error = (share) => at(share)[0].reports.relative_error;
    expect(error(0.01)).toBeLessThan(Math.min(0.1, error(0.2), error(0.001)));
  },
  'logistic-regression.nadir'(runs) {
    expect(converged(runs)).toHaveLength(6);
    // The least f by SciPy's BFGS.
    for (const { f } of runs.filter(({ problem }) => problem.parameters.ridge === 1e-3))
      expectWithin([f], [0.3412791378], 1e-7);
  },
  'mini-batches.nadir'(runs) {
    expect(runs).toHaveLength(60);
    for (const { evaluations, reports } of runs) {
      expect(evaluations).toBe(15);
      expect(reports.accuracy).toBeGreaterThan(0.88);
    }
    const valuesOf = (name) => new Set(runs.filter(({ method }) => method === name).map(({ f }) => f));
    expect([valuesOf('adagrad').size, valuesOf('lbfgs').size]).toEqual([10, 1]);
  },
  'constraints.nadir'(runs) {
    expect(converged(runs)).toHaveLength(10);
    for (const { x } of runs.filter(({ problem }) => problem.name === 'can'))
      expectWithin(x, [Math.sqrt(125 / Math.PI), 8], 1e-5);
  },
  'cutest.nadir'(runs) {
    expect(new Set(runs.map(({ problem }) => problem.name))).toEqual(new Set(['CHAIN', 'DECAY', 'SPRINGS']));
    expect(converged(runs).length).toBe(15);
  },
  'monotone.nadir'(runs) {
    const recoveries = runs.filter(({ problem }) => problem.name === 'recovery');
    expect(converged(recoveries)).toHaveLength(3);
    for (const { reports } of recoveries) expect(reports.relative_error).toBeLessThan(0.02);
    expect(converged(runs).filter(({ method }) => method === 'mine')).toHaveLength(151);
    expect(converged(runs).length).toBeGreaterThan(435);
  },
  'derivative-free.nadir'(runs) {
    expect(runs).toHaveLength(53 * 5 * 2 * 3);
    for (const { evaluations, gradients, problem } of runs)
      expect([evaluations <= 100 * (problem.n + 1), gradients]).toEqual([true, 0]);
    const valuesOf = (method, level) =>
      runs.filter((run) => run.method === method && run.problem.noise.relative === level).map(({ f }) => f);
    const shareWonByCma = (level) => {
      const rivals = valuesOf('nelder_mead', level);
      return valuesOf('cma_es', level).filter((f, i) => f < rivals[i]).length / rivals.length;
    };
    expect(shareWonByCma(0)).toBeLessThan(0.5);
    expect(shareWonByCma(0.01)).toBeGreaterThan(0.5);
  },
  'simulation.nadir'(runs) {
    expect(converged(runs)).toHaveLength(6);
    // Warburton (1982), for a mass ratio of 0.1.
    const best = [Math.sqrt(1.05) / 1.1, Math.sqrt((0.1 * 1.075) / (4 * 1.1 * 1.05))];
    for (const { x } of runs.filter(({ problem }) => problem.parameters.stiffening === 0))
      expectWithin(x, best, 2e-3);
  },
  'zigzag.nadir'(runs) {
    // Each exact step from (10, 1) shrinks the gradient, at first 10, by 9/11.
    const steepest = Math.ceil(Math.log(1e-6 / 10) / Math.log(9 / 11));
    const counts = Object.fromEntries(converged(runs).map(({ method, iterations }) => [method, iterations]));
    expect(counts).toEqual({ steepest, fr: 2, newton: 1 });
  },
};

test.for(filesIn(EXAMPLES))('%s does what it says', async (name, { skip }) => {
  skip(['simulation.nadir', 'against-scipy.nadir'].includes(name) && !python, 'It needs Python with SciPy.');
  promises[name](await runCleanly(join(EXAMPLES, name)));
});

describe('the papers', () => {
  /** Problems and methods in the paper's own experiments, which come first in its file. */
  const shapes = {
    'andrei-2008-acghes.nadir': ['750 × 10'],
    'al-bayati-abbo-2012.nadir': ['350 × 3'],
    'moghrabi-2013.nadir': ['30 × 5', '30 × 5'],
    'moghrabi-mspcg.nadir': ['9 × 5'],
    'sampling-pcg.nadir': ['21 × 9', '17 × 9', '11 × 9'],
  };

  test.each(filesIn(join(EXAMPLES, 'papers')))(
    '%s has its full size, and runs when reduced',
    async (name) => {
      const file = join(EXAMPLES, 'papers', name);
      const text = readFileSync(file, 'utf8');
      const own = programFrom(text).experiments.slice(0, shapes[name].length);
      expect(own.map(({ problems, methods }) => `${problems.length} × ${methods.length}`)).toEqual(
        shapes[name],
      );
      const runs = await runCleanly(file, reduced(text));
      expect(converged(runs).length / runs.length).toBeGreaterThan(0.9);
    },
  );
});
