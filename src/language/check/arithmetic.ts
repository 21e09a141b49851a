/** The types of sums, products, powers and comparisons. */
import type { ChainOperator, Span } from '../model';
import { changeTo, listed } from '../reporter';
import { SIZE_MESSAGES } from '../size-messages';
import type { Node, NodeOf } from '../syntax/tree';
import type { Checker } from './checker';
import { accept, component, isMatrixProduct, rankIn, tentatively, warnOfProduct } from './elementwise';
import { checkTextComparison } from './groups';
import { unifyHistories } from './histories';
import { find } from './names';
import type { Scope } from './scope';
import { agree, agreeAll, guardsSizes } from './sizes';
import {
  BOUNDED,
  CONDITION,
  CONSTANT,
  type Elementwise,
  invalid,
  literal,
  make,
  NUMBER,
  type Type,
  typeKey,
  UNKNOWN,
  type Typed,
} from './types';

/** A number, a vector or a matrix. */
export function quantity(node: Node, scope: Scope, checker: Checker, each?: Elementwise): Typed {
  const value = checker.expression(node, scope, each);
  const { kind, words, rows, columns } = value.type;
  if (kind === 'point') return checker.expect(value, 'vector');
  if (kind === 'condition' || kind === 'array' || kind === 'decomposition' || words)
    return checker.expect(value, 'number');
  return { term: value.term, type: { kind, rows, columns }, varies: value.varies };
}

export function checkChain(node: NodeOf<'chain'>, scope: Scope, checker: Checker, each?: Elementwise): Typed {
  const { rest } = node;
  const span = scope.span(node);
  const nodes = [node.first, ...rest.map(({ operand }) => operand)];
  if (!each || rest.every(({ operator }) => operator !== '*')) {
    const logical = ['and', 'or'].includes(rest[0].operator);
    const operands: Typed[] = [];
    for (const operand of nodes)
      operands.push(
        logical ? checker.typed(operand, scope, 'condition', each) : quantity(operand, scope, checker, each),
      );
    return join(operands[0], rest, operands.slice(1), span, checker);
  }
  // Where arrays go by element, a matrix still multiplies a whole vector: the chain up to there is one operand.
  const factors = nodes.map((operand) =>
    tentatively(checker, each, (inner) => quantity(operand, scope, checker, inner)),
  );
  const arrays = factors.filter((factor) => factor.arrays.length > 0);
  const pairs = arrays
    .slice(1)
    .map((right, i) => [arrays[i], right])
    .filter(([left, right]) => rankIn(left) === 2 && rest[factors.indexOf(right) - 1].operator === '*');
  const product = pairs.findLast(
    ([left, right]) => rankIn(right) < 2 || (rankIn(right) === 2 && isMatrixProduct(left, right, each)),
  );
  const last = product ? factors.indexOf(product[1]) : 0;
  const head = { ...node, rest: rest.slice(0, last), end: last < rest.length ? nodes[last].end : node.end };
  const first = product
    ? component(checkChain(head, scope, checker), each)
    : accept(factors[0], each, checker);
  for (const [left, right] of pairs)
    if (factors.indexOf(right) > last && rankIn(right) === 2) warnOfProduct(left, right, each, checker);
  return join(
    first,
    rest.slice(last),
    factors.slice(last + 1).map((factor) => accept(factor, each, checker)),
    span,
    checker,
  );
}

function join(
  first: Typed,
  links: { operator: ChainOperator }[],
  others: Typed[],
  span: Span,
  checker: Checker,
): Typed {
  if (links.length === 0) return first;
  const operands = [first, ...others];
  const rest = links.map(({ operator }, i) => ({ operator, operand: others[i].term }));
  const type = ['and', 'or'].includes(links[0].operator)
    ? CONDITION
    : rest.reduce(
        (left, { operator }, i) => operate(left, operator, others[i], operands[i], checker),
        first.type,
      );
  return make({ kind: 'chain', first: first.term, rest }, type, span, operands);
}

