/** `sum`, `prod`, `mean`, `min`, `max` and `median` of a term over ranges. */
import type { TermRange } from '../algorithm';
import { MAX_INDICES } from '../limits';
import type { Span } from '../model';
import type { LoopNode, Node } from '../syntax/tree';
import { quantity } from './arithmetic';
import type { Checker } from './checker';
import { checkAxes, checkRange, fillOf, isSamples } from './definitions';
import { checkOperation } from './operations';
import type { Scope } from './scope';
import { zerosOf } from './sizes';
import { combine, type Elementwise, invalid, literal, make, type Typed } from './types';

export const REDUCTIONS = ['sum', 'prod', 'mean', 'min', 'max', 'median'];

/** The ranges with their ends, and the scope that has their indices. */
export function checkLoops(
  loops: LoopNode[],
  outer: Scope,
  checker: Checker,
  each?: Elementwise,
): { ranges: { range: TermRange; ends: Typed[] }[]; scope: Scope } {
  if (loops.length > MAX_INDICES)
    checker.refuse(outer.span(loops[MAX_INDICES].index), `The limit is ${MAX_INDICES} ranges.`);
  let scope = outer;
  const ranges = loops
    .slice(0, MAX_INDICES)
    .map(({ index, extent }) => checkRange(index, extent, (scope = scope.child()), checker, each));
  return { ranges, scope };
}

export function checkReduction(
  name: string,
  node: Node,
  loops: LoopNode[],
  span: Span,
  outer: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const marked = loops.find(({ extent }) => isSamples(extent, outer, checker));
  if (marked && name !== 'sum' && name !== 'mean')
    return checker.refuse(
      outer.span(marked.extent),
      `A batch can estimate a sum or a mean, but not '${name}'. Write a plain range, such as 1..m.`,
    );
  // A method makes the vector of the terms, which the elements of another cannot enter.
  const inner = checker.inAlgorithm ? undefined : each;
  if (name === 'sum' || name === 'prod' || (name === 'mean' && (!checker.inAlgorithm || loops.length > 1))) {
    const { ranges, scope } = checkLoops(loops, outer, checker, inner);
    const body =
      name === 'prod' ? checker.typed(node, scope, 'number', each) : quantity(node, scope, checker, each);
    const kind = name === 'prod' ? name : 'sum';
    const over = (term: Typed): Typed => {
      const empty = checker.inAlgorithm ? zerosOf(term.type, span, checker) : undefined;
      return ranges.reduceRight(
        (sum, { range, ends }) =>
          make({ kind, range, body: sum.term, empty }, term.type, span, [sum, ...ends]),
        term,
      );
    };
    return name === 'mean' ? combine(over(body), '/', over(literal(1, span)), body.type) : over(body);
  }
  const most = checker.inAlgorithm ? 2 : MAX_INDICES;
  if (loops.length > most)
    return checker.refuse(outer.span(loops[most].index), `'${name}' takes ${most} ranges at most.`);
  const errors = checker.reporter.errors;
  const { axes, scope } = checkAxes(loops, outer, checker, { reduction: name, each: inner });
  const terms = fillOf(axes, checker.typed(node, scope, 'number', inner), span);
  if (checker.reporter.errors > errors) return invalid(span);
  const vector =
    checker.inAlgorithm && axes.length > 1 ? checkOperation('flatten', [terms], span, checker) : terms;
  return checkOperation(name, [vector], span, checker);
}
