/** What a run needs of its sparse matrices besides f. */
import { cached } from '../../data/cached';
import { MAX_CELLS } from '../../data/limits';
import { withZeros } from '../../data/sparse';
import type { Objective, Span, Table, Tables } from '../../language/model';
import { SourceError } from '../../language/source-error';
import type { Vector } from '../../wasm/arena';
import { addGradient } from '../derive/reverse';
import { ConstantEvaluator, unlessOpaque } from '../execute/constants';
import { type Environment, Executable } from '../execute/executable';
import type { Graph } from '../ir/graph';
import { type GraphItem, type GraphNode, isStore } from '../ir/node';
import { postorder, sourcesOf } from '../ir/traverse';
import { allTurns, withOuterLoops } from '../ir/turns';
import { inputName } from '../lower/inputs';
import type { LoweredObjective } from '../lower/objective';
import type { LoweredSparseConstant } from '../lower/sparse-constants';
import { cellOf, fullLoops } from '../lower/sparse-matrix';
import type { SparseConstant } from '../problem';

/** Looking an entry up takes about as long as reading this many cells. */
const LOOKUP_COST = 30;
const MAX_COUNTING_STEPS = 2 ** 24;

const filledOut = new WeakMap<Table, Table>();

/**
 * Some formulas, such as `(A[i, j] - u[i]*v[j])^2`, read every cell. Gives the tables with the zeros of such a matrix
 * stored, or undefined if there is none. Throws a `SourceError` if the zeros are too many.
 */
export function tablesForFullReads(
  objective: Objective,
  lowered: LoweredObjective,
  tables: Tables,
  environment: Environment,
): Tables | undefined {
  if (lowered.sparse.size === 0) return undefined;
  for (const entry of postorder(rootsOf(lowered), sourcesOf)) {
    if (isStore(entry) || entry.op !== 'entry' || fullLoops(entry).length < 2) continue;
    const name = cellOf(entry).matrix.table;
    const { sparse, ...table } = tables[name];
    const { rows, width = 0 } = table;
    const reads = turnsOf(lowered.graph, fullLoops(entry), environment) ?? rows * width;
    if (rows * width <= MAX_CELLS && LOOKUP_COST * reads > rows * width)
      return {
        ...tables,
        [name]: cached(filledOut, tables[name], () => ({ ...table, cells: withZeros(sparse!, width) })),
      };
    if (reads > MAX_CELLS)
      throw new SourceError(
        `This needs ${reads} cells of the sparse matrix '${name}', zeros and all; the limit is ${MAX_CELLS}. Products stay sparse, and so do sums whose term is 0 where the matrix is.`,
        placeOf(entry, lowered) ?? objective.definitions.find((each) => each.name === name)!.span,
      );
  }
  return undefined;
}

function rootsOf(lowered: LoweredObjective): GraphItem[] {
  const { value, start, bounds, constraints, equations, reports, constants, sparseConstants, computed } =
    lowered;
  return [
    [value, start, ...reports, ...constants.values()],
    [...bounds, ...constraints, ...equations].flatMap((row) => [row.value, row.lower, row.upper]),
    [...sparseConstants.values()].flatMap(({ products }) => products.map(({ product }) => product)),
    computed.flatMap(({ operands }) => operands),
  ].flat();
}

/** Of the innermost sum, or the call such as `svd`, that has this read. */
function placeOf(entry: GraphNode, { sparseSums, computed }: LoweredObjective): Span | undefined {
  const calls = computed.flatMap(({ definition, operands }) =>
    operands.map((store) => [store, definition.span] as const),
  );
  return [...sparseSums, ...calls].find(([item]) =>
    postorder<GraphItem>([item], sourcesOf).includes(entry),
  )?.[1];
}

function turnsOf(graph: Graph, loops: GraphNode[], environment: Environment): number | undefined {
  const turns = allTurns(graph, withOuterLoops(loops));
  return unlessOpaque(() => new ConstantEvaluator(environment, MAX_COUNTING_STEPS).reader(turns)());
}

/** Gives a function that loads the programs of a sparse `problem.A`. */
export function sparseConstantPrograms(
  graph: Graph,
  { products, element }: LoweredSparseConstant,
): (environment: Environment, rows: number, columns: number) => SparseConstant {
  const sides = products.map(({ v, product, ofRow }) => {
    const output = graph.store({ ...v, external: 'output' });
    addGradient(graph, ofRow, v, output);
    return { product: new Executable(graph, { output: product }), row: new Executable(graph, { output }) };
  });
  const ofCell = new Executable(graph, { value: element });
  const [ROW, COLUMN] = [inputName.cell(0), inputName.cell(1)];
  const unused = 0 as Vector;
  return (environment, rows, columns) => ({
    rows,
    columns,
    ...(rows * columns > MAX_CELLS && {
      whyNotFormed: `This needs all ${rows} × ${columns} cells of a sparse matrix, zeros and all; the limit is ${MAX_CELLS}. Its products with vectors, its rows and its columns stay sparse.`,
    }),
    loadProduct(isTransposed) {
      const run = sides[Number(isTransposed)].product.load(environment);
      return (v, result) => void run(unused, v, result);
    },
    loadRow(isTransposed) {
      const { frame, run, setInput } = sides[Number(isTransposed)].row.loadNative(environment);
      return (row, result) => {
        setInput(ROW, row);
        run(frame, unused, result, result);
      };
    },
    loadElement() {
      const { frame, run, setInput } = ofCell.loadNative(environment);
      return (row, column) => {
        setInput(ROW, row);
        setInput(COLUMN, column);
        return run(frame, unused, unused, unused);
      };
    },
  });
}
