import type {
  Arguments,
  Definition,
  Expression,
  Fit,
  Objective,
  ObjectiveConstant,
  Span,
  Tables,
} from '../../language/model';
import type { Graph } from '../ir/graph';
import { type GraphItem, type GraphNode, isStore, type Store } from '../ir/node';
import { canonical } from '../ir/linear';
import { arithmetic } from '../../math/builtins';
import { type Indexed, lowerFill, sizeOf } from './arrays';
import { binding, type LoweringContext, outermost } from './context';
import { anyFault, type FaultCondition } from './faults';
import { ExpressionLowering, type TableKinds } from './expressions';
import { hasMissingCells } from './inputs';
import { type LoweredRow, lowerRows } from './rows';
import { type LoweredSparseConstant, lowerSparseConstant } from './sparse-constants';
import { holdsCells, type SparseTable } from './sparse-matrix';
import type { StoredArrays, StoreName } from './stored-arrays';

/** The parts of a fit, in the loop over its rows. */
export interface LoweredFit {
  counter: GraphNode;
  observed: GraphNode;
  model: GraphNode;
  where: GraphNode;
  complete?: GraphNode;
  sigma?: GraphNode;
  weight?: GraphNode;
  scale?: GraphNode;
  trials?: GraphNode;
  fractions?: GraphNode;
  uncertain?: { column: GraphNode; sigma: GraphNode }[];
  residual?: GraphNode;
}

export interface LoweredObjective {
  graph: Graph;
  x: Store;
  /** The function to minimize. */
  value: GraphNode;
  start: Store;
  /** The value of each is a load of x. */
  bounds: LoweredRow[];
  constraints: LoweredRow[];
  equations: LoweredRow[];
  /** The two parts of `value`. */
  penalty?: { value: GraphNode; smooth: GraphNode };
  /** Each is written to an output. */
  constants: Map<string, Store>;
  sparseConstants: Map<string, LoweredSparseConstant>;
  /** The sparse tables that it reads, and the sums that read one, innermost first. */
  sparse: ReadonlyMap<string, SparseTable>;
  sparseSums: ReadonlyMap<GraphNode, Span>;
  fits: LoweredFit[];
  reports: GraphNode[];
  fault: FaultCondition;
  numbers: readonly Float64Array[];
  computed: StoredArrays['computed'];
  /** Of a store, or of what a node reads. */
  nameOf(item: GraphItem | undefined): StoreName | undefined;
  vector(external: 'v' | 'output'): Store;
  /** The variables and the arrays that are used. */
  arrays: Indexed[];
  /** Whether this IR also holds for other arguments and data. */
  suits(values: Arguments, tables: Tables): boolean;
}

export function lowerObjective(
  objective: Objective,
  values: Arguments,
  tables: Tables,
  Lowering = ExpressionLowering,
): LoweredObjective {
  const { bounds = [], constraints = [], equations = [], fits = [], reports = [], penalty } = objective;
  const kinds = kindsOf(objective, tables);
  const lowering = new Lowering(objective, values, kinds);
  const { graph } = lowering;
  const context = outermost(graph);
  const start = lowering.vector('output');
  for (const definition of objective.definitions) {
    if (definition.kind === 'variable') context.faults.push(lowerStart(lowering, definition, start));
  }
  const value = lowering.number(objective.value, context);
  const suitable = (name: string, other: number): boolean =>
    lowering.fixed.has(name)
      ? other === values[name]
      : Number.isInteger(other) === Number.isInteger(values[name]);
  return {
    graph,
    x: lowering.x,
    value: objective.sense === 'maximize' ? graph.op('neg', value) : value,
    start,
    bounds: lowerRows(lowering, bounds, 0, context),
    constraints: lowerRows(lowering, constraints, bounds.length, context),
    equations: lowerRows(lowering, equations, bounds.length + constraints.length, outermost(graph)),
    penalty: penalty && {
      value: lowering.number(penalty.value, outermost(graph)),
      smooth: lowering.number(penalty.smooth, outermost(graph)),
    },
    ...lowerConstants(lowering, objective, context),
    sparse: lowering.sparse,
    sparseSums: lowering.sparseSums,
    fits: fits.map((fit) => lowerFit(lowering, fit)),
    reports: reports.map((report) => lowering.number(report.value, context)),
    numbers: lowering.numbers,
    computed: lowering.arrays.computed,
    nameOf: (item) => {
      if (!item) return undefined;
      for (const [table, matrix] of lowering.sparse) if (matrix.isIn(item)) return { name: table, table };
      const store = isStore(item) ? item : item.store;
      return store && lowering.arrays.names.get(store);
    },
    fault: anyFault(graph, context.faults),
    vector: (external) => lowering.vector(external),
    arrays: [...lowering.arrays.byName.values()],
    suits: (others, otherTables) =>
      JSON.stringify(kindsOf(objective, otherTables)) === JSON.stringify(kinds) &&
      Object.entries(others).every(([name, other]) => suitable(name, other)),
  };
}

