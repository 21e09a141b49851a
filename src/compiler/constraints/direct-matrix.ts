import { linearized } from '../derive/partials';
import { ConstantEvaluator, unlessOpaque } from '../execute/constants';
import { type Environment, Executable } from '../execute/executable';
import { once } from '../execute/once';
import type { Store, Write } from '../ir/node';
import type { LoweredObjective } from '../lower/objective';
import type { SparseMatrix } from '../problem';
import { withInputs } from '../structure/row-programs';
import { chainRule } from './chain-rule';

/** With so few unknowns, a product for each costs less than compiling more programs. */
const FEW_UNKNOWNS = 50;
const MAX_EDGES = 2 ** 24;
const EDGE_COUNT = 'edge count';

/** It gives undefined where products serve better. */
export type MatrixLoader = (environment: Environment, rows: number) => SparseMatrix | undefined;

/** The Jacobian of a store, from one pass that writes each partial derivative on the way to it. A gradient's `isSymmetric`. */
export function directMatrix(
  { graph, x }: LoweredObjective,
  store: () => Store,
  isSymmetric: boolean,
): MatrixLoader {
  const executable = (writes: Write[]): Executable => {
    const output = graph.store({
      size: graph.input(EDGE_COUNT, true),
      active: true,
      mode: 'set',
      external: 'output',
    });
    for (const write of writes) output.writes.push(write);
    return new Executable(graph, { output });
  };
  const programs = once(() =>
    unlessOpaque(() => {
      const { vertices, edges, ends, partials } = linearized(graph, x, store());
      return { sizes: [vertices, edges], ends: executable(ends), partials: executable(partials) };
    }),
  );
  const load: MatrixLoader = (outer, rows) => {
    const { arena, n } = outer;
    const { sizes, ends, partials } = programs()!;
    const constants = new ConstantEvaluator(outer, MAX_EDGES);
    const [vertices, edges] = sizes.map((size) => constants.reader(size)());
    if (!(Math.max(vertices, edges) <= MAX_EDGES)) return undefined;
    const environment = withInputs(outer, { [EDGE_COUNT]: edges });
    const rule = arena.scoped(() => {
      const output = arena.allocate(edges);
      ends.load(environment)(output, output, output);
      return chainRule({ n, rows, vertices, isSymmetric }, arena.view(output, edges));
    });
    if (!rule) return undefined;
    const [write, output] = [partials.load(environment), arena.allocate(edges)];
    return {
      rows: rule.rows,
      products: 1,
      measure(point, values) {
        write(point, point, output);
        rule.apply(arena.doubles, output / 8, values);
      },
    };
  };
  return (environment, rows) =>
    environment.n > FEW_UNKNOWNS && programs() ? unlessOpaque(() => load(environment, rows)) : undefined;
}
