/** Each pass over an objective's graph, read alone. */
import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { addTangent } from '../../src/compiler/derive/forward';
import { addGradient } from '../../src/compiler/derive/reverse';
import { tabulate } from '../../src/compiler/execute/tabulate';
import { printProgram } from '../../src/compiler/ir/print';
import { lowerObjective } from '../../src/compiler/lower/objective';
import { objectiveFrom } from '../../src/language/analyze/from-text';

const lower = (body: string) =>
  lowerObjective(objectiveFrom(`objective o { var x[50] = 1  ${body} }`), {}, {});
const lines = (program) => printProgram(program).split('\n');

function gradientOf({ graph, x, value, vector }: ReturnType<typeof lower>) {
  const output = vector('output');
  addGradient(graph, value, x, output);
  return output;
}

it('lowering writes calls out, counts from 0, and shares equal values', () => {
  const { value } = lower('let gap(i) = x[i + 1] - x[i]  maximize sum(gap(i)*sin(gap(i)) for i in 1..49)');
  expect(lines({ value })).toEqual([
    'counter i1 < 49',
    't1 = x[1 + i1] - x[i1]',
    'return neg(sum(t1 * sin(t1) for i1))',
  ]);
});

it('lowering makes a sum up to i a running total', () => {
  const { value } = lower('minimize sum(exp(sum(x[j] for j in 1..i)) for i in 1..50)');
  expect(lines({ value })).toEqual([
    'counter i1 < 50',
    't1 = 1 + i1',
    't2 = maximum(t1 for i1)',
    'counter i2 < t2',
    'array a1[1 + max(t2, 0)]',
    'a1[1 + i2] = running total of x[i2] for i2',
    'return sum(exp(a1[t1]) for i1)',
  ]);
});

it('lowering fills a recurrence in an array that reads itself', () => {
  const { value } = lower('let p[i in 1..50] = if i == 1 then x[1] else p[i - 1]*x[i]  minimize p[50]');
  expect(lines({ value })).toEqual([
    'counter i1 < 50',
    'array a1[50]',
    'a1[i1] = select((1 + i1) == 1, x[0], x[i1] * a1[-1 + i1]) for i1',
    'return a1[49]',
  ]);
});

it('reverse mode adds a term to the gradient for each load of x', () => {
  const output = gradientOf(lower('minimize sum(x[i]*sin(x[i + 1]) for i in 1..49)'));
  expect(lines({ output })).toEqual([
    'counter i1 < 49',
    't1 = 1 + i1',
    't2 = x[t1]',
    'output[t1] += x[i1] * cos(t2) for i1',
    'output[i1] += sin(t2) for i1',
  ]);
});

it('forward mode over the gradient gives the Hessian times v', () => {
  const lowered = lower('minimize sum(exp(x[i]) for i in 1..50)');
  const output = lowered.vector('output');
  addTangent(lowered.graph, gradientOf(lowered), lowered.x, lowered.vector('v'), output);
  expect(lines({ output })).toEqual(['counter i1 < 50', 'output[i1] += times0(exp(x[i1]), v[i1]) for i1']);
});

it('tabulating moves a slow function of the index into an array', () => {
  const { graph, value } = lower('minimize sum(sqrt(i)*x[i] for i in 1..50)');
  expect(lines(tabulate(graph, { value }, 1))).toEqual([
    'counter i1 < 50',
    'array a1[50]',
    'a1[i1] = sqrt(1 + i1) for i1',
    'return sum(a1[i1] * x[i1] for i1)',
  ]);
});

it('a table of two indices holds an elementary function, but no division', () => {
  const tablesOf = (term: string, axes: number): string[] => {
    const { graph, value } = lower(`minimize sum(${term}*x[i]*x[j] for i in 1..50, j in 1..20)`);
    return lines(tabulate(graph, { value }, axes)).filter((line) => line.startsWith('array'));
  };
  expect(tablesOf('cos(i*j)', 2)).toEqual(['array a1[1000]']);
  expect([tablesOf('cos(i*j)', 1), tablesOf('1/(i + j)', 2)]).toEqual([[], []]);
});

it.each([
  [['objective', 'cooling', 'examples/curve-fit.nadir'], /^# lowered\n[^]*\n# tabulated\n[^]*\nreturn /],
  [['method', 'lbfgs(m = 3)'], /^# translated\n[^]*\n# optimized\n[^]*\n +pass/],
])('the script prints the stages of %j', (words, stages) => {
  const script = ['--import', 'tsx', 'scripts/print-ir.ts', ...words];
  expect(execFileSync(process.execPath, script, { encoding: 'utf8' })).toMatch(stages);
});
