/** What follows a value: indices, ranges and fields. */
import type { Factor, Field, Term } from '../algorithm';
import { FACTORS, POINT_FIELDS } from '../given-names';
import type { Span } from '../model';
import { changeTo, counted, listed, replace } from '../reporter';
import type { Node, NodeOf } from '../syntax/tree';
import { BUILTINS } from '../vocabulary';
import { closingEnd } from './brackets';
import type { Checker } from './checker';
import { shift, valueOf } from './definitions';
import { checkGroupIndex } from './groups';
import { findInProblem, givenType, isQualifier, noteGiven, noteQualifier, resolve, unlinked } from './names';
import type { ScopeEntry, Scope } from './scope';
import { checkIndex, sample, sizeFrom } from './sizes';
import { checkColumn, columnIn, type Selector } from './tables';
import {
  describeType,
  type Elementwise,
  FREE,
  groupsOf,
  invalid,
  isInvalid,
  make,
  NUMBER,
  rankOf,
  type Size,
  type Type,
  typeOfRank,
  UNKNOWN,
  type Typed,
} from './types';

/** In an objective, `each` reaches into indices, as in `fit y to level[obs.group]`. */
export function checkSelection(node: Selector, scope: Scope, checker: Checker, each?: Elementwise): Typed {
  const selectors: Selector[] = [];
  let head: Node = node;
  for (; head.kind === 'index' || head.kind === 'field'; head = head.target) selectors.unshift(head);
  const found = head.kind === 'name' ? resolve(head.name, scope, checker) : undefined;
  let local = typeof found === 'object' ? found : undefined;
  const [first] = selectors;
  if (
    head.kind === 'name' &&
    first.kind === 'index' &&
    (found ? local?.definition?.parameters : checker.knows(BUILTINS.get(head.name.text)))
  ) {
    if (local) checker.context.note(scope.source, head.name, local.meaning);
    const call = `${head.name.text}(${first.indices.map((index) => scope.source.inline(index)).join(', ')})`;
    const fix = changeTo({ start: head.name.start, end: closingEnd(first, scope, ']') }, call);
    return checker.refuse(scope.span(first), `'${head.name.text}' is a function. Write ${call}.`, fix);
  }
  let value: Typed;
  if (head.kind !== 'name' || first.kind !== 'field') value = checker.expression(head, scope);
  else if (isQualifier('problem', head.name, scope, checker)) {
    const span = scope.span(selectors.shift()!);
    local = findInProblem(first.field, scope, checker);
    if (local?.definition?.parameters)
      return checker.refuse(span, `'${first.field.text}' is a function. Write ${checker.text(span)}(...).`);
    value = local ? valueOf(local, span, checker) : unlinked(first.field, [], span, checker);
  } else if (isQualifier('smooth', head.name, scope, checker)) {
    selectors.shift();
    value = checkSmooth(undefined, first, scope, checker);
  } else value = checker.expression(head, scope);
  const inner = checker.inAlgorithm ? undefined : each;
  for (let selector; (selector = selectors.shift()); local = undefined) {
    const isTable = local?.role === 'data' && value.type.kind === 'matrix';
    const column = isTable ? columnIn(selector) : undefined;
    const [present, [next]] = [selector, selectors];
    if (column) {
      const select = (table: ScopeEntry, whole: Typed, own: Checker): Typed =>
        checkColumn(table, whole, column, present, scope, own);
      value =
        checker.problem?.constant(local!, scope.span(selector), checker, select) ??
        select(local!, value, checker);
    } else if (
      selector.kind === 'field' &&
      selector.field.text === 'smooth' &&
      next?.kind === 'field' &&
      !checker.inModel
    ) {
      selectors.shift();
      noteQualifier('smooth', selector.field, scope);
      value = checkSmooth(checker.expect(value, 'point'), next, scope, checker);
    } else if (selector.kind === 'field') value = checkField(value, selector, scope, checker);
    else {
      // One index of a table names a column, as it does of a matrix in a method.
      const { axes, value: formula } = local?.definition ?? {};
      const byRows = !isTable && (checker.inModel || axes?.length === 2 || formula?.kind === 'list');
      const written = [...selector.indices];
      for (
        let next;
        (byRows || isTable) && written.length < rankOf(value.type) && (next = selectors[0])?.kind === 'index';
      ) {
        if (written.some(({ kind }) => kind === 'range')) break;
        written.splice(isTable ? 0 : written.length, 0, ...next.indices);
        selector = selectors.shift()!;
      }
      value = checkIndices(value, written, selector, local, scope, checker, inner);
    }
  }
  return value;
}

