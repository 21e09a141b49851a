/** What a problem has besides f and its gradient, as compiled code imports it. Each part is loaded when it is first needed. */
import { type AlgorithmVariant, featuresOf } from '../../compiler/algorithm';
import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import type { Product } from '../../compiler/structure/types';
import type { Algorithm } from '../../language/algorithm';
import type { Vector } from '../../wasm/arena';
import type { HostFunction } from '../../wasm/module';
import { batchImports, drawing } from './batches';
import { MethodError } from './faults';
import type { Machine } from './machine';
import { Proximal } from './proximal';
import { sparseSizes } from './sparse-constants';

type Imports = Record<string, HostFunction>;

export class ProblemImports {
  /** How the problem's form bears on the code of an algorithm. */
  readonly variant: Omit<AlgorithmVariant, 'fixed'>;
  readonly proximal: Proximal;
  /** The problem without its penalty, and the penalty's value. */
  readonly smooth = once((): Problem => this.problem.penalty!.loadSmooth());
  readonly penalty = once(() => this.problem.penalty!.loadValue());

  constructor(
    private readonly machine: Machine,
    readonly problem = machine.problem,
  ) {
    const { project, bounds, penalty, equations } = problem;
    const projection = project ? 'own' : bounds && 'bounds';
    this.variant = {
      projection,
      hasPenalty: penalty && true,
      hasEquations: equations && true,
      sparse: sparseSizes(problem),
    };
    this.proximal = new Proximal(machine);
  }

  /** The problem must offer what the algorithm needs. */
  of(algorithm: Algorithm): Imports {
    const { problem } = this;
    const uses = (...words: string[]): boolean =>
      words.some((word) => featuresOf(algorithm).has(word) || featuresOf(algorithm).has(`.${word}`));
    if (uses('hessian')) problem.prepare?.('hessianProduct');
    const squares = uses('residuals', 'jacobian') ? problem.structure!.squares()! : undefined;
    if (squares) this.machine.slots.residualCount = squares.count;
    this.machine.residualNote ??= squares?.note;
    this.machine.slots.samples = problem.samples?.count ?? 0;
    this.machine.slots.constraintCount = problem.constraints?.count ?? 0;
    return {
      ...(uses('hessian') && { hessian: this.product(problem.hessianProduct!) }),
      ...(uses('residuals') && this.residuals()),
      ...(uses('jacobian') && {
        jacobian: this.product(squares!.loadJacobian()),
        transposedJacobian: this.product(squares!.loadTransposedJacobian()),
      }),
      ...(problem.penalty && uses('smooth.f', 'smooth.g') && this.parts()),
      ...(uses('at_batch') && this.batches(uses('smooth.f', 'smooth.g'))),
      ...(uses('draw') && { draw: drawing(this.machine) }),
      ...(uses('constraints', 'constraint_lower', 'constraint_upper') && this.constraints()),
      ...(uses('constraint_jacobian') && this.constraintJacobian(algorithm)),
      ...(uses('lagrangian_hessian') && this.lagrangianHessian()),
      // A search that fails turns to the projected gradient.
      ...((problem.project || uses('prox')) && this.proximal.imports()),
    };
  }

  private product(routine: Product): HostFunction {
    const { machine } = this;
    return (x, v, result) => routine(machine.data(x), machine.data(v), machine.data(result));
  }

  residuals(): Imports {
    const { machine, problem } = this;
    const { arena } = machine;
    const write = problem.equations?.loadValues();
    if (write) return { residuals: (x, result) => write(machine.data(x), machine.data(result)) };
    const squares = problem.structure!.squares()!;
    const { count } = squares;
    const [writeTerms, terms] = [squares.loadTerms(), arena.allocate(2 * count)];
    return {
      residuals(x, result) {
        writeTerms(machine.data(x), terms);
        const [written, residuals] = [arena.view(terms, 2 * count), machine.view(result)];
        for (let i = 0; i < count; i++)
          residuals[i] = written[count + i] === 0 ? 0 : Math.sqrt(written[count + i]) * written[i];
      },
    };
  }

  private parts(): Imports {
    const [{ machine }, smooth, penalty] = [this, this.smooth(), this.penalty()];
    smooth.prepare?.('value');
    return {
      smoothValue: (x) => smooth.value(machine.data(x)),
      smoothEvaluate: (x, g) => smooth.evaluate(machine.data(x), machine.data(g)),
      penalty: (x) => penalty(machine.data(x)),
    };
  }

  private batches(readsSmooth: boolean): Imports {
    const { machine } = this;
    const { penalty, samples } = this.problem;
    const ofSmooth = penalty && readsSmooth && batchImports(machine, this.smooth().samples!, 'smooth');
    return { ...batchImports(machine, samples!, 'whole'), ...ofSmooth };
  }

  /** A problem without constraints has empty vectors and matrices for them. */
  private constraints(): Imports {
    const { machine } = this;
    const { constraints } = this.problem;
    const write = constraints?.loadValues();
    return {
      constraints: (x, result) => write?.(machine.data(x), machine.data(result)),
      constraintLimits: (side, result) =>
        machine.view(result).set(constraints?.[side ? 'upper' : 'lower'] ?? []),
    };
  }

  private constraintJacobian({ span }: Algorithm): Imports {
    const { machine } = this;
    const { constraints } = this.problem;
    const { n, arena } = machine;
    const loadMatrix = once(() => {
      const matrix = machine.offTheClock(constraints!.loadJacobian);
      if (!matrix)
        throw new MethodError('constraint_jacobian is too large to form. Use it only in products.', span);
      return { matrix, values: new Float64Array(matrix.rows.items.length) };
    });
    const zeros = (_x: Vector, _v: Vector, result: Vector): unknown => arena.view(result, n).fill(0);
    return {
      constraintJacobian: this.product(constraints?.loadJacobianProduct() ?? (() => {})),
      transposedConstraintJacobian: this.product(constraints?.loadTransposedProduct() ?? zeros),
      formConstraintJacobian(x, result) {
        if (!constraints) return;
        const { matrix, values } = loadMatrix();
        const { starts, items } = matrix.rows;
        machine.runtime.chargeProducts(matrix.products);
        matrix.measure(machine.data(x), values);
        for (let j = 0; j < n; j++) machine.view(machine.reference(result, j)).fill(0);
        for (let i = 0; i < constraints.count; i++)
          for (let p = starts[i]; p < starts[i + 1]; p++)
            arena.doubles[machine.data(machine.reference(result, items[p])) / 8 + i] = values[p];
      },
    };
  }

  private lagrangianHessian(): Imports {
    const { machine, problem } = this;
    const { arena } = machine;
    const { constraints } = problem;
    if (!constraints) {
      problem.prepare?.('hessianProduct');
      return { lagrangianHessian: this.product(problem.hessianProduct!) };
    }
    const { count } = constraints;
    const weights = arena.allocate(count + 1);
    const product = constraints.loadHessianProduct(weights);
    return {
      lagrangianHessian: this.product((x, v, result) => {
        const [own, multipliers] = [
          arena.view(weights, count + 1),
          machine.view(machine.addresses.multipliers),
        ];
        for (let i = 0; i <= count; i++) own[i] = i < count ? -multipliers[i] : 1;
        product(x, v, result);
      }),
    };
  }
}
