import { Executable, type Site } from '../executable';
import type { LoweredObjective } from '../lower/objective';
import { once } from '../once';
import { Constants, unlessOpaque } from './constants';
import { Decomposition } from './elements';
import { listGroups } from './groups';
import { localHessianProgram } from './local-hessian';
import { SumOfSquares } from './squares';
import type { Sparsity, Squares, Structure } from './types';

/** Further programs of a larger objective might not fit in its graph. */
const MAX_NODES = 100_000;
const MAX_COUNTING_STEPS = 2 ** 24;

/** What is known of one objective's form. Each part is made when a run first asks, and serves later runs. */
export class StructurePrograms {
  readonly sumOfSquares = once(() => unlessOpaque(() => SumOfSquares.find(this.lowered)));
  private readonly decomposition = once(() => {
    const { graph, x, value } = this.lowered;
    return unlessOpaque(() => new Decomposition(graph, x, [{ node: value, loops: [] }]));
  });
  private readonly localHessian = once(
    () =>
      new Executable(this.lowered.graph, localHessianProgram(this.lowered, this.decomposition()!.globalSums)),
  );

  constructor(private readonly lowered: LoweredObjective) {}

  at(site: Site): Structure | undefined {
    if (this.lowered.value.id > MAX_NODES) return undefined;
    return {
      squares: () => unlessOpaque(() => this.squares(site)),
      sparsity: () => unlessOpaque(() => this.sparsity(site)),
    };
  }

  private squares(site: Site): Squares | undefined {
    const squares = this.sumOfSquares();
    if (!squares) return undefined;
    const count = new Constants(site, MAX_COUNTING_STEPS).reader(squares.count)();
    const { scaled, plain } = squares;
    return {
      count,
      hasConstant: squares.hasConstant,
      loadJacobian: () => scaled.loadProduct(site, count),
      loadTransposedJacobian: () => scaled.loadTransposedProduct(site, count),
      loadColumns: (stride) => unlessOpaque(() => scaled.loadColumns(site, count, stride)),
      loadNormalEquations: () => unlessOpaque(() => scaled.loadNormalEquations(site)),
      loadTerms: () => plain.loadValues(site, 2 * count),
    };
  }

  private sparsity(site: Site): Sparsity | undefined {
    const parts = this.decomposition();
    if (!parts) return undefined;
    return {
      groups: listGroups(parts, this.lowered.x, site),
      cumulative: parts.totals.size > 0,
      loadLocalHessian: parts.globalSums.size > 0 ? () => this.localHessian().load(site) : undefined,
    };
  }
}
