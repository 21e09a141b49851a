import { FALLBACK_CAUSES, type Slot } from '../../compiler/algorithm/emit/layout';
import type { Problem } from '../../compiler/problem';
import type { Machine } from './machine';
import { endPoint } from './outcome';
import { type Method, Run } from './run';
import type { End } from './types';
import { PATIENCE, whenStuck } from './watch';

const EVALUATION_COUNTS: readonly Slot[] = ['evaluations', 'gradients', 'products'];
const STEP_COUNTS: readonly Slot[] = [
  'rejected',
  'restarts',
  'fallbacks',
  'projections',
  ...FALLBACK_CAUSES.flatMap((cause) => [cause, `${cause}Site`] as const),
];

export function copyCounts(from: Machine, to: Machine, withSteps = false): void {
  for (const slot of EVALUATION_COUNTS) to.slots[slot] = from.slots[slot];
  if (withSteps) for (const slot of STEP_COUNTS) to.slots[slot] = from.slots[slot];
}

export interface InnerOptions {
  iterations: number;
  /** The most that it may spend. Unlike the outer run's limit, this ends only the inner run. */
  evaluations?: number;
  /** Its stop test is ‖g‖∞ ≤ tolerance. The default is that of any run. */
  tolerance?: number;
  /** Its restarts, fallbacks and rejected steps count as the outer run's too. */
  countsSteps?: boolean;
}

export interface InnerResult extends End {
  iterations: number;
  f: number;
  x: Float64Array;
}

/** Minimizes a problem with bounds alone, inside the run. It ends early once the point `isGoodEnough`. */
export type Minimizer = (
  problem: Problem,
  iterations: number,
  isGoodEnough: (run: Run) => boolean,
) => InnerResult;

/**
 * Runs a method on a problem that is made from `outer.source`. It shares the outer run's evaluations and time with
 * their limits, has its own iterate and best point, leaves no trace, and frees what it allocates.
 */
export function innerRun(
  outer: Run,
  problem: Problem,
  method: Pick<Method, 'needs' | 'reports' | 'solve'>,
  { iterations, evaluations = Infinity, tolerance, countsSteps }: InnerOptions,
): InnerResult {
  const { arena } = outer.space;
  const { limits, seed } = outer.criteria;
  const limit = Math.min(limits.evaluations, outer.evaluations + evaluations);
  // What the first product allocates is kept, and so must not lie in the scope. With constraints, none is made.
  if (method.needs.includes('hessian') && !outer.source.constraints)
    outer.problem.prepare?.('hessianProduct');
  return arena.scoped(() => {
    const criteria = { tolerance, seed, limits: { ...limits, iterations, evaluations: limit } };
    const run = outer.clock.exclude(() => new Run(problem, arena, method, criteria, {}, outer));
    const { machine } = run;
    run.interruption = outer.interruption;
    copyCounts(outer.machine, machine, countsSteps);
    if (outer.isWatched) run.watch = whenStuck(run, PATIENCE.inner, () => ({ status: 'iteration_limit' }));
    try {
      const end = run.solveBy(method);
      const { f, x } = endPoint(run, end);
      return { ...end, iterations: run.k, f, x: run.space.view(x).slice() };
    } finally {
      copyCounts(machine, outer.machine, countsSteps);
      if (countsSteps) outer.machine.sites = machine.sites;
      const status = run.interruption?.status;
      const isOwn = status === 'unbounded' || (status === 'evaluation_limit' && limit < limits.evaluations);
      if (!isOwn) outer.interruption = run.interruption;
    }
  });
}
