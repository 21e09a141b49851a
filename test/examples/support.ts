import { afterAll, expect } from 'vitest';
import { EngineClient } from '../../src/experiment/engine/client';
import { locateRun } from '../../src/experiment/api/results';
import { DIST } from '../experiment/harness';
import { pythonWith } from '../python';

export const python = pythonWith('scipy');
const programs = { allows: async () => true, python: async () => python, output: () => {} };
const engine = new EngineClient({ bundles: DIST, jobs: 2 }, programs);
afterAll(() => engine.dispose());

/** Runs a file, or `text` as if it stood there. It must give no error, no warning and no failed run. */
export async function runCleanly(file, text?) {
  let [plans, diagnostics] = [[], []];
  const runs = [];
  const { outcome } = await engine.run({ file, text, store: 'off' }, (event) => {
    if (event.kind === 'diagnostics') diagnostics = event.diagnostics;
    if (event.kind === 'plans') plans = event.plans;
    if (event.kind !== 'results') return;
    const plan = plans.find(({ name }) => name === event.experiment);
    for (const { index, summary } of event.runs) {
      const { problem, method } = locateRun(plan, index);
      runs.push({ ...summary, problem: plan.problems[problem], method: plan.methods[method].label });
    }
  });
  expect(diagnostics.map(({ span, message }) => `line ${span.line}: ${message}`)).toEqual([]);
  expect(outcome).toBe('finished');
  expect(runs.filter(({ status }) => status === 'error' || status === 'undefined')).toEqual([]);
  return runs;
}

/** The same text with its large problems and its sweeps over n made small. */
export function reduced(text) {
  return text
    .replace(/\bandrei2008\b/g, 'andrei75(n = 20)')
    .replace(/\b(andrei75|andrei|mspcg_table)\b(?!\()/g, '$1(n = 20)')
    .replace(/\bn = (\d+\.\.\d+ step \d+|\d{4,}|1e\d)/g, 'n = 20');
}
