/** `auto` for `abs`, `max` and `min` in convex positions: it solves the epigraph form, which the user never sees. */
import type { Problem, SmoothEquivalent } from '../../compiler/problem';
import { Space } from '../../linalg/space';
import { maxAbs } from '../../linalg/vectors';
import { explainKink, kinkAtEnd } from '../analysis/kink';
import { INTERIOR } from '../constrained/constants';
import { Lagrangian } from '../problem/lagrangian';
import { overriding } from '../problem/overriding';
import { innerRun } from '../run/inner-run';
import { endPoint } from '../run/outcome';
import { type Reformulation, solveReformulated } from '../run/reformulated';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { PATIENCE, whenStuck } from '../run/watch';
import type { Solve } from '../units/scaled-run';
import { ATTEMPT_ITERATIONS } from './attempts';
import { AUTO_NEEDS } from './smooth';
import { findStart, fitOf, unknownsToStart } from './start';

const NEGLIGIBLE = 1e-9;

const AUTO = { name: 'auto', needs: AUTO_NEEDS };

/** The solvers for a penalty and for equations are at home on kinks, or have their own ends. */
export function watchForKinks(run: Run): void {
  const { kinks, penalty, project, equations } = run.source;
  if (penalty || project || equations || !run.clock.exclude(() => kinks?.list().length)) return;
  run.watch = whenStuck(run, PATIENCE.outer, (isHopeless) => {
    const kink = run.clock.exclude(() => explainKink(run, AUTO, run.current));
    if (kink) return { status: 'stalled', cause: kink, kink };
    return isHopeless ? { status: 'stalled', cause: 'It has long gained nothing.' } : undefined;
  });
}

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
  run.judge = run.watch = undefined;
  const before = run.strategy;
  const reformulation = run.clock.exclude(() => reformulationOf(run, equivalent));
  const end = solveReformulated(run, reformulation, {
    needs: AUTO_NEEDS,
    solve(inner) {
      const end = solve(inner);
      // Only a kink that is left can be to blame.
      return { ...end, kink: run.clock.exclude(() => kinkAtEnd(inner, AUTO, end)) ?? '' };
    },
  });
  run.strategy = [before, run.strategy && `${run.strategy} on the smooth equivalent`]
    .filter(Boolean)
    .join(', then ');
  if (end.status === 'converged' && run.mayTestItself && run.iterationsLeft > 0) roundToZeros(run);
  return end;
}

/** The barrier keeps an unknown just off the 0 of its `abs`. A last step puts it there, if that costs nothing. */
function roundToZeros(run: Run): void {
  const { space, source, current, trial } = run;
  const x = space.view(current.x).slice();
  for (const { offset, length } of source.unknowns!) {
    const part = x.subarray(offset, offset + length);
    const least = NEGLIGIBLE * maxAbs(part);
    part.set(part.map((value) => (Math.abs(value) < least ? 0 : value)));
  }
  if (space.view(current.x).every((value, j) => value === x[j]) || run.evaluationsLeft < 1) return;
  space.view(trial.x).set(x);
  if (!run.evaluate(trial) || trial.f > current.f + NEGLIGIBLE * Math.abs(current.f)) return;
  trial.violation = new Lagrangian(source, space).violation(trial.x);
  if (trial.violation > current.violation + NEGLIGIBLE) return;
  trial.setProjected(run.machine.share(current.projected));
  [trial.gg, trial.gMax] = [current.gg, current.gMax];
  run.iterate(1, () => CONVERGED);
}

/** Least absolute deviations and the like start from least squares, for which a start can be searched. */
function start(run: Run, equivalent: SmoothEquivalent, solve: Solve): void {
  const { space, source } = run;
  const lacksStart = unknownsToStart(run).length > 0;
  const fit = lacksStart && run.clock.exclude(() => equivalent.loadLeastSquares());
  const found = fit && innerRun(run, fit, { needs: AUTO_NEEDS, solve }, { iterations: ATTEMPT_ITERATIONS });
  if (found && Number.isFinite(found.f)) space.view(run.start).set(found.x);
  else findStart(run, fitOf(run));
  if (source.constraints) run.disableBestPoint();
  space.copy(run.x, run.start);
  if (!run.evaluate(run.current) && run.box) {
    run.box.pushInside(run.x, INTERIOR.push);
    run.evaluate(run.current);
  }
  run.current.violation = new Lagrangian(source, space).violation(run.x);
}

function reformulationOf(run: Run, equivalent: SmoothEquivalent): Reformulation {
  const { n, arena } = run.space;
  const first = [run.space.view(run.x).slice(), equivalent.extraStartAt(run.x)];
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
    measure: subgradientMeasure(run, problem),
  };
}

/**
 * The multipliers of the pieces weigh their gradients into a subgradient, which does vanish at a kink. The gradient by
 * the extra unknowns says how far those weights are from adding up, so no component counts as less than that.
 */
function subgradientMeasure(run: Run, problem: Problem): Reformulation['measure'] {
  const { space } = run;
  const lagrangian = new Lagrangian(problem, new Space(space.arena, problem.n));
  const [subgradient, shown] = space.vectors(2);
  return (inner, point) => {
    const isBetter = inner.gMax < point.gMax && inner.multipliers;
    run.subgradient = isBetter ? subgradient : undefined;
    if (!isBetter) return;
    lagrangian.writeGradient(inner.x, inner.current.g, inner.multipliers!, lagrangian.gradient);
    space.copy(subgradient, lagrangian.gradient);
    const [whole, g] = [inner.space.view(inner.g), space.view(shown)];
    const least = maxAbs(whole.subarray(space.n));
    for (let j = 0; j < space.n; j++) g[j] = Math.abs(whole[j]) < least ? least : whole[j];
    point.setProjected(run.machine.copyOf(shown));
    [point.gg, point.gMax] = [space.dot(shown, shown), inner.gMax];
  };
}
