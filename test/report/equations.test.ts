import { describe, expect, it } from 'vitest';
import { bestMethod } from '../../src/report/answers';
import { changeOf } from '../../src/report/changes';
import { exportResults } from '../../src/report/export/exports';
import { convergenceFigure } from '../../src/report/figures/convergence';
import { stepFigure } from '../../src/report/figures/step';
import { subjectOf } from '../../src/report/figures/subject';
import { runMilestones } from '../../src/report/source';
import { context, experiment, markdownTables, run, trace } from './support';

const at = (norm: number, fields = {}) => ({ f: norm * norm, residualNorm: norm, ...fields });

/** Under a loose stop test the values of f are far apart. The first problem is equations, and the second is not. */
function mixed() {
  const results = experiment(
    ['a', 'b'],
    [
      [at(0.5, { evaluations: 9 }), at(0.001)],
      [{ f: 0.25 }, { f: 1e-6 }],
    ],
  );
  results.plan.problems[0].equations = true;
  return results;
}

const tables = async (options = {}) =>
  markdownTables(await exportResults({ format: 'markdown', ...options }, context(mixed())));

describe('equations beside a minimization', () => {
  it('show ‖F‖ under its own name, and have no worse root', async () => {
    const [values, [heading, counts]] = await tables({ cells: 'f', cost: 'evaluations' });
    expect(values.slice(1, 3)).toEqual([
      ['p1', '2', '‖F‖ = 0.5', '‖F‖ = 0.001'],
      ['p2', '2', '0.25†', '1e-6'],
    ]);
    expect(['Worse', 'Different minima'].map((title) => counts[heading.indexOf(title)])).toEqual(['1', '1']);
    const [[titles, ...rows]] = await tables({ layout: 'runs' });
    const column = (title: string) => rows.map((row) => row[titles.indexOf(title)]);
    expect(column('f')).toEqual(['–', '–', '0.25', '1e-6']);
    expect(column('‖F‖')).toEqual(['0.5', '0.001', '–', '–']);
  });

  it('have no column for f once they are alone', async () => {
    const [values, [titles]] = await tables({ cells: 'f', problems: [0] });
    expect(values[1]).toEqual(['p1', '2', '0.5', '0.001']);
    expect(titles.slice(4)).toEqual(['‖F‖', 'Time']);
  });

  it('are marked as changed by their cost alone', () => {
    const previous = [run(at(1e-9)), undefined, run({ f: 0 })];
    const marks = [0, 2].map((index) => changeOf({ ...mixed(), previous }, index)?.brief);
    expect(marks).toEqual(['−11 ev.', 'higher f']);
  });
});

describe('one system of equations', () => {
  const stalled = { status: 'stalled' } as const;
  const results = experiment(['a', 'b'], [[at(0.5, stalled), at(0, { ...stalled, violation: 1 })]], {
    equations: true,
  });
  const curve = trace([1e4, 400, 4, 0.25]);

  it('is charted as ‖F‖', () => {
    const traced = { ...subjectOf(results), problem: 0, traces: [curve] };
    const { y, series } = convergenceFigure(traced, {
      quantity: 'gap',
      cost: 'iterations',
      log: true,
      restarts: false,
    });
    expect([y.title, series[0].points.map(([, norm]) => norm)]).toEqual(['‖F‖', [100, 20, 2, 0.5]]);
  });

  it('is not solved in a data profile by the best point that is no root', () => {
    const iterations = runMilestones(results, 0, curve, 0.25).map((spent) => spent?.iterations);
    expect(iterations).toEqual([2, undefined, undefined, undefined]);
  });

  it('has no best run outside its constraints', () => {
    expect(bestMethod(results, 0, [0, 1])).toBe(0);
  });

  it('draws a step, and its condition of decrease, as ‖F‖', () => {
    const alpha = [0, 0.5, 1, 1.5];
    const line = { alpha, f: alpha.map((a) => (2 - 2 * a) ** 2) };
    const step = { alpha: 1, slope: -8, line, conditions: { search: 'armijo', c1: 0.25, strong: false } };
    const detail = { iteration: 0, f: 4, trials: [], step };
    const { y, series, behind } = stepFigure(detail, results.plan.problems[0], { slot: 0 })!;
    expect([y.title, series[0].points.map(([, norm]) => norm)]).toEqual(['‖F(x + αd)‖', [2, 1, 0, 1]]);
    expect(behind![1].lines[0]).toContainEqual([1.5, 1]);
  });
});
