/** The functions of vectors, matrices, histories and points. */
import type { FirstStep, Operation, ValueType } from '../algorithm';
import { FIRST_STEP } from '../given-names';
import type { Span } from '../model';
import { SIZE_MESSAGES } from '../size-messages';
import type { Node } from '../syntax/tree';
import { checkWord } from './arithmetic';
import { destination } from './blocks';
import type { Checker } from './checker';
import { historyType } from './histories';
import type { Scope } from './scope';
import { agree, agreeAll, asSize, sizeFrom, sizeN, sizeTerm, vectorOfN, zerosOf } from './sizes';
import {
  BOUNDED,
  combine,
  CONDITION,
  CONSTANT,
  FREE,
  invalid,
  isWhole,
  literal,
  make,
  NUMBER,
  POINT,
  type Size,
  type Type,
  UNKNOWN,
  type Typed,
} from './types';

const REDUCTIONS: Record<string, Operation> = { min: 'least', max: 'greatest', sum: 'total' };

/** An objective has no derivatives of these. Where `svd` may stand is checked in objective/singular-values.ts. */
const BEFORE_THE_RUN = ['solve', 'definite', 'order', 'eigen', 'qr'];

export function checkOperation(name: string, operands: Typed[], span: Span, checker: Checker): Typed {
  const [first, second] = operands;
  const expect = (...kinds: ValueType[]): Type[] =>
    operands.map((operand, i) => checker.expect(operand, kinds[i]).type);
  const terms = operands.map(({ term }) => term);
  const isArray = first.type.kind === 'matrix' || first.type.kind === 'array';
  const result = (
    type: Type,
    varies: Typed[] | number = operands,
    operation = REDUCTIONS[name] ?? name,
  ): Typed => make({ kind: 'operation', name: operation as Operation, arguments: terms }, type, span, varies);
  const likeX = (): void => void destination(checker.expect(first, 'vector'), checker);
  const square = ({ rows, columns }: Type): Size | undefined =>
    agree(rows, columns, terms[0].span, checker, SIZE_MESSAGES.square(name));
  // A short `var` may be given a history's items later, so its size is read in the run.
  const count = (size: Size | undefined, operation: Operation): Typed =>
    checker.inModel
      ? result(NUMBER, CONSTANT, operation)
      : size?.kind === 'fixed' &&
          (size.term.kind === 'state' || (size.term.kind === 'number' && first.varies === CONSTANT))
        ? { term: { ...size.term, span }, type: NUMBER, varies: CONSTANT }
        : result(NUMBER, BOUNDED, operation);

  if (checker.inModel && BEFORE_THE_RUN.includes(name) && operands.some(({ varies }) => varies !== CONSTANT))
    return checker.refuse(
      span,
      `In an objective, '${name}' is worked out before the run, so it cannot depend on the unknowns.`,
    );

  switch (name) {
    case 'dot': {
      if (first.type.rank && first.type.rank === second.type.rank) return result(NUMBER);
      const known = first.type.kind === 'unknown' ? second : first;
      const kind = known.type.kind === 'matrix' ? 'matrix' : 'vector';
      const [u, v] = expect(kind, kind);
      agreeAll(u, v, span, checker);
      return result(NUMBER);
    }
    case 'norm':
    case 'norm_1':
    case 'norm_inf':
      if (!isArray) expect('vector');
      return result(NUMBER);
    case 'trace':
      square(expect('matrix')[0]);
      return result(NUMBER);
    case 'order':
      return result({ kind: 'vector', rows: expect('vector')[0].rows });
    case 'reshape': {
      const [{ rows: length }] = expect('vector', 'number', 'number');
      const [rows, columns] = operands.slice(1).map((size) => asSize(size, checker));
      agree(length, sizeFrom(rows, '*', columns, span), span, checker, SIZE_MESSAGES.reshape);
      return result({ kind: 'matrix', rows, columns });
    }
    case 'flatten':
      if (!isArray) expect('matrix');
      return result({ kind: 'vector', rows: sizeFrom(first.type.rows, '*', first.type.columns, span) });
    case 'eigen':
    case 'svd':
    case 'qr': {
      const [{ rows, columns }] = expect('matrix');
      if (name === 'eigen') square(first.type);
      return result({ kind: 'decomposition', method: name, rows, columns });
    }
    case 'len':
      // In an objective it counts all the elements, and in a method the columns.
      if (isArray && (checker.inModel || first.type.rank))
        return checkOperation(name, [checkOperation('flatten', operands, span, checker)], span, checker);
      if (first.type.kind === 'matrix') return count(first.type.columns, 'len');
      return count(expect('vector')[0].rows, 'len');
    case 'columns':
      return count(expect('matrix')[0].columns, 'len');
    case 'rows':
      return count(expect('matrix')[0].rows, 'rows');
    case 'finite':
      if (first.type.kind !== 'number' && first.type.kind !== 'point') expect('vector');
      return result(CONDITION);
    case 'whole':
      expect('number');
      return { ...isWhole(first), term: { ...isWhole(first).term, span } };
    case 'history': {
      expect('number');
      asSize(first, checker);
      const type = historyType(span, checker);
      return make(
        { kind: 'history', capacity: first.term, rows: sizeTerm(type.rows, checker) },
        type,
        span,
        FREE,
      );
    }
    case 'identity': {
      expect('number');
      const size = asSize(first, checker);
      return result({ kind: 'matrix', rows: size, columns: size });
    }
    case 'outer': {
      const [u, v] = expect('vector', 'vector');
      return result({ kind: 'matrix', rows: u.rows, columns: v.rows });
    }
    case 'diagonal': {
      if (first.type.kind === 'matrix') return result({ kind: 'vector', rows: square(first.type) });
      const [{ kind, rows }] = expect('vector');
      return result(kind === 'unknown' ? UNKNOWN : { kind: 'matrix', rows, columns: rows });
    }
    case 'transpose': {
      if (first.type.kind === 'vector')
        return checker.refuse(
          span,
          'There is no transpose of a vector. Write dot(u, v), or outer(u, v) for a matrix.',
        );
      const [{ rows, columns }] = expect('matrix');
      return result({ kind: 'matrix', rows: columns, columns: rows });
    }
    case 'solve': {
      const kind = second.type.kind === 'matrix' ? 'matrix' : 'vector';
      const [matrix, right] = expect('matrix', kind);
      agree(matrix.rows, right.rows, second.term.span, checker, SIZE_MESSAGES.solve(kind === 'vector'));
      if (right.kind === 'unknown') return result(UNKNOWN);
      return result({ kind, rows: matrix.columns, columns: right.columns });
    }
    case 'definite':
      square(expect('matrix')[0]);
      return result(CONDITION);
    case 'project':
      likeX();
      return result(vectorOfN(span), FREE);
    case 'prox':
      likeX();
      checker.expect(second, 'number');
      return result(vectorOfN(span), FREE);
    case 'lagrangian_hessian':
      expect('vector');
      return result({ kind: 'matrix', rows: sizeN(span), columns: sizeN(span) }, FREE);
    case 'hessian': {
      likeX();
      const hessian = make({ kind: 'state', name: 'hessian' }, { kind: 'matrix' }, span, FREE);
      return combine(hessian, '*', first, vectorOfN(span));
    }
    case 'at':
      likeX();
      if (!second) return result(POINT, FREE);
      if (checker.subject === 'search')
        return checker.refuse(
          second.term.span,
          'A search works on all samples. Only a method can take a batch.',
        );
      if (second.type.kind === 'number') {
        const size = checker.text(second.term.span);
        const advice = `Write draw(${size}) for that many at random, or [${size}] for that one.`;
        return checker.refuse(second.term.span, `A batch is a vector of indices of samples. ${advice}`);
      }
      checker.expect(second, 'vector');
      return result(POINT, FREE, 'at_batch');
    case 'draw':
      expect('number');
      return result({ kind: 'vector' }, FREE);
    case 'restart_due':
      likeX();
      return result(CONDITION, FREE);
    case 'trial':
      expect('number', 'number');
      return result(POINT, FREE);
    case 'search':
      likeX();
      if (second) checker.expect(second, 'point');
      return make(
        { kind: 'search', direction: first.term, ...(second && { from: second.term }) },
        POINT,
        span,
        FREE,
      );
    default:
      if (first.type.history && first.type.kind !== 'vector' && (name === 'sum' || name === 'mean'))
        return ofItems(name, first, span, checker);
      if (checker.inAlgorithm || !isArray) expect('vector');
      return result(NUMBER);
  }
}

