import { describe, expect, it } from 'vitest';
import {
  bestRuns,
  describeActive,
  describeConflicting,
  describeBestRun,
  describeCounts,
  describeVariable,
  countRuns,
} from '../../src/extension/outcomes';

const problem = (extra = {}) => ({
  name: 'p',
  label: 'p',
  n: 2,
  parameters: {},
  sign: 1,
  span: { file: 'a' },
  ...extra,
});
const run = (f, status = 'converged') => ({ f, status });
const experiment = (problems, runs) => ({
  plan: { name: 'e', problems, methods: [{ label: 'A' }, { label: 'B' }] },
  runs,
});
const best = (problems, runs) => describeBestRun(bestRuns([experiment(problems, runs)], 'a').get('p'));

describe("an objective's best run", () => {
  it('has the least f, or the greatest under maximize', () => {
    expect(best([problem()], [run(2), run(1)])).toBe('f = 1, converged (B)');
    expect(best([problem({ sign: -1 })], [run(2), run(1)])).toBe('f = 2, converged (A)');
  });

  it('is one that converged, if any did', () => {
    expect(best([problem()], [run(-9, 'stalled'), run(1)])).toBe('f = 1, converged (B)');
    expect(best([problem()], [run(NaN, 'undefined'), run(3, 'time_limit')])).toBe('f = 3, time limit (B)');
    expect(best([problem()], [run(NaN, 'undefined'), run(0, 'cancelled')])).toBe('undefined (A)');
  });

  it('is sought over all starts, but only at the first arguments', () => {
    const problems = [
      problem({ parameters: { a: 1 }, label: 'p(a = 1), start 1' }),
      problem({ parameters: { a: 1 }, label: 'p(a = 1), start 2' }),
      problem({ parameters: { a: 2 }, label: 'p(a = 2), start 1' }),
    ];
    const runs = [5, 6, 4, 7, 0, 0].map((f) => run(f));
    expect(best(problems, runs)).toBe('f = 4, converged (A on p(a = 1), start 2)');
  });

  it("is not that of another file's objective of the same name", () => {
    expect(bestRuns([experiment([problem({ span: { file: 'b' } })], [run(1), run(1)])], 'a').size).toBe(0);
  });
});

it('counts a cancelled run as not run', () => {
  const runs = [run(1), run(1, 'stalled'), run(1, 'cancelled'), undefined];
  expect(describeCounts(countRuns([experiment([], runs)]))).toBe('1 of 2 converged, 2 not run');
  expect(describeCounts(countRuns([experiment([], runs.slice(2))]))).toBe('2 not run');
});

it('describes as much of a variable as is known', () => {
  const x = [0.99999999, 2, 3, 4, 5, 6];
  const array = (offset, length) => describeVariable({ offset, length, axes: [{}] }, x);
  expect(describeVariable({ offset: 0, length: 1, axes: [] }, x)).toBe('1');
  expect([array(1, 1), array(1, 4), array(1, 5)]).toEqual(['[2]', '[2, 3, 4, 5]', '[2, 3, 4, 5, …]']);
  expect([array(5, 9), array(6, 9)]).toEqual(['[6, …]', undefined]);
});

it.each([
  ['converged', 0, 'active, λ = 2.5'],
  ['converged', 4e-7, 'active, λ = 2.5'],
  ['infeasible', 0, 'active'],
  ['infeasible', 4e-7, 'violated by 4e-7'],
])('describes a constraint of a run that is %s, with a violation of %f', (status, violation, text) => {
  expect(describeActive({ status }, [{ kind: 'constraint', multiplier: 2.5, violation }], true)).toBe(text);
});

it('says on each line of a conflict with which others it conflicts', () => {
  const at = (line, label, kind = 'constraint', count = 1) => ({
    kind,
    label,
    count,
    span: { file: 'a', line },
  });
  const listed = [
    at(3, 'x + y >= 3'),
    at(4, 'y <= 1', 'bound'),
    at(5, 'z[i] >= x at i = 2'),
    at(6, 'w', 'bound', 9),
  ];
  expect(listed.map((member) => describeConflicting({ listed }, [member]))).toEqual([
    'conflicts with lines 4, 5, 6',
    'y <= 1 conflicts with lines 3, 5, 6',
    'at i = 2 conflicts with lines 3, 4, 6',
    '9 of these conflict with lines 3, 4, 5',
  ]);
  const alone = listed.slice(0, 1);
  expect([true, false].map((isProof) => describeConflicting({ isProof, listed: alone }, alone))).toEqual([
    'cannot hold',
    'could not be met',
  ]);
});
