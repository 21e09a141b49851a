import { Executable, type Site } from '../executable';
import { TooLarge } from '../ir/graph';
import type { Program } from '../ir/node';
import type { LoweredObjective } from '../lower/objective';
import { once } from '../once';
import { Constants, Opaque } from './constants';
import { Decomposition } from './elements';
import { listGroups } from './groups';
import { localHessianProgram } from './local-hessian';
import { OUTPUT_LENGTH, SumOfSquares } from './squares';
import type { Sparsity, Squares, Structure } from './types';

/** Further programs of a larger objective might not fit in its graph. */
const MAX_NODES = 100_000;
const MAX_COUNTING_STEPS = 2 ** 24;

/** What is known of one objective's form. Each part is made when a run first asks, and serves later runs. */
export class StructurePrograms {
  private readonly sumOfSquares = once(() => unlessOpaque(() => SumOfSquares.find(this.lowered)));
  private readonly decomposition = once(() => {
    const { graph, x, value } = this.lowered;
    return unlessOpaque(() => new Decomposition(graph, x, value));
  });
  private readonly jacobian = this.executable(() => this.sumOfSquares()!.jacobianProgram());
  private readonly transposed = this.executable(() => this.sumOfSquares()!.transposedProgram());
  private readonly terms = this.executable(() => this.sumOfSquares()!.termsProgram());
  private readonly localHessian = this.executable(() =>
    localHessianProgram(this.lowered, this.decomposition()!.globalSums),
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
    const writing = (length: number): Site => ({
      ...site,
      inputs: new Map(site.inputs).set(OUTPUT_LENGTH, length),
    });
    return {
      count,
      hasConstant: squares.hasConstant,
      loadJacobian: () => this.jacobian().load(writing(count)),
      loadTransposedJacobian: () => this.transposed().load(writing(count)),
      loadColumns: () => undefined,
      loadNormalEquations: () => undefined,
      loadTerms: () => {
        const run = this.terms().load(writing(2 * count));
        return (x, terms) => run(x, x, terms);
      },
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

  private executable(program: () => Program): () => Executable {
    return once(() => new Executable(this.lowered.graph, program()));
  }
}

function unlessOpaque<T>(find: () => T): T | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof Opaque || error instanceof TooLarge) return undefined;
    throw error;
  }
}
