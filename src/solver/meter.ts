import type { Problem } from '../compiler/problem';
import type { Structure } from '../compiler/structure/types';
import { Halt } from './halt';
import type { Evaluator, Limits, Observer, Trace, Vector } from './types';

/** The clock is read about this often, and at least once in `MAX_STRIDE` checks. */
const READING_MILLISECONDS = 0.2;
const MAX_STRIDE = 64;

/** Counts evaluations, keeps the time, and halts the run at a limit or on cancellation. */
export class Meter implements Evaluator {
  evaluations = 0;
  private started = performance.now();
  private lastReading = 0;
  private lastProgress = 0;
  private hasHessian = false;
  private stride = 1;
  private untilReading = 1;

  constructor(
    private readonly problem: Problem,
    private readonly limits: Limits,
    private readonly observer: Observer,
    private readonly curve: () => Trace,
  ) {}

  /** Called once all is allocated and compiled, so that the first run in a thread is not charged for that. */
  startClock(): void {
    this.started = performance.now();
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  evaluate(x: Vector, gradient: Vector): number {
    this.charge();
    return this.problem.evaluate(x, gradient);
  }

  hessianProduct(x: Vector, v: Vector, product: Vector): void {
    this.charge();
    if (!this.hasHessian) this.offTheClock(() => this.problem.prepareHessian?.());
    this.hasHessian = true;
    this.problem.hessianProduct(x, v, product);
  }

  /** The problem's, with each call of its routines counted as an evaluation. */
  get structure(): Structure | undefined {
    const { structure } = this.problem;
    return (
      structure && {
        squares: () => {
          const squares = structure.squares();
          if (!squares) return undefined;
          return {
            ...squares,
            loadJacobian: this.counted(squares.loadJacobian),
            loadTerms: this.counted(squares.loadTerms),
          };
        },
        sparsity: () => {
          const sparsity = structure.sparsity();
          const load = sparsity?.loadLocalHessian;
          return load ? { ...sparsity, loadLocalHessian: this.counted(load) } : sparsity;
        },
      }
    );
  }

  private counted<Operands extends Vector[]>(load: () => (...operands: Operands) => void): typeof load {
    return () => {
      const routine = this.offTheClock(load);
      return (...operands) => {
        this.charge();
        routine(...operands);
      };
    };
  }

  /** For compiling, which only the first run in a thread has to do. */
  private offTheClock<T>(work: () => T): T {
    const elapsed = performance.now() - this.started;
    const result = work();
    this.started = performance.now() - elapsed;
    return result;
  }

  /** Counts one evaluation that is about to be made. The start is evaluated however little time there is. */
  charge(): void {
    if (this.evaluations + 1 > this.limits.evaluations) throw new Halt('evaluation_limit');
    if (this.evaluations > 0 && --this.untilReading <= 0) this.readClock();
    this.evaluations++;
  }

  checkClock(): void {
    if (--this.untilReading <= 0) this.readClock();
  }

  private readClock(): void {
    const { observer } = this;
    const now = performance.now() - this.started;
    this.stride = now - this.lastReading < READING_MILLISECONDS ? Math.min(2 * this.stride, MAX_STRIDE) : 1;
    this.untilReading = this.stride;
    this.lastReading = now;
    if (observer.isCancelled?.()) throw new Halt('cancelled');
    if (now > 1000 * this.limits.seconds) throw new Halt('time_limit');
    if (observer.onProgress && now - this.lastProgress >= 1000 * (observer.progressSeconds ?? 0.1)) {
      observer.onProgress(this.curve());
      this.lastProgress = now;
      this.started = performance.now() - now;
    }
  }
}