function checkIndices(
  of: Typed,
  written: Node[],
  selector: Selector,
  local: ScopeEntry | undefined,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const span = scope.span(selector);
  const { kind, rows, columns } = of.type;
  const rank = kind === 'unknown' ? Math.max(2, written.length) : rankOf(of.type);
  const hasRange = written.some((index) => index.kind === 'range');
  const isColumn =
    rank === 2 &&
    written.length === 1 &&
    !hasRange &&
    (!checker.inModel || local?.role === 'data' || kind === 'unknown');
  const origins = local?.origins?.slice(Number(isColumn)) ?? [];
  const sizes = isColumn ? [columns] : [rows, columns];
  const text = checker.text(of.term.span);
  const asIndex = (value: Typed, axis: number, what = 'An index'): Typed =>
    shift(checker.constantInModel(checker.expect(value, 'number'), what), origins[axis]);
  const check = (index: Typed, axis: number): void => {
    if (!origins[axis] && rank > 0 && kind !== 'unknown') checkIndex(text, index, sizes[axis], checker);
  };
  const indices = written.map((node, axis) => {
    const groups = groupsOf(sizes[axis]);
    const index = (part: Node, inner?: Elementwise): Typed =>
      groups ? checkGroupIndex(part, groups, scope, checker, inner) : checker.expression(part, scope, inner);
    if (node.kind !== 'range') return index(node, hasRange || isColumn ? undefined : each);
    if (node.step)
      checker.refuse(
        scope.span(node.step),
        'A part takes no step. For other elements, index with a vector of their indices.',
      );
    return [node.from, node.to].map((end) => asIndex(index(end), axis, 'A range'));
  });
  if (rank === 0) return refuseIndex(of, selector, local, scope, checker);
  if (indices.length !== rank && !isColumn && (kind !== 'unknown' || indices.length > rank)) {
    const parts =
      rank === 2 && indices.length === 1
        ? ` A row is ${text}[i, 1..columns(${text})], and a column ${text}[1..rows(${text}), j].`
        : '';
    return checker.refuse(
      span,
      `'${text}' takes ${counted(rank, 'index', 'indices')}, not ${indices.length}.${parts}`,
    );
  }
  const [only] = indices;
  if (indices.length === 1 && !Array.isArray(only) && only.type.kind === 'vector' && kind !== 'matrix') {
    const list = checker.constantInModel(only, 'An index');
    return make(
      { kind: 'operation', name: 'gather', arguments: [of.term, shiftAll(list, origins[0])] },
      { kind: 'vector', rows: only.type.rows },
      span,
      [of, list],
    );
  }

  const parts = indices.map((index, axis) => (Array.isArray(index) ? index : [asIndex(index, axis)]));
  const lengths: (Size | undefined)[] = [];
  parts.forEach((ends, axis) => {
    const [from, to] = ends;
    const length =
      to && sample(shift(to, from), checker, ends.map(({ term }) => checker.text(term.span)).join('..'));
    if (to) lengths.push(length ?? (checker.inAlgorithm ? { kind: 'slice' } : undefined));
    if (length?.sample !== 0) for (const end of ends) check(end, axis);
  });
  const operands = [of, ...parts.flat()];
  if (lengths.length > 2)
    return checker.refuse(span, 'A part is a vector or a matrix, so it takes two ranges at most.');
  if (hasRange) {
    const terms = parts.map(([from, to]) => (to ? { from: from.term, to: to.term } : from.term));
    return make(
      { kind: 'slice', of: of.term, indices: terms },
      typeOfRank(lengths.length, ...lengths),
      span,
      operands,
    );
  }
  const mayGather = kind === 'vector' && parts[0][0].type.kind === 'unknown';
  const type: Type = mayGather
    ? UNKNOWN
    : !isColumn
      ? NUMBER
      : kind === 'unknown'
        ? UNKNOWN
        : { kind: 'vector', rows };
  return make(
    { kind: 'element', of: of.term, indices: parts.map(([index]) => index.term) },
    type,
    span,
    operands,
  );
}

/** A vector of indices as the model counts them. */
function shiftAll(indices: Typed, origin?: Typed): Term {
  const { term, type } = indices;
  if (!origin) return term;
  const body = shift(make({ kind: 'component', of: term }, NUMBER, term.span), origin).term;
  const length = make({ kind: 'operation', name: 'len', arguments: [term] }, NUMBER, term.span).term;
  return make({ kind: 'each', body, length }, type, term.span).term;
}

