import { once } from '../../compiler/execute/once';
import { OutOfMemory } from '../../wasm/arena';
import { COST } from '../descent/constants';
import { Costs } from '../descent/costs';
import { Descent, type Direction } from '../descent/descent';
import { HessianModel } from '../descent/hessian-model';
import { limitedMemory } from '../descent/lbfgsb';
import { NewtonCg } from '../descent/newton-cg';
import { SlowProgressTest } from '../descent/slow-progress';
import { type SecondOrder, TrustNewton } from '../descent/trust-newton';
import type { Solver, Step } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import type { Convergence } from './convergence';

/** The pairs of L-BFGS. */
export const MEMORY = 6;
/** Up to this size, even the first direction is Newton's. */
const TINY = 10;
/** Newton's method starts once L-BFGS has spent the cost of this many Hessians. */
const HESSIANS_AHEAD = 3;
/** L-BFGS keeps the run while at its pace it would end within the cost of the analysis and this many Hessians. */
const HESSIANS_EXPECTED = 6;
/** Projected steps have jammed after this many changes of the active set with n above `size`, or edges of the domain. */
const JAM = { steps: 12, size: 200 };

const TOO_SLOW: End = {
  status: 'stalled',
  cause:
    'Neither improves any more. Either f has a kink here, or its changes are lost in rounding: loosen the stop test, or rescale the problem.',
};

/**
 * The stages of L-BFGS and of Newton's method. L-BFGS comes first, until it has cost as much as analysing the Hessian
 * and measuring it a few times, so that an easy problem never pays for one.
 */
export class NewtonSchedule {
  usesNewton: boolean;
  /** Absent until the Hessian has been analysed, and if it is too dense to keep. */
  model?: HessianModel;
  private readonly descent = once(() => new Descent(this.run, this.options));
  private readonly slowProgress: SlowProgressTest;
  private readonly costs: Costs;
  /** What L-BFGS has cost so far, and may cost before the next review. */
  private spent = 0;
  private budget: number;
  /** The least gradient so far, and what it was at the last review. */
  private lowest = Infinity;
  private readonly reviewed = { gMax: NaN, spent: 0 };
  private hasAnalysed = false;
  /** The searches that met a point at which f is not finite. */
  private edges = 0;

  /** Undefined if it does not fit in memory. */
  private readonly secondOrder = once((): SecondOrder | undefined => {
    const { run } = this;
    this.hasAnalysed = true;
    try {
      const model = (this.model = HessianModel.of(run));
      return model?.isExact ? new TrustNewton(run, model, true) : new NewtonCg(run, model);
    } catch (error) {
      if (error instanceof OutOfMemory) return undefined;
      throw error;
    }
  });

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
    private readonly convergence?: Convergence,
  ) {
    this.costs = new Costs(run);
    this.budget = this.costs.analysis;
    this.usesNewton = run.space.n <= TINY;
    this.slowProgress = new SlowProgressTest(run);
  }

  /** Projected steps free a large problem's unknowns only a layer at a time, and jam where f is not finite on a bound. */
  get isJammed(): boolean {
    const { model, run } = this;
    if (!run.box || !model?.isExact) return false;
    return this.edges >= JAM.steps || (model.heldChanges >= JAM.steps && run.space.n > JAM.size);
  }

  lbfgs(): Solver {
    const { run, costs } = this;
    const direction = limitedMemory(run, MEMORY);
    return {
      strategy: run.box ? 'L-BFGS-B' : 'L-BFGS',
      reset: () => direction.reset(),
      step: () => {
        const before = run.machine.slots.gradients;
        const step = this.propose(direction) ?? this.search(direction);
        if (step !== 'moved') return step;
        this.spent += (run.machine.slots.gradients - before) * costs.evaluation + costs.passes(MEMORY);
        this.lowest = Math.min(this.lowest, run.trial.gMax);
        this.reviewed.gMax ||= run.gMax;
        if (this.spent >= this.budget && run.trial.gMax > run.tolerance) this.review();
        return step;
      },
    };
  }

  newton(): Solver | undefined {
    const [direction, descent] = [this.secondOrder(), this.descent()];
    return (
      direction && {
        strategy: direction.name,
        reset: () => direction.reset(),
        step: () => {
          let end = this.propose(direction);
          if (!descent.isAlongGradient)
            end ??= this.convergence?.testNewtonStep(direction, descent.d, descent.slope);
          return end ?? this.search(direction);
        },
      }
    );
  }

  private propose(direction: Direction): End | undefined {
    const descent = this.descent();
    return this.run.hasPrevious && this.slowProgress.holds(descent.length)
      ? TOO_SLOW
      : descent.propose(direction);
  }

  private search(direction: Direction): Step {
    const descent = this.descent();
    const step = descent.search(direction);
    if (descent.hasMetEdge) this.edges++;
    return step;
  }

  /** The cost of one Hessian. Before the analysis it is a guess. */
  private get hessianCost(): number {
    const { costs, model, run } = this;
    return model ? costs.hessian(model) : 2 * costs.product + COST.factorRow * run.space.n;
  }

  /** Extends the budget of L-BFGS, or turns to Newton's method. */
  private review(): void {
    const { costs } = this;
    const rival = (this.hasAnalysed ? 0 : costs.analysis) + HESSIANS_EXPECTED * this.hessianCost;
    if (this.wouldEndWithin(rival)) {
      this.budget = this.spent + Math.max(rival / 2, costs.quasiNewton(MEMORY) * 3);
      return;
    }
    this.budget = this.secondOrder() ? HESSIANS_AHEAD * this.hessianCost : Infinity;
    this.usesNewton = this.spent >= this.budget;
  }

  /** At the pace at which the gradient has fallen since the last review. */
  private wouldEndWithin(cost: number): boolean {
    const { reviewed, lowest } = this;
    const factor = lowest / reviewed.gMax;
    const periods = Math.ceil(cost / (this.spent - reviewed.spent));
    let gMax = lowest;
    for (let i = 0; i < Math.min(periods, 1000); i++) gMax *= factor;
    reviewed.gMax = lowest;
    reviewed.spent = this.spent;
    return factor < 0.5 && gMax <= this.run.tolerance;
  }
}
