/** The values and derivatives that an outside solver asks for, counted as a method's are. Only computing them is timed. */
import { PointItem } from '../../compiler/algorithm/emit/layout';
import { sparseHessian, sparseJacobian } from '../../compiler/constraints/matrices';
import { once } from '../../compiler/execute/once';
import type { SparseMatrix } from '../../compiler/problem';
import { full } from '../../linalg/sparse/lists';
import { isSame } from '../../linalg/vectors';
import type { RequestKind } from '../../program/messages';
import type { Vector } from '../../wasm/arena';
import { type Capability, pair } from '../problem/pairing';
import { UnsuitedProblem } from '../run/faults';
import type { HeapBlock } from '../run/machine';
import type { Run } from '../run/run';

type Reply = ArrayLike<number>[];
/** It gets all the numbers of a request, whose x is already in the arena. */
type RequestHandler = (numbers: Float64Array) => Reply;
type PointQuantity = 'f' | 'gradient' | 'residuals';

const NO_ROWS: SparseMatrix = { rows: full(0, 0), products: 0, measure: () => {} };

export class OutsideAnswers {
  /** The point of the last evaluation, and what has been asked of it. */
  latest: HeapBlock = 0;
  private readonly asked = new Set<PointQuantity>();
  private readonly x: Vector;

  /** Each is loaded when it is first asked for. */
  private readonly routines: Record<Exclude<RequestKind, 'ITER'>, () => RequestHandler> = {
    FUNC: once(() => {
      this.run.source.prepare?.('value');
      return () => (this.evaluate('f') ? [[this.f]] : []);
    }),
    GRAD: once(() => () => (this.evaluate('gradient') ? [this.gradient] : [])),
    BOTH: once(() => () => (this.evaluate('f', 'gradient') ? [[this.f], this.gradient] : [])),
    HVEC: once(() => {
      const { space, problem } = this.require('hessian');
      const [v, product] = space.vectors(2);
      return (numbers) => {
        space.view(v).set(numbers.subarray(space.n));
        this.timed(() => problem.hessianProduct(this.x, v, product));
        return [space.view(product)];
      };
    }),
    HESS: once(() => {
      const { space, problem } = this.require('hessian');
      const sparsity = problem.structure?.sparsity();
      const groups = sparsity?.cumulative || sparsity?.loadLocalHessian ? undefined : sparsity?.groups;
      const hessian = sparseHessian(space, groups, () => problem.hessianProduct);
      return this.matrix('Hessian', hessian);
    }),
    RESI: once(() => {
      const { machine, imports, source } = this.require('residuals');
      const residuals = machine.runtime.allocate(source.structure!.squares()!.count) >>> 0;
      const write = imports.residuals().residuals;
      return () => {
        if (!this.evaluate('residuals')) return [];
        this.timed(() => write(machine.reference(this.latest, PointItem.x), residuals));
        return [machine.view(residuals)];
      };
    }),
    JACO: once(() => {
      const { space, problem } = this.require('jacobian');
      const { count, pattern, loadJacobian, loadTransposedJacobian } = problem.structure!.squares()!;
      const jacobian = sparseJacobian(space, count, pattern?.(), loadJacobian, loadTransposedJacobian);
      const isFull = count >= space.n && jacobian?.rows.items.length === count * space.n;
      return this.matrix('Jacobian', (isFull && this.inOnePass(jacobian, count)) || jacobian);
    }),
    // They go with an evaluation of f, and are not counted.
    CONS: once(() => {
      const { space, problem } = this.run;
      if (!problem.constraints) return () => [];
      const { count } = problem.constraints;
      const [write, values] = [problem.constraints.loadValues(), space.arena.allocate(count)];
      return () => {
        this.timed(() => write(this.x, values));
        return [space.arena.view(values, count)];
      };
    }),
    CJAC: once(() => {
      const { constraints } = this.run.problem;
      return this.matrix('Jacobian of the constraints', constraints ? constraints.loadJacobian() : NO_ROWS);
    }),
    LAGH: once(() => {
      const { space, problem } = this.require('hessian');
      if (!problem.constraints)
        return (numbers) => {
          const weight = numbers[space.n];
          const [count, starts, columns, values] = this.routines.HESS()(
            weight ? numbers.subarray(0, space.n) : numbers,
          );
          return [count, starts, columns, Float64Array.from(values, (value) => weight * value)];
        };
      const length = problem.constraints.count + 1;
      const weights = space.arena.allocate(length);
      const measure = this.matrix('Hessian of the Lagrangian', problem.constraints.loadHessian(weights));
      return (numbers) => {
        space.arena.view(weights, length).set(numbers.subarray(space.n));
        return measure(numbers);
      };
    }),
  };

