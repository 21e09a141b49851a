import { MAX_INDICES } from '../limits';
import type { Axis, Definition, Expression, Span, Start } from '../model';
import { changeTo, counted, insert } from '../reporter';
import { STATEMENTS } from '../statements';
import type { Named, Node, NodeOf } from '../syntax/tree';
import { hiddenIndex, ExpressionBuilder } from '../expression-builder';
import { SPECIAL_CALLS } from '../vocabulary';
import { builtinMeaning, lowerArguments, lowerRange } from './calls';
import { Elementwise } from './elementwise';
import type { Lowering } from './lowering';
import { type Binding, formOf, type Scope, sizesOf } from './scope';
import { lowerTable } from './tables';

/** Returns nothing if the statement is too wrong to define its name. */
export function lowerDefinition(binding: Binding, lowering: Lowering): Definition | undefined {
  const { statement, scope } = binding.definition!;
  const { keyword, parameters, axes, value } = statement;
  const name = lowering.nameOf(binding);
  const span = binding.meaning.at!;
  const refuse = (message: string, fix?: Parameters<typeof lowering.reporter.error>[2]): undefined =>
    void lowering.reporter.error(span, message, fix);

  if (statement.broken) return undefined;
  if (keyword === 'data') return lowerTable(name, statement, scope);
  if (keyword === 'var' && parameters)
    return refuse(`A size stands in square brackets: var ${binding.name}[n] = 0`);
  if (axes && axes.length > MAX_INDICES) return refuse(`An array has at most ${MAX_INDICES} indices.`);
  if (keyword === 'var') return lowerVariable(name, span, statement, scope, lowering);
  if (statement.block) return undefined;
  if (!value)
    return refuse(
      `'${binding.name}' needs a value. For example: ${STATEMENTS[keyword].example}`,
      insert(statement.end, ' = 0'),
    );

  if (parameters) {
    const inner = scope.child();
    for (const parameter of parameters) inner.bindLocal(parameter.name, 'parameter');
    const names = parameters.map((parameter) => parameter.name.text);
    return { kind: 'function', name, span, parameters: names, body: lowering.expression(value, inner) };
  }
  if (value.kind === 'list') return lowerList(name, span, statement, value, scope, lowering);
  if (axes) {
    const [bounds, inner] = lowerAxes(statement, scope, lowering);
    lowering.filling = binding;
    return { kind: 'array', name, span, axes: bounds, body: lowering.expression(value, inner) };
  }
  if (formOf(binding).kind === 'array') return lowerColumn(name, span, value, scope, lowering);
  return { kind: 'value', name, span, value: lowering.expression(value, scope) };
}

function literal(value: number, span: Span): Expression {
  return { kind: 'number', value, span };
}

function axesOfSizes(sizes: number[], span: Span): Axis[] {
  return sizes.map((size, i) => ({
    index: hiddenIndex(i),
    from: literal(1, span),
    to: literal(size, span),
  }));
}

/** The axes, and the scope that has their indices. */
function lowerAxes({ axes = [] }: Named, scope: Scope, lowering: Lowering): [Axis[], Scope] {
  const inner = scope.child();
  const bounds = axes.map(({ index, extent }, i): Axis => {
    const span = scope.span(extent);
    if (!index && extent.kind !== 'range')
      return { index: hiddenIndex(i), from: literal(1, span), to: lowering.expression(extent, scope) };
    if (index) inner.bindLocal(index, 'index', `${index.text} in ${scope.source.inline(extent)}`);
    const words = scope.source.slice(extent).split(/[^\p{L}\p{N}_]+/u);
    const earlier = axes.slice(0, i).flatMap((axis) => axis.index ?? []);
    const other = earlier.find((name) => !scope.lookup(name) && words.includes(name.text));
    if (other)
      lowering.reporter.error(span, `An array is rectangular: this range cannot depend on '${other.text}'.`);
    const { step, ...axis } = lowerRange(
      index ?? { ...extent, text: hiddenIndex(i) },
      extent,
      other ? inner : scope,
      lowering,
    );
    if (step)
      lowering.reporter.error(
        step.span,
        `An array has an element for every index, so its range takes no step.`,
      );
    return axis;
  });
  return [bounds, inner];
}

/** The items of a list, or of a list of rows, with its size along each axis. */
function lowerItems(
  list: NodeOf<'list'>,
  scope: Scope,
  lowering: Lowering,
): { items: Expression[]; sizes: number[] } {
  const sizes = sizesOf(list);
  if (list.items.length === 0) lowering.reporter.error(scope.span(list), 'This list is empty.');
  const flatten = (node: Node, level: number): Expression[] => {
    if (level === sizes.length) return [lowering.expression(node, scope)];
    if (node.kind === 'list' && node.items.length === sizes[level])
      return node.items.flatMap((item) => flatten(item, level + 1));
    const items = counted(sizes[level], level === sizes.length - 1 ? 'number' : 'list');
    lowering.reporter.error(scope.span(node), `Each row must be a list of ${items}, like the first.`);
    return [];
  };
  return { items: flatten(list, 0), sizes };
}