/** `before` is the operand just left of the operator. */
function operate(left: Type, operator: ChainOperator, operand: Typed, before: Typed, checker: Checker): Type {
  const right = operand.type;
  const { span } = operand.term;
  const refuse = (message: string): Type => checker.refuse(span, message).type;
  if (operator === '*') return multiply(left, operand, before, checker);
  if (operator === '+' || operator === '-') {
    if (left.kind === 'unknown' || right.kind === 'unknown') return left.kind === 'unknown' ? right : left;
    if (left.kind === right.kind) return agreeAll(left, right, span, checker);
    const kinds = [left.kind, right.kind].sort().join();
    const advice = {
      'number,vector': ' To do it to every component, write each(...).',
      'matrix,number': ' To change its diagonal, use a multiple of identity.',
      'matrix,vector': ' diagonal(v) is the matrix with v on its diagonal.',
    }[kinds];
    refuse(
      `A ${right.kind} cannot be ${operator === '+' ? 'added to' : 'subtracted from'} a ${left.kind}.${advice}${checker.elementAdvice(operand) || checker.elementAdvice(before)}`,
    );
    return UNKNOWN;
  }
  if (operator === '%' && [left, right].some(({ kind }) => kind === 'vector' || kind === 'matrix'))
    return refuse(`'%' takes numbers, not vectors.`);
  if (right.kind === 'matrix') return refuse('Nothing can be divided by a matrix. Write solve(A, b).');
  if (right.kind === 'vector')
    return refuse(
      'Nothing can be divided by a vector. each(u/v) divides component by component; dot(u, v) and norm(v) give numbers.',
    );
  return left;
}

function multiply(left: Type, { type: right, term }: Typed, before: Typed, checker: Checker): Type {
  const { span } = term;
  if (left.kind === 'number') return right;
  if (right.kind === 'number') return left;
  if (left.kind === 'unknown' || right.kind === 'unknown')
    // Whatever else multiplies a vector gives one. After an error, that would only lead to another.
    return [left, right].some(({ kind }) => kind === 'vector') && checker.reporter.errors === 0
      ? { kind: 'vector' }
      : UNKNOWN;
  if (left.kind === 'vector' && right.kind === 'vector') return refuseProduct(before, span, checker);
  if (left.kind === 'vector')
    return checker.refuse(span, 'A matrix stands to the left of a vector. Write transpose(A)*v.').type;
  agree(left.columns, right.rows, span, checker, SIZE_MESSAGES.product(right.kind === 'vector'));
  return { kind: right.kind, rows: left.rows, columns: right.columns };
}

function refuseProduct(before: Typed, right: Span, checker: Checker): Type {
  const { type, term } = before;
  const adjacent = type.kind === 'vector';
  const [u, v] = adjacent ? [checker.text(term.span), checker.text(right)] : ['u', 'v'];
  const span = adjacent ? { ...term.span, end: right.end } : right;
  const forms = [
    `dot(${u}, ${v})`,
    `each(${adjacent ? checker.context.sourceOf(span.file).inline(span) : 'u*v'})`,
  ];
  return checker.refuse(
    span,
    `Two vectors cannot be multiplied with '*'. Write ${forms[0]} for a number, or ${forms[1]} for a vector of the products.${checker.elementAdvice(before)}`,
    ...(adjacent ? forms.map((form) => changeTo(span, form)) : []),
  ).type;
}

export function checkPower(node: NodeOf<'power'>, scope: Scope, checker: Checker, each?: Elementwise): Typed {
  const span = scope.span(node);
  const inner = scope.span({ start: node.base.start, end: node.exponent.end });
  const isFree = (part: Node, text: string): boolean =>
    part.kind === 'name' && part.name.text === text && !find(part.name, scope, checker);
  if (isFree(node.base, 'e')) {
    const call = `exp(${checker.text(checker.expression(node.exponent, scope, each).term.span)})`;
    return checker.refuse(span, `There is no constant e. Write ${call}.`, changeTo(inner, call));
  }
  const base = quantity(node.base, scope, checker, each);
  const text = (): string => checker.text(base.term.span);
  if (isFree(node.exponent, 'T'))
    return base.type.kind === 'matrix'
      ? checker.refuse(span, `Write transpose(${text()}).`, changeTo(inner, `transpose(${text()})`))
      : checker.refuse(
          span,
          'There is no transpose of a vector. Write dot(u, v), or outer(u, v) for a matrix.',
        );
  const exponent = checker.typed(node.exponent, scope, 'number', each);
  const advice = checker.elementAdvice(base);
  const at = advice ? base.term.span : inner;
  if (base.type.kind === 'matrix')
    return checker.refuse(
      at,
      `A matrix has no powers. each(${scope.source.inline(inner)}) raises every element. For its inverse times b, write solve(${text()}, b).${advice}`,
    );
  if (base.type.kind === 'vector') {
    const [square, raised] = [`dot(${text()}, ${text()})`, `each(${scope.source.inline(inner)})`];
    const squared = node.exponent.kind === 'number' && node.exponent.value === 2;
    return checker.refuse(
      at,
      `A vector has no powers. Its squared length is ${square}, and ${raised} raises every component.${advice}`,
      squared ? changeTo(inner, square) : undefined,
      changeTo(inner, raised),
    );
  }
  return make({ kind: 'power', base: base.term, exponent: exponent.term }, NUMBER, span, [base, exponent]);
}

