import type { Squares } from '../../compiler/structure/types';
import { Jacobian } from '../fit/jacobian';
import { drawStart, StartSearch } from '../fit/start-search';
import { withoutStart } from '../problem/unknowns';
import type { Run } from '../run/run';

/** A sum of squares is a fit with at most this many unknowns, and at least this many residuals for each. */
const MAX_FIT = 50;
const RESIDUALS_PER_UNKNOWN = 1.25;

/** The objective's residuals, if it is to be solved as a fit. */
export function fitOf({ space, problem }: Run): Squares | undefined {
  const squares = space.n <= MAX_FIT ? problem.structure?.squares() : undefined;
  const isFit = squares && (problem.equations || squares.count >= RESIDUALS_PER_UNKNOWN * space.n);
  return isFit && Jacobian.fits(squares, space.n) ? squares : undefined;
}

/** The unknowns for which a start is to be searched. */
export function unknownsToStart({ space, problem }: Run): number[] {
  return space.n <= MAX_FIT ? withoutStart(problem) : [];
}

/** Gives the unknowns that have no start one, in the run's `start`. */
export function findStart(run: Run, squares: Squares | undefined): void {
  const unknowns = unknownsToStart(run);
  if (unknowns.length === 0) return;
  if (!squares) {
    if (!run.problem.constraints) drawStart(run, unknowns);
    return;
  }
  const search = new StartSearch(run, squares, true);
  search.fitLinearUnknowns();
  search.explore(unknowns);
  search.simplify(unknowns);
  run.space.view(run.start).set(search.best.x);
}