function kindsOf({ definitions }: Objective, tables: Tables): TableKinds {
  const all = definitions.filter((definition) => definition.kind === 'table');
  return {
    withGaps: all
      .filter(({ name, keepMissing }) => keepMissing && hasMissingCells(tables[name]))
      .map(({ name }) => name),
    sparse: all.map(({ name }) => name).filter((name) => tables[name]?.sparse),
  };
}

/** Its faults are those of the objective's value, which holds the same expressions. */
function lowerFit(lowering: ExpressionLowering, fit: Fit): LoweredFit {
  const { graph } = lowering;
  const outer = outermost(graph);
  const [from, to] = [fit.rows.from, fit.rows.to].map((end) => lowering.number(end, outer));
  const counter = graph.counter(canonical(graph, graph.add(graph.sub(to, from), graph.one)), 1);
  const context = { ...binding(outer, fit.rows.index, canonical(graph, graph.add(from, counter))), depth: 1 };
  const number = (part: Expression | undefined): GraphNode | undefined =>
    part && lowering.number(part, context);
  return {
    counter,
    observed: number(fit.observed)!,
    model: number(fit.model)!,
    where: fit.where ? lowering.condition(fit.where, context) : graph.truth(true),
    complete: fit.complete && lowering.condition(fit.complete, context),
    sigma: number(fit.sigma),
    weight: number(fit.weight),
    scale: number(fit.loss?.scale),
    trials: number(fit.family?.trials),
    fractions: number(fit.family?.fractions),
    uncertain: fit.uncertain?.map(({ column, sigma }) => ({
      column: number(column)!,
      sigma: number(sigma)!,
    })),
    residual: number(fit.residual),
  };
}

function lowerConstants(
  lowering: ExpressionLowering,
  objective: Objective,
  context: LoweringContext,
): Pick<LoweredObjective, 'constants' | 'sparseConstants'> {
  const [constants, sparseConstants] = [new Map<string, Store>(), new Map<string, LoweredSparseConstant>()];
  for (const [name, constant] of Object.entries(objective.constants ?? {})) {
    const output = lowerConstant(lowering, constant, context);
    const [{ value, loops }] = output.writes;
    if (holdsCells(value, loops)) sparseConstants.set(name, lowerSparseConstant(lowering, constant));
    else constants.set(name, output);
  }
  return { constants, sparseConstants };
}

function lowerConstant(
  lowering: ExpressionLowering,
  constant: ObjectiveConstant,
  { faults }: LoweringContext,
): Store {
  const { graph } = lowering;
  const axes = lowering.arrays.axes(constant.axes);
  const output = graph.store({ size: sizeOf(graph, axes), active: true, mode: 'set', external: 'output' });
  const { write, fault } = lowerFill(graph, { axes, offset: graph.zero }, (context) =>
    lowering.number(constant.body, context),
  );
  output.writes.push(write);
  faults.push(fault);
  return output;
}

function lowerStart(
  lowering: ExpressionLowering,
  { name, start }: Definition & { kind: 'variable' },
  output: Store,
): FaultCondition {
  const { graph } = lowering;
  const variable: Indexed = lowering.arrays.byName.get(name)!;
  const { write, fault } = lowerFill(graph, variable, (context, { position }) => {
    if (start.kind === 'formula') return lowering.number(start.value, context);
    const { store, fault } = lowering.arrays.list(name, start.items);
    if (fault) context.faults.push(fault);
    return graph.load(store, arithmetic(graph, '%', graph.sub(position, variable.offset), store.size));
  });
  output.writes.push(write);
  return fault;
}
