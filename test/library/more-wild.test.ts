import { expect, test } from 'vitest';
import { programFrom } from '../../src/language/analyze/from-text';
import { more_wild as references } from '../fixtures/reference-values.json';
import { callOf } from './methods/support';
import { withProblem } from './support';

const members = programFrom('experiment all { problems more_wild }').experiments[0].problems;
const cases = members.map(({ name, given }, i) => ({ call: callOf(name, given), ...references[i] }));

test('more_wild has 53 problems of 22 functions', () => {
  expect(new Set(cases.map(({ call }) => call)).size).toBe(53);
  expect(new Set(members.map(({ name }) => name)).size).toBe(22);
});

test.each(cases)('$call has the published and the reference values', ({ call, published, f0, x1, f1 }) => {
  withProblem(call, undefined, ({ start, at }) => {
    const { f, gradient } = at(start);
    expect(f / published[0]).toBeCloseTo(1, 5);
    expect(Math.hypot(...gradient) / 2 / published[1]).toBeCloseTo(1, 5);
    expect(f / f0).toBeCloseTo(1, 11);
    expect(at(x1).f / f1).toBeCloseTo(1, 11);
  });
});

test.each(['mw_linear_full_rank', 'mw_linear_rank1', 'mw_linear_rank1_zero', 'mw_mancino', 'mw_heart8'])(
  '%s declares the least value that is reached',
  (name) =>
    withProblem(name, undefined, ({ optimum, least }) => expect(least('bfgs')).toBeCloseTo(optimum(), 9)),
);
