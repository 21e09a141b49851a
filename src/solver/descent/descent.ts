import { FIRST_STEPS } from '../../compiler/algorithm/emit/layout';
import { POWELL_RATIO } from '../../compiler/algorithm/runtime/progress';
import { dot, kernel } from '../../linalg/kernel';
import type { Vector } from '../../wasm/arena';
import type { Step } from '../run/loop';
import type { ProgramInstance } from '../run/machine';
import { loadSearch, type CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { NEWTON } from './constants';

const directionKernel = kernel(['d', 'g'], [], ({ d, g }) => ({ slope: dot(d, g), dd: dot(d, d) }));

/** A direction, with g·d and d·d if the pass that wrote it found them. */
export interface Proposal {
  readonly d: Vector;
  slope: number;
  dd: number;
}

export interface Direction {
  /** The last direction cost a Hessian. */
  readonly hasNewHessian?: boolean;
  /** Writes the direction at the run's iterate. Without one the step goes along −g. */
  propose(proposal: Proposal): boolean;
  /** Forgets the curvature gathered so far. */
  reset(): void;
}

/**
 * The step of every native line-search solver: a direction, and the library's search along it. As for a compiled
 * method, the runtime around that search chooses the first trial, and falls back to −g when either fails.
 */
export class Descent implements Proposal {
  d: Vector;
  slope = NaN;
  dd = NaN;
  /** The direction gave none that leads downhill, or the last search failed, so this step goes along −g. */
  isAlongGradient = false;
  private readonly lineSearch: ProgramInstance;
  private readonly measure;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
  ) {
    this.d = run.machine.data(run.machine.newVector());
    this.lineSearch = run.clock.exclude(() => loadSearch(run, options));
    this.measure = run.space.bind(directionKernel);
    // It may take over from another, whose steps say nothing of its own.
    run.forgetProgress();
    run.machine.slots.lastLength = 0;
    run.machine.slots.failures = 0;
  }

  /** The length of the last step. */
  get length(): number {
    return this.run.machine.slots.lastLength;
  }

  step(direction: Direction): Step {
    return this.propose(direction) ?? this.search(direction);
  }

  /** The first half of a step: writes `d`. */
  propose(direction: Direction): End | undefined {
    const { run } = this;
    const { machine, current, box } = run;
    const end = run.testProgress();
    if (end) return end;
    // The last point may still refer to the last direction.
    machine.release(machine.blockOf(this.d));
    this.d = machine.data(machine.newVector());
    this.slope = NaN;
    const hasFailed = machine.slots.failures > 0;
    if (!hasFailed && this.isRestartDue()) {
      direction.reset();
      run.countRestart();
    }
    const isProposed = !hasFailed && direction.propose(this);
    if (!isProposed) run.space.scale(this.d, -1, current.projected);
    if (box || Number.isNaN(this.slope)) {
      const { slope, dd } = box?.unblock(this.d, current.x, current.g) ?? this.measure(this.d, current.g);
      this.slope = slope;
      this.dd = dd;
    }
    this.isAlongGradient = !isProposed || !(this.slope < 0 && this.slope > -Infinity && this.dd < Infinity);
    return undefined;
  }

  /** The second half: leaves the next iterate in the run's `trial`. */
  search(direction: Direction): Step {
    const { run, lineSearch, isAlongGradient } = this;
    const { machine, trial } = run;
    if (run.interruption) return run.interruption;
    const { own, given } = this.options;
    if (!given.search)
      lineSearch.setArgument(
        'c2_unbracketed',
        direction.hasNewHessian && !isAlongGradient ? NEWTON.c2 : own.search!.arguments.c2,
      );
    const origin = run.current.toBlock();
    machine.addresses.current = origin;
    machine.addresses.origin = origin;
    machine.addresses.direction = machine.blockOf(this.d);
    machine.slots.slope = this.slope;
    machine.slots.squaredLength = this.dd;
    // The length of −g says nothing of the step to take.
    machine.slots.siteRule = isAlongGradient ? FIRST_STEPS.indexOf('shanno_phua') : -1;
    trial.clear();
    lineSearch.run();
    machine.release(origin);
    // These solvers are meant to search along the projected path, so the user is not told of it.
    machine.slots.projections = 0;

    const end = run.takeEnd();
    if (end || machine.slots.fellBack) direction.reset();
    const found = end ? 0 : machine.addresses.found;
    machine.addresses.found = 0;
    if (run.complete(trial, found)) return 'moved';
    trial.makeWritable();
    machine.slots.failures = 0;
    return end ?? run.takeEnd('search_failed')!;
  }

  private isRestartDue(): boolean {
    const { restart } = this.options.given;
    const { current, trial, space, machine, hasPrevious } = this.run;
    const steps = machine.slots.sinceRestart;
    if (!restart || restart === 'never' || !hasPrevious || steps === 0) return false;
    if (restart !== 'powell' && steps >= space.n) return true;
    return (
      restart !== 'every_n' &&
      Math.abs(space.dot(current.projected, trial.projected)) >= POWELL_RATIO * current.gg
    );
  }
}
