/** `let` and `var`: values, lists and arrays. */
import type { Statement, TermRange } from '../algorithm';
import type { Span } from '../model';
import { changeTo, insert, listed } from '../reporter';
import type { Axis, Name, Node } from '../syntax/tree';
import type { Checker } from './checker';
import type { Definition, Environment, Local } from './environment';
import { declare } from './names';
import { agree, asSize, sizeN } from './sizes';
import {
  BOUNDED,
  combine,
  CONSTANT,
  FREE,
  invalid,
  literal,
  make,
  NUMBER,
  type Type,
  UNKNOWN,
  type Value,
} from './types';
import { reach } from './walk';

function declareIndex(index: Name, extent: Node, value: Value, env: Environment, checker: Checker): void {
  const signature = `${index.text} in ${env.source.inline(extent)}`;
  declare(
    { name: index, role: 'index', home: env, value },
    { role: 'index', at: env.span(index), signature },
    checker,
  );
}

function endsOf(extent: Node, env: Environment, checker: Checker): Value[] {
  if (extent.kind === 'range')
    return [extent.from, extent.to, extent.step].flatMap((end) =>
      end ? checker.typed(end, env, 'number') : [],
    );
  const text = env.source.inline(extent);
  const isNumber = extent.kind !== 'call' && checker.expression(extent, env).type.kind === 'number';
  const form = isNumber ? `1..${text}` : extent.kind === 'name' ? `1..len(${text})` : undefined;
  const end = checker.refuse(
    env.span(extent),
    `A range must follow 'in', such as 1..n.`,
    form ? changeTo(extent, form) : undefined,
  );
  return [end, end];
}

/** Declares the index of a loop or a sum in `inner`. */
export function checkRange(
  index: Name,
  extent: Node,
  inner: Environment,
  checker: Checker,
): { range: TermRange; ends: Value[] } {
  const ends = endsOf(extent, inner, checker);
  const [from, to, step] = ends.map(({ term }) => term);
  if (step?.kind === 'number' && step.value === 0)
    checker.refuse(step.span, 'The step of a range cannot be 0.');
  const name = checker.fresh(index.text);
  declareIndex(
    index,
    extent,
    make({ kind: 'variable', name }, extent.kind === 'range' ? NUMBER : UNKNOWN, inner.span(index), ends),
    inner,
    checker,
  );
  return { range: { index: name, from, to, ...(step && { step }) }, ends };
}

interface CheckedAxis {
  index: string;
  length: Value;
  origin?: Value;
}

/** The model counts every axis from 1, so an index that starts elsewhere is shifted. */
function checkAxis(
  { index, extent }: Axis,
  env: Environment,
  inner: Environment,
  checker: Checker,
): CheckedAxis {
  const span = env.span(extent);
  const one = literal(1, span);
  const [from, to, step] =
    index || extent.kind === 'range'
      ? endsOf(extent, env, checker)
      : [one, checker.typed(extent, env, 'number')];
  if (step)
    checker.refuse(step.term.span, 'An array has an element for every index, so its range takes no step.');
  const origin = from.term.kind === 'number' && from.term.value === 1 ? undefined : from;
  if (origin && origin.varies !== CONSTANT)
    checker.refuse(origin.term.span, 'The first index of an array must be a constant.');
  const name = checker.fresh(index?.text ?? 'index');
  const counter = make({ kind: 'variable', name }, NUMBER, span, [from, to]);
  if (index)
    declareIndex(
      index,
      extent,
      origin ? combine(combine(counter, '-', one), '+', origin) : counter,
      inner,
      checker,
    );
  return { index: name, length: shift(to, origin), origin };
}

/** An index as the model counts it. */
export function shift(index: Value, origin?: Value): Value {
  return origin ? combine(combine(index, '-', origin), '+', literal(1, index.term.span)) : index;
}

/** The vector of a term for each index, as in `max(term for i in a..b)`. */
export function checkTerms(node: Node, loop: Axis, span: Span, env: Environment, checker: Checker): Value {
  const inner = env.child();
  const { index, length } = checkAxis(loop, env, inner, checker);
  const type: Type = { kind: 'vector', rows: asSize(length, checker) };
  const body = checker.typed(node, inner, 'number');
  return make({ kind: 'fill', axes: [{ index, length: length.term }], body: body.term }, type, span, [
    body,
    length,
  ]);
}

