import type { Computed } from '../../language/computed';
import { isHidden } from '../../language/expression-builder';
import { columnTitle } from '../../language/interpreter';
import type { Axis, Definition, Expression } from '../../language/model';
import type { Graph } from '../ir/graph';
import { asWhole, canonical } from '../ir/linear';
import { type GraphNode, type Store, Trait } from '../ir/node';
import { type Indexed, type LoweredAxis, lowerFill, sizeOf } from './arrays';
import { type LoweringContext, outermost } from './context';
import { anyFault } from './faults';
import { inputName } from './inputs';
import { holdsCells } from './sparse-matrix';

type StoredDefinition = Definition & { kind: 'list' | 'array' | 'table' | 'computed' };

/** What a constant store is called: an array's name, or a table's column. */
export interface StoreName {
  name: string;
  table?: string;
}

/** The lists, arrays and tables of one objective. Each gets its store when it is first used. */
export class StoredArrays {
  /** The arrays that are used. */
  readonly byName = new Map<string, Indexed>();
  readonly names = new Map<Store, StoreName>();
  /** The arrays that a run must work out first, each after those that it uses. */
  readonly computed: { definition: Computed; operands: Store[] }[] = [];
  private readonly columns = new Map<string, Indexed>();

  constructor(
    private readonly graph: Graph,
    private readonly definitions: ReadonlyMap<string, Definition>,
    private readonly number: (expression: Expression, context: LoweringContext) => GraphNode,
  ) {}

  /** The interpreter checks the bounds before a program runs. */
  axes(axes: readonly Axis[]): LoweredAxis[] {
    const { graph } = this;
    return axes.map((axis) => {
      const [from, to] = [axis.from, axis.to].map((end) =>
        asWhole(graph, this.number(end, outermost(graph))),
      );
      return { index: axis.index, from, length: canonical(graph, graph.add(graph.sub(to, from), graph.one)) };
    });
  }

  column({ table, column }: Expression & { kind: 'cell' }): Indexed {
    const external = inputName.column(table, column);
    let array = this.columns.get(external);
    if (!array) {
      const size = this.graph.input(inputName.rows(table), true);
      array = this.flat(
        columnTitle({ table, column }),
        this.graph.store({ size, active: false, mode: 'set', external }),
      );
      this.columns.set(external, array);
      this.names.set(array.store, { name: column, table });
    }
    return array;
  }

  private flat(name: string, store: Store): Indexed {
    return {
      name,
      store,
      offset: this.graph.zero,
      axes: [{ index: '', from: this.graph.one, length: store.size }],
    };
  }

  array(name: string): Indexed {
    let array = this.byName.get(name);
    if (!array) {
      array = this.define(this.definitions.get(name) as StoredDefinition);
      this.byName.set(name, array);
    }
    return array;
  }

  private define(definition: StoredDefinition): Indexed {
    const { name } = definition;
    if (definition.kind === 'table') return this.cells(name);
    if (definition.kind === 'computed') return this.computedArray(definition);
    if (definition.kind === 'array' && isWholeColumn(definition))
      return { ...this.column(definition.body), name };
    const array =
      definition.kind === 'list' ? this.list(name, definition.items) : this.formulaArray(definition);
    this.names.set(array.store, { name });
    return array;
  }

  private computedArray(definition: Computed): Indexed {
    const { graph } = this;
    const { name } = definition;
    const operands = definition.operands.map((operand) => this.array(operand));
    this.computed.push({ definition, operands: operands.map(({ store }) => store) });
    const axes = this.axes(definition.axes);
    const store = graph.store({
      size: sizeOf(graph, axes),
      active: operands.some(({ store }) => store.active),
      mode: 'set',
      external: inputName.computed(name),
    });
    return {
      name,
      store,
      offset: graph.zero,
      axes,
      fault: anyFault(
        graph,
        operands.flatMap(({ fault }) => fault ?? []),
      ),
    };
  }

  private cells(table: string): Indexed {
    const { graph } = this;
    const axes = [inputName.rows(table), inputName.width(table)].map((input) => ({
      index: '',
      from: graph.one,
      length: graph.input(input, true),
    }));
    const store = graph.store({
      size: sizeOf(graph, axes),
      active: false,
      mode: 'set',
      external: inputName.cells(table),
    });
    this.names.set(store, { name: table, table });
    return { name: table, store, offset: graph.zero, axes };
  }

  list(name: string, items: readonly Expression[]): Indexed {
    const { graph } = this;
    const context = outermost(graph);
    const values = items.map((item) => this.number(item, context));
    const store = graph.store({
      size: graph.constant(items.length),
      active: values.some(({ active }) => active),
      mode: 'set',
    });
    values.forEach((value, i) => store.writes.push({ loops: [], position: graph.constant(i), value }));
    return { ...this.flat(name, store), fault: anyFault(graph, context.faults) };
  }

  /** A recurrence is first taken to be constant, and lowered again if it proves to depend on the unknowns. */
  private formulaArray(definition: Definition & { kind: 'array' }, active = false): Indexed {
    const { graph } = this;
    const { name, body } = definition;
    const axes = this.axes(definition.axes);
    const store = graph.store({ size: sizeOf(graph, axes), active, mode: 'set' });
    const array = { name, store, offset: graph.zero, axes };
    const { write, fault } = lowerFill(graph, array, (context, filling) => {
      this.byName.set(name, { ...array, filling });
      return this.number(body, context);
    });
    if (write.value.active && !active) return this.formulaArray(definition, true);
    store.writes.push(write);
    const isFormula = holdsCells(write.value, write.loops) && !(write.value.traits & Trait.pinned);
    return { ...array, fault, isFormula };
  }
}

/** `let t = obs.t`, which needs no copy. */
function isWholeColumn(
  array: Definition & { kind: 'array' },
): array is typeof array & { body: Expression & { kind: 'cell' } } {
  const { axes, body } = array;
  return (
    body.kind === 'cell' &&
    body.row.kind === 'name' &&
    body.row.name === axes[0].index &&
    isHidden(body.row.name)
  );
}
