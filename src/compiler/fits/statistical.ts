// Whether an objective estimates its unknowns from data, as far as its form shows.
import { sum } from 'd3-array';
import type { Objective } from '../../language/model';
import { LIBRARY_PREFIX } from '../../language/source';
import { ConstantEvaluator, unlessOpaque } from '../execute/constants';
import type { Environment } from '../execute/executable';
import { type GraphNode, isStore, Trait } from '../ir/node';
import { itemsOf, postorder } from '../ir/traverse';
import { allTurns } from '../ir/turns';
import type { LoweredObjective } from '../lower/objective';
import type { StatisticalForm } from '../problem';
import type { SumOfSquares } from '../structure/squares';

const LOGARITHMS = ['log', 'log2', 'log10', 'log1p', 'softplus', 'lgamma'];
const MAX_COUNTING_STEPS = 2 ** 24;
const NEITHER: StatisticalForm = { fitsData: false, isLikelihood: false };

export function statisticalForm(
  objective: Objective,
  lowered: LoweredObjective,
  sumOfSquares: () => SumOfSquares | undefined,
  environment: Environment,
): StatisticalForm {
  const { fits, equations, constraints, sense, span } = objective;
  if (equations || span.file.startsWith(LIBRARY_PREFIX)) return NEITHER;
  const readsData = dataTest(objective, lowered);
  const hasData = Boolean(fits?.length) || readsData(lowered.value);
  if (!hasData && sense === 'minimize') return NEITHER;
  const squares = sumOfSquares();
  if (squares) {
    const ofData = squares.terms.filter(({ node }) => readsData(node));
    const constants = new ConstantEvaluator(environment, MAX_COUNTING_STEPS);
    const rows = unlessOpaque(() =>
      sum(ofData, ({ loops }) => constants.reader(allTurns(lowered.graph, loops))()),
    );
    // A design that tracks a table has no more targets than unknowns, and squares of its own beside them.
    const fitsData = Boolean(fits?.length) || ofData.length === squares.terms.length || rows! > environment.n;
    return { fitsData, isLikelihood: fitsData && sense === 'maximize' };
  }
  const terms = postorder([lowered.value], (node) => partsOf(node, false));
  const factors = postorder(terms.filter(isProduct), (node) => partsOf(node, true));
  const hasLogarithm = [...terms, ...factors].some(({ op }) => LOGARITHMS.includes(op));
  // The term of a Poisson count, and that of a normal one whose variance is unknown.
  const others = [...terms.filter(({ op }) => op === 'exp'), ...factors.filter(isSquare)];
  const isRegularized = terms.some((node) => isSquare(node) && !readsData(node));
  const hasTerms = hasLogarithm || (hasData && others.length > 0);
  // With constraints, logarithms are as likely a utility, an entropy or a barrier.
  const isLikelihood =
    sense === 'maximize'
      ? hasTerms && (hasData || !constraints?.length)
      : hasTerms && !constraints?.length && !isRegularized;
  return { fitsData: Boolean(fits?.length), isLikelihood };
}

/** Data are the user's tables; and lists and random numbers too, unless a declared optimum marks a test function. */
function dataTest(objective: Objective, { nameOf }: LoweredObjective): (node: GraphNode) => boolean {
  const mayBeInline = !objective.optimum;
  const names = objective.definitions
    .filter((each) =>
      // The tables of a SIF file are its own coefficients.
      each.kind === 'table'
        ? each.format !== 'image' && each.path !== each.span.file
        : each.kind === 'list' && mayBeInline && !each.span.file.startsWith(LIBRARY_PREFIX),
    )
    .map(({ name }) => name);
  return (value) =>
    itemsOf({ value }).some((item) => {
      if (!isStore(item) && item.op !== 'entry')
        return (item.traits & Trait.sparse) !== 0 || (mayBeInline && item.op === 'hash');
      const source = item.active ? undefined : nameOf(item);
      return source !== undefined && names.includes(source.table ?? source.name);
    });
}

function isSquare({ op, args }: GraphNode): boolean {
  return op === 'mul' && args[0] === args[1];
}

/** Of two parts that both depend on the unknowns. */
function isProduct(node: GraphNode): boolean {
  const { op, args } = node;
  return ['mul', 'times0', 'div'].includes(op) && args.every(({ active }) => active) && !isSquare(node);
}

/** The parts in which a node is linear, and perhaps its factors, if they depend on the unknowns. */
function partsOf(node: GraphNode, withFactors: boolean): GraphNode[] {
  const { op, args, store } = node;
  const parts = (): readonly GraphNode[] => {
    if (store) return store.writes.map(({ value }) => value);
    if (isSquare(node) || (isProduct(node) && !withFactors)) return [];
    if (op === 'div') return [args[0]];
    return ['add', 'sub', 'neg', 'sum', 'select', 'mul', 'times0'].includes(op) ? args : [];
  };
  return parts().filter(({ active }) => active);
}
