import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { problems as references } from '../fixtures/reference-values.json';
import { entries, takesSize, withProblem } from './support';

const names = Object.keys(references);

function expectClose(actual, expected, scale = Math.abs(expected)) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(
    1e-10 * Math.max(scale, 1e-3),
  );
}

function expectValues({ f, gradient }, expectedF, expectedGradient) {
  expectClose(f, expectedF);
  expect(gradient).toHaveLength(expectedGradient.length);
  const scale = Math.max(...expectedGradient.map(Math.abs));
  expectedGradient.forEach((entry, i) => expectClose(gradient[i], entry, scale));
}

test('the library has the 136 problems of the reference, and no others', () => {
  expect(names).toHaveLength(136);
  expect(entries.map(({ name }) => name).sort()).toEqual([...names].sort());
});

describe.each(names)('%s', (name) => {
  const reference = references[name];

  test('has the reference start, values and gradients', () => {
    withProblem(name, reference.n, ({ start, at }) => {
      expect(start).toHaveLength(reference.n);
      reference.x0.forEach((entry, i) => expectClose(start[i], entry));
      expectValues(at(start), reference.f0, reference.g0);
      expectValues(at(reference.x1), reference.f1, reference.g1);
    });
    const { uneven } = reference;
    if (!uneven) return;
    withProblem(name, uneven.n, ({ start, at }) => {
      expectClose(at(start).f, uneven.f0);
      expectValues(at(uneven.x1), uneven.f1, uneven.g1);
    });
  });

  test('declares the true optimum, or none', () => {
    withProblem(name, reference.n, ({ optimum, least }) => {
      const declared = optimum();
      if (reference.f_min !== null) expectClose(declared, reference.f_min);
      else if (declared !== undefined) {
        // Known only numerically: two methods must reach it, and neither pass it.
        const reached = Math.min(least('newton'), least('bfgs'));
        expect(Math.abs(reached / declared - 1)).toBeLessThan(1e-10);
      }
    });
  });

  test('says where it comes from and how far it is verified', () => {
    const { documentation } = entries.find((entry) => entry.name === name);
    expect(documentation).toContain('Source: ');
    expect(documentation.includes('Partly verified: ')).toBe(reference.partial_check !== null);
    expect(documentation.includes('Unverified: ')).toBe(
      !reference.checked_against && !reference.partial_check,
    );
  });
});

describe('sizes', () => {
  const scalable = names.filter(takesSize);

  test.each(scalable)('%s either works at a small size or gives its rule', (name) => {
    const accepted = [0, 1, 2, 3, 4, 5, 6, 7, 10].filter((n) => {
      try {
        // An index out of range would throw another message.
        withProblem(name, String(n), ({ start, at }) => expect(Number.isFinite(at(start).f)).toBe(true));
        return true;
      } catch (error) {
        expect(error.message).toMatch(/n must be /);
        return false;
      }
    });
    expect(accepted[0]).toBeGreaterThanOrEqual(2);
  });

  test.each([
    ['ext_rosenbrock', 7, 'even'],
    ['ext_wood', 6, 'multiple of 4'],
    ['ext_dixon', 15, 'multiple of 10'],
    ['recipe', 4, 'multiple of 3'],
    ['watson', 32, 'from 2 to 31'],
  ])('%s refuses n = %i', (name, n, rule) => expect(() => withProblem(name, n, () => {})).toThrow(rule));

  // At this size a cost of n² would take far longer than a test may.
  test.each(scalable.filter((name) => !['chebyquad', 'watson', 'penalty2'].includes(name)))(
    '%s evaluates at n = 600000',
    (name) => withProblem(name, 600_000, ({ start, at }) => expect(Number.isFinite(at(start).f)).toBe(true)),
  );
});

test('docs/problems.md has a row for each problem, with its default size', () => {
  const page = readFileSync('docs/problems.md', 'utf8');
  for (const name of names) {
    const n = withProblem(name, undefined, ({ start }) => start.length);
    expect(page).toMatch(new RegExp(`^\\| \`${name}\` +\\| ${n} `, 'm'));
  }
});
