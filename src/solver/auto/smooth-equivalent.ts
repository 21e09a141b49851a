/** `auto` for `abs`, `max` and `min` in convex positions: it solves the epigraph form, which the user never sees. */
import type { SmoothEquivalent } from '../../compiler/problem';
import { overriding } from '../problem/overriding';
import { innerRun } from '../run/inner-run';
import { endPoint } from '../run/outcome';
import type { Point } from '../run/point';
import { type Reformulation, solveReformulated } from '../run/reformulated';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { RETRY } from './attempts';
import { AUTO_NEEDS } from './smooth';
import { findStart, fitOf, unknownsToStart } from './start';

type Solve = (run: Run) => End;

export function hasSmoothEquivalent({ source, judge, clock }: Run): boolean {
  const { kinks, equations, hessianProduct, project, constraints } = source;
  // Only `project` may state the set.
  if (!kinks || equations || !hessianProduct || (project && !constraints)) return false;
  // A prox takes the kinks of the penalty, and a projection those of the constraints.
  const isTaken = { value: false, penalty: judge?.usesProx, constraint: project };
  return clock.exclude(
    () =>
      kinks.list().some(({ part, isRoot }) => !isRoot && !isTaken[part]) && Boolean(kinks.smoothEquivalent()),
  );
}

/** `solve` takes a problem as it is. */
export function solveSmoothEquivalent(run: Run, solve: Solve): End {
  const equivalent = run.source.kinks!.smoothEquivalent()!;
  if (equivalent.isDoubtful) {
    const end = solve(run);
    if (end.status !== 'stalled' || run.iterationsLeft <= 0) return end;
    run.returnTo(endPoint(run, end));
  } else {
    run.judge = undefined;
    const end = run.begin(() => start(run, equivalent, solve));
    if (end) return end;
  }
  run.judge = undefined;
  const before = run.strategy;
  const reformulation = run.clock.exclude(() => reformulationOf(run, equivalent));
  const end = solveReformulated(run, reformulation, { needs: AUTO_NEEDS, solve });
  run.strategy = [before, `${run.strategy} on the smooth equivalent`].filter(Boolean).join(', then ');
  return end;
}

/** Least absolute deviations and the like start from least squares, for which a start can be searched. */
function start(run: Run, equivalent: SmoothEquivalent, solve: Solve): void {
  const { space, source } = run;
  const lacksStart = unknownsToStart(run).length > 0;
  const fit = lacksStart && run.clock.exclude(() => equivalent.loadLeastSquares());
  const found = fit && innerRun(run, fit, { needs: AUTO_NEEDS, solve }, { iterations: RETRY.iterations });
  if (found && Number.isFinite(found.f)) space.view(run.start).set(found.x);
  else findStart(run, fitOf(run));
  if (source.constraints) run.disableBestPoint();
  space.copy(run.x, run.start);
  run.evaluate(run.current);
}

function reformulationOf(run: Run, equivalent: SmoothEquivalent): Reformulation {
  const { n, arena } = run.space;
  const first = [run.space.view(run.x).slice(), equivalent.extraUnknownsAt(run.x)];
  const problem = equivalent.load();
  return {
    problem: overriding(problem, {
      unknowns: problem.unknowns!.map((unknown) => ({ ...unknown, hasStart: true })),
      writeStart(x) {
        arena.doubles.set(first[0], x / 8);
        arena.doubles.set(first[1], x / 8 + n);
      },
    }),
    writeOriginal: (x, original) => run.space.copy(original, x),
    writeMultipliers(found, multipliers) {
      const m = multipliers.length;
      multipliers.set(found.subarray(0, m));
      equivalent.secondRows.forEach((row, i) => (multipliers[row] += found[m + i]));
    },
    measure: (inner, point) => takeSubgradient(run, inner, point),
  };
}

/**
 * The multipliers of the pieces weigh their gradients into a subgradient, which does vanish at a kink. The gradient by
 * the extra unknowns says how far those weights are from adding up, so no component counts as less than that.
 */
function takeSubgradient(run: Run, inner: Run, point: Point): void {
  const { n } = run.space;
  if (!(inner.gMax < point.gMax)) return;
  const [whole, g] = [inner.space.view(inner.g), run.space.view(point.projected)];
  let least = 0;
  for (let j = n; j < whole.length; j++) least = Math.max(least, Math.abs(whole[j]));
  for (let j = 0; j < n; j++) g[j] = Math.abs(whole[j]) < least ? least : whole[j];
  point.gg = run.space.dot(point.projected, point.projected);
  point.gMax = inner.gMax;
}
