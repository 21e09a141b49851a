import { expect, test } from 'vitest';
import { shorten } from '../../src/data/shorten';

test.each([
  ['abc', 'abc'],
  ['abcd', 'abc…'],
  ['a𝛽c', 'a𝛽…'],
  ['ab𝛽', 'ab…'],
])('%s is shortened to %s', (text, shown) => {
  expect(shorten(text, 3)).toBe(shown);
});
