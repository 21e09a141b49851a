/** `let`, `var` and `data`: values, lists, arrays and tables. */
import type { Statement, TermAxis, TermDefinition, TermRange } from '../algorithm';
import { MAX_INDICES } from '../limits';
import type { Span } from '../model';
import { builtinMeaning } from '../modules/context';
import { changeTo, insert, listed } from '../reporter';
import type { AxisNode, Name, Node } from '../syntax/tree';
import { BUILTINS } from '../vocabulary';
import { byPosition } from './arguments';
import type { Checker } from './checker';
import { checkLength } from './groups';
import { declare, find } from './names';
import { recurrenceOf } from './recurrences';
import type { ScopeEntry, Scope } from './scope';
import { agreeAll, asSize, sizeN, sizeOfCount } from './sizes';
import { checkTable } from './tables';
import {
  BOUNDED,
  combine,
  CONSTANT,
  type Elementwise,
  FREE,
  invalid,
  literal,
  make,
  NUMBER,
  rankOf,
  type Size,
  type Type,
  typeOfRank,
  UNKNOWN,
  type Typed,
} from './types';
import { checkStart } from './unknowns';

function declareIndex(index: Name, extent: Node, value: Typed, scope: Scope, checker: Checker): void {
  const signature = `${index.text} in ${scope.source.inline(extent)}`;
  declare(
    { name: index, role: 'index', home: scope, value },
    { role: 'index', at: scope.span(index), signature },
    checker,
  );
}

/** Whether it is `samples(m)`, with the language's own function. */
export function isSamples(extent: Node, scope: Scope, checker: Checker): boolean {
  if (extent.kind !== 'call' || extent.qualifier || extent.name.text !== 'samples') return false;
  const found = find(extent.name, scope, checker);
  return typeof found !== 'object' || !found.definition?.parameters;
}

export function refuseSamples(span: Span, scope: Scope, checker: Checker): Typed {
  return checker.refuse(
    span,
    scope.seesIteration
      ? `Only an objective marks its samples. In a method, 'samples' is their number, and draw(size) gives a batch.`
      : `samples(m) takes their number, and stands for a range: mean(r[i]^2 for i in samples(m))`,
  );
}

/** `what` names them, for an objective in which they depend on the unknowns. */
function endsOf(extent: Node, what: string, scope: Scope, checker: Checker, each?: Elementwise): Typed[] {
  if (extent.kind === 'range')
    return [extent.from, extent.to, extent.step].flatMap((end) =>
      end ? checker.constantInModel(checker.typed(end, scope, 'number', each), what) : [],
    );
  if (extent.kind === 'call' && isSamples(extent, scope, checker)) {
    const { name, items, loops } = extent;
    const span = scope.span(extent);
    checker.context.note(scope.source, name, builtinMeaning(name.text, BUILTINS.get(name.text)!));
    const count =
      scope.seesIteration || items.length !== 1 || loops.length > 0
        ? refuseSamples(span, scope, checker)
        : checker.typed(byPosition(items, scope)[0], scope, 'number', each);
    return [literal(1, span), checker.constantInModel(count, 'The number of samples')];
  }
  const text = scope.source.inline(extent);
  const isForeign = extent.kind === 'list' || (extent.kind === 'call' && extent.name.text === 'range');
  const type = isForeign ? UNKNOWN : checker.apart(() => checker.expression(extent, scope))[0].type;
  const form = isForeign ? undefined : rankOf(type) > 0 ? `1..len(${text})` : `1..${text}`;
  const end = checker.refuse(
    scope.span(extent),
    `A range must follow 'in', such as 1..n.`,
    form ? changeTo(extent, form) : undefined,
  );
  return [end, end];
}

/** Declares the index of a loop or a sum in `inner`. */
export function checkRange(
  index: Name,
  extent: Node,
  inner: Scope,
  checker: Checker,
  each?: Elementwise,
): { range: TermRange; ends: Typed[] } {
  const ends = endsOf(extent, 'A range', inner, checker, each);
  const [from, to, step] = ends.map(({ term }) => term);
  if (step?.kind === 'number' && step.value === 0 && !checker.inModel)
    checker.refuse(step.span, 'The step of a range cannot be 0.');
  const name = checker.fresh(index.text);
  const samples = isSamples(extent, inner, checker);
  const type = extent.kind === 'range' || samples ? NUMBER : UNKNOWN;
  declareIndex(
    index,
    extent,
    make({ kind: 'variable', name }, type, inner.span(index), ends),
    inner,
    checker,
  );
  return { range: { index: name, from, to, ...(step && { step }), ...(samples && { samples }) }, ends };
}

interface CheckedAxis {
  axis: TermAxis;
  length: Typed;
  size?: Size;
  /** A compiled method counts every axis from 1, so an index that starts elsewhere is shifted by this. */
  origin?: Typed;
}

