import type { StateName } from '../algorithm';
import type { Span } from '../model';
import { SIZE_MESSAGES } from '../size-messages';
import type { Name, Node, NodeOf } from '../syntax/tree';
import { BUILTINS, CONSTANTS } from '../vocabulary';
import { refuseUnknownName } from './advice';
import { checkChain, checkComparison, checkIf, checkPower, quantity } from './arithmetic';
import { checkCall } from './calls';
import type { Checker } from './checker';
import { valueOf } from './definitions';
import { component } from './elementwise';
import { givenAt, givenType, noteGiven, resolve } from './names';
import type { Scope } from './scope';
import { checkSelection } from './selections';
import { agreeAll, sizeOfCount } from './sizes';
import {
  BOUNDED,
  CONDITION,
  CONSTANT,
  type Elementwise,
  FREE,
  invalid,
  literal,
  make,
  NUMBER,
  rankOf,
  truth,
  type Type,
  typeOfRank,
  UNKNOWN,
  type Typed,
} from './types';

export function checkExpression(node: Node, scope: Scope, checker: Checker, each?: Elementwise): Typed {
  const span = scope.span(node);
  switch (node.kind) {
    case 'number':
      return literal(node.value, span);
    case 'name':
      return component(checkName(node.name, span, scope, checker), each);
    case 'index':
    case 'field':
      return component(checkSelection(node, scope, checker, each), each);
    case 'list':
      return component(checkList(node, scope, checker), each);
    case 'call':
      return checkCall(node, scope, checker, each);
    case 'negate': {
      const operand = quantity(node.operand, scope, checker, each);
      return make({ kind: 'negate', operand: operand.term }, operand.type, span, [operand]);
    }
    case 'not': {
      const operand = checker.typed(node.operand, scope, 'condition', each);
      return make({ kind: 'not', operand: operand.term }, CONDITION, span, [operand]);
    }
    case 'chain':
      return checkChain(node, scope, checker, each);
    case 'power':
      return checkPower(node, scope, checker, each);
    case 'compare':
      return checkComparison(node, scope, checker, each);
    case 'if':
      return checkIf(node, scope, checker, each);
    default:
      return checker.refuse(span, `A number is needed here, not a ${node.kind}.`);
  }
}

function checkName(name: Name, span: Span, scope: Scope, checker: Checker): Typed {
  const { text } = name;
  const found = resolve(name, scope, checker);
  if (found === 'given') {
    const given = givenAt(scope, checker).get(text)!;
    noteGiven(name, given, scope);
    const varies = text === 'n' || text === 'identity' ? CONSTANT : text === 'samples' ? BOUNDED : FREE;
    return make({ kind: 'state', name: text as StateName }, givenType(text, given, span), span, varies);
  }
  // A report has only a name that stands for no other value.
  const isFree = found ? found.definition?.parameters : !CONSTANTS.has(text);
  const report = isFree && scope.seesIteration && checker.reports?.get(text);
  if (report) {
    checker.context.note(scope.source, name, report);
    const variable = `${text}#report`;
    if (!checker.parameters.includes(variable)) checker.parameters.push(variable);
    return make({ kind: 'variable', name: variable }, NUMBER, span, FREE);
  }
  if (found) {
    checker.context.note(scope.source, name, found.meaning);
    found.read ||= found !== checker.place.assigning;
  }
  if (found ? found.definition?.parameters : checker.knows(BUILTINS.get(text)))
    return checker.refuse(span, `'${text}' is a function. Write ${text}(...).`);
  if (found) {
    const value = valueOf(found, span, checker);
    return { ...value, term: { ...value.term, span } };
  }
  if (!CONSTANTS.has(text)) return refuseUnknownName(name, scope, checker);
  checker.context.note(scope.source, name, { role: 'word', signature: text, summary: CONSTANTS.get(text) });
  return text === 'true' || text === 'false' ? truth(text === 'true', span) : literal(Math.PI, span);
}

/** Numbers make a vector, and vectors the rows of a matrix. */
function checkList({ items, ...extent }: NodeOf<'list'>, scope: Scope, checker: Checker): Typed {
  const span = scope.span(extent);
  if (items.length === 0)
    return checker.refuse(
      span,
      `This list is empty.${checker.inAlgorithm ? ' For one that grows, write history(m).' : ''}`,
    );
  const values = items.map((item) => checker.expression(item, scope));
  const errors = checker.reporter.errors;
  const known = values.find(({ type }) => type.kind !== 'unknown')?.type;
  const rank = known && (rankOf(known) === 1 || !checker.inAlgorithm) ? rankOf(known) : 0;
  const item = values.reduce((shape: Type, value) => {
    const { type, term } = rank < 2 ? checker.expect(value, rank === 0 ? 'number' : 'vector') : value;
    if (type.kind !== 'unknown' && rankOf(type) !== rank)
      checker.refuse(term.span, 'Each row must be a list of lists, like the first.');
    return agreeAll(shape, type, term.span, checker, SIZE_MESSAGES.rows);
  }, UNKNOWN);
  if (checker.reporter.errors > errors) return invalid(span);
  const type = known ? typeOfRank(rank + 1, sizeOfCount(items.length, span), item.rows) : UNKNOWN;
  return make({ kind: 'list', items: values.map(({ term }) => term) }, type, span, values);
}
