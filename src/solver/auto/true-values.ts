/** `auto` for a fit with errors in a column, whose true values are hidden unknowns. */
import { STARTS } from '../fit/constants';
import { moveToNearestPoints } from '../fit/nearest-points';
import { overriding } from '../problem/overriding';
import { innerRun } from '../run/inner-run';
import { solveReformulated } from '../run/reformulated';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { ATTEMPT_ITERATIONS } from './attempts';
import { AUTO_NEEDS } from './smooth';

const MAX_ROUNDS = 10;

/** Starts from the fit that takes the columns as exact, and solves again while a row finds a nearer part of the curve. */
export function solveForTrueValues(run: Run, solve: (run: Run) => End): End {
  const { source, space, clock } = run;
  const method = { needs: AUTO_NEEDS, solve };
  const start = space.view(run.start).slice();
  const exact = clock.exclude(source.withExactColumns!);
  const ordinary = overriding(exact, {
    writeStart: (x) => space.arena.view(x, exact.n).set(start.subarray(0, exact.n)),
    unknowns: source.unknowns!.filter(({ isHidden }) => !isHidden),
  });
  const found = innerRun(run, ordinary, method, { iterations: ATTEMPT_ITERATIONS });
  if (Number.isFinite(found.f)) start.set(found.x);
  const problem = overriding(source, {
    writeStart: (x) => space.view(x).set(start),
    unknowns: source.unknowns!.map((unknown) => ({ ...unknown, hasStart: true })),
    // The search for a start knows no hidden unknowns, and has been made.
    fits: undefined,
  });
  for (let round = 1; ; round++) {
    const end = solveReformulated(
      run,
      { problem, writeOriginal: (x, original) => space.copy(original, x) },
      method,
    );
    if (round === MAX_ROUNDS || run.interruption || run.iterationsLeft <= 0 || !Number.isFinite(run.f))
      return end;
    start.set(space.view(run.x));
    if (!(moveToNearestPoints(run, start) > STARTS.same * run.f)) return end;
  }
}
