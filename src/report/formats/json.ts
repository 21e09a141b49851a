import { locateRun, type EndPointAnalysis, type ExperimentResults } from '../../experiment/api/results';
import { answers, endPoint } from '../answers';
import type { PrintOptions } from '../export-request';
import { profileShare } from '../profile-intervals';
import { compareModels, modelLabel, type RankedModel } from '../rival-models';
import { endedInfeasible, machineWarning } from '../runs';
import { selectedRuns } from '../selection';
import type { ResultSource } from '../source';
import { standings } from '../standings';

const FORMAT = 1;

/** JSON has no NaN or infinities, so they are written as text. */
function stringify(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'number' && !Number.isFinite(item) ? String(item) : item,
  );
}

function analysisFields({ verdict, standardErrors, uncertainty, fit, advice }: EndPointAnalysis): object {
  return {
    verdict: verdict?.kind ?? 'none',
    standardErrors,
    fit,
    estimates: uncertainty && [...uncertainty.unknowns, ...uncertainty.reports],
    correlations: uncertainty?.correlations,
    profiles: uncertainty?.profiles,
    advice,
  };
}

function runRecord({ plan, runs }: ExperimentResults, index: number, analysis?: EndPointAnalysis): object {
  const { problem, method } = locateRun(plan, index);
  const { name, n, parameters, start, startLabel, seed, noise } = plan.problems[problem];
  const run = runs[index]!;
  const [ofMethod, ofProblem] = [plan.methods[method].versions, plan.problems[problem].versions];
  const hasMultipliers = !endedInfeasible(run);
  return {
    problem: name,
    n,
    parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
    start,
    startLabel,
    seed,
    noise,
    method: plan.methods[method].label,
    versions: (ofMethod ?? ofProblem) && { ...ofMethod, ...ofProblem },
    status: run.status,
    message: run.message,
    iterations: run.iterations,
    evaluations: run.evaluations,
    gradients: run.gradients,
    products: run.products || undefined,
    rejected: run.rejected,
    restarts: run.restarts,
    fallbacks: run.fallbacks,
    fallback: run.fallback && { cause: run.fallback.cause, line: run.fallback.span?.line },
    f: run.f,
    residualNorm: run.residualNorm,
    gradientNorm: run.gradientNorm,
    violation: run.violation,
    zeros: run.zeros,
    seconds: run.seconds,
    cached: run.cached,
    strategy: run.strategy,
    x: run.x,
    multipliers: hasMultipliers ? run.multipliers : undefined,
    active: run.active?.listed.map(({ label, span, side, multiplier, violation, isViolated }) => ({
      constraint: label,
      line: span?.line,
      side,
      multiplier: hasMultipliers ? multiplier : undefined,
      violation,
      violated: isViolated || undefined,
    })),
    conflict: run.conflict && {
      proof: run.conflict.isProof,
      irreducible: run.conflict.isIrreducible,
      count: run.conflict.count,
      members: run.conflict.listed.map(({ label, span, count }) => ({
        constraint: label,
        line: span?.line,
        count,
      })),
    },
    reports: run.reports,
    runaway: run.runaway,
    ...(analysis && analysisFields(analysis)),
  };
}

/** The last digits would depend on the host's logarithm and exponential. */
function rounded(value?: number): number | null {
  return value === undefined ? null : Number(value.toPrecision(12));
}

function modelRecord({ problem, aicc, difference, weight }: RankedModel): object {
  return { model: modelLabel(problem), aicc, difference, weight: rounded(weight) };
}

function standingRecords(results: ExperimentResults, options: PrintOptions): object[] {
  return standings(results, options).ranked.map(
    ({ method, solved, ratio, interval, p, pAdjusted, meanRank, quartiles }) => ({
      method: results.plan.methods[method].label,
      solved,
      ratio: rounded(ratio),
      low: rounded(interval?.[0]),
      high: rounded(interval?.[1]),
      p: rounded(p),
      pAdjusted: rounded(pAdjusted),
      meanRank,
      median: quartiles?.[1],
    }),
  );
}

/** One line for each finished run. */
export async function* json(
  experiments: ExperimentResults[],
  options: PrintOptions,
  source: ResultSource,
  warnings: (results: ExperimentResults) => string[],
): AsyncGenerator<string> {
  yield `{\n  "format": ${FORMAT},\n  "experiments": [`;
  for (const [position, results] of experiments.entries()) {
    const { name, skipped } = results.plan;
    yield `${position > 0 ? ',' : ''}\n    {\n      "name": ${JSON.stringify(name)},\n`;
    if (skipped.length > 0) {
      const records = skipped.map(({ label, reason }) => ({ problem: label, reason }));
      yield `      "skipped": ${JSON.stringify(records)},\n`;
    }
    const warning = [...warnings(results), machineWarning(results)].filter(Boolean).join(' ');
    if (warning) yield `      "warning": ${JSON.stringify(warning)},\n`;
    const ranked = standingRecords(results, options).map((record) => `\n        ${stringify(record)}`);
    yield `      "standings": [${ranked.join()}\n      ],\n`;
    const printed = await answers(results, options, source);
    const rivals = compareModels(printed).rankings.map((ranking) => ranking.map(modelRecord));
    if (rivals.length > 0) yield `      "rivalModels": ${stringify(rivals)},\n`;
    yield '      "runs": [';
    const details = new Map(printed.map(({ index, detail }) => [index, detail]));
    let separator = '';
    const selected = selectedRuns(results, options);
    for (const index of selected) {
      if (!results.runs[index]) continue;
      const analysis =
        details.get(index) ??
        (options.details ? await endPoint(source, results, index, profileShare(selected.length)) : undefined);
      yield `${separator}\n        ${stringify(runRecord(results, index, analysis))}`;
      separator = ',';
    }
    yield '\n      ]\n    }';
  }
  yield '\n  ]\n}\n';
}
