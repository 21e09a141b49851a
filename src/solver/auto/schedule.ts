import { once } from '../../compiler/execute/once';
import { OutOfMemory } from '../../wasm/arena';
import { COST } from '../descent/constants';
import { Costs } from '../descent/costs';
import { Descent } from '../descent/descent';
import { HessianModel } from '../descent/hessian-model';
import { limitedMemory } from '../descent/lbfgsb';
import { NewtonCg } from '../descent/newton-cg';
import { SlowProgressTest } from '../descent/slow-progress';
import { type SecondOrder, TrustNewton } from '../descent/trust-newton';
import type { Solver } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import type { Convergence } from './convergence';

/** The pairs of L-BFGS. */
export const MEMORY = 6;
/** Up to this size, even the first direction is Newton's. */
const TINY = 10;
/** L-BFGS at first, and Newton's method without halving the gradient, may spend the cost of this many Hessians. */
const HESSIANS = 3;
/** A turn of L-BFGS gets this `share` of what Newton's method spent without gain, and at least these `iterations`. */
const TURN = { share: 1 / 6, iterations: 8 };
/** From this iteration on, L-BFGS gets no turn, since its many steps would meet the run's limit. */
const LAST_TURN = 1000;
/** Projected steps have jammed after this many `changes` of the active set, with n above `size`. */
const JAM = { changes: 12, size: 200 };

/**
 * Shares a run between L-BFGS and Newton's method, by what each costs and gains. L-BFGS comes first, so that an easy
 * problem never pays for a Hessian. Hessians can mislead, so whenever Newton's method has long gained nothing, L-BFGS
 * gets another turn, and keeps the run while it lowers f faster for its cost.
 */
export class NewtonSchedule {
  usesNewton: boolean;
  newtonSteps = 0;
  /** Absent until the Hessian has been analysed, and if it is too dense to keep. */
  model?: HessianModel;
  private readonly descent = once(() => new Descent(this.run, this.options));
  private readonly slowProgress: SlowProgressTest;
  private readonly costs: Costs;
  /** What L-BFGS has cost in this turn, or Newton's method since it last halved the gradient; and what it may cost. */
  private spent = 0;
  private budget: number;
  private turns = 0;
  /** The fall in f for each unit of cost over the latest steps, and the same when Newton's method last gave way. */
  private rate = 0;
  private newtonRate = 0;
  /** The least gradient so far, and what it was at the last review of the first turn. */
  private lowest = Infinity;
  private readonly reviewed = { gMax: NaN, spent: 0 };
  private hasAnalysed = false;

  /** Analyses the Hessian. It gives nothing if Newton's method does not fit in memory. */
  private readonly secondOrder = once((): SecondOrder | undefined => {
    const { run } = this;
    this.hasAnalysed = true;
    try {
      const model = (this.model = HessianModel.of(run));
      return model?.isExact ? new TrustNewton(run, model, true) : new NewtonCg(run, model);
    } catch (error) {
      if (!(error instanceof OutOfMemory)) throw error;
      return undefined;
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

  /** Projected steps free a large problem's unknowns only a layer at a time. */
  get isJammed(): boolean {
    const { model, run } = this;
    return model?.isExact === true && model.heldChanges >= JAM.changes && run.space.n > JAM.size;
  }

  lbfgs(): Solver {
    const { run, costs } = this;
    const [direction, descent] = [limitedMemory(run, MEMORY), this.descent()];
    return {
      strategy: run.box ? 'L-BFGS-B' : 'L-BFGS',
      reset: () => direction.reset(),
      step: () => {
        const before = costs.ofCalls();
        const step = this.slowProgress.test(descent) ?? descent.step(direction);
        if (step !== 'moved') return step;
        this.account(costs.ofCalls() - before + costs.passes(MEMORY));
        if (this.spent >= this.budget && run.trial.gMax > run.tolerance) this.reviewLbfgs();
        return step;
      },
    };
  }

  newton(): Solver | undefined {
    const { run, costs, convergence } = this;
    const [direction, descent] = [this.secondOrder(), this.descent()];
    if (!direction) return undefined;
    return {
      strategy: direction.name,
      reset: () => direction.reset(),
      step: () => {
        const [before, changes] = [costs.ofCalls(), this.model?.heldChanges];
        const end =
          this.slowProgress.test(descent) ??
          descent.propose(direction) ??
          convergence?.testNewtonStep(direction, descent);
        const step = end ?? descent.search(direction);
        if (step !== 'moved') return step;
        this.newtonSteps++;
        if (run.trial.gMax < this.lowest / 2) this.spent = 0;
        this.account(costs.ofCalls() - before + direction.work + costs.passes(0));
        // While the active set changes, the run is on its way to a solution or to the interior-point method.
        if (changes === this.model?.heldChanges) this.reviewNewton();
        return step;
      },
    };
  }

  /** Takes in the step to the run's `trial`. */
  private account(cost: number): void {
    const { f, gMax, trial } = this.run;
    this.spent += cost;
    this.lowest = Math.min(this.lowest, trial.gMax);
    this.reviewed.gMax ||= gMax;
    this.rate += ((f - trial.f) / cost - this.rate) / 3;
  }

  /** The cost of one Hessian. Before the analysis it is a guess. */
  private get hessianCost(): number {
    const { costs, model, run } = this;
    return model ? costs.hessian(model) : 2 * costs.product + COST.factorRow * run.space.n;
  }

  /** Gives L-BFGS a turn if the allowance is spent. That doubles with each turn. */
  private reviewNewton(): void {
    const { costs, run } = this;
    const allowance = (1 << this.turns) * (costs.analysis + HESSIANS * this.hessianCost);
    if (this.spent < allowance || run.k >= LAST_TURN) return;
    this.turns++;
    this.usesNewton = false;
    this.newtonRate = this.rate;
    this.budget = Math.max(TURN.iterations * costs.quasiNewton(MEMORY), TURN.share * this.spent);
    this.spent = this.rate = 0;
  }

  /** Extends the budget of L-BFGS, or turns to Newton's method. */
  private reviewLbfgs(): void {
    if (this.turns === 0) this.budget = this.firstBudget();
    else if (this.rate > this.newtonRate && this.run.k < LAST_TURN) this.budget *= 2;
    this.usesNewton = this.spent >= this.budget;
    if (this.usesNewton) this.spent = this.rate = 0;
  }

  /** L-BFGS keeps the run if, at its pace since the last review, it would end for less than Newton's method would. */
  private firstBudget(): number {
    const { costs, reviewed, lowest, spent } = this;
    const rival = (this.hasAnalysed ? 0 : costs.analysis) + 2 * HESSIANS * this.hessianCost;
    const pace = lowest / reviewed.gMax;
    const periods = Math.min(Math.ceil(rival / (spent - reviewed.spent)), 1000);
    let forecast = lowest;
    for (let i = 0; i < periods; i++) forecast *= pace;
    reviewed.gMax = lowest;
    reviewed.spent = spent;
    if (pace < 0.5 && forecast <= this.run.tolerance) return spent + rival / 2;
    return this.secondOrder() ? HESSIANS * this.hessianCost : Infinity;
  }
}
