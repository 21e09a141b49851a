import { expect, test } from 'vitest';
import { configureMethod } from '../../src/solver/method';

test.each([
  ['mnewh', {}, 0.1],
  ['lbfgs', {}, 0.9],
  ['mnewh', { c2: 0.5 }, 0.5],
  ['mnewh', { c1: 0.2 }, undefined],
])('%s under strong_wolfe(%o) searches with c2 = %s', (name, given, c2) => {
  const { search } = configureMethod({ name, search: { name: 'strong_wolfe', arguments: given } });
  expect(search.arguments.c2).toBe(c2);
});
