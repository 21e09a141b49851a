import { compileStop, featuresOf, readsPoint } from '../../compiler/algorithm';
import { type Algorithm, writtenName } from '../../language/algorithm';
import type { Vector } from '../../wasm/arena';
import type { ProblemImports } from './imports';
import type { Machine, ProgramInstance } from './machine';
import type { Point } from './point';
import type { Reports } from './reports';

/** A user's stop test, in the machine of a run. It must be asked first at the start. */
export class StopTest {
  /** A compiled method fills the frame itself, and then runs this. */
  readonly program: ProgramInstance;
  readonly readsStep: boolean;
  readonly readsViolation: boolean;
  /** It asks the iterate for more than the run has computed. Only the host can then call it. */
  readonly needsHost: boolean;
  private readonly readsPoint: boolean;

  constructor(
    private readonly machine: Machine,
    private readonly algorithm: Algorithm,
    imports: ProblemImports,
    private readonly reports?: Reports,
  ) {
    this.readsStep = featuresOf(algorithm).has('s');
    this.readsViolation = featuresOf(algorithm).has('violation');
    this.readsPoint = readsPoint(algorithm);
    this.needsHost = this.readsPoint || algorithm.parameters.length > 0;
    const compiled = compileStop(algorithm, { ...imports.variant, sign: machine.problem.sign });
    this.program = machine.load(compiled, { algorithm, arguments: {} }, imports.of(algorithm));
  }

  /** `xPrev` and `fPrev` are those of the iterate before. At the start `fPrev` is NaN, and then so is the step. */
  holds(point: Point, xPrev: Vector, fPrev: number): boolean {
    const { machine } = this;
    const { x, projected, f, gg, gMax, violation } = point;
    for (const { name } of this.algorithm.parameters)
      this.program.setArgument(name, this.reports!.valueAt(writtenName(name), x));
    const step = this.readsStep ? machine.newVector() : 0;
    if (step) {
      const { doubles } = machine.arena;
      const first = machine.data(step) / 8;
      for (let i = 0; i < machine.n; i++)
        doubles[first + i] = Number.isNaN(fPrev) ? NaN : doubles[x / 8 + i] - doubles[xPrev / 8 + i];
    }
    machine.addresses.stopX = machine.blockOf(x);
    machine.addresses.stopS = step || machine.blockOf(x);
    machine.addresses.stopG = machine.blockOf(projected);
    machine.slots.stopF = f;
    machine.slots.stopFPrev = fPrev;
    machine.slots.stopGG = gg;
    machine.slots.stopGMax = gMax;
    machine.slots.violation = violation;
    machine.slots.holds = 0;
    const block = (machine.addresses.stopPoint = this.readsPoint ? point.toBlock() : 0);
    const { gradients } = machine.slots;
    this.program.run();
    machine.slots.gradients = gradients;
    machine.release(block);
    machine.release(step);
    return machine.slots.holds !== 0;
  }
}
