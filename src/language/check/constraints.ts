import type { Constraint, Definition, Expression, Objective, Range } from '../model';
import { freeNames, namesUsedBy, sidesOf } from '../operands';
import type { Node, Statement } from '../syntax/tree';
import { ExpressionBuilder } from '../expression-builder';
import { lowerLoops } from './calls';
import { Elementwise } from './elementwise';
import type { Lowering } from './lowering';
import { formOf, type Scope } from './scope';
import type { Demand } from './types';

/** A `subject to` as it is written. */
interface Written {
  statement: Statement;
  ranges: Range[];
  sides: Expression[];
}

/** Sorts them into bounds and general constraints. */
export function lowerConstraints(
  statements: Statement[],
  scope: Scope,
  lowering: Lowering,
  demands: Demand[],
): Pick<Objective, 'bounds' | 'constraints'> {
  const written = statements
    .filter(({ constraint }) => constraint)
    .map((one) => lowerSides(one, scope, lowering));
  if (written.length === 0) return {};
  const varying = varyingNames(lowering.definitions);
  const unknowns = new Set(
    lowering.definitions.flatMap(({ kind, name }) => (kind === 'variable' ? name : [])),
  );
  const bounds: Constraint[] = [];
  const constraints: Constraint[] = [];
  for (const one of written) {
    const indices = new Set(one.ranges.map(({ index }) => index));
    const varies = (side: Expression): boolean =>
      [...freeNames(side)].some((name) => varying.has(name) && !indices.has(name));
    const isUnknown = (side: Expression): boolean =>
      (side.kind === 'name' || side.kind === 'element') && unknowns.has(side.name) && varies(side);
    for (const constraint of comparisons(one, scope, varies, isUnknown)) {
      (isUnknown(constraint.body) ? bounds : constraints).push(constraint);
      for (const expression of sidesOf(constraint)) demands.push({ expression, type: 'number' });
    }
  }
  return { ...(bounds.length > 0 && { bounds }), ...(constraints.length > 0 && { constraints }) };
}

function lowerSides(statement: Statement, outer: Scope, lowering: Lowering): Written {
  const { sides: nodes, loops } = statement.constraint!;
  const { ranges, scope } = lowerLoops(loops, outer, lowering);
  const isArray = (node: Node): boolean => {
    const binding = node.kind === 'name' ? scope.lookup(node.name) : undefined;
    return binding !== undefined && formOf(binding).kind === 'array';
  };
  // With a range, a bare array is more likely to have lost its index.
  const elements = loops.length === 0 && nodes.some(isArray) ? new Elementwise() : undefined;
  const sides = lowering.each(elements, () => nodes.map((node) => lowering.expression(node, scope)));
  return { statement, ranges: elements?.axes ?? ranges, sides };
}

/** A chain is one constraint if its ends are constant, and else two. */
function comparisons(
  { statement, ranges, sides }: Written,
  scope: Scope,
  varies: (side: Expression) => boolean,
  isUnknown: (side: Expression) => boolean,
): Constraint[] {
  const { sides: nodes, operators } = statement.constraint!;
  const span = scope.span(statement);
  const between = (
    first: number,
    last: number,
    body: Expression,
    before?: Expression,
    after?: Expression,
  ): Constraint => {
    const [lower, upper] =
      operators[0] === '=='
        ? [before ?? after, before ?? after]
        : operators[0] === '<='
          ? [before, after]
          : [after, before];
    const text = scope.source.inline({ start: nodes[first].start, end: nodes[last].end });
    return { ranges, body, ...(lower && { lower }), ...(upper && { upper }), text, span };
  };
  if (sides.length === 3 && !varies(sides[0]) && !varies(sides[2]))
    return [between(0, 2, sides[1], sides[0], sides[2])];
  return operators.map((_, i) => {
    const [left, right] = sides.slice(i);
    if (isUnknown(left) && !varies(right)) return between(i, i + 1, left, undefined, right);
    if (isUnknown(right) && !varies(left)) return between(i, i + 1, right, left);
    const build = new ExpressionBuilder(span);
    return between(i, i + 1, build.chain('-', left, right), undefined, build.of(0));
  });
}

/** The unknowns, and the definitions that depend on them. */
function varyingNames(definitions: readonly Definition[]): Set<string> {
  const varying = new Set<string>();
  for (const definition of definitions) {
    if (definition.kind === 'variable' || [...namesUsedBy(definition)].some((name) => varying.has(name)))
      varying.add(definition.name);
  }
  return varying;
}
