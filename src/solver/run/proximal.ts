/** The `project` and `prox` of a problem: its own statements, or else those of its bounds and its 1-norm. */
import { compileMap } from '../../compiler/algorithm';
import { once } from '../../compiler/execute/once';
import type { Algorithm } from '../../language/algorithm';
import { kernel } from '../../linalg/kernel';
import { apply } from '../../linalg/kernel/term';
import type { Vector } from '../../wasm/arena';
import type { HostFunction } from '../../wasm/module';
import { Box } from '../bounds/box';
import { Space } from '../../linalg/space';
import { hasProx } from '../problem/pairing';
import { MethodError } from './faults';
import type { Machine } from './machine';
import { brief } from './messages';
import { sparseSizes } from './sparse-constants';

type MapFunction = (v: Vector, t: number, out: Vector) => void;

// What is subtracted from a small component is that component itself, so the result is exactly 0.
const softThreshold = kernel(['out', 'v', 'w'], ['t'], ({ v, w, t }) => ({
  out: v.minus(apply('min', apply('max', v, apply('neg', t.times(w))), t.times(w))),
}));

export class Proximal {
  private readonly space = once(
    () => new Space(this.machine.arena, this.machine.n, this.machine.offTheClock),
  );

  private readonly projection = once((): MapFunction => {
    const { project } = this.machine.problem;
    return project ? this.loadOwn(project) : this.ontoBounds();
  });

  private readonly proximation = once((): MapFunction => {
    const { penalty, prox } = this.machine.problem;
    if (!penalty) return this.projection();
    if (prox) return this.loadOwn(prox);
    const [space, ontoBounds] = [this.space(), this.ontoBounds()];
    const [threshold, numbers, weights] = [space.bind(softThreshold), penalty.weights()!, space.vector()];
    space.view(weights).set(numbers);
    // The penalty is separable and convex, so each component is simply clamped.
    return (v, t, out) => {
      threshold(out, v, weights, t);
      ontoBounds(out, 0, out);
    };
  });

  constructor(private readonly machine: Machine) {}

  get hasProx(): boolean {
    return hasProx(this.machine.problem);
  }

  /** Compiles and allocates now what the first calls would. */
  prepare(): void {
    this.projection();
    if (this.hasProx) this.proximation();
  }

  /** Both throw a `MethodError` for a fault in the objective's statement. `out` may be v. */
  project(v: Vector, out: Vector): void {
    this.projection()(v, 0, out);
  }

  prox(v: Vector, t: number, out: Vector): void {
    this.proximation()(v, t, out);
  }

  /** Both, for compiled code. */
  imports(): Record<string, HostFunction> {
    const { machine } = this;
    this.prepare();
    return {
      project: (v, _, out) => this.project(machine.data(v), machine.data(out)),
      prox: (v, t, out) => this.prox(machine.data(v), t, machine.data(out)),
    };
  }

  private ontoBounds(): MapFunction {
    const [space, { bounds }] = [this.space(), this.machine.problem];
    const box = bounds && new Box(space, bounds);
    return (v, _, out) => {
      if (out !== v) space.copy(out, v);
      box?.project(out);
    };
  }

  /** Inside the objective's own `project`, that word means the projection onto the bounds. */
  private loadOwn(algorithm: Algorithm): MapFunction {
    const { machine } = this;
    const { problem, n } = machine;
    const space = this.space();
    const inner = algorithm !== problem.project && problem.project && this.projection();
    const compiled = compileMap(algorithm, {
      projection: inner ? 'own' : problem.bounds && 'bounds',
      sparse: sparseSizes(problem),
    });
    const imports: Record<string, HostFunction> = inner
      ? { project: (v, t, out) => inner(machine.data(v), t, machine.data(out)) }
      : {};
    const program = machine.load(compiled, { algorithm, arguments: {} }, imports);
    const refuse = (fault: string): never => {
      throw new MethodError(`'${algorithm.name}' ${fault}`, algorithm.span);
    };
    // A program that was left halfway has lost its variables.
    let isUsable = true;
    return (v, t, out) => {
      if (!isUsable) return space.fill(out, NaN);
      const size = space.maxAbs(v);
      machine.addresses.mapArgument = machine.copyOf(v);
      machine.slots.mapStep = t;
      isUsable = false;
      program.run();
      if (machine.slots.ending !== 0) return space.fill(out, NaN);
      isUsable = true;
      const result = machine.addresses.mapResult;
      const length = machine.header(result, 'length');
      if (length !== n) refuse(`must give ${n} numbers, one for each unknown, but gives ${length}.`);
      space.copy(out, machine.data(result));
      // Where the squares of v overflow, the fault is the method's.
      if (size < 1e150 && Number.isFinite(t) && !(space.maxAbs(out) < Infinity))
        refuse(
          `is not finite for a vector whose largest component is ${brief(size)}${algorithm === problem.prox ? `, with the step ${brief(t)}` : ''}. Look for a division by 0.`,
        );
    };
  }
}