/** The position of a word of a choice. */
export function checkWord(node: Node, name: string, words: string[], scope: Scope, checker: Checker): Typed {
  const span = scope.span(node);
  const word =
    node.kind === 'name' ? node.name.text : node.kind === 'text' ? node.value : scope.source.inline(node);
  if (!words.includes(word)) {
    const message = `${name} must be ${listed(words, 'or')}, not ${word}.`;
    checker.reporter.unknown(span, word, message, words);
    return invalid(span);
  }
  return literal(words.indexOf(word), span);
}

export function checkComparison(
  node: NodeOf<'compare'>,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const { operator } = node;
  const span = scope.span(node);
  const isEquality = operator === '==' || operator === '!=';
  const localOf = (side: Node): ReturnType<typeof find> =>
    side.kind === 'name' ? find(side.name, scope, checker) : undefined;
  const isChoice = (side: Node): boolean => {
    const found = localOf(side);
    return typeof found === 'object' && found.value?.type.words !== undefined;
  };
  const text = [node.right, node.left].find((side) => side.kind === 'text');
  if (text && checker.inModel) return checkTextComparison(node, text, scope, checker, each);
  const swapped = isEquality && isChoice(node.right) && !isChoice(node.left);
  const [first, second] = swapped ? [node.right, node.left] : [node.left, node.right];
  let left = checker.expression(first, scope, each);
  let right: Typed;
  const { kind, words } = left.type;
  if (isEquality && words) {
    right = checkWord(second, checker.text(left.term.span), words, scope, checker);
    const meaning = checker.words.get(words)?.get(scope.source.inline(second));
    if (meaning) checker.context.note(scope.source, second, meaning);
  } else if (isEquality && kind === 'unknown' && second.kind === 'name' && !localOf(second))
    // In a function that nothing calls, it may be the word of a choice.
    right = invalid(span);
  else if (isEquality && kind === 'condition') {
    right = checker.typed(second, scope, 'condition', each);
    const branches = [right.term, make({ kind: 'not', operand: right.term }, CONDITION, span).term];
    const [whenTrue, whenFalse] = operator === '==' ? branches : branches.reverse();
    return make({ kind: 'if', condition: left.term, whenTrue, whenFalse }, CONDITION, span, [left, right]);
  } else {
    right = checker.expression(second, scope, each);
    if (kind !== 'unknown' || !isEquality)
      [left, right] = [checker.expect(left, 'number'), checker.expect(right, 'number')];
  }
  return make({ kind: 'compare', operator, left: left.term, right: right.term }, CONDITION, span, [
    left,
    right,
  ]);
}

/** The type of what is either of two values, whose sizes may differ. */
export function either(first: Typed, second: Typed, checker: Checker): Type {
  const [a, b] = [first.type, second.type];
  unifyHistories(a, b, checker);
  if (a.kind === 'unknown' || b.kind === 'unknown') return a.kind === 'unknown' ? b : a;
  if (a.words && a.words === b.words) return a;
  if (a.words) return checker.expect(first, 'number').type;
  if (a.kind === 'array') return checker.expect(first, 'number').type;
  if (checker.expect(second, a.kind).type.kind === 'unknown') return UNKNOWN;
  if (a.method !== b.method)
    return checker.refuse(
      second.term.span,
      `This comes from '${b.method}', and the other from '${a.method}'.`,
    ).type;
  const same = (axis: 'rows' | 'columns'): Type['rows'] =>
    typeKey({ kind: 'vector', rows: a[axis] }) === typeKey({ kind: 'vector', rows: b[axis] })
      ? a[axis]
      : [a[axis], b[axis]].find((size) => size?.kind === 'slice');
  return {
    kind: a.kind,
    rows: same('rows'),
    columns: same('columns'),
    history: b.history && a.history,
    method: a.method,
  };
}

export function checkIf(node: NodeOf<'if'>, scope: Scope, checker: Checker, each?: Elementwise): Typed {
  const condition = checker.typed(node.condition, scope, 'condition', each);
  const outer = checker.place;
  checker.place = { ...outer, guarded: outer.guarded || (!checker.inModel && guardsSizes(condition)) };
  const whenTrue = checker.expression(node.whenTrue, scope, each);
  const whenFalse = checker.expression(node.whenFalse, scope, each);
  checker.place = outer;
  return make(
    { kind: 'if', condition: condition.term, whenTrue: whenTrue.term, whenFalse: whenFalse.term },
    either(whenTrue, whenFalse, checker),
    scope.span(node),
    // A choice between two sizes is bounded, whatever decides it.
    Math.max(whenTrue.varies, whenFalse.varies, condition.varies === CONSTANT ? CONSTANT : BOUNDED),
  );
}