function refuseIndex(
  { type, term }: Typed,
  selector: Selector,
  local: ScopeEntry | undefined,
  scope: Scope,
  checker: Checker,
): Typed {
  const text = checker.text(term.span);
  const several =
    checker.inModel && local?.role === 'var' ? ` For several unknowns, write var ${text}[n].` : '';
  const advice = type.kind === 'point' ? ` Write ${text}.x[i].` : several;
  const index = { start: term.span.end, end: closingEnd(selector, scope, ']') };
  return checker.refuse(
    scope.span(selector),
    `'${text}' is a ${type.kind === 'number' ? 'single number' : describeType(type)}, so it takes no index.${advice}`,
    type.kind === 'number' ? replace(index, '', 'Remove the index') : undefined,
  );
}

/** `smooth.f` and `smooth.g`, of a point or else of the iterate. */
function checkSmooth(
  of: Typed | undefined,
  selector: NodeOf<'field'>,
  scope: Scope,
  checker: Checker,
): Typed {
  const span = scope.span(selector);
  const name = `smooth.${selector.field.text}` as 'smooth.f' | 'smooth.g';
  const given = POINT_FIELDS.get(name);
  if (!given) return checker.refuse(scope.span(selector.field), `'smooth' has only f and g.`);
  noteGiven(selector.field, given, scope);
  return make(
    of ? { kind: 'field', of: of.term, name } : { kind: 'state', name },
    givenType(name, given, span),
    span,
    FREE,
  );
}

function checkField(of: Typed, { field, ...extent }: NodeOf<'field'>, scope: Scope, checker: Checker): Typed {
  const span = scope.span(extent);
  const { kind, method } = of.type;
  const text = checker.text(of.term.span);
  const refuseName = (owner: string, names: string[]): Typed => {
    checker.reporter.unknown(
      scope.span(field),
      field.text,
      `${owner} has no '${field.text}'.`,
      names,
      `It has ${listed(names)}.`,
    );
    return invalid(span);
  };
  if (isInvalid(of.term)) return invalid(span);
  // It may be a column of the problem's data.
  if (kind === 'unknown' && checker.isUnlinked) return { ...of, term: { ...of.term, span } };
  if (
    kind === 'unknown' &&
    !POINT_FIELDS.has(field.text) &&
    Object.values(FACTORS).some((parts) => parts.has(field.text))
  )
    return make({ kind: 'field', of: of.term, name: field.text as Factor }, UNKNOWN, span, [of]);
  if (method) {
    const factor = FACTORS[method].get(field.text);
    if (!factor) return refuseName(`The result of '${method}'`, [...FACTORS[method].keys()]);
    noteGiven(field, factor, scope);
    return make(
      { kind: 'field', of: of.term, name: field.text as Factor },
      factorType(of.type, field.text, span),
      span,
      [of],
    );
  }
  const given = POINT_FIELDS.get(field.text);
  if (kind === 'matrix' && field.text === 'T')
    return checker.refuse(span, `Write transpose(${text}).`, changeTo(span, `transpose(${text})`));
  if (kind !== 'point' && kind !== 'unknown') {
    if (checker.inModel) return checker.refuse(span, `'${text}' is not a table, so it has no columns.`);
    const form = kind === 'vector' && given ? `at(${text}).${field.text}` : undefined;
    const message = `'${text}' is a ${describeType(of.type)}, and only a point or a decomposition has parts.`;
    return checker.refuse(
      span,
      form ? `${message} To evaluate there, write ${form}.` : message,
      form ? changeTo(span, form) : undefined,
    );
  }
  if (!given) return refuseName('A point', [...POINT_FIELDS.keys()]);
  noteGiven(field, given, scope);
  return make(
    { kind: 'field', of: of.term, name: field.text as Field },
    givenType(field.text, given, span),
    span,
    FREE,
  );
}

function factorType({ rows, columns, method }: Type, name: string, span: Span): Type {
  const thin = method === 'eigen' ? (rows ?? columns) : sizeFrom(rows, 'min', columns, span);
  if (name === 'values') return { kind: 'vector', rows: thin };
  return name === 'r' ? typeOfRank(2, thin, columns) : typeOfRank(2, name === 'v' ? columns : rows, thin);
}
