import { describe, expect, it } from 'vitest';
import { PASS_OVER, Sampler } from '../../../src/solver/directions/sampler';
import { sample } from './references';

function kept(sampler, count) {
  const numbers = [];
  for (let k = 0; k < count; k++) {
    const position = sampler.offer();
    if (position === PASS_OVER) continue;
    numbers.splice(position, 1);
    numbers.push(k);
  }
  return numbers;
}

describe('the sampler', () => {
  it.each([
    [4, 4, [0, 1, 2, 3]],
    [4, 5, [0, 2, 3, 4]],
    [4, 7, [0, 2, 4, 6]],
    [4, 9, [0, 4, 6, 8]],
    [4, 13, [0, 4, 8, 12]],
    [2, 100, [0, 64]],
    [8, 120, [0, 16, 32, 48, 64, 80, 96, 112]],
    [0, 10, []],
  ])('of size %i, after %i pairs, keeps %j', (size, count, expected) => {
    expect(kept(new Sampler(size), count)).toEqual(expected);
  });

  it.each([2, 6, 10, 50])('of size %i follows the printed schedule, afresh after each reset', (size) => {
    const sampler = new Sampler(size);
    for (let count = 0; count < 300; count++) {
      sampler.reset();
      expect(kept(sampler, count)).toEqual(sample(size, count));
    }
  });
});