/** The axes of an array or of the terms of a `reduction`, and the scope that has their indices. */
export function checkAxes(
  written: AxisNode[],
  outer: Scope,
  checker: Checker,
  { reduction, each }: { reduction?: string; each?: Elementwise } = {},
): { axes: CheckedAxis[]; scope: Scope } {
  const scope = outer.child();
  const axes = written.map(({ index, extent }, nth): CheckedAxis => {
    const span = scope.span(extent);
    const one = literal(1, span);
    const words = scope.source.slice(extent).split(/[^\p{L}\p{N}_]+/u);
    const earlier = written
      .slice(0, nth)
      .find(
        (other) =>
          other.index &&
          words.includes(other.index.text) &&
          (reduction ?? !find(other.index, outer, checker)),
      );
    const what = reduction ? 'A range' : 'A size';
    const given =
      earlier || index || extent.kind === 'range'
        ? undefined
        : checkLength(checker.expression(extent, outer), checker);
    const groups = given?.groups;
    if (groups && written.length > 2) checker.refuse(span, 'An array with groups has one index or two.');
    const [from, to, step] = earlier
      ? [one, invalid(span)]
      : given
        ? [one, checker.constantInModel(given.length, what)]
        : endsOf(extent, what, outer, checker, each);
    if (!reduction && isSamples(extent, outer, checker))
      checker.refuse(
        span,
        'An array has an element for every sample. Write 1..m here, and mark the sum that reads it.',
      );
    else if (reduction && (earlier ?? step))
      checker.refuse(span, `The ranges of '${reduction}' take no step, and cannot depend on each other.`);
    else if (earlier)
      checker.refuse(span, `An array is rectangular: this range cannot depend on '${earlier.index!.text}'.`);
    else if (step)
      checker.refuse(step.term.span, 'An array has an element for every index, so its range takes no step.');
    const first = from.term.kind === 'number' && from.term.value === 1 ? undefined : from;
    const origin = checker.inModel ? undefined : first;
    if (origin && origin.varies !== CONSTANT && !reduction)
      checker.refuse(origin.term.span, 'The first index of an array must be a constant.');
    const name = checker.fresh(index?.text ?? (checker.inModel ? '' : 'index'));
    const counter = make({ kind: 'variable', name }, NUMBER, span, [from, to]);
    if (index)
      declareIndex(
        index,
        extent,
        origin ? combine(combine(counter, '-', one), '+', origin) : counter,
        scope,
        checker,
      );
    const length = shift(to, first);
    const range = checker.inModel && { from: from.term, to: to.term };
    const size = groups
      ? { ...sizeOfCount(groups.names.length, span), groups }
      : asSize(length, checker, first && scope.source.inline(extent));
    return {
      axis: {
        index: name,
        length: length.term,
        ...(range && { range }),
        ...(groups && { names: groups.names }),
      },
      length,
      size,
      origin,
    };
  });
  return { axes, scope };
}

/** An index that starts at `origin`, as counted from 1. */
export function shift(index: Typed, origin?: Typed): Typed {
  if (!origin || (origin.term.kind === 'number' && origin.term.value === 1)) return index;
  return combine(combine(index, '-', origin), '+', literal(1, index.term.span));
}

function typeOf(axes: CheckedAxis[]): Type {
  return typeOfRank(axes.length, ...axes.map(({ size }) => size));
}

export function fillOf(axes: CheckedAxis[], body: Typed, span: Span): Typed {
  const fill = { kind: 'fill', axes: axes.map(({ axis }) => axis), body: body.term } as const;
  return make(fill, typeOf(axes), span, [body, ...axes.map(({ length }) => length)]);
}

/** What a definition amounts to: its value in a compiled method, and its formula for the index form. */
interface Defined {
  value: Typed;
  formula: TermDefinition;
}

function defineArray(local: ScopeEntry, name: string, checker: Checker): Defined {
  const { home, definition } = local;
  const span = local.meaning.at!;
  const { axes, scope } = checkAxes(definition!.axes!, home, checker);
  const type = typeOf(axes);
  local.origins = axes.map(({ origin }) => origin);
  // Its formula may read its earlier elements.
  const self: ScopeEntry = { ...local, value: make({ kind: 'variable', name }, type, span), read: false };
  if (!scope.locals.has(local.name.text)) scope.locals.set(local.name.text, self);
  let body = checker.expression(definition!.value!, scope);
  // Those vary too, which the first check could not know.
  if (self.read && body.varies !== CONSTANT && checker.inModel) {
    self.value!.varies = body.varies;
    body = checker.expression(definition!.value!, scope);
  }
  const isWhole =
    rankOf(body.type) === axes.length && !self.read && definition!.axes!.every(({ index }) => !index);
  if (isWhole) agreeAll(type, body.type, body.term.span, checker);
  else body = checker.expect(body, 'number');
  const formula = { kind: 'array', axes: axes.map(({ axis }) => axis), body: body.term, span } as const;
  const array = isWhole ? { ...body, type } : fillOf(axes, body, home.span(definition!));
  return {
    formula,
    value: self.read && !checker.inModel ? recurrenceOf(local, name, array, checker) : array,
  };
}