function defineArray(local: Local, span: Span, checker: Checker): Value {
  const { home } = local;
  const name = checker.fresh(`${local.name.text}#array`);
  const { axes: written, value: node } = local.definition as Required<Definition>;
  const inner = home.child();
  const axes = written.map((axis) => checkAxis(axis, home, inner, checker));
  const [rows, columns] = axes.map(({ length }) => asSize(length, checker));
  const type: Type = { kind: axes.length === 1 ? 'vector' : 'matrix', rows, columns };
  local.origins = axes.map(({ origin }) => origin);
  // Its formula may read its earlier elements.
  const self: Local = { ...local, value: make({ kind: 'variable', name }, type, span), read: false };
  if (!inner.locals.has(local.name.text)) inner.locals.set(local.name.text, self);
  let body = checker.expression(node, inner);
  if (body.type.kind === type.kind && !self.read && written.every(({ index }) => !index)) {
    agree(rows, body.type.rows, body.term.span, checker);
    agree(columns, body.type.columns, body.term.span, checker);
    return { ...body, type };
  }
  body = checker.expect(body, 'number');
  const shape = axes.map(({ index, length }) => ({ index, length: length.term }));
  const array = make({ kind: 'fill', axes: shape, body: body.term }, type, span, [
    body,
    ...axes.map(({ length }) => length),
  ]);
  if (!self.read) return array;

  refuseLookAhead(local, name, axes, body, checker);
  // NaN, so that an element that is read too early does not pass for a number.
  const unset = combine(literal(0, span), '/', literal(0, span)).term;
  const fresh = shape.map(({ length }) => ({ index: checker.fresh('index'), length }));
  const indices = axes.map(({ index }) => make({ kind: 'variable', name: index }, NUMBER, span).term);
  const loops = shape.reduceRight(
    (statement: Statement, { index, length }): Statement => ({
      kind: 'for',
      range: { index, from: literal(1, span).term, to: length },
      body: [statement],
      span,
    }),
    { kind: 'assign', name, indices, value: body.term, span },
  );
  const empty = make({ kind: 'fill', axes: fresh, body: unset }, type, span).term;
  const statements: Statement[] = [
    { kind: 'var', name, value: empty, span },
    loops,
    { kind: 'return', value: self.value!.term, span },
  ];
  const filler = checker.fresh(`${local.name.text}#`);
  checker.functions[filler] = { parameters: [], type: empty.type, body: statements };
  return make({ kind: 'call', name: filler, arguments: [] }, type, span, [array]);
}

/** Finds `a[i]` and `a[i + 1]` in the formula of `a[i]`. */
function refuseLookAhead(
  local: Local,
  name: string,
  axes: CheckedAxis[],
  body: Value,
  checker: Checker,
): void {
  const index = local.definition!.axes![0].index?.text;
  for (const part of axes.length === 1 ? reach([body.term]) : []) {
    if (part.kind !== 'element' || part.of.kind !== 'variable' || part.of.name !== name) continue;
    if (checker.text(part.indices[0].span).replace(/ ?\+ ?\d+$/, '') === index)
      checker.refuse(
        part.span,
        `${checker.text(part.span)} is used before it is defined: an array may use only its earlier elements.`,
      );
  }
}

/** Gives a `let` or a `var` its value, and returns the statement that computes it, unless it is too wrong. */
export function define(local: Local, checker: Checker): Statement[] {
  const { home, role } = local;
  const { axes, value: node, broken, end } = local.definition!;
  const { text } = local.name;
  const span = home.span(local.name);
  if (broken || !node || (axes && axes.length > 2)) {
    if (broken) checker.incomplete = true;
    else if (node) checker.refuse(span, 'In a method, an array has one index or two.');
    else
      checker.refuse(
        span,
        `'${text}' needs a ${role === 'var' ? 'starting ' : ''}value.`,
        insert(end, ' = 0'),
      );
    local.value = invalid(span);
    return [];
  }
  const name = checker.fresh(text);
  const whole = home.span(local.definition!);
  const value = axes ? defineArray(local, whole, checker) : checker.expression(node, home);

  const { type } = value;
  const bare = value.term.kind === 'state' && value.term.name === 'identity';
  const held = bare ? { ...type, rows: sizeN(span), columns: sizeN(span) } : type;
  const varies = role === 'var' ? FREE : value.varies;
  local.value = make({ kind: 'variable', name }, held, span, varies);
  if (varies === CONSTANT) checker.constants.definitions.set(name, value.term);
  checker.show(local.meaning, held);
  return [{ kind: role === 'var' ? 'var' : 'let', name, value: value.term, span: whole }];
}

export function describeCycle(cycle: Local[]): string {
  const [{ name }, ...others] = cycle;
  const through =
    others.length > 0 ? `, through ${listed(others.slice(0, 5).map((other) => `'${other.name.text}'`))}` : '';
  return cycle.every(({ definition }) => definition?.parameters)
    ? `'${name.text}' calls itself${through}. There is no recursion: write a loop, with 'for' or 'while' in a block.`
    : `'${name.text}' is defined in terms of itself${through}.`;
}

/** The value of a name. Outside a block, a definition is checked when it is first needed, so order is free. */
export function valueOf(local: Local, span: Span, checker: Checker): Value {
  const { underway } = checker;
  if (local.value) return local.value;
  if (local.role === 'data') return checker.refuse(span, 'Only an objective can use a data table.');
  if (underway.includes(local))
    return checker.refuse(span, describeCycle(underway.slice(underway.indexOf(local))));
  const { instanceKey } = checker;
  checker.instanceKey = '';
  underway.push(local);
  const statements = checker.at({ findings: checker.root, guarded: false, assigning: undefined }, () =>
    checker.nested(() => define(local, checker)),
  );
  underway.pop();
  checker.instanceKey = instanceKey;
  const follows = local.role === 'let' && local.home.seesIteration && local.value!.varies >= BOUNDED;
  ((follows && checker.lets) || checker.setup).push(...statements);
  return local.value!;
}
