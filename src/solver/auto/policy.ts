import type { Squares } from '../../compiler/structure/types';
import { BoundedInteriorPoint } from '../constrained/bounded-interior-point';
import { quasiRandom } from '../../math/quasi-random';
import { Bfgs } from '../descent/bfgs';
import { SlowProgressTest } from '../descent/slow-progress';
import { Descent } from '../descent/descent';
import { Jacobian } from '../fit/jacobian';
import { LevenbergMarquardt, ROUNDING_LIMIT } from '../fit/levenberg-marquardt';
import type { Capability } from '../problem/pairing';
import type { Solver, Step } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { POLICY } from './constants';
import { NewtonMonitor } from './newton-monitor';
import { NewtonSchedule } from './schedule';

export const AUTO_NEEDS: readonly Capability[] = ['gradient', 'hessian'];

const TOO_SLOW: End = {
  status: 'stalled',
  cause:
    'Neither improves any more. Either f has a kink here, or its changes are lost in rounding: loosen the stop test, or rescale the problem.',
};

/** The objective's residuals, if it is to be solved as a fit. */
export function fitOf({ space, problem }: Run): Squares | undefined {
  const squares = space.n <= POLICY.maxFit ? problem.structure?.squares() : undefined;
  const isFit = squares && (problem.equations || squares.count >= POLICY.residualsPerUnknown * space.n);
  return isFit && Jacobian.fits(squares, space.n) ? squares : undefined;
}

/**
 * `auto` for a problem with no general constraints. Each stage runs until it stalls: Levenberg–Marquardt for a fit;
 * L-BFGS and Newton's method by the `NewtonSchedule`; Newton's method once more; BFGS for a kink; and Newton's again.
 */
export class Policy implements Solver {
  stage: 'fit' | 'smooth' | 'newton' | 'kink' | 'last';
  readonly fit?: LevenbergMarquardt;
  readonly monitor: NewtonMonitor;
  /** It is set only without a user's stop test, and says whether a stall ends the run before the further stages. */
  isFinal?: () => boolean;
  private readonly schedule: NewtonSchedule;
  private readonly slowProgress: SlowProgressTest;
  private descent?: Descent;
  private bfgs?: Bfgs;
  private interior?: BoundedInteriorPoint;
  /** The searches that met the edge of the domain, in a run with bounds. */
  private edges = 0;
  private readonly used = new Set<string>();

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
  ) {
    const squares = fitOf(run);
    this.fit = squares && new LevenbergMarquardt(run, squares, true);
    this.stage = squares ? 'fit' : 'smooth';
    this.schedule = new NewtonSchedule(run);
    this.monitor = new NewtonMonitor(run);
    this.slowProgress = new SlowProgressTest(run);
    if (!squares) this.descent = new Descent(run, options);
  }

  get strategy(): string {
    const fit = this.fit && `Levenberg–Marquardt${this.fit.usedHessian ? ' and Newton' : ''}`;
    return [fit, [...this.used].join(' and '), this.bfgs && 'BFGS'].filter(Boolean).join(', then ');
  }

  /** The last step was Newton's, and the trust region restricted it. */
  get isStepRestricted(): boolean {
    const { newton, usesNewton } = this.schedule;
    return usesNewton && newton!.hasNewHessian && !newton!.isNewtonStep;
  }

  /** The iterate is one of the interior-point method's, so that f need not have fallen. */
  get isInterior(): boolean {
    return this.interior?.isRunning ?? false;
  }

  /** The run has moved by other means. */
  reset(): void {
    this.stage = this.fit ? 'fit' : 'smooth';
    this.fit?.reset();
    this.schedule.reset();
    this.monitor.reset();
  }

  step(): Step {
    const { run } = this;
    for (;;) {
      const end = this.stage === 'fit' ? this.fit!.step() : this.descend();
      if (end === 'moved' || end.status !== 'stalled' || run.interruption || this.stage === 'last')
        return end;
      if (this.isFinal && (end === ROUNDING_LIMIT || this.isFinal())) return end;
      if (this.stage === 'fit') this.stage = 'smooth';
      else if (this.stage === 'newton')
        return run.space.n <= POLICY.maxNonsmooth && this.perturb() ? 'moved' : end;
      else {
        this.stage = this.stage === 'smooth' ? 'newton' : 'last';
        this.schedule.startNewton();
      }
    }
  }

  private descend(): Step {
    const { run, schedule, monitor } = this;
    const descent = (this.descent ??= new Descent(run, this.options));
    if (this.stage === 'kink') return descent.step(this.bfgs!);
    if (this.takesInteriorStep()) return 'moved';
    if (run.hasPrevious && run.space.n <= POLICY.maxNonsmooth && this.slowProgress.holds(descent.length))
      return TOO_SLOW;
    const direction = schedule.next();
    const end = descent.propose(direction);
    if (end) return end;
    const { newton } = schedule;
    if (direction !== newton) this.used.add(run.box ? 'L-BFGS-B' : 'L-BFGS');
    else if (descent.isAlongGradient) schedule.startProbe();
    else {
      this.used.add(newton.name);
      if (this.isFinal) monitor.judge(newton, descent.d, descent.slope);
      if (monitor.isLastDigit && run.gMax <= run.tolerance) return CONVERGED;
    }
    const result = descent.search(direction);
    if (run.box && descent.hasMetEdge) this.edges++;
    return result;
  }

  /** Projected steps free a large problem's unknowns only a layer at a time, and jam where f is not finite on a bound. */
  private takesInteriorStep(): boolean {
    const { run, schedule } = this;
    if (!this.interior) {
      const isSlow =
        (schedule.model?.heldChanges ?? 0) >= POLICY.boundedSteps && run.space.n > POLICY.minInterior;
      if (!(isSlow || this.edges >= POLICY.boundedSteps) || !schedule.model?.isExact) return false;
      this.interior = new BoundedInteriorPoint(run, schedule.model.hessian);
      this.used.add('interior point');
    }
    if (!this.interior.isRunning) return false;
    schedule.startNewton();
    return this.interior.step();
  }

  /** On a kink even −g leads uphill, so BFGS starts from a perturbed point. Returns whether that is now in `trial`. */
  private perturb(): boolean {
    const { run } = this;
    const { space, trial } = run;
    if (run.mayDiverge) return false;
    for (const side of [POLICY.perturbation, -POLICY.perturbation]) {
      const point = space.view(run.x);
      const least = POLICY.perturbation * POLICY.perturbation * space.maxAbs(run.x) || 1;
      space.view(trial.x).set(point.map((x, i) => x + side * quasiRandom(i) * Math.max(Math.abs(x), least)));
      if (!run.evaluate(trial)) continue;
      trial.isRestart = true;
      this.stage = 'kink';
      (this.bfgs ??= new Bfgs(run)).reset();
      this.descent = new Descent(run, this.options);
      this.monitor.reset();
      return true;
    }
    return false;
  }
}
