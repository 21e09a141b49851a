import type { Squares } from '../../compiler/structure/types';
import { findGroupStarts } from '../fit/group-starts';
import { hasGroups } from '../fit/groupings';
import { isDense } from '../fit/levenberg-marquardt';
import { findDefinedStart, StartSearch } from '../fit/start-search';
import { withoutStart } from '../problem/unknowns';
import type { Run } from '../run/run';

/** A sum of squares is a fit with at most this many unknowns, and at least this many residuals for each. */
const MAX_FIT = 50;
const RESIDUALS_PER_UNKNOWN = 1.25;

/** The objective's residuals, if it is to be solved as a fit. */
export function fitOf(run: Run): Squares | undefined {
  const { space, problem } = run;
  // An unknown for each group or row leaves the Jacobian sparse, however many there are.
  if (!problem.equations && (hasGroups(problem) || problem.unknowns?.some(({ isHidden }) => isHidden)))
    return problem.structure?.squares();
  const squares = space.n <= MAX_FIT ? problem.structure?.squares() : undefined;
  const isFit = squares && (problem.equations || squares.count >= RESIDUALS_PER_UNKNOWN * space.n);
  return isFit && isDense(run, squares) ? squares : undefined;
}

/** Any other objective is searched as a fit is, if it is small and reads a table with rows to spare. */
export function isSearchable({ space, problem }: Run): boolean {
  const hasRows = problem.columns?.some(({ length }) => length >= RESIDUALS_PER_UNKNOWN * space.n);
  return space.n <= MAX_FIT && hasRows === true && !problem.equations;
}

/** The unknowns for which a start is to be searched. */
export function unknownsToStart({ space, problem }: Run): number[] {
  return space.n <= MAX_FIT || hasGroups(problem) ? withoutStart(problem) : [];
}

/** Gives the unknowns that have no start one, in the run's `start`. */
export function findStart(run: Run, squares: Squares | undefined): void {
  const unknowns = unknownsToStart(run);
  if (unknowns.length === 0) return;
  if (hasGroups(run.problem))
    findGroupStarts(run, squares, unknowns, (inner) => findStart(inner, fitOf(inner)));
  if (squares ? !isDense(run, squares) : run.space.n > MAX_FIT) return;
  if (!squares && run.problem.constraints) return;
  if (!squares && !isSearchable(run)) return findDefinedStart(run, unknowns);
  const search = new StartSearch(run, squares, true);
  search.fitLinearUnknowns();
  search.explore(unknowns);
  search.simplify(unknowns);
  run.space.view(run.start).set(search.best.x);
}
