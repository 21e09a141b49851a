/** Pools the seeds of each problem into one row of medians, which any table or comparison takes as it takes runs. */
import { greatest, group } from 'd3-array';
import { cached } from '../data/cached';
import {
  runIndex,
  type ExperimentPlan,
  type ExperimentResults,
  type RunSummary,
} from '../experiment/api/results';
import { costOf, isWork, reportName, reportsOf, signOf } from './costs';
import {
  allMethods,
  allProblems,
  finishedProblems,
  firstSeeds,
  hasFailed,
  hasValue,
  holdsForMost,
  isFinished,
  isSolved,
  messageOf,
  repetitions,
  unseededLabel,
} from './runs';
import { quantiles } from './statistics';

/** The runs that a table or a figure is about. */
export interface ChosenRows {
  results: ExperimentResults;
  problems: number[];
}

/** Whether a seed has this measure. The cost of converging is infinite for one that failed. */
export function seedCounts(pool: RunSummary, run: RunSummary, measure: string): boolean {
  return isWork(measure) ? !isSolved(pool) || isSolved(run) : !hasValue(pool) || hasValue(run);
}

/** A run that ended as most did: it converged if over half did, and has a value if over half have. */
function typicalRun(runs: RunSummary[]): RunSummary {
  const [solved, valued] = [isSolved, hasValue].map((test) => holdsForMost(runs, test));
  const alike = runs.filter((run) => isSolved(run) === solved && hasValue(run) === valued);
  return (greatest(group(alike, ({ status }) => status).values(), ({ length }) => length) ?? runs)[0];
}

/** `rows` are those of `runs` in the plan. */
function medianRun(runs: RunSummary[], plan: ExperimentPlan, rows: number[]): RunSummary {
  const typical = typicalRun(runs);
  const { sign } = plan.problems[rows[0]];
  const median = (measure: string, of: (run: RunSummary) => number | undefined, best = 1): number => {
    const values = runs.map((run) => (seedCounts(typical, run, measure) ? (of(run) ?? NaN) : NaN));
    return quantiles(values, [0.5], best)[0];
  };
  const pool: RunSummary = { ...typical, seeds: runs, x: undefined, f: median('f', ({ f }) => f, sign) };
  for (const field of ['iterations', 'evaluations', 'gradients', 'seconds'] as const)
    pool[field] = median(field, (run) => run[field]);
  for (const field of ['fallbacks', 'gradientNorm', 'residualNorm', 'violation', 'zeros'] as const)
    if (typical[field] !== undefined) pool[field] = median(field, (run) => run[field]);
  pool.products = pool.evaluations - median('values', (run) => costOf(run, 'values'));
  pool.reports = Object.fromEntries(
    reportsOf({ runs: [typical] }).map((name) => [
      reportName(name),
      median(name, (run) => costOf(run, name), signOf(name, sign)),
    ]),
  );
  const noted = runs.find(hasFailed) ?? runs.find(messageOf) ?? typical;
  const isShared = runs.every((run) => messageOf(run) === messageOf(noted));
  const seed = isShared ? '' : `Seed ${plan.problems[rows[runs.indexOf(noted)]].seed}: `;
  return { ...pool, message: seed + messageOf(noted) };
}

const pooledPlans = new WeakMap<ExperimentPlan, ExperimentPlan>();

function pooledPlan(plan: ExperimentPlan): ExperimentPlan {
  return cached(pooledPlans, plan, () => ({
    ...plan,
    seeds: undefined,
    problems: firstSeeds(plan, allProblems(plan)).map((row) => ({
      ...plan.problems[row],
      label: unseededLabel(plan.problems[row]),
      seed: undefined,
    })),
  }));
}

/** Where `pooled` has a row of this plan. */
export function pooledRow({ seeds = 1 }: ExperimentPlan, problem: number): number {
  return Math.floor(problem / seeds);
}

/**
 * A pooled run is missing until all its seeds have finished; but a single problem takes the seeds that every method has
 * finished. With one seed to a problem, the scope stays as it is.
 */
export function pooled<Scope extends ChosenRows>(scope: Scope): Scope {
  const { results, problems } = scope;
  const { plan } = results;
  const groups = plan.seeds ? repetitions(plan, problems) : [];
  if (groups.every(({ length }) => length === 1)) return scope;
  const done = groups.length === 1 ? finishedProblems(results, allMethods(plan), problems) : [];
  if (done.length > 0) groups[0] = done;
  const pool = (runs: ExperimentResults['runs']): ExperimentResults['runs'] => {
    const medians = new Array<RunSummary | undefined>(runs.length / plan.seeds!).fill(undefined);
    for (const rows of groups) {
      for (const method of plan.methods.keys()) {
        const own = rows.map((row) => runs[runIndex(plan, row, method)]);
        if (own.every(isFinished))
          medians[runIndex(plan, pooledRow(plan, rows[0]), method)] = medianRun(own, plan, rows);
      }
    }
    return medians;
  };
  return {
    ...scope,
    problems: groups.map(([first]) => pooledRow(plan, first)),
    results: {
      ...results,
      plan: pooledPlan(plan),
      runs: pool(results.runs),
      previous: results.previous && pool(results.previous),
    },
  };
}

/** What wins and losses are counted on: the medians of each problem, or the seeds of a single one. */
export function contests<Scope extends ChosenRows>(scope: Scope): Scope {
  return firstSeeds(scope.results.plan, scope.problems).length > 1 ? pooled(scope) : scope;
}

/** What a row of such a scope's plan is called. */
export function contestUnit({ seeds = 1 }: ExperimentPlan): string {
  return seeds > 1 ? 'seed' : 'problem';
}
