import { locateRun, type ExperimentResults } from '../../experiment/results';
import type { Selection } from '../export-request';
import { machineWarning } from '../runs';
import { selectedRuns } from '../selection';

const FORMAT = 1;

const exact = (value: number): number | string => (Number.isFinite(value) ? value : String(value));

function runRecord({ plan, runs }: ExperimentResults, index: number): object {
  const { problem, method } = locateRun(plan, index);
  const { name, n, parameters, start } = plan.problems[problem];
  const run = runs[index]!;
  const given = Object.entries(parameters).map(([key, value]) => [key, exact(value)]);
  return {
    problem: name,
    n,
    parameters: given.length > 0 ? Object.fromEntries(given) : undefined,
    start,
    method: plan.methods[method].label,
    status: run.status,
    message: run.message,
    iterations: run.iterations,
    evaluations: run.evaluations,
    restarts: run.restarts,
    fallbacks: run.fallbacks,
    f: exact(run.f),
    gradientNorm: exact(run.gradientNorm),
    seconds: exact(run.seconds),
    cached: run.cached,
    strategy: run.strategy,
    x: run.x?.map(exact),
  };
}

/** One line for each finished run. */
export function* json(experiments: ExperimentResults[], selection: Selection): Generator<string> {
  yield `{\n  "format": ${FORMAT},\n  "experiments": [`;
  for (const [position, results] of experiments.entries()) {
    const { name, skipped } = results.plan;
    yield `${position > 0 ? ',' : ''}\n    {\n      "name": ${JSON.stringify(name)},\n`;
    if (skipped.length > 0) {
      const records = skipped.map(({ label, reason }) => ({ problem: label, reason }));
      yield `      "skipped": ${JSON.stringify(records)},\n`;
    }
    const warning = machineWarning(results);
    if (warning) yield `      "warning": ${JSON.stringify(warning)},\n`;
    yield '      "runs": [';
    let separator = '';
    for (const index of selectedRuns(results, selection)) {
      if (!results.runs[index]) continue;
      yield `${separator}\n        ${JSON.stringify(runRecord(results, index))}`;
      separator = ',';
    }
    yield '\n      ]\n    }';
  }
  yield '\n  ]\n}\n';
}
