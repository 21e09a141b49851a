import type { Graph } from '../ir/graph';
import { canonical } from '../ir/linear';
import { type GraphItem, type GraphNode, isOverEntries, isStore, type Store, Trait } from '../ir/node';
import { postorder } from '../ir/traverse';
import { inputName } from './inputs';

/** The compressed rows of a matrix, or those of its transpose. Rows and columns count from 0. */
export class CompressedRows {
  readonly starts: Store;
  readonly columns: Store;
  readonly values: Store;

  constructor(
    private readonly graph: Graph,
    name: string,
    rows: GraphNode,
    count: GraphNode,
  ) {
    const part = (part: 'starts' | 'columns' | 'values', size: GraphNode): Store =>
      graph.store({
        size,
        active: false,
        mode: 'set',
        external: inputName.compressed(name, part),
        whole: part !== 'values',
        isSafe: part !== 'starts',
      });
    this.starts = part('starts', graph.add(rows, graph.one));
    this.columns = part('columns', count);
    this.values = part('values', count);
  }

  /** `entry` gives the value in a cell. `place` gives that of a row's first entry at or after a column. */
  search(op: 'entry' | 'place', row: GraphNode, column: GraphNode): GraphNode {
    const { graph } = this;
    const ends = [row, graph.add(row, graph.one)].map((at) => graph.load(this.starts, canonical(graph, at)));
    const addresses = [this.columns, this.values].map(({ external }) => graph.input(external!, true));
    return graph.search(op, [...ends, canonical(graph, column), ...addresses]);
  }
}

const byStarts = new WeakMap<Store, SparseTable>();

/** A table that is held by its entries. */
export class SparseTable {
  readonly byRows: CompressedRows;
  /** Made when a sum first runs down a column. A run then needs a transposed copy. */
  byColumns?: CompressedRows;

  constructor(
    private readonly graph: Graph,
    readonly table: string,
  ) {
    this.byRows = this.compressed(table, inputName.rows(table));
    byStarts.set(this.byRows.starts, this);
  }

  transposed(): CompressedRows {
    const { table } = this;
    return (this.byColumns ??= this.compressed(inputName.transposed(table), inputName.width(table)));
  }

  /** Whether this is one of its `entry` nodes, or the store of its values. */
  isIn(item: GraphItem): boolean {
    if (isStore(item)) return item === this.byRows.values || item === this.byColumns?.values;
    return item.op === 'entry' && cellOf(item).matrix === this;
  }

  private compressed(name: string, rows: string): CompressedRows {
    const { graph, table } = this;
    return new CompressedRows(
      graph,
      name,
      graph.input(rows, true),
      graph.input(inputName.entries(table), true),
    );
  }
}

/** What an `entry` node reads. */
export function cellOf({ args: [start, , column] }: GraphNode): {
  matrix: SparseTable;
  row: GraphNode;
  column: GraphNode;
} {
  return { matrix: byStarts.get(start.store!)!, row: start.args[0], column };
}

/** The loops of an `entry` that take every index of a range. */
export function fullLoops({ loops }: GraphNode): GraphNode[] {
  return loops.filter((loop) => !isOverEntries(loop));
}

/** The `entry` nodes in a value that vary with a loop of this depth, or of a greater one. */
export function entriesIn(value: GraphNode, depth: number): GraphNode[] {
  const isOpen = ({ traits, loops }: GraphNode): boolean =>
    (traits & Trait.sparse) !== 0 && loops.some((loop) => loop.value >= depth);
  return postorder([value], (node) => (isOpen(node) ? node.args : [])).filter(
    (node) => node.op === 'entry' && isOpen(node),
  );
}

/** Whether an array has a sparse matrix's cells among its elements, as `2*A` has. Storing it would store the zeros. */
export function holdsCells(element: GraphNode, axes: readonly GraphNode[]): boolean {
  return entriesIn(element, 1).some(
    ({ loops }) => loops.length > 1 && loops.every((loop) => axes.includes(loop)),
  );
}
