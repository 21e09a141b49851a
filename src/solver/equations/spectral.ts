import type { Vector } from '../../wasm/arena';
import type { Step } from '../run/loop';
import type { Run } from '../run/run';
import { STALLED } from '../run/types';
import { ROOT_NEWTON, SPECTRAL } from './constants';
import { type RootSolver, shortened } from './solver';
import type { EquationSystem } from './system';

/**
 * DF-SANE (La Cruz, Martínez and Raydan 2006), for n equations in n unknowns. Its steps along ±F need not lower ‖F‖, so
 * they pass the kinks and local minima that hold up Newton's method on a monotone system.
 */
export class SpectralResidual implements RootSolver {
  readonly strategy = 'DF-SANE';
  readonly patience = SPECTRAL.patience;
  private sigma = 1;
  private readonly recent = new Float64Array(SPECTRAL.memory);
  private readonly residuals: Vector;
  private readonly s: Vector;
  private readonly y: Vector;

  constructor(
    private readonly run: Run,
    private readonly system: EquationSystem,
  ) {
    [this.residuals, this.s, this.y] = run.space.vectors(3);
  }

  reset(): void {
    this.sigma = 1;
    this.recent.fill(0);
  }

  step(): Step {
    const { run, system, recent, residuals, s, y } = this;
    const { space, current, trial, f, f0, k } = run;
    space.view(residuals).set(system.residuals(current.x));
    recent[k % recent.length] = f;
    const ceiling = Math.max(...recent) + Math.sqrt(f0) / ((1 + k) * (1 + k));
    const length = Math.abs(this.sigma) * space.maxAbs(residuals);
    const steps = [1, 1];
    for (let side = 0; ; side = 1 - side) {
      const t = steps[side];
      if (t < ROOT_NEWTON.shortest || system.isNearRounding(t * length) || run.interruption) return STALLED;
      space.shift(trial.x, current.x, (side ? t : -t) * this.sigma, residuals);
      const value = system.evaluate(trial) ? trial.f : Infinity;
      if (value <= ceiling - ROOT_NEWTON.sufficient * t * t * f) break;
      steps[side] = shortened(t, f, value);
    }
    space.view(y).set(system.residuals(trial.x));
    space.shift(y, y, -1, residuals);
    space.shift(s, trial.x, -1, current.x);
    const sigma = space.dot(s, s) / space.dot(s, y);
    this.sigma = Number.isFinite(sigma) ? sigma : 1;
    return 'moved';
  }
}
