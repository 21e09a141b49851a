// With no stop test, a solver gets the problem in its natural units, so that its absolute tolerances are relative ones.
import { extent } from 'd3-array';
import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import { FEASIBILITY_TOLERANCE, MISSED } from '../bounds/intervals';
import { unboundedClaim } from '../claims';
import { isPoorFit } from '../fit/quality';
import { overriding } from '../problem/overriding';
import { type Sizes, sizesAt, unitSizes } from '../problem/sizes';
import { counted } from '../run/counted';
import { endPoint } from '../run/outcome';
import type { Point } from '../run/point';
import { type Run, TOLERANCE } from '../run/run';
import { CONVERGED_TO_ROUNDING, type End } from '../run/types';
import { BestRound, type Rank } from './best-round';
import { isAccurate, isSolved, type Measurement, measurementOf } from './measurement';
import { offPlateau, type Plateau } from './plateau';
import { type Solve, solveScaled } from './scaled-run';

type Factors = Record<'objective' | 'unknowns' | 'constraints', number>;

/** The user's units are kept if the sizes at the start are within these factors of 1. */
const NEAR_ONE: Factors = { unknowns: 1e4, constraints: 1e6, objective: 1e6 };
/** Without constraints, they are kept if the sizes of the unknowns are within this factor of each other. */
const MAX_SPREAD = 1e6;
/** Sizes within these factors of the units are no reason for another round. */
const SAME: Factors = { unknowns: 16, constraints: 16, objective: 16 };
/** A change in the sizes beyond these breaks off a round with constraints. */
const FAR: Factors = { unknowns: 1e5, constraints: 1e7, objective: 1e9 };
/** They are first looked at after this many iterations, and then whenever those have doubled. */
const FIRST_LOOK = { inLogarithms: 8, otherwise: 100 };
/** The last few of the rounds are never broken off. */
const ROUNDS = { most: 12, whole: 3 };
/** Without constraints, a larger problem is taken as it is: measuring it could cost more than solving it. */
const MAX_UNCONSTRAINED = 10_000;
/** The attempt in logarithms. */
const RETRY = { size: 300, iterations: 500 };

/** As an interruption, it ends a round at once. */
const OUT_OF_SCALE: End = { status: 'cancelled' };
const OUT_OF_ITERATIONS: End = { status: 'iteration_limit' };
const RELATIVE: End = {
  status: 'converged',
  message:
    'The KKT conditions hold relative to the size of their terms. The gradient or the violation looks large only because of its units.',
};
const DRIFTING: End = {
  status: 'stalled',
  cause: 'The unknowns keep changing by orders of magnitude, so there may be no solution at finite values.',
};

/** `solve` takes a problem as it is. If it `beginsAsWritten`, only later rounds are scaled. */
export function inNaturalUnits(run: Run, solve: Solve, beginsAsWritten = false): End {
  const { constraints, project, prox, hessianProduct, n } = run.source;
  const isScalable = hessianProduct && !project && !prox && (constraints || n <= MAX_UNCONSTRAINED);
  return run.mayTestItself && isScalable ? new Rounds(run, solve).solve(beginsAsWritten) : solve(run);
}

/**
 * Each round solves the problem scaled by its sizes, and its end point is judged by the sizes there. Another follows if
 * that fails and they are far from the units, or if the point lies on a plateau with a lower edge.
 */
class Rounds {
  /** Its calls are charged after a round, so that they cannot use up a limit before the start. */
  private readonly problem: Problem;
  private calls = 0;
  private readonly start: Float64Array;
  private readonly first: Sizes;
  private readonly best: BestRound;
  /** A fit has ended on a plateau, or is poor; or several rounds have, or with no solution. */
  private isLost = false;
  private lastIteration = Infinity;

  constructor(
    private readonly run: Run,
    private readonly solver: Solve,
  ) {
    const { source, space, clock } = run;
    const count = (products: number): boolean => (this.calls += products) > 0;
    this.problem = overriding(counted(source, count, clock.exclude) as Problem, {
      evaluate: (x, g) => (count(1), source.evaluate(x, g)),
    });
    this.best = new BestRound(run);
    this.start = space.view(run.start).slice();
    // It takes time even before the run has begun.
    const wasRunning = clock.run(true);
    this.first = sizesAt(this.problem, space, this.start);
    clock.run(wasRunning);
  }

  solve(beginsAsWritten: boolean): End {
    const { run, first } = this;
    const { constraints, penalty, n } = run.source;
    const [least, most] = extent(first.unknowns);
    const suits = constraints
      ? isWithin(first, unitSizes(run.source), NEAR_ONE)
      : most! <= MAX_SPREAD * least!;
    let end = this.attempt(beginsAsWritten || suits || first.isUnreliable ? undefined : first, false);
    // A factor that must cross many decades follows a curved valley, which is straight in its logarithm.
    if (this.isLost && !run.interruption && constraints?.linear === false && !penalty && n <= RETRY.size) {
      this.lastIteration = run.k + RETRY.iterations;
      end = this.attempt(first, true);
    }
    const { rank } = this.best;
    if (!rank || ['cancelled', 'time_limit'].includes(end.status)) return end;
    // The rounds that were cut short might have settled a doubt.
    const limit = run.interruption ?? (run.iterationsLeft > 0 ? undefined : OUT_OF_ITERATIONS);
    return limit && (rank === 'doubtful' || rank === 'drifting') ? limit : this.best.restore();
  }

