/** The moves of a compiled method, where the host computes what only the stop test and the curves need, off the clock. */
import { ENDINGS, PointItem } from '../../compiler/algorithm/emit/layout';
import type { HeapBlock, ProgramInstance } from '../run/machine';
import { recordEnding } from '../run/recording';
import type { Run } from '../run/run';
import type { End } from '../run/types';

export class JudgedMoves {
  private end?: End;
  /** The iteration that was last judged. */
  private k = 0;

  /** `isReported`: a report of the method may read the gradient that is computed here. */
  constructor(
    private readonly run: Run,
    private readonly isReported: boolean,
  ) {}

  /** Compiled code calls it with each point that it moves to, and halts if the slot `holds` is set. */
  readonly judge = (point: HeapBlock, step: number, wasSearched: number, isDue: number): void => {
    const { run } = this;
    const wasRunning = run.clock.run(false);
    this.end = this.take(point >>> 0, step, isDue !== 0);
    if (isDue) this.end ??= run.testProgress(wasSearched !== 0, run.shown().gMax);
    run.machine.slots.holds = Number(this.end !== undefined);
    run.clock.run(wasRunning);
  };

  /** A replay calls it with the x of each other move. */
  readonly recordUnjudged = (x: HeapBlock): void => {
    const { machine, space, observer, k, evaluations, loadTruth, current } = this.run;
    const point = observer.recorder!.needsValues(k) ? loadTruth().measure(x >>> 0) : undefined;
    const isCancelled = observer.recorder!.iterate({
      k,
      x: machine.view(x),
      g: space.view((point ?? current).projected),
      f: point?.f ?? NaN,
      gradientNorm: point?.gMax ?? NaN,
      stepLength: 1,
      evaluations,
    });
    if (isCancelled) machine.slots.ending = ENDINGS.indexOf('cancelled');
  };

  runToEnd(program: ProgramInstance): End {
    const { run } = this;
    const { machine } = run;
    const start = (machine.addresses.current = run.current.toBlock());
    if (run.judge?.usesProx) {
      run.judged();
      machine.setReference(start, PointItem.smoothG, machine.copyOf(run.judge.g));
    }
    machine.slots.holds = 0;
    machine.repeat(program);
    const ending = machine.takeEnding();
    run.clock.run(false);
    // The run has come to a limit after moves that were not judged.
    if (run.k > this.k && !this.end) {
      machine.slots.k--;
      const last = this.take(machine.addresses.current, 1, true);
      if (last?.status === 'converged' || last?.status === 'undefined') return last;
    }
    recordEnding(machine, run.observer.recorder, this.end !== undefined && !run.current.isFinite);
    return this.end ?? run.takeEnd(ending)!;
  }

  /** Makes a point the iterate. The stop test is asked only if it is due. */
  take(point: HeapBlock, step: number, isDue: boolean): End | undefined {
    const { run } = this;
    const { machine, trial, imports, source, truth } = run;
    const x = machine.reference(point, PointItem.x);
    // Where only the smooth part's gradient is judged, it stands in for the whole.
    const isSmooth = run.judge?.usesProx === true && !machine.reference(point, PointItem.g);
    const item = isSmooth ? PointItem.smoothG : PointItem.g;
    let [f, g] = [machine.pointNumber(point, PointItem.f), machine.reference(point, item)];
    if (g) machine.retain(g);
    else if (truth && !this.isReported) {
      // Which moves are judged must not change the draws, so none is made for what the method never reads.
      const exact = truth.at(x);
      g = machine.share(exact.g);
      if (Number.isNaN(f)) f = exact.f;
    } else {
      g = machine.newVector();
      const value = (isSmooth ? imports.smooth() : source).evaluate(machine.data(x), machine.data(g));
      if (Number.isNaN(f)) f = isSmooth ? value + imports.penalty()(machine.data(x)) : value;
      machine.setPointNumber(point, PointItem.f, f);
      if (this.isReported) machine.setReference(point, item, machine.retain(g));
    }
    machine.runtime.keepIfBest(point, f);
    const unbounded = run.takeEnd();
    run.complete(trial, machine.newPoint(machine.retain(x), f, g));
    trial.step = step;
    if (isSmooth && !truth) run.judged(trial, trial.g);
    if (isDue) machine.slots.judgedAt = Math.floor(run.evaluations);
    this.k = run.k + 1;
    return run.iterate(1, isDue && !unbounded ? undefined : () => unbounded);
  }
}