function defineUnknown(local: ScopeEntry, checker: Checker): Defined {
  const span = local.meaning.at!;
  const { axes: written } = local.definition!;
  const { axes, scope } = checkAxes(written ?? [], local.home, checker);
  const { type, ...start } = checkStart(local, written && typeOf(axes), scope, checker);
  const formula = {
    kind: 'unknown',
    ...(written && { axes: axes.map(({ axis }) => axis) }),
    ...start,
    span,
  } as const;
  return { formula, value: { ...invalid(span), type } };
}

/** Undefined if it is too wrong to define its name. */
function checkDefinition(local: ScopeEntry, name: string, checker: Checker): Defined | undefined {
  const { role, home } = local;
  const { axes, value: node, broken, end } = local.definition!;
  const span = local.meaning.at!;
  const most = checker.inAlgorithm ? 2 : MAX_INDICES;
  if (broken) return undefined;
  if (role === 'data') {
    const formula = checkTable(local);
    return formula && { formula, value: { ...invalid(span), type: { kind: 'matrix' } } };
  }
  if (axes && axes.length > most)
    return void checker.refuse(
      span,
      checker.inAlgorithm
        ? 'In a method, an array has one index or two.'
        : `An array has at most ${most} indices.`,
    );
  if (role === 'var' && checker.inModel) return defineUnknown(local, checker);
  if (!node)
    return void checker.refuse(
      span,
      `'${local.name.text}' needs a ${role === 'var' ? 'starting ' : ''}value.`,
      insert(end, ' = 0'),
    );
  if (axes) return defineArray(local, name, checker);
  const value = checker.expression(node, home);
  if (role === 'var' && value.type.method)
    return void checker.refuse(
      span,
      `A 'var' cannot hold a decomposition. Name it with 'let', or keep one of its parts.`,
    );
  return { value, formula: { kind: 'value', value: value.term, span } };
}

/** Gives a name its value, and returns the statement that computes it in a method, unless it is too wrong. */
export function define(local: ScopeEntry, checker: Checker): Statement[] {
  const { home, role, definition } = local;
  const span = local.meaning.at!;
  const name = checker.fresh(local.name.text);
  const defined = checkDefinition(local, name, checker);
  checker.incomplete ||= !defined;
  local.value = invalid(span);
  if (!defined) return [];
  const { value, formula } = defined;
  const { type, term } = value;
  const bare = term.kind === 'state' && term.name === 'identity' && !checker.inModel;
  const held = bare ? { ...type, rows: sizeN(span), columns: sizeN(span) } : type;
  const varies = role === 'var' ? FREE : value.varies;
  local.value = make({ kind: 'variable', name }, held, span, varies);
  if (varies === CONSTANT || checker.inModel) checker.definitions.set(name, formula);
  if (role !== 'data' && (!checker.inModel || formula.kind === 'value')) checker.show(local.meaning, held);
  return [{ kind: role === 'var' ? 'var' : 'let', name, value: term, span: home.span(definition!) }];
}

export function describeCycle(cycle: ScopeEntry[], checker: Checker): string {
  const [{ name }, ...others] = cycle;
  const { text } = name;
  const through =
    others.length > 0 ? `, through ${listed(others.slice(0, 5).map((other) => `'${other.name.text}'`))}` : '';
  const definitions = cycle.map(({ definition }) => definition!);
  if (definitions.every(({ parameters }) => parameters))
    return checker.inAlgorithm || definitions.some(({ block }) => block)
      ? `'${text}' calls itself${through}. There is no recursion: write a loop, with 'for' or 'while' in a block.`
      : `'${text}' calls itself${through}. Write a recurrence as an array: let ${text}[k in 1..m] = if k == 1 then ... else ${text}[k-1] ...`;
  const start = `'${text}' is defined in terms of itself${through}.`;
  if (others.length === 0 || !definitions.some(({ axes }) => axes)) return start;
  return definitions.every(({ axes }) => axes)
    ? `${start} Put coupled recurrences in one array: let u[k in 1..m, j in 1..${cycle.length}] = if j == 1 then ... else ...`
    : `${start} Only an array's own formula may use its earlier elements; pass them to a function as arguments.`;
}

/** The value of a name. Outside a block, a definition is checked when it is first needed, so order is free. */
export function valueOf(local: ScopeEntry, span: Span, checker: Checker): Typed {
  const { underway } = checker;
  if (local.value) return local.value;
  if (checker.problem && (local.original || local.role === 'data'))
    return checker.problem.constant(local, span, checker);
  if (local.role === 'data' && checker.inAlgorithm)
    return checker.refuse(
      span,
      'Only an objective can use a data table. A method reads its data as problem.name.',
    );
  if (underway.includes(local))
    return checker.refuse(span, describeCycle(underway.slice(underway.indexOf(local)), checker));
  return checker.withShortStack(() => {
    const statements = checker.within(local, checker.root, '', () => define(local, checker));
    const { varies, type } = local.value!;
    const isFixed = statements.some(
      (one) => 'value' in one && checker.isOfProblem({ term: one.value, type, varies }),
    );
    const follows = local.role === 'let' && local.home.seesIteration && varies >= BOUNDED && !isFixed;
    ((follows && checker.lets) || checker.setup).push(...statements);
    return local.value!;
  });
}