  constructor(
    private readonly run: Run,
    private readonly name: string,
    private readonly needs: Capability[],
  ) {
    this.x = run.space.vector();
  }

  /** It means nothing if the run is interrupted meanwhile. */
  to(kind: Exclude<RequestKind, 'ITER'>, numbers: Float64Array): Reply {
    const routine = this.routines[kind]();
    this.run.space.view(this.x).set(numbers.subarray(0, this.run.space.n));
    return routine(numbers);
  }

  /** With what is known there, and at no cost. The caller owns a reference. */
  pointAt(x: Float64Array): HeapBlock {
    const { machine, space } = this.run;
    space.view(this.x).set(x);
    return this.isAtLatest ? machine.retain(this.latest) : machine.newPoint(machine.copyOf(this.x), NaN, 0);
  }

  private get isAtLatest(): boolean {
    const { machine, space } = this.run;
    const { latest } = this;
    return latest !== 0 && isSame(space.view(this.x), machine.view(machine.reference(latest, PointItem.x)));
  }

  private get f(): number {
    return this.run.machine.pointNumber(this.latest, PointItem.f);
  }

  private get gradient(): Float64Array {
    const { machine } = this.run;
    return machine.view(machine.reference(this.latest, PointItem.g));
  }

  /** One evaluation pays for each quantity at its point once. Returns whether the run goes on. */
  private evaluate(...quantities: PointQuantity[]): boolean {
    const { run, asked } = this;
    const { machine } = run;
    const withGradient = quantities.includes('gradient');
    machine.slots.gradientCost = Number(withGradient);
    if (!this.isAtLatest || quantities.some((one) => asked.has(one))) {
      const compute = (): HeapBlock => run.compute(withGradient ? 'evaluate' : 'value', this.x);
      // With residuals, f is only for the trace.
      const point = quantities[0] === 'residuals' ? compute() : this.timed(compute);
      machine.release(this.latest);
      this.latest = point;
      asked.clear();
    } else if (withGradient) {
      this.timed(() => machine.runtime.complete(this.latest));
      run.takeEnd();
    }
    machine.slots.gradientCost = 0;
    for (const quantity of quantities) asked.add(quantity);
    return !run.interruption;
  }

  /** A full Jacobian of a few columns, as fast as the engine's own fit gets it. Putting it into rows is not timed. */
  private inOnePass(jacobian: SparseMatrix, count: number): SparseMatrix | undefined {
    const { space, problem, clock } = this.run;
    const { n, arena } = space;
    const write = problem.structure!.squares()!.loadColumns(count);
    if (!write) return undefined;
    const columns = arena.allocate((n + 1) * count);
    const measure = (x: Vector, values: Float64Array): void => {
      write(x, columns);
      const written = arena.view(columns, n * count);
      clock.exclude(() => {
        for (let i = 0; i < count; i++)
          for (let j = 0; j < n; j++) values[i * n + j] = written[j * count + i];
      });
    };
    return { ...jacobian, measure };
  }

  /** In compressed rows. The same request twice in a row is measured once, and one whose weights are all 0 not at all. */
  private matrix(what: string, matrix: SparseMatrix | undefined): RequestHandler {
    if (!matrix)
      throw new UnsuitedProblem(`'${this.name}' asks for the ${what}, which is too large to form.`);
    const { starts, items } = matrix.rows;
    const values = new Float64Array(items.length);
    let last: Float64Array | undefined;
    return (numbers) => {
      const weights = numbers.subarray(this.run.space.n);
      if (weights.length > 0 && weights.every((weight) => weight === 0)) values.fill(0);
      else if (!last || !isSame(last, numbers)) this.timed(() => matrix.measure(this.x, values));
      last = numbers;
      return [[starts.length - 1], starts, items, values];
    };
  }

  private require(need: Capability): Run {
    const { run, name } = this;
    const method = { name, needs: [need], handlesBounds: true, handlesConstraints: true };
    const pairing = pair(run.truth?.problem ?? run.source, method, undefined, run.truth !== undefined);
    if (pairing.kind === 'skip') throw new UnsuitedProblem(pairing.reason);
    this.needs.push(need);
    return run;
  }

  private timed<T>(work: () => T): T {
    this.run.clock.run(true);
    const result = work();
    this.run.clock.run(false);
    return result;
  }
}
