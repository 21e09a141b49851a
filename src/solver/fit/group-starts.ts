// The start of a fit with groups. The search for a start takes a small problem, in which all the groups of an unknown
// have one value. Then each group is released to find its own.
import { greatest, least, sum, variance } from 'd3-array';
import type { Problem } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import { innerRun } from '../run/inner-run';
import type { Run } from '../run/run';
import { type End, STALLED } from '../run/types';
import { searchGroups } from './group-search';
import { tied } from './tied';

/** The search with tied groups takes about so many `rows`, and gets this `work` in rows within these `evaluations`. */
const TIED = { rows: 1000, work: 1e7, evaluations: [1000, 12_000] } as const;
/** The rounds of the search in each group after which two starts are compared. */
const TRIAL_ROUNDS = 6;

/** Overwrites the run's `start`. `findStart` does the like for a problem without groups. */
export function findGroupStarts(
  run: Run,
  squares: Squares | undefined,
  unknowns: readonly number[],
  findStart: (run: Run) => void,
): void {
  const { space, source } = run;
  if (!squares && source.constraints) return;
  const declared = space.view(run.start).slice();
  const tiedStart = (part: Problem): Float64Array => {
    const problem = tied(part, space, declared);
    let found: Float64Array = declared;
    const solve = (inner: Run): End => {
      findStart(inner);
      found = problem.released(inner.space.view(inner.start));
      return STALLED;
    };
    const wanted = Math.max(TIED.work / (part.columns?.[0]?.length ?? 1), TIED.evaluations[0]);
    const evaluations = Math.min(wanted, TIED.evaluations[1], run.evaluationsLeft / 4);
    innerRun(
      run,
      problem,
      { needs: squares ? ['gradient'] : ['gradient', 'hessian'], solve },
      { iterations: 0, evaluations },
    );
    return found;
  };
  const starts = (squares ? run.clock.exclude(() => partsOf(source)) : [source]).map(tiedStart);
  const valueAt = (x: Float64Array): number => {
    space.view(run.start).set(x);
    const f = run.chargeProducts(1) ? source.value(run.start) : NaN;
    return f < Infinity ? f : Infinity;
  };
  const tried =
    squares &&
    least(
      starts.map((x) => searchGroups(run, squares, x, unknowns, TRIAL_ROUNDS)),
      valueAt,
    );
  const best = tried ? searchGroups(run, squares, tried, unknowns) : starts[0];
  space.view(run.start).set(best);
}

/**
 * Many groups together determine the model even if each has few rows, but they blur a feature whose place differs
 * between them. So the group with the most signal is also taken alone.
 */
function partsOf(problem: Problem): Problem[] {
  const fit = greatest(problem.fits?.().filter(({ groups }) => groups) ?? [], ({ rows }) => rows);
  const [table] = fit?.tables ?? [];
  if (!fit || !table) return [problem];
  const groups = fit.groups!().map(({ rows }) => rows);
  const stride = Math.ceil(sum(groups, ({ length }) => length) / TIED.rows);
  const many = stride > 1 && problem.withRows?.(table, groups.filter((_, k) => k % stride === 0).flat());
  const richest = greatest(
    groups,
    (rows) => rows.length * (variance(rows, (row) => fit.observed.values[row]) ?? 0),
  );
  const one = groups.length > 1 && richest && problem.withRows?.(table, richest);
  // An unknown may have an element for each row.
  const isAlike = (part: Problem | false | undefined): part is Problem =>
    Boolean(part && part.n === problem.n);
  return [isAlike(many) ? many : problem, ...[one].filter(isAlike)];
}
