/** Ranks the models that fit the same rows, by AIC corrected for small samples (Burnham and Anderson 2002). */
import { group, sort, sum } from 'd3-array';
import type { FitStatistics, ProblemInfo, RunDetail } from '../experiment/api/results';
import type { Answer } from './answers';
import { hasValue, isBetter, unseededLabel } from './runs';

export type ModelRun = Pick<Answer, 'index' | 'problem' | 'run' | 'detail'>;

export interface FittedModel extends ModelRun {
  fit: FitStatistics;
}

export interface RankedModel extends FittedModel {
  /** Infinite where there are too few rows for its parameters. */
  aicc: number;
  /** Less that of the best model. */
  difference: number;
  /** Akaike's weight. Those of a ranking sum to 1. */
  weight: number;
}

export interface ModelComparison {
  /** Each has two or more models of the same rows and weights, the best first. */
  rankings: RankedModel[][];
  /** The fits that have no rival. */
  unranked: FittedModel[];
}

/** Hurvich and Tsai (1989). */
function correctedAic({ logLikelihood = NaN, parameters, rows }: FitStatistics): number {
  const spare = rows - parameters - 1;
  return spare > 0 ? (2 * parameters * rows) / spare - 2 * logLikelihood : Infinity;
}

function ranked(models: FittedModel[]): RankedModel[] {
  const sorted = sort(
    models.map((model) => ({ ...model, aicc: correctedAic(model.fit) })),
    ({ aicc }) => aicc,
    ({ fit }) => fit.parameters,
  );
  const [best] = sorted;
  // Every exact fit has an AICc of −∞, and then only their parameters tell them apart.
  const differences = sorted.map(({ aicc, fit }) =>
    aicc === -Infinity ? 2 * (fit.parameters - best.fit.parameters) : aicc - best.aicc,
  );
  const likelihoods = differences.map((difference) => Math.exp(-difference / 2));
  const total = sum(likelihoods);
  return sorted.map((model, at) => ({
    ...model,
    difference: differences[at],
    weight: likelihoods[at] / total,
  }));
}

/** A model is the same from every start and seed. */
export function modelLabel(problem: ProblemInfo): string {
  const label = unseededLabel(problem);
  return problem.start ? label.slice(0, label.indexOf(', start ')) : label;
}

/** Of these runs, the best of each model. */
export function rivalRuns<Run extends ModelRun>(runs: Run[]): Run[] {
  // The levels of a `noise` clause repeat one model.
  const fits = runs.filter(({ problem, run }) => problem.fit && !problem.noise && hasValue(run));
  return Array.from(group(fits, ({ problem }) => modelLabel(problem)).values(), (starts) =>
    starts.reduce((best, each) => (isBetter(each.run, best.run, each.problem.sign) ? each : best)),
  );
}

export function compareModels(runs: ModelRun[]): ModelComparison {
  const models = rivalRuns(runs).flatMap(({ index, problem, run, detail }) =>
    detail?.fit ? [{ index, problem, run, fit: detail.fit }] : [],
  );
  const sets = [...group(models, (model) => model.fit.fingerprint ?? model).values()];
  return {
    rankings: sets.filter(({ length }) => length > 1).map(ranked),
    unranked: sets.length > 1 ? sets.filter(({ length }) => length === 1).flat() : [],
  };
}

/** Every fit is analysed before any is ranked, so a view of more has no ranking. */
const MOST_FETCHED = 100;

/** For runs whose end points have not been analysed yet. */
export async function fetchComparison(
  runs: ModelRun[],
  detailOf: (index: number) => Promise<RunDetail | undefined>,
): Promise<ModelComparison> {
  const rivals = rivalRuns(runs);
  const wanted = rivals.length > 1 && rivals.length <= MOST_FETCHED ? rivals : [];
  return compareModels(
    await Promise.all(wanted.map(async (run) => ({ ...run, detail: await detailOf(run.index) }))),
  );
}

export function rankingOf({ rankings }: ModelComparison, label: string): RankedModel[] | undefined {
  return rankings.find((ranking) => ranking.some(({ problem }) => modelLabel(problem) === label));
}
