import { addTangent, Tangents } from '../derive/forward';
import { addGradient } from '../derive/reverse';
import { Executable, type Environment } from '../execute/executable';
import { contentsOf } from '../execute/interpreted';
import { canonical } from '../ir/linear';
import {
  type GraphItem,
  type GraphNode,
  type GraphProgram,
  isCondition,
  isStore,
  type Store,
  type Write,
} from '../ir/node';
import { itemsOf } from '../ir/traverse';
import type { LoweredObjective } from '../lower/objective';
import { once } from '../execute/once';
import type { Product } from './types';
import type { Vector } from '../../wasm/arena';

/** The inputs that hold the number of rows, and the distance between the columns of an output. */
export const ROW_COUNT = 'row count';
const STRIDE = 'stride';

/** A pass for all columns at once carries a derivative for each unknown, so it suits only a few. */
const MAX_FUSED_UNKNOWNS = 16;
const MAX_FUSED_PRODUCTS = 5000;

/** The programs of a vector function of x, such as residuals or constraints, whose elements `rows` write. */
export class RowPrograms {
  private readonly fused = new Map<string, Executable>();
  readonly ownOutput = once(() => this.output(this.rows));
  private readonly values = this.executable(() => ({ output: this.ownOutput() }));
  private readonly tangent = once((): GraphProgram => {
    const { graph, x, vector } = this.lowered;
    const output = this.output([]);
    addTangent(graph, this.output(this.rows), x, vector('v'), output);
    return { output };
  });
  private readonly product = this.executable(this.tangent);
  private readonly transposed = this.executable(() => {
    const { graph, x, vector } = this.lowered;
    const output = vector('output');
    addGradient(graph, this.weightedSum(this.vector('v')), x, output);
    return { output };
  });

  constructor(
    private readonly lowered: LoweredObjective,
    readonly rows: readonly Write[],
  ) {}

  get isLinear(): boolean {
    // A step has a derivative that does not vary either.
    const isStep = (item: GraphItem): boolean =>
      !isStore(item) && item.active && (item.whole || isCondition(item));
    return (
      !itemsOf(this.tangent()).includes(this.lowered.x) && !itemsOf({ output: this.ownOutput() }).some(isStep)
    );
  }

  /** The caller's memory, with an element for each row. */
  vector(external: string): Store {
    const { graph } = this.lowered;
    const size = graph.input(ROW_COUNT, true);
    return graph.store({ size, active: true, mode: 'add', external });
  }

  weightedSum(weights: Store): GraphNode {
    const { graph } = this.lowered;
    return this.total(({ position, value }) => graph.mul(graph.load(weights, position), value));
  }

  loadValues(environment: Environment, count: number): (x: Vector, values: Vector) => void {
    const run = this.values().load(withInputs(environment, { [ROW_COUNT]: count }));
    return (x, values) => void run(x, x, values);
  }

  /** For rows that do not depend on the unknowns. */
  constantValues(environment: Environment, count: number): Float64Array {
    const { arena } = environment;
    const compiled = (): Float64Array => {
      const values = arena.allocate(count);
      this.loadValues(environment, count)(values, values);
      return arena.view(values, count).slice();
    };
    return contentsOf(this.lowered.graph, environment, this.ownOutput(), count) ?? arena.scoped(compiled);
  }

  loadProduct(environment: Environment, count: number): Product {
    return this.product().load(withInputs(environment, { [ROW_COUNT]: count }));
  }

  loadTransposedProduct(environment: Environment, count: number): Product {
    return this.transposed().load(withInputs(environment, { [ROW_COUNT]: count }));
  }

  /** Writes the Jacobian's columns and then the values, `stride` numbers apart. */
  loadColumns(
    environment: Environment,
    count: number,
    stride: number,
  ): ((x: Vector, columns: Vector) => void) | undefined {
    const { graph } = this.lowered;
    const inputs = { [ROW_COUNT]: environment.n * stride + count, [STRIDE]: stride };
    return this.loadFused(withInputs(environment, inputs), 'columns', (columns) => {
      const start = (j: number): GraphNode => graph.mul(graph.constant(j), graph.input(STRIDE, true));
      const writes = this.rows.flatMap(({ loops, position, value }) =>
        columns.map((column, j) => ({
          loops,
          position: canonical(graph, graph.add(start(j), position)),
          value: column(value),
        })),
      );
      return { output: this.output(writes, 'set') };
    });
  }

  /** Writes JᵀJ and then Jᵀr, and returns rᵀr. */
  loadNormalEquations(environment: Environment): ((x: Vector, result: Vector) => number) | undefined {
    const { graph } = this.lowered;
    const { n } = environment;
    return this.loadFused(withInputs(environment, { [ROW_COUNT]: n * (n + 1) }), 'normal', (columns) => {
      const inner = (i: number, j: number): GraphNode =>
        this.total(({ value }) => graph.mul(columns[i](value), columns[j](value)));
      const writes = Array.from({ length: n * (n + 1) }, (_, at) => ({
        loops: [],
        position: graph.constant(at),
        value: inner(Math.floor(at / n), at % n),
      }));
      return { value: inner(n, n), output: this.output(writes, 'set') };
    });
  }

  /** `columns` give a node's derivative by each unknown, and last the node itself. */
  private loadFused(
    environment: Environment,
    kind: string,
    build: (columns: ((node: GraphNode) => GraphNode)[]) => GraphProgram,
  ): ((x: Vector, output: Vector) => number) | undefined {
    const { graph, x } = this.lowered;
    const { n } = environment;
    if (n > MAX_FUSED_UNKNOWNS || n * n * this.rows.length > MAX_FUSED_PRODUCTS) return undefined;
    const key = `${kind} ${n}`;
    if (!this.fused.has(key)) {
      const columns = Array.from({ length: n }, (_, j) => {
        const tangents = new Tangents(graph, ({ store, args }) =>
          store === x
            ? graph.select(graph.op('eq', args[0], graph.constant(j)), graph.one, graph.zero)
            : undefined,
        );
        return (node: GraphNode) => tangents.of(node);
      });
      this.fused.set(key, new Executable(graph, build([...columns, (node) => node])));
    }
    const run = this.fused.get(key)!.load(environment);
    return (point, output) => run(point, point, output);
  }

  private total(termOf: (row: Write) => GraphNode): GraphNode {
    const { graph } = this.lowered;
    return this.rows
      .map((row) => row.loops.reduceRight((body, loop) => graph.reduce('sum', loop, body), termOf(row)))
      .reduce((a, b) => graph.add(a, b));
  }

  private output(writes: readonly Write[], mode: Store['mode'] = 'add'): Store {
    const store = this.lowered.graph.store({ ...this.vector('output'), mode });
    for (const { loops, position, value } of writes) store.writes.push({ loops, position, value });
    return store;
  }

  private executable(program: () => GraphProgram): () => Executable {
    return once(() => new Executable(this.lowered.graph, program()));
  }
}

export function withInputs(environment: Environment, more: Record<string, number>): Environment {
  return { ...environment, inputs: new Map([...environment.inputs, ...Object.entries(more)]) };
}