  /** With no `units`, the first round is in the user's. */
  private attempt(units: Sizes | undefined, inLogarithms: boolean): End {
    const { run, problem } = this;
    this.isLost = false;
    for (let round = 1, from = this.start; ; round++) {
      let end = this.round(units, from, inLogarithms, round <= ROUNDS.most - ROUNDS.whole);
      const hasNoStart = run.k === 0 && ['undefined', 'skipped'].includes(end.status);
      const isAtLimit = run.interruption !== undefined || run.iterationsLeft <= 0;
      if (hasNoStart || (isAtLimit && !this.best.rank && end.status !== 'converged')) return end;
      const unbounded = isAtLimit ? undefined : unboundedClaim(run, end);
      if (unbounded) {
        this.best.forget();
        this.isLost = false;
        return unbounded;
      }
      const point = endPoint(run, end);
      const found = this.measure(point);
      if (end.status === 'stalled' && !end.runaway && !end.kink && isAccurate(found, point.f))
        end = CONVERGED_TO_ROUNDING;
      const isPoor = once(() => run.clock.exclude(() => isPoorFit(problem, point.x)));
      const plateau: Plateau = isAtLimit ? {} : offPlateau(problem, run.space, this.start, found, isPoor);
      const isFinal =
        (end.status === 'converged' && isSolved(found)) ||
        (end.status === 'infeasible' && end.isCertain === true && !inLogarithms) ||
        (end.runaway ?? end.kink) !== undefined ||
        (end !== OUT_OF_SCALE && !inLogarithms && isWithin(found.sizes, units ?? unitSizes(problem), SAME));
      const [result, rank] = this.judged(end, found, point, plateau, isFinal, isPoor);
      const hasGained = this.best.offer(result, rank, point, found);
      run.chargeProducts(this.calls);
      this.calls = 0;
      const isSuspect = round > 1 || (plateau.isFlat === true && problem.structure?.squares() !== undefined);
      this.isLost = isSuspect && !end.kink && (result.status !== 'converged' || plateau.isFlat === true);
      this.isLost ||= problem.constraints?.linear === false && isPoor();
      const isDone =
        end.status === 'undefined' ||
        (!plateau.lower && (isFinal || (end.status === 'stalled' && !hasGained)));
      if (isDone || isAtLimit || run.interruption || round === ROUNDS.most || run.k >= this.lastIteration)
        return result;
      // Only without logarithms can an unknown reach 0 or change its sign.
      inLogarithms &&= end === OUT_OF_SCALE;
      from = plateau.lower ?? found.x;
      units = plateau.lower ? sizesAt(problem, run.space, from) : found.sizes;
    }
  }

  private round(
    units: Sizes | undefined,
    from: Float64Array,
    inLogarithms: boolean,
    mayBreakOff: boolean,
  ): End {
    const { run } = this;
    const began = run.k;
    // Near a kink, for which a run is watched, second derivatives give no sizes.
    const isLookedAt = mayBreakOff && run.source.constraints && !run.watch;
    let due = isLookedAt ? FIRST_LOOK[inLogarithms ? 'inLogarithms' : 'otherwise'] : Infinity;
    run.onIterate = () => {
      if (run.k >= this.lastIteration && run.iterationsLeft > 0) run.interruption ??= OUT_OF_SCALE;
      if (run.k - began < due || run.iterationsLeft <= 0) return;
      due = 2 * (run.k - began);
      const found = this.measure(run.current);
      if (!isWithin(found.sizes, units ?? this.first, FAR) && !isSolved(found))
        run.interruption ??= OUT_OF_SCALE;
    };
    if (began > 0) run.countRestart();
    const end = units ? solveScaled(run, this.solver, units, from, inLogarithms) : this.solver(run);
    run.onIterate = undefined;
    if (run.interruption !== OUT_OF_SCALE) return end;
    run.interruption = undefined;
    return OUT_OF_SCALE;
  }

  private measure(point: Point): Measurement {
    const { run } = this;
    return measurementOf(
      run,
      point,
      sizesAt(this.problem, run.space, run.space.view(point.x).slice(), this.first),
    );
  }

  /** The end of the run, if no later round does better. */
  private judged(
    end: End,
    found: Measurement,
    point: Point,
    plateau: Plateau,
    isFinal: boolean,
    isPoorFit: () => boolean,
  ): [End, Rank] {
    if (end === OUT_OF_SCALE) return [DRIFTING, 'drifting'];
    if (end.status !== 'converged') return [end, 'failed'];
    if (plateau.end) return [plateau.end, 'failed'];
    if (plateau.lower || found.violation > MISSED) return [DRIFTING, 'drifting'];
    if (isFinal)
      return [end.message || !looksUnsolved(point) || !isSolved(found) ? end : RELATIVE, 'converged'];
    // Where f tends to 0, its size does too, so that only the size at the start can show a solution.
    const promised = Math.min(found.optimality * found.sizes.objective, Math.abs(point.f) / TOLERANCE);
    return promised <= TOLERANCE * this.first.objective && !isPoorFit()
      ? [end, 'doubtful']
      : [DRIFTING, 'drifting'];
  }
}

function looksUnsolved({ gMax, violation }: Point): boolean {
  return gMax > 1e3 * TOLERANCE || violation > FEASIBILITY_TOLERANCE;
}

function isWithin(a: Sizes, b: Sizes, factors: Factors): boolean {
  const isNear = (u: number, v: number, factor: number): boolean => u <= factor * v && v <= factor * u;
  return (
    isNear(a.objective, b.objective, factors.objective) &&
    a.unknowns.every((size, j) => isNear(size, b.unknowns[j], factors.unknowns)) &&
    a.constraints.every((size, i) => isNear(size, b.constraints[i], factors.constraints))
  );
}