/** A list of rows becomes an array that reads a flat list. */
function lowerList(
  name: string,
  span: Span,
  statement: Named,
  list: NodeOf<'list'>,
  scope: Scope,
  lowering: Lowering,
): Definition | undefined {
  const { items, sizes } = lowerItems(list, scope, lowering);
  // Its size is in doubt, so its indices cannot be judged.
  const ragged = items.length !== sizes.reduce((a, b) => a * b);
  if (ragged || list.items.some(({ kind }) => kind === 'range')) return undefined;
  const { axes, end } = statement;
  if (
    axes &&
    axes.map(({ index, extent }) => !index && extent.kind === 'number' && extent.value).join() !==
      sizes.join()
  ) {
    const fix = changeTo(
      { start: statement.name.start, end },
      `${statement.name.text} = ${scope.source.slice(list)}`,
    );
    lowering.reporter.error(span, 'A list takes its size from its items, so it needs no indices.', {
      ...fix,
      title: 'Remove the indices',
    });
    return undefined;
  }
  if (sizes.length === 1) return { kind: 'list', name, span, items };
  const flat = lowering.freshName(name);
  lowering.definitions.push({ kind: 'list', name: flat, span, items });
  const build = new ExpressionBuilder(span);
  const position = sizes
    .slice(1)
    .reduce(
      (outer, size, i) =>
        build.chain('+', build.chain('*', build.chain('-', outer, 1), size), build.name(hiddenIndex(i + 1))),
      build.name(hiddenIndex(0)),
    );
  return { kind: 'array', name, span, axes: axesOfSizes(sizes, span), body: build.element(flat, position) };
}

/** `let t = obs.t` is an array of the column's cells. */
function lowerColumn(
  name: string,
  span: Span,
  column: Node,
  scope: Scope,
  lowering: Lowering,
): Definition | undefined {
  const elements = new Elementwise();
  const body = lowering.each(elements, () => lowering.expression(column, scope));
  return elements.axes && { kind: 'array', name, span, axes: elements.axes, body };
}

function lowerVariable(
  name: string,
  span: Span,
  statement: Named,
  scope: Scope,
  lowering: Lowering,
): Definition {
  const { value } = statement;
  const [axes, inner] = lowerAxes(statement, scope, lowering);
  const variable = (start: Start, bounds = axes): Definition => ({
    kind: 'variable',
    name,
    span,
    axes: bounds,
    start,
  });
  if (!value)
    return {
      kind: 'variable',
      name,
      span,
      axes,
      start: { kind: 'formula', value: literal(1, span) },
      noStart: true,
    };
  const at = scope.span(value);

  const [list, listScope] = axes.length > 0 ? namedList(value, inner) : [value, scope];
  if (list.kind === 'list') {
    const { items, sizes } = lowerItems(list, list === value ? scope : listScope, lowering);
    const differs = ({ from, to }: Axis, i: number): boolean =>
      i > 0 && from.kind === 'number' && to.kind === 'number' && to.value - from.value + 1 !== sizes[i];
    if (sizes.length > 1 && axes.length > 0 && (axes.length !== sizes.length || axes.some(differs)))
      lowering.reporter.error(
        at,
        `These rows of ${sizes[1]} do not match the shape of '${statement.name.text}'.`,
      );
    return variable({ kind: 'list', items, span: at }, statement.axes ? axes : axesOfSizes(sizes, at));
  }
  if (value.kind !== 'call' || value.name.text !== 'repeat' || scope.lookup(value.name))
    return variable({ kind: 'formula', value: lowering.expression(value, inner) });

  lowering.context.note(scope.source, value.name, builtinMeaning('repeat', SPECIAL_CALLS.get('repeat')!));
  if (axes.length === 0 || value.items.length === 0 || value.loops.length > 0)
    lowering.reporter.error(
      at,
      `'repeat' fills several unknowns with its arguments: var ${statement.name.text}[n] = repeat(-1.2, 1)`,
    );
  return variable({
    kind: 'repeat',
    items: value.loops.length > 0 ? [] : lowerArguments(value, scope, lowering),
    span: at,
  });
}

/** The list that a name stands for, with the scope of its items; any other node is given back. */
export function namedList(node: Node, scope: Scope): [Node, Scope] {
  const binding = node.kind === 'name' ? scope.lookup(node.name) : undefined;
  const { statement, scope: home } = binding?.definition ?? {};
  if (
    node.kind !== 'name' ||
    statement?.keyword !== 'let' ||
    statement.parameters ||
    statement.value?.kind !== 'list'
  )
    return [node, scope];
  scope.context.note(scope.source, node.name, binding!.meaning);
  return [statement.value, home!];
}
