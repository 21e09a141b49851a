import { expect, test } from 'vitest';
import { programFrom } from '../../src/language/analyze/from-text';
import { problems as references } from '../fixtures/reference-values.json';

const members = (call) => programFrom(`experiment all { problems ${call} }`).experiments[0].problems;
const names = (call) => members(call).map(({ name }) => name);

test.each([
  ['andrei75', 75],
  ['andrei', 90],
  ['mgh', 35],
  ['more_wild', 53],
  ['more_wild(scale = 1)', 37],
  ['classics', 14],
  ['andrei2008', 750],
  ['al_bayati2012', 35],
  ['al_bayati2012(n = 100..1000 step 100)', 350],
  ['moghrabi2013', 30],
  ['mspcg_table', 9],
  ['sampling_table1', 21],
  ['sampling_table2', 17],
  ['sampling_table3', 11],
])('%s has %i members, and none is skipped', (call, count) => {
  expect(members(call)).toHaveLength(count);
  expect(members(call).filter(({ skipped }) => skipped)).toEqual([]);
});

test('the collections cover the library in the order of the reference', () => {
  expect([...new Set(names('andrei, mgh, classics'))]).toEqual(Object.keys(references));
  expect(names('andrei75')).toEqual(names('andrei').slice(0, 75));
});

test('a size reaches every member that takes one, and skips those whose rule it breaks', () => {
  const sized = members('mgh(n = 50)').filter((member) => 'n' in member.arguments);
  expect(sized.map((member) => member.arguments.n)).toEqual(Array(16).fill(50));
  expect(sized.filter(({ skipped }) => skipped).map(({ name, skipped }) => [name, skipped])).toEqual([
    ['watson', expect.stringContaining('from 2 to 31')],
    ['ext_powell', expect.stringContaining('multiple of 4')],
  ]);
});
