import type { Problem } from '../../compiler/problem';
import { BoundedInteriorPoint } from '../constrained/bounded-interior-point';
import { HessianModel } from '../descent/hessian-model';
import { SaddleExit } from '../descent/saddle';
import { type OrthantFace, OrthantProblem } from '../problem/orthant';
import { type InnerResult, innerRun, type Minimizer } from '../run/inner-run';
import { minimize, type Solver, type Step } from '../run/loop';
import type { Run } from '../run/run';
import { AT_ROUNDING_LIMIT, type End } from '../run/types';
import { Composite, type CompositePoint } from './composite';
import { NO_GAIN, StallTest } from './stall';

const WORKING_SET = {
  /** A round may double the support, and may always add this many unknowns. */
  leastAdded: 10,
  /** A round ends when the gradient on its face has fallen to this share. */
  gain: 0.1,
  /** After a round of this many iterations, the interior-point method takes the next. */
  slowRound: 1000,
  /** The run has stalled after this many rounds in which neither f nor the residual improves. */
  patience: 4,
} as const;

/**
 * For a weighted 1-norm. Each round takes the unknowns that are not 0, adds those zeros that most violate the KKT
 * conditions, and fixes their signs. That leaves a smooth problem with bounds, for the `minimizer`.
 */
export class WorkingSet implements Solver {
  iterations = 1;
  private readonly weights: Float64Array;
  private readonly composite: Composite;
  private readonly orthant: OrthantProblem;
  private readonly iterate: CompositePoint;
  private readonly progress = new StallTest(WORKING_SET.patience);
  private isSlow = false;
  private hasUsedInterior = false;

  /** Undefined unless the penalty is a weighted 1-norm, within at most bounds. */
  static weightsOf({ source, clock }: Run): Float64Array | undefined {
    return source.project ? undefined : clock.exclude(() => source.penalty?.weights());
  }

  constructor(
    private readonly run: Run,
    private readonly minimizer: Minimizer,
  ) {
    const weights = (this.weights = WorkingSet.weightsOf(run)!);
    const { smooth } = (this.composite = new Composite(run));
    // What the first calls allocate must not lie in the scope of a round.
    run.clock.exclude(() =>
      (['value', 'hessianProduct'] as const).forEach((routine) => smooth.prepare?.(routine)),
    );
    this.orthant = new OrthantProblem(smooth, weights, run.space);
    this.iterate = this.composite.newParts();
  }

  get strategy(): string {
    return `working sets of the 1-norm${this.hasUsedInterior ? ', with interior point' : ''}`;
  }

  start(): void {
    const { run, composite, iterate } = this;
    run.space.copy(iterate.x, run.x);
    composite.evaluate(iterate);
    composite.offer(iterate, run.current);
  }

  step(): Step {
    const { run } = this;
    const face = this.chooseFace(true);
    if (face.unknowns.length === 0) return AT_ROUNDING_LIMIT;
    const problem = this.orthant.on(face, run.space.view(run.x).slice());
    const result = this.isSlow ? this.solveByInteriorPoint(problem) : this.solve(problem);
    this.isSlow = !this.isSlow && result.status === 'iteration_limit';
    this.iterations = Math.max(1, result.iterations);
    if (this.moveTo(face, result.x) !== 'moved') return NO_GAIN;
    if (result.status === 'unbounded') return { status: 'unbounded', cause: result.cause };
    if (!this.progress.isIdle(run.trial.f, run.judged(run.trial).gMax)) return 'moved';
    // An inner run that converges with a message has met the limit of rounding itself.
    const isRounding =
      (result.status === 'converged' && result.message) || this.composite.isNegligible(run.judged().gMax);
    return isRounding ? AT_ROUNDING_LIMIT : NO_GAIN;
  }

  /** Follows negative curvature on the face of the iterate, to a point that is lower by more than `leastFall`. */
  leaveSaddle(leastFall: number): Step {
    const { run } = this;
    const face = this.chooseFace(false);
    if (face.unknowns.length === 0) return NO_GAIN;
    const solve = (inner: Run): End => {
      const exit = new SaddleExit(inner);
      return minimize(inner, { test: () => undefined, step: () => exit.step(leastFall) });
    };
    const problem = this.orthant.on(face, run.space.view(run.x).slice());
    const { iterations, x } = innerRun(
      run,
      problem,
      { needs: ['gradient', 'hessian'], solve },
      { iterations: 1 },
    );
    return iterations > 0 ? this.moveTo(face, x) : NO_GAIN;
  }

  /** The support, and if it `grows` the zeros that would move furthest in a proximal gradient step. */
  private chooseFace(grows: boolean): OrthantFace {
    const { run, weights } = this;
    const [x, residual] = [run.space.view(run.x), run.space.view(run.judged().projected)];
    const [support, entering]: number[][] = [[], []];
    for (let j = 0; j < x.length; j++) {
      if (x[j] !== 0 || weights[j] === 0) support.push(j);
      else if (grows && residual[j] !== 0) entering.push(j);
    }
    entering.sort((i, j) => Math.abs(residual[j]) - Math.abs(residual[i]));
    const added = entering.slice(0, Math.max(WORKING_SET.leastAdded, support.length));
    const unknowns = support.concat(added).sort((i, j) => i - j);
    return { unknowns, signs: unknowns.map((j) => weights[j] && Math.sign(x[j] || -residual[j])) };
  }

  private solve(problem: Problem): InnerResult {
    const { run } = this;
    let goal: number | undefined;
    const iterations = Math.min(run.iterationsLeft, WORKING_SET.slowRound);
    return this.minimizer(problem, iterations, ({ gMax }) => gMax <= (goal ??= WORKING_SET.gain * gMax));
  }

  /** With more unknowns than the data determine, projected steps drop only a few at a time. */
  private solveByInteriorPoint(problem: Problem): InnerResult {
    const solve = (inner: Run): End => {
      const model = HessianModel.of(inner);
      const method = model?.isExact ? new BoundedInteriorPoint(inner, model.hessian) : undefined;
      this.hasUsedInterior ||= method !== undefined;
      return minimize(inner, { test: () => undefined, step: () => method?.step() ?? NO_GAIN });
    };
    return innerRun(
      this.run,
      problem,
      { needs: ['gradient', 'hessian'], solve },
      { iterations: this.run.iterationsLeft },
    );
  }

  private moveTo({ unknowns }: OrthantFace, values: Float64Array): Step {
    const { run, composite, iterate } = this;
    const x = run.space.view(iterate.x).fill(0);
    // Adding 0 turns −0 into 0.
    unknowns.forEach((j, i) => (x[j] = values[i] + 0));
    if (!composite.evaluate(iterate)) return NO_GAIN;
    composite.offer(iterate, run.trial);
    return 'moved';
  }
}
