import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Arena } from '../../../src/wasm/arena';
import { declaredProblem, libraryProblem, METHODS, run } from './support';

/** These need a rate that suits the problem, or crawl in a narrow valley. */
const SLOW = [
  'steepest',
  'gradient_descent',
  'heavy_ball',
  'nesterov',
  'adam',
  'fire',
  'nelder_mead',
  'pattern_search',
  'cma_es',
  'differential_evolution',
  'spsa',
  'ista',
  'fista',
  'adaptive_proximal',
];
const WITHOUT_SEARCH = ['dogleg', 'steihaug', 'sr1', 'arc', 'owlqn'];
const DENSE =
  'bfgs dfp broyden oren bayati yuan biggs msbfgs ppb newton gauss_newton dogleg sr1 arc nelder_mead cma_es differential_evolution';
const quick = METHODS.filter((name) => !SLOW.includes(name));

describe('over shared problems whose least value is 0', () => {
  const problems = [
    'rosenbrock',
    'beale',
    'helical_valley',
    'wood',
    'powell_singular',
    'ext_rosenbrock(n = 30)',
    'ext_himmelblau(n = 20)',
    'perturbed_quadratic(n = 51)',
    'tridia(n = 25)',
    'liarwhd(n = 33)',
    'dqdrtic(n = 40)',
    'oren_power(n = 15)',
  ].map((call) => ({ call, problem: libraryProblem(call) }));

  it.each(quick)('%s converges, and seldom falls back', (name) => {
    // DFP is known to crawl under the loose search that the textbook methods share.
    const method = name === 'dfp' ? 'dfp(search = strong_wolfe(c2 = 0.1))' : name;
    let [iterations, fallbacks] = [0, 0];
    for (const { call, problem } of problems) {
      const outcome = run(problem, method);
      if (name === 'gauss_newton' && call === 'wood') continue; // It is not written as a sum of squares.
      expect(outcome.status, call).toBe('converged');
      expect(outcome.f, call).toBeLessThan(1e-6);
      iterations += outcome.iterations;
      fallbacks += outcome.fallbacks;
    }
    expect(fallbacks).toBeLessThanOrEqual(iterations / 50);
    // Steepest descent takes over 20000.
    expect(iterations).toBeLessThan(['bb', 'abbmin', 'spg', 'anderson'].includes(name) ? 10000 : 2000);
  });
});

it.each(SLOW)('%s solves a well-scaled problem at its defaults', (name) => {
  const outcome = run(libraryProblem('ext_himmelblau(n = 2)'), name);
  // A difference over a perturbation c misses the gradient by about c².
  if (name === 'spsa') return expect(outcome.f).toBeLessThan(1e-6);
  expect(outcome.status).toBe('converged');
  expect(outcome.f).toBeLessThan(1e-10);
});

describe('on the hard cases', () => {
  const text = readFileSync(new URL('../../fixtures/hard-cases.nadir', import.meta.url), 'utf8');
  const cases = Object.entries({
    barrier: [0.1],
    steep: [Math.log(1000)],
    morse: [0.5],
    tiny: [3],
    cone: [1, 0],
    branches: [0.5],
  }).map(([name, solution]) => ({ name, solution, problem: declaredProblem(text, name) }));

  it.each(quick.filter((name) => name !== 'gauss_newton'))('%s finds each minimum', (method) => {
    for (const { name, solution, problem } of cases) {
      const { status, x } = run(problem, method);
      expect(status, name).toBe('converged');
      solution.forEach((value, i) => expect(x[i], name).toBeCloseTo(value, 5));
    }
  });
});

describe('with other searches, restart rules, trial steps and acceleration', () => {
  const problem = libraryProblem('ext_himmelblau(n = 4)');
  const searches = ['wolfe', 'hager_zhang', 'cubic', 'goldstein', 'exact', 'armijo', 'strong_wolfe'];
  const restarts = ['powell', 'every_n', 'powell_or_n', 'never'];
  const steps = ['unit', 'shanno_phua', 'slope_ratio'];

  // Each combination is compiled, so a method takes two, and the methods together take them all in turn.
  it.each(quick.filter((name) => !WITHOUT_SEARCH.includes(name)))('%s converges', (name) => {
    for (const i of [0, 1].map((turn) => 2 * quick.indexOf(name) + turn)) {
      // Backtracking from the length of the last step could only ever shorten it.
      const step = i % 7 === 5 ? 'unit' : steps[i % 3];
      const options = `restart = ${restarts[i % 4]}, first_step = ${step}, accelerate = ${i % 5 < 2}`;
      const call = `${name}(search = ${searches[i % 7]}, ${options})`;
      expect(run(problem, call).status, call).toBe('converged');
    }
  });
});

describe('memory', () => {
  const n = 20000;
  const problem = libraryProblem(`ext_rosenbrock(n = ${n})`);

  it.each(METHODS.filter((name) => !DENSE.split(' ').includes(name)))(
    'of %s is a few vectors, however long the run',
    (name) => {
      const arena = new Arena();
      run(problem, name, { arena, iterations: 30 });
      expect(arena.memory.buffer.byteLength).toBeLessThan(64 * 8 * n);
    },
  );
});
