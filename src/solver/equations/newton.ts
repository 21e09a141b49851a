import type { Product } from '../../compiler/structure/types';
import { interruptWhen } from '../../linalg/interrupt';
import { SparseLu } from '../../linalg/sparse/lu';
import type { Vector } from '../../wasm/arena';
import type { Step } from '../run/loop';
import type { Run } from '../run/run';
import { STALLED } from '../run/types';
import { ROOT_NEWTON } from './constants';
import { Gmres } from './gmres';
import { type RootSolver, shortened } from './solver';
import type { EquationSystem } from './system';

/**
 * The damped Newton method for n equations in n unknowns, with its trial points projected onto the bounds.
 *
 * With M the last factored Jacobian, or I before the first, a step solves M⁻¹J·p = M⁻¹F. It is taken if it lowers ‖F‖
 * or ‖M⁻¹F‖. The second is Deuflhard's natural monotonicity test, which does not depend on the equations' units.
 */
export class RootNewton implements RootSolver {
  readonly patience = ROOT_NEWTON.patience;
  private readonly product: Product;
  private readonly gmres: Gmres;
  /** M⁻¹F, at the iterate or at the trial point; and the step, with the opposite sign. */
  private readonly correction: Vector;
  private readonly direction: Vector;
  private lu?: SparseLu;
  private entries?: Float64Array;
  private mayFactor = true;
  private hasFactored = false;
  private hasStepped = false;
  /** How many steps in a row were a tiny share of Newton's, as they are near a singular Jacobian. */
  private tinySteps = 0;

  constructor(
    private readonly run: Run,
    private readonly system: EquationSystem,
  ) {
    const { space } = run;
    this.product = system.squares.loadJacobian();
    [this.correction, this.direction] = space.vectors(2);
    this.gmres = new Gmres(space, (v, result) => {
      this.product(run.x, v, result);
      this.lu?.solve(space.view(result), space.view(result));
      return !run.interruption;
    });
  }

  get strategy(): string {
    return this.hasFactored ? 'Newton on the LU factors of the Jacobian' : 'Newton–GMRES';
  }

  reset(): void {
    this.hasStepped = false;
    this.tinySteps = 0;
  }

  step(): Step {
    if (this.tinySteps === ROOT_NEWTON.tinySteps) return STALLED;
    const hasStepped = this.prefersGmres && this.mayFactor ? this.tryGmres() : undefined;
    this.hasStepped = hasStepped ?? this.takeFullSolve();
    this.tinySteps = this.run.trial.step < ROOT_NEWTON.tiny ? this.tinySteps + 1 : 0;
    return this.hasStepped ? 'moved' : STALLED;
  }

  private get prefersGmres(): boolean {
    const { lu, run, system } = this;
    if (run.space.n <= ROOT_NEWTON.small) return false;
    return !lu || lu.work > ROOT_NEWTON.keep * lu.entries || system.jacobian()!.products > ROOT_NEWTON.keep;
  }

  /** One cycle of GMRES. Undefined if a new factor might do better. */
  private tryGmres(): boolean | undefined {
    const { run, system, correction, direction } = this;
    const norm = this.correct(run.x);
    const isSolved = this.gmres.solve(correction, direction, ROOT_NEWTON.forcing, 1);
    // After a step that GMRES found, a tiny one shows that only noise is left to solve for.
    const isLast = (isSolved || this.hasStepped) && system.isNearRounding(run.space.maxAbs(direction));
    if (!isSolved && !isLast) return undefined;
    return this.search(norm) || (isLast ? false : undefined);
  }

  private takeFullSolve(): boolean {
    const { run, correction, direction } = this;
    const isFactored = this.factor();
    if (run.interruption) return false;
    const norm = this.correct(run.x);
    if (isFactored) run.space.copy(direction, correction);
    else this.gmres.solve(correction, direction, ROOT_NEWTON.forcing, ROOT_NEWTON.cycles);
    return this.search(norm);
  }

  private factor(): boolean {
    const { run } = this;
    const jacobian = this.mayFactor ? this.system.jacobian() : undefined;
    const lu =
      jacobian &&
      (this.lu ??
        SparseLu.of(
          jacobian.rows,
          interruptWhen(() => !run.hasTime()),
        ));
    if (lu) jacobian.measure(run.x, (this.entries ??= new Float64Array(jacobian.rows.items.length)));
    this.lu = lu?.factor(this.entries!) ? lu : undefined;
    this.mayFactor = this.lu !== undefined;
    this.hasFactored ||= this.mayFactor;
    return this.mayFactor;
  }

  /** Writes M⁻¹F(x) into `correction`, and returns its norm. */
  private correct(x: Vector): number {
    const { correction } = this;
    const { space } = this.run;
    const result = space.view(correction);
    result.set(this.system.residuals(x));
    this.lu?.solve(result, result);
    return Math.sqrt(space.dot(correction, correction));
  }

  /** Backtracks from the full step. `norm` is ‖M⁻¹F‖ at the iterate. */
  private search(norm: number): boolean {
    const { run, system, direction } = this;
    const { space, current, trial } = run;
    const { f } = current;
    const length = space.maxAbs(direction);
    if (!(length > 0 && length < Infinity)) return false;
    const isNear = system.isNearRounding(length);
    for (let t = 1; !run.interruption;) {
      space.shift(trial.x, current.x, -t, direction);
      const isFinite = system.evaluate(trial);
      trial.step = t;
      if (isFinite && trial.f < (isNear ? 1 / 4 : 1 - 2 * ROOT_NEWTON.sufficient * t) * f) return true;
      if (isFinite && this.lu && this.correct(trial.x) < (isNear ? 1 / 2 : 1 - t / 4) * norm) return true;
      t = shortened(t, f, isFinite ? trial.f : Infinity);
      if (t < ROOT_NEWTON.shortest || system.isNearRounding(t * length)) break;
    }
    return false;
  }
}
