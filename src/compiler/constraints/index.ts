import { canHold, contradiction } from '../../language/bounds';
import { addTangent } from '../derive/forward';
import { addGradient } from '../derive/reverse';
import { Executable, type Environment } from '../execute/executable';
import type { GraphNode } from '../ir/node';
import { inputName } from '../lower/inputs';
import type { LoweredObjective } from '../lower/objective';
import type { LoweredRow } from '../lower/rows';
import { once } from '../execute/once';
import type { Bounds, Constraints } from '../problem';
import { ROW_COUNT, RowPrograms, withInputs } from '../structure/row-programs';
import { unlessOpaque } from '../execute/constants';
import { ElementFunctions } from '../structure/elements';
import { listGroups, listRows } from '../structure/groups';
import type { Product } from '../structure/types';
import type { Vector } from '../../wasm/arena';
import { directMatrix, type MatrixLoader } from './direct-matrix';
import type { RowLayout } from './layout';
import { sparseHessian, sparseJacobian } from './matrices';

/** The programs of one objective's bounds and constraints. Each is compiled when a run first asks for it. */
export class ConstraintPrograms {
  private readonly general: RowPrograms;
  private readonly limits: () => RowPrograms[];
  private readonly boundLimits: () => RowPrograms[];
  private readonly jacobian: MatrixLoader;
  private readonly hessian: MatrixLoader;
  private readonly linearStatements = once(() =>
    this.lowered.constraints.map((row) => new RowPrograms(this.lowered, [row]).isLinear),
  );
  private readonly lagrangian = once(() => {
    const { graph, x, value, vector } = this.lowered;
    const weights = this.general.vector(inputName.weights);
    const scaled = graph.mul(graph.load(weights, graph.sub(weights.size, graph.one)), value);
    const gradient = vector('output');
    addGradient(graph, graph.add(scaled, this.general.weightedSum(weights)), x, gradient);
    return { weights, gradient };
  });
  private readonly hessianProduct = once(() => {
    const { graph, x, vector } = this.lowered;
    const [{ weights, gradient }, output] = [this.lagrangian(), vector('output')];
    addTangent(graph, gradient, x, vector('v'), output, new Set([weights]));
    return new Executable(graph, { output });
  });

  constructor(private readonly lowered: LoweredObjective) {
    const programsOf = (
      rows: LoweredRow[],
      ...parts: ((row: LoweredRow) => GraphNode)[]
    ): (() => RowPrograms[]) =>
      once(() =>
        parts.map(
          (part) =>
            new RowPrograms(
              lowered,
              rows.map((row) => ({ ...row, value: part(row) })),
            ),
        ),
      );
    const sides = [({ lower }: LoweredRow) => lower, ({ upper }: LoweredRow) => upper];
    this.general = new RowPrograms(lowered, lowered.constraints);
    this.jacobian = directMatrix(lowered, this.general.ownOutput, false);
    this.hessian = directMatrix(lowered, () => this.lagrangian().gradient, true);
    this.limits = programsOf(lowered.constraints, ...sides);
    this.boundLimits = programsOf(lowered.bounds, ...sides, ({ value }) => value.args[0]);
  }

  /** Throws a `SourceError` if they contradict each other. */
  bounds(environment: Environment, layout: RowLayout): Bounds | undefined {
    const { arena, n } = environment;
    if (layout.count === 0) return undefined;
    const [lows, highs, unknowns] = constantRows(this.boundLimits(), environment, layout);
    const [lower, upper] = [arena.allocate(n), arena.allocate(n)];
    const [least, most] = [arena.view(lower, n).fill(-Infinity), arena.view(upper, n).fill(Infinity)];
    const rows = { lower: new Int32Array(n).fill(-1), upper: new Int32Array(n).fill(-1) };
    let isBounded = false;
    for (let row = 0; row < layout.count; row++) {
      const j = unknowns[row];
      if (lows[row] > least[j]) {
        least[j] = lows[row];
        rows.lower[j] = row;
      }
      if (highs[row] < most[j]) {
        most[j] = highs[row];
        rows.upper[j] = row;
      }
      if (least[j] > most[j])
        throw contradiction(least[j], most[j], layout.row(rows.lower[j]), layout.row(rows.upper[j]));
      isBounded ||= least[j] > -Infinity || most[j] < Infinity;
    }
    if (!isBounded) return undefined;
    return {
      lower,
      upper,
      origin: (j, side) => (rows[side][j] < 0 ? undefined : layout.origin(rows[side][j])),
    };
  }

  constraints(environment: Environment, layout: RowLayout): Constraints | undefined {
    const { general, jacobian, hessian } = this;
    const { graph, x, value, constraints: rows } = this.lowered;
    const { count } = layout;
    if (count === 0) return undefined;
    const [lower, upper] = constantRows(this.limits(), environment, layout);
    const decompose = (roots: { node: GraphNode; loops: readonly GraphNode[] }[]): ElementFunctions =>
      new ElementFunctions(graph, x, roots, { whole: true });
    const isLinear = once(() => general.isLinear);
    const loadJacobianProduct = (): Product => general.loadProduct(environment, count);
    const loadTransposedProduct = (): Product => general.loadTransposedProduct(environment, count);
    const withWeights = (weights: Vector): Environment =>
      withInputs(environment, { [ROW_COUNT]: count + 1, [inputName.weights]: weights });
    const loadHessianProduct = (weights: Vector): Product => this.hessianProduct().load(withWeights(weights));
    return {
      count,
      lower,
      upper,
      get linear() {
        return isLinear();
      },
      isLinear: (row) => isLinear() || this.linearStatements()[layout.statementOf(row)],
      origin: (row) => layout.origin(row),
      loadValues: () => general.loadValues(environment, count),
      loadJacobianProduct,
      loadTransposedProduct,
      loadHessianProduct,
      loadJacobian() {
        const direct = jacobian(withInputs(environment, { [ROW_COUNT]: count }), count);
        if (direct) return direct;
        const pattern = unlessOpaque(() => listRows(decompose([]), rows, x, environment, count));
        return sparseJacobian(environment, count, pattern, loadJacobianProduct, loadTransposedProduct);
      },
      loadHessian(weights) {
        const direct = hessian(withWeights(weights), environment.n);
        if (direct) return direct;
        const roots = [
          { node: value, loops: [] },
          ...rows.map(({ value: node, loops }) => ({ node, loops })),
        ];
        const groups = unlessOpaque(() => listGroups(decompose(roots), x, environment, count));
        return sparseHessian(environment, groups, () => loadHessianProduct(weights));
      },
    };
  }
}

/** The rows of each program. The first two are limits, which are checked. */
function constantRows(programs: RowPrograms[], environment: Environment, layout: RowLayout): Float64Array[] {
  const { count } = layout;
  const results = programs.map((program) => program.constantValues(environment, count));
  const [lower, upper] = results;
  const wrong = lower.findIndex((low, row) => !canHold(low, upper[row]));
  if (wrong >= 0) throw contradiction(lower[wrong], upper[wrong], layout.row(wrong), layout.row(wrong));
  return results;
}
