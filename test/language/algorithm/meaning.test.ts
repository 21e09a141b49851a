import { describe, expect, it } from 'vitest';
import { Arena } from '../../../src/wasm/arena';
import { methodCallFrom, stopAlgorithmFrom } from '../../../src/language/analyze/method-from-text';
import { stopTestOf } from '../../solver/stop-test';
import { METHODS, SEARCHES } from './by-hand';
import { dot, largest, subtract, zeros } from './dense';
import { tridiagonal, VALLEY, withinBounds } from './problems';
import { randomProgram, randomStopTest } from './random-program';
import { follow, holds, Unsupported } from './reference';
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

describe('a long method', () => {
  const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i + 1)).join('\n');
  const callWith = (last) =>
    methodCallFrom(
      'long',
      `let shorten(v, most) {
        var w = v
        ${lines(60, () => 'if norm(w) <= most { return w }  w = 0.9*w')}
        return w
      }
      method long {
        ${lines(40, (i) => `var u${i} = g/${i}`)}
        iterate {
          var p = -g
          for turn in 1..3 {
            ${lines(40, (i) => `u${i} = (u${i} + p)/3  p = p + u${i}/50  if turn*${i} > 50 + 9*k { break }`)}
          }
          move x + shorten(p, 0.1/(k + 1))
          ${last}
          ${lines(40, (i) => `while norm(u${i}) > 0.01 { u${i} = u${i}/2 }`)}
        }
      }`,
      9,
    );

  it('follows the reference through loops, breaks and returns', () => {
    const call = callWith('');
    const expected = follow(call, TRIDIAGONAL, 8).trace.map(({ x }) => x);
    expectSame(runCompiled(call, TRIDIAGONAL, 8).iterates, expected, 1e-12);
  });

  it('has no pass with more numbers than a function can take', () => {
    const step = (i) => `p = (p + ${lines(12, (j) => `${j > 1 ? '-' : ''} g/${12 * i + j}`)})/2`;
    const call = methodCallFrom(
      'wide',
      `method wide { iterate { var p = g  ${lines(90, step)}  move x + p } }`,
      9,
    );
    const expected = follow(call, TRIDIAGONAL, 2).trace.map(({ x }) => x);
    expectSame(runCompiled(call, TRIDIAGONAL, 2).iterates, expected, 1e-12);
  });

  it('keeps a value that takes many iterations to reach the move', () => {
    const text = `method delayed {
      ${lines(21, (i) => `var w${i} = g/${i}`)}  var unread = g
      iterate { ${lines(20, (i) => `w${i} = w${i + 1}`)}  w21 = g  unread = unread + w2  move x - w1/50 }
    }`;
    const call = methodCallFrom('delayed', text, 9);
    const expected = follow(call, TRIDIAGONAL, 25).trace.map(({ x }) => x);
    expectSame(runCompiled(call, TRIDIAGONAL, 25).iterates, expected, 1e-12);
  });

  it('heeds the time limit in a part, and names its loop', () => {
    const { status, message } = runCompiled(callWith('while k > 0 { p = -p }'), TRIDIAGONAL, 8, 0.3);
    expect([status, message]).toEqual(['time_limit', expect.stringContaining('line 151')]);
  });
});

/** NADIR_PROGRAMS=5000 tries more. */
const PROGRAMS = Number(process.env.NADIR_PROGRAMS ?? 36);

it('compiles random programs to what the reference makes of them', { timeout: 1000 * PROGRAMS }, () => {
  const problems = [...[3, 4, 7].map(tridiagonal), withinBounds(tridiagonal(5), -0.93, 0.2)];
  let compared = 0;
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const random = seeded(seed);
    const text = randomProgram(random);
    const problem = problems[seed % problems.length];
    const call = methodCallFrom('random', text, problem.start.length);
    const [exact, ...disturbed] = [0, 1e-15, 1e-15].map((size) => {
      try {
        return follow(call, problem, 6, (value) => value * (1 + size * (2 * random() - 1))).trace.map(
          ({ x }) => x,
        );
      } catch (error) {
        // Noise may also turn a guard and what it guards different ways.
        if (!(error instanceof Unsupported || (size > 0 && error instanceof RangeError))) throw error;
      }
    });
    if (![exact, ...disturbed].every(Boolean)) continue;
    if (disturbed.some((iterates) => distance(exact.at(-1), iterates.at(-1)) > 1e-12)) continue;
    const { iterates, message } = runCompiled(call, problem, 6);
    expectSame(iterates, exact, 1e-9, `Seed ${seed}: ${message}\n${text}`);
    compared++;
  }
  expect(compared).toBeGreaterThan(0.8 * PROGRAMS);
});

it('compiles random stop tests to what the reference makes of them', { timeout: 1000 * PROGRAMS }, () => {
  const [arena, n] = [new Arena(), 4];
  const answers = new Set();
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const random = seeded(seed);
    const [text, declarations] = randomStopTest(random);
    const algorithm = stopAlgorithmFrom(text, declarations);
    const test = stopTestOf(algorithm, arena, n);
    const vector = () => zeros(n).map(() => 4 * random() - 2);
    const stored = (items) => {
      const address = arena.allocate(n);
      arena.view(address, n).set(items);
      return address;
    };
    const bounds = { lower: zeros(n).fill(-Infinity), upper: zeros(n).fill(Infinity) };
    const g0 = vector();
    for (let k = 0; k < 4; k++) {
      const [x, before, g, f, f_prev] = [vector(), vector(), k ? vector() : g0, random(), random()];
      const sizes = { gg: dot(g, g), gMax: largest(g) };
      const state = {
        x: stored(x),
        xPrev: stored(before),
        g: stored(g),
        f,
        fPrev: k ? f_prev : NaN,
        k,
        ...sizes,
      };
      const names = { n, k, x, g, g0, f, f_prev, s: subtract(x, before), ...bounds };
      const [expected, answer] = [holds(algorithm, names), test(state)];
      const noise = (value) => value * (1 + 1e-15 * (2 * random() - 1));
      try {
        if (zeros(8).some(() => holds(algorithm, names, noise) !== expected)) continue;
      } catch (error) {
        if (error instanceof RangeError) continue;
        throw error;
      }
      // At the start there is no step yet, so it may fail where it would hold for this one.
      if (k === 0 && !answer && /\b(s|f_prev)\b/.test(text)) continue;
      expect(answer, `Seed ${seed}, k = ${k}: ${text}\n${declarations}`).toBe(expected);
      answers.add(expected);
    }
  }
  expect(answers.size).toBe(2);
});
