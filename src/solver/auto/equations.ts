/** `auto` for equations. */
import { isAtRoot, NO_ROOT, RootSearch } from '../equations/search';
import type { EquationSystem } from '../equations/system';
import { nextStep, type Solver, type Step } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import { Stages } from '../run/stages';
import { SLOW_STEPS } from './attempts';
import { constrainedAuto } from './constrained';
import { MAX_RESTARTED, RootAttempts } from './root-attempts';
import { smoothAuto } from './smooth';
import { findStart } from './start';

/** Newton's method is tried again once minimizing has cut ‖F‖² to this share. */
const GAIN = 1e-2;

export function equationsAuto(run: Run, options: CallOptions): Solver {
  const search = new RootSearch(run);
  const minimizer = new SquaresMinimizer(run, options, search.system);
  const attempts = new RootAttempts(run, options, search.system);
  return new Stages(run, {
    start() {
      findStart(run, undefined);
      search.start();
    },
    test: () => search.test(),
    stages: [
      search.newton,
      search.leastNorm,
      { name: 'other attempts', when: () => minimizer.isSlow, solver: () => attempts, handsBack: () => true },
      {
        name: run.problem.constraints ? 'minimizing ‖F‖ within the constraints' : 'minimizing ‖F‖',
        when: () => !search.system.projects,
        solver: () => minimizer,
        handsBack: () => minimizer.hasGained,
      },
    ],
    isFinal: isAtRoot,
    checks: [search, attempts],
    origin: () => attempts.origin,
  });
}

/** Minimizes ‖F‖² like any objective. A minimum is a stall. */
class SquaresMinimizer implements Solver {
  private solver?: Solver;
  /** The merit and the iteration at which it took over. */
  private merit = NaN;
  private since = Infinity;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
    private readonly system: EquationSystem,
  ) {}

  get iterations(): number | undefined {
    return this.solver?.iterations;
  }

  get multipliers(): Float64Array | undefined {
    return this.solver?.multipliers;
  }

  get hasGained(): boolean {
    return this.system.merit(this.run.current) <= GAIN * this.merit;
  }

  get isSlow(): boolean {
    const { k, space, problem } = this.run;
    return k - this.since >= SLOW_STEPS && space.n <= MAX_RESTARTED && !problem.constraints;
  }

  reset(): void {
    const { run, options } = this;
    this.solver = run.problem.constraints
      ? constrainedAuto(run, options)
      : (this.solver ?? smoothAuto(run, options, true));
    this.solver.reset!();
    this.merit = this.system.merit(run.current);
    this.since = run.k;
  }

  step(): Step {
    const step = nextStep(this.run, this.solver!, this.solver!.test?.());
    return step === 'moved' || step.status === 'infeasible' ? step : NO_ROOT;
  }
}
