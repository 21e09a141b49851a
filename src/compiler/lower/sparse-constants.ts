/** A sparse matrix that a method reads as `problem.A`. It is never formed: the method calls these programs. */
import type { ObjectiveConstant } from '../../language/model';
import type { GraphNode, Store } from '../ir/node';
import { binding, outermost } from './context';
import type { ExpressionLowering } from './expressions';
import { inputName } from './inputs';
import { sumOver } from './reductions';

/** Of the matrix, or of its transpose. */
export interface LoweredProduct {
  v: Store;
  /** The matrix times v. */
  product: Store;
  /** One element of that, in the row that `inputName.cell(0)` gives. Its gradient is the row. */
  ofRow: GraphNode;
}

export interface LoweredSparseConstant {
  /** Of the matrix, and then of its transpose. */
  products: LoweredProduct[];
  /** In the row and column that the two `inputName.cell`s give. */
  element: GraphNode;
}

export function lowerSparseConstant(
  lowering: ExpressionLowering,
  { axes, body }: ObjectiveConstant,
): LoweredSparseConstant {
  const { graph } = lowering;
  const [columns, rows] = lowering.arrays.axes(axes);
  const given = [0, 1].map((axis) => graph.input(inputName.cell(axis), true, true));
  const at = (steps: GraphNode[], order: (typeof rows)[], depth: number): GraphNode =>
    lowering.number(
      body,
      order.reduce((outer, { index, from }, axis) => binding(outer, index, graph.add(from, steps[axis])), {
        ...outermost(graph),
        depth,
      }),
    );
  const products = [
    [rows, columns],
    [columns, rows],
  ].map(([down, across]): LoweredProduct => {
    const v = graph.store({ size: across.length, active: true, mode: 'add', external: 'v' });
    const timesV = (row: GraphNode, depth: number): GraphNode => {
      const k = graph.counter(across.length, depth);
      return sumOver(graph, k, graph.mul(at([row, k], [down, across], depth), graph.load(v, k)));
    };
    const product = graph.store({ size: down.length, active: true, mode: 'set', external: 'output' });
    const row = graph.counter(down.length, 1);
    product.writes.push({ loops: [row], position: row, value: timesV(row, 2) });
    return { v, product, ofRow: timesV(given[0], 1) };
  });
  return { products, element: at(given, [rows, columns], 0) };
}
