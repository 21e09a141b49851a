import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { libraryProblem, run } from './support';

const [names, ...lines] = readFileSync(new URL('../../fixtures/iterates.txt', import.meta.url), 'utf8')
  .split(/\r?\n/)
  .filter((line) => line && !line.startsWith('#'));
const problems = names.split('; ').map((call) => ({ call, problem: libraryProblem(call) }));
const records = lines.flatMap((call, i) =>
  call.startsWith(' ') ? [] : [{ call, rows: lines.slice(i + 1, i + 1 + problems.length) }],
);

it.each(records)('$call follows its recorded iterates', ({ call, rows }) => {
  rows.forEach((row, i) => {
    const [evaluations, ...values] = row.trim().split(' ').map(Number);
    const { trace } = run(problems[i].problem, call, { iterations: 20 });
    const strays = values.findIndex((f, k) => !(Math.abs(trace.f[k + 1] - f) <= 1e-5 * Math.abs(f)));
    expect(strays, `the first iterate that differs on ${problems[i].call}`).toBe(-1);
    // An exact search goes on until rounding stops it.
    if (!call.includes('search = exact'))
      expect(trace.evaluations[values.length], problems[i].call).toBe(evaluations);
  });
});