/** The sum or the mean of a history of vectors. */
function ofItems(name: 'sum' | 'mean', history: Typed, span: Span, checker: Checker): Typed {
  if (history.type.kind === 'unknown') return invalid(span);
  const type: Type = { kind: 'vector', rows: history.type.rows };
  const index = checker.fresh('index');
  const count = make({ kind: 'operation', name: 'len', arguments: [history.term] }, NUMBER, span);
  const indices = [make({ kind: 'variable', name: index }, NUMBER, span).term];
  const body = make({ kind: 'element', of: history.term, indices }, type, span).term;
  const range = { index, from: literal(1, span).term, to: count.term };
  const sum = make({ kind: 'sum', range, body, empty: zerosOf(type, span, checker) }, type, span, FREE);
  return name === 'sum' ? sum : combine(sum, '/', count, type);
}

/** The rule of `search(p, first_step = rule)`. */
export function checkFirstStep(node: Node, scope: Scope, checker: Checker): FirstStep | undefined {
  const { name, choices } = FIRST_STEP;
  const words = choices.map((choice) => choice.name);
  const { term } = checkWord(node, name, words, scope, checker);
  if (term.kind !== 'number') return undefined;
  const { name: word, summary } = choices[term.value];
  checker.context.note(scope.source, node, { role: 'word', signature: `${name} = ${word}`, summary });
  return word as FirstStep;
}
