import type { Run } from '../run/run';
import { COST } from './constants';
import type { HessianModel } from './hessian-model';

/** Estimates of arithmetic, by counts alone. The unit is one operation of the compiled objective. */
export class Costs {
  readonly evaluation: number;
  /** One product of the Hessian with a vector. */
  readonly product: number;
  /** Finding the Hessian's pattern, colouring it and ordering it. */
  readonly analysis: number;
  private readonly n: number;
  private readonly passesPerPair: number;

  constructor(private readonly run: Run) {
    const { problem, space, box } = run;
    const n = (this.n = space.n);
    this.evaluation = (problem.work ?? COST.typicalWork * n) + COST.call;
    this.product = COST.product * this.evaluation;
    this.analysis = COST.analysisRow * n + COST.analysisCalls * COST.call;
    this.passesPerPair = box ? 8 : 2;
  }

  /** The run's evaluations and products so far. */
  ofCalls(): number {
    const { gradients, products } = this.run.machine.slots;
    return gradients * this.evaluation + products * this.product;
  }

  /** An iteration of L-BFGS, with its one evaluation. */
  quasiNewton(memory: number): number {
    return this.evaluation + this.passes(memory);
  }

  /** The vector operations of that iteration, without the evaluation. */
  passes(memory: number): number {
    return (this.passesPerPair * (memory + 2) + 1) * (COST.pass * this.n + COST.call);
  }

  /** Measuring and factoring it. */
  hessian(model: HessianModel): number {
    return model.products * this.product + model.work;
  }
}
