import { counted } from '../../language/reporter';
import { Executable, type Environment } from '../execute/executable';
import type { LoweredObjective } from '../lower/objective';
import { once } from '../execute/once';
import { ConstantEvaluator, unlessOpaque } from '../execute/constants';
import { ElementFunctions } from './elements';
import { listGroups, listRows } from './groups';
import { localHessianProgram } from './local-hessian';
import { SumOfSquares } from './squares';
import { RowPrograms } from './row-programs';
import type { Equations, Sparsity, Squares, Structure } from './types';

/** Further programs of a larger objective might not fit in its graph. */
const MAX_NODES = 100_000;
const MAX_COUNTING_STEPS = 2 ** 24;

/** What is known of one objective's form. Each part is made when a run first asks, and serves later runs. */
export class StructurePrograms {
  readonly sumOfSquares = once(() => unlessOpaque(() => SumOfSquares.find(this.lowered)));
  private readonly elementFunctions = once(() => {
    const { graph, x, value } = this.lowered;
    return unlessOpaque(() => new ElementFunctions(graph, x, [{ node: value, loops: [] }]));
  });
  private readonly localHessian = once(
    () =>
      new Executable(
        this.lowered.graph,
        localHessianProgram(this.lowered, this.elementFunctions()!.globalSums),
      ),
  );

  private readonly equationRows = once(() => new RowPrograms(this.lowered, this.lowered.equations));

  constructor(private readonly lowered: LoweredObjective) {}

  at(environment: Environment, equations?: Equations): Structure | undefined {
    const isSmall = this.lowered.value.id <= MAX_NODES;
    if (!isSmall && !equations) return undefined;
    return {
      squares: () =>
        equations
          ? this.squaresOfEquations(environment, equations)
          : unlessOpaque(() => this.squares(environment)),
      sparsity: () => (isSmall ? unlessOpaque(() => this.sparsity(environment)) : undefined),
    };
  }

  equations(environment: Environment, count: number): Equations {
    return { count, loadValues: () => this.equationRows().loadValues(environment, count) };
  }

  private squaresOfEquations(environment: Environment, { count, loadValues }: Equations): Squares {
    const { arena, n } = environment;
    return {
      ...derivativesOf(this.lowered, this.equationRows(), environment, count),
      hasConstant: false,
      ...(count !== n && {
        note: `The problem has ${counted(count, 'equation')} in ${counted(n, 'unknown')}.`,
      }),
      loadTerms() {
        const write = loadValues();
        return (x, terms) => {
          write(x, terms);
          arena.doubles.fill(1, terms / 8 + count, terms / 8 + 2 * count);
        };
      },
    };
  }

  private squares(environment: Environment): Squares | undefined {
    const squares = this.sumOfSquares();
    if (!squares) return undefined;
    const count = new ConstantEvaluator(environment, MAX_COUNTING_STEPS).reader(squares.count)();
    const { scaled, plain } = squares;
    return {
      ...derivativesOf(this.lowered, scaled, environment, count),
      hasConstant: squares.hasConstant,
      loadTerms: () => plain.loadValues(environment, 2 * count),
    };
  }

  private sparsity(environment: Environment): Sparsity | undefined {
    const parts = this.elementFunctions();
    if (!parts) return undefined;
    return {
      groups: listGroups(parts, this.lowered.x, environment),
      cumulative: parts.totals.size > 0,
      loadLocalHessian: parts.globalSums.size > 0 ? () => this.localHessian().load(environment) : undefined,
    };
  }
}

export function derivativesOf(
  { graph, x, equations }: LoweredObjective,
  rows: RowPrograms,
  environment: Environment,
  count: number,
): Omit<Squares, 'hasConstant' | 'loadTerms'> {
  return {
    count,
    pattern: () =>
      unlessOpaque(() =>
        listRows(
          new ElementFunctions(graph, x, [], { whole: true }),
          rows.rows,
          x,
          environment,
          count,
          rows.rows !== equations,
        ),
      ),
    loadJacobian: () => rows.loadProduct(environment, count),
    loadTransposedJacobian: () => rows.loadTransposedProduct(environment, count),
    loadColumns: (stride) => unlessOpaque(() => rows.loadColumns(environment, count, stride)),
    loadNormalEquations: () => unlessOpaque(() => rows.loadNormalEquations(environment)),
  };
}
