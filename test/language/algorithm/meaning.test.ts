import { describe, expect, it } from 'vitest';
import { methodCallFrom } from '../../../src/language/algorithm/from-text';
import { METHODS, SEARCHES } from './by-hand';
import { tridiagonal, VALLEY } from './problems';
import { randomProgram } from './random-program';
import { follow } from './reference';
import { ALGORITHMS, distance, runCompiled, seeded } from './support';

const TRIDIAGONAL = tridiagonal(9);

function expectSame(iterates, expected, tolerance, context = undefined) {
  expect(iterates.length, context).toBe(expected.length);
  const errors = expected.map((x, k) => distance(x, iterates[k]));
  expect(Math.max(...errors), context).toBeLessThan(tolerance);
}

it('has a version by hand of everything in the fixture', () => {
  const names = (keyword) => ALGORITHMS.match(new RegExp(`(?<=^${keyword} )\\w+`, 'gm'));
  expect([names('method'), names('search')]).toEqual([Object.keys(METHODS), Object.keys(SEARCHES)]);
});

describe.each([
  ['two unknowns', VALLEY],
  ['nine unknowns', TRIDIAGONAL],
])('on %s', (_, problem) => {
  const n = problem.start.length;
  const searching = ['modified_lbfgs', 'bb_gll', 'subspace_cg'];
  const cases = [
    ...Object.keys(METHODS).flatMap((name) => (name === 'modified_lbfgs' ? [] : [[name, undefined]])),
    ...searching.flatMap((name) => Object.keys(SEARCHES).map((search) => [name, search])),
  ];

  it.each(cases)('%s follows the version by hand, with the search %s', (name, search) => {
    const call = methodCallFrom(search ? `${name}(search = ${search})` : name, ALGORITHMS, n);
    const expected = [];
    for (const { x, f } of METHODS[name](problem, search && SEARCHES[search](problem))) {
      // Nearer to the minimum, rounding decides which steps are taken.
      if (expected.push(x) === 16 || f < 1e-14) break;
    }
    const reference = follow(call, problem, expected.length);
    const compiled = runCompiled(call, problem, expected.length);
    expectSame(
      reference.trace.map(({ x }) => x),
      expected,
      1e-7,
    );
    expectSame(compiled.iterates, expected, 1e-7);
    expect([compiled.restarts, compiled.rejected, compiled.fallbacks]).toEqual([
      reference.restarts,
      reference.rejected,
      0,
    ]);
  });

  it.each(['strong_wolfe', 'wolfe', 'hager_zhang', 'cubic', 'goldstein', 'armijo'])(
    `modified_lbfgs with the library's %s follows the reference`,
    (search) => {
      const call = methodCallFrom(`modified_lbfgs(search = ${search})`, ALGORITHMS, n);
      const expected = follow(call, problem, 12).trace.map(({ x }) => x);
      expectSame(runCompiled(call, problem, 12).iterates, expected, 1e-8);
    },
  );
});

/** NADIR_PROGRAMS=5000 tries more. */
const PROGRAMS = Number(process.env.NADIR_PROGRAMS ?? 36);

it('compiles random programs to what the reference makes of them', { timeout: 1000 * PROGRAMS }, () => {
  const problems = [3, 4, 7].map(tridiagonal);
  let compared = 0;
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const random = seeded(seed);
    const text = randomProgram(random);
    const problem = problems[seed % problems.length];
    const call = methodCallFrom('random', text, problem.start.length);
    const [exact, ...disturbed] = [0, 1e-15, 1e-15].map((size) =>
      follow(call, problem, 6, (value) => value * (1 + size * (2 * random() - 1))).trace.map(({ x }) => x),
    );
    if (disturbed.some((iterates) => distance(exact.at(-1), iterates.at(-1)) > 1e-12)) continue;
    const { iterates, message } = runCompiled(call, problem, 6);
    expectSame(iterates, exact, 1e-9, `Seed ${seed}: ${message}\n${text}`);
    compared++;
  }
  expect(compared).toBeGreaterThan(0.9 * PROGRAMS);
});
