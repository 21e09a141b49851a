import { expect, it } from 'vitest';
import { cached, engine, newFile, ownEngine, run } from '../engine-harness';
import { numbersOf } from '../harness';

const STUDY = `objective bowl(c = 3) {
  var u = 2  var v = 1
  minimize u^2 + c*v^2
  report gap = abs(u) + abs(v)
}
experiment e {
  methods gradient_descent(rate = 0.1), spsa
  noise absolute = 0.01, gradient = 0.01
  seeds 2
  stop when gap <= 0.01
  limit iterations = 60
}`;

it('makes the same draws on any worker, in a timing, a preview and a replay, and stores the reports', async () => {
  const file = newFile();
  const reference = { file, experiment: 'e' };
  const first = await run(file, STUDY, {}, ownEngine({ jobs: 1 }));
  const stored = await run(file, STUDY);
  expect(cached(stored)).toEqual([true, true, true, true]);
  expect(new Set(first.runs.map(({ f }) => f)).size).toBe(4);
  expect(numbersOf((await run(newFile(), STUDY)).runs)).toEqual(numbersOf(first.runs));

  const { trace } = await engine.detail(reference, 2);
  expect(trace.reports.gap).toEqual(trace.path.map(([u, v]) => Math.abs(u) + Math.abs(v)));
  expect([...(await engine.replay(reference, 2, {})).reports.gap]).toEqual(trace.reports.gap);
  const { runs } = await engine.preview(reference, 1, [0, 1], { 'objective:c': 3 });
  expect(runs.map(({ summary }) => summary.f)).toEqual([first.runs[2].f, first.runs[3].f]);
  const timed = [];
  await engine.retime(reference, (event) => event.kind === 'results' && timed.push(...event.runs));
  expect(timed.length).toBeGreaterThan(0);
  for (const { index, summary } of timed) expect(summary.f).toBe(first.runs[index].f);

  const edited = await run(file, STUDY.replace('abs(u) + abs(v)', 'abs(u)'));
  expect(cached(edited)).not.toContain(true);
});
