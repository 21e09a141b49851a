import type { Axis, Definition, Expression, Span, Start } from '../model';
import { changeTo, counted, insert } from '../reporter';
import { STATEMENTS } from '../statements';
import type { Named, Node, NodeOf } from '../syntax/tree';
import { SPECIAL_CALLS } from '../vocabulary';
import { builtinMeaning, lowerArguments, lowerRange } from './calls';
import { resolve } from './expressions';
import type { Lowering } from './lowering';
import { type Binding, formOf, type Scope } from './scope';
import { lowerCell, lowerTable } from './tables';

/** Index names that no user can write. */
const HIDDEN_INDICES = ['#1', '#2'];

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
  if (!value) {
    const wanted = keyword === 'var' ? 'a starting value' : 'a value';
    return refuse(
      `'${binding.name}' needs ${wanted}. For example: ${STATEMENTS[keyword].example}`,
      insert(statement.end, ' = 0'),
    );
  }
  if (axes && axes.length > 2) return refuse('An array has one index or two.');

  if (parameters) {
    const inner = scope.child();
    for (const parameter of parameters) inner.bindLocal(parameter.name, 'parameter');
    const names = parameters.map((parameter) => parameter.name.text);
    return { kind: 'function', name, span, parameters: names, body: lowering.expression(value, inner) };
  }
  if (keyword === 'var') return lowerVariable(name, span, statement, scope, lowering);
  if (value.kind === 'list') return lowerList(name, span, statement, value, scope, lowering);
  if (axes) {
    const [bounds, inner] = lowerAxes(statement, scope, lowering);
    lowering.filling = binding;
    return { kind: 'array', name, span, axes: bounds, body: lowering.expression(value, inner) };
  }
  if (formOf(binding).kind === 'array')
    return lowerColumn(name, span, value as NodeOf<'index' | 'field'>, scope, lowering);
  return { kind: 'value', name, span, value: lowering.expression(value, scope) };
}

function literal(value: number, span: Span): Expression {
  return { kind: 'number', value, span };
}

function axesOfSizes(sizes: number[], span: Span): Axis[] {
  return sizes.map((size, i) => ({
    index: HIDDEN_INDICES[i],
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
      return { index: HIDDEN_INDICES[i], from: literal(1, span), to: lowering.expression(extent, scope) };
    if (index) inner.bindLocal(index, 'index', `${index.text} in ${scope.source.inline(extent)}`);
    const other = i > 0 && axes[0].index;
    if (
      other &&
      !scope.lookup(other) &&
      scope.source
        .slice(extent)
        .split(/[^\p{L}\p{N}_]+/u)
        .includes(other.text)
    )
      lowering.reporter.error(span, `An array is rectangular: this range cannot depend on '${other.text}'.`);
    const { step, ...axis } = lowerRange(
      index ?? { ...extent, text: HIDDEN_INDICES[i] },
      extent,
      i > 0 && other && !scope.lookup(other) ? inner : scope,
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
  const [first] = list.items;
  if (!first) lowering.reporter.error(scope.span(list), 'This list is empty.');
  if (first?.kind !== 'list')
    return { items: list.items.map((item) => lowering.expression(item, scope)), sizes: [list.items.length] };
  const width = first.items.length;
  const items = list.items.flatMap((row) => {
    if (row.kind === 'list' && row.items.length === width)
      return row.items.map((item) => lowering.expression(item, scope));
    lowering.reporter.error(
      scope.span(row),
      `Each row must be a list of ${counted(width, 'number')}, like the first.`,
    );
    return [];
  });
  return { items, sizes: [list.items.length, width] };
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
  const [row, column] = HIDDEN_INDICES.map((index): Expression => ({ kind: 'name', name: index, span }));
  const width = literal(sizes[1], span);
  const offset: Expression = { kind: 'chain', first: row, rest: [{ operator: '*', operand: width }], span };
  const position: Expression = {
    kind: 'chain',
    first: offset,
    rest: [
      { operator: '+', operand: column },
      { operator: '-', operand: width },
    ],
    span,
  };
  return {
    kind: 'array',
    name,
    span,
    axes: axesOfSizes(sizes, span),
    body: { kind: 'element', name: flat, indices: [position], span },
  };
}

/** `let t = obs.t` is an array of the column's cells. */
function lowerColumn(
  name: string,
  span: Span,
  selector: NodeOf<'index' | 'field'>,
  scope: Scope,
  lowering: Lowering,
): Definition | undefined {
  const binding =
    selector.target.kind === 'name' ? resolve(selector.target.name, scope, lowering) : undefined;
  if (!binding || formOf(binding).kind !== 'table') return void lowering.expression(selector, scope);
  const [index] = HIDDEN_INDICES;
  const body = lowerCell(binding, [selector], scope.span(selector), scope, lowering, {
    kind: 'name',
    name: index,
    span,
  });
  if (body.kind !== 'cell') return undefined;
  return {
    kind: 'array',
    name,
    span,
    axes: [{ index, from: literal(1, span), to: { kind: 'rows', table: body.table, span } }],
    body,
  };
}

function lowerVariable(
  name: string,
  span: Span,
  statement: Named,
  scope: Scope,
  lowering: Lowering,
): Definition {
  const value = statement.value!;
  const [axes, inner] = lowerAxes(statement, scope, lowering);
  const variable = (start: Start, bounds = axes): Definition => ({
    kind: 'variable',
    name,
    span,
    axes: bounds,
    start,
  });
  const at = scope.span(value);

  const [list, listScope] = axes.length > 0 ? namedList(value, inner) : [value, scope];
  if (list.kind === 'list') {
    const { items, sizes } = lowerItems(list, list === value ? scope : listScope, lowering);
    const width =
      axes[1]?.to.kind === 'number' && axes[1].from.kind === 'number'
        ? axes[1].to.value - axes[1].from.value + 1
        : sizes[1];
    if (sizes.length === 2 && (axes.length === 1 || width !== sizes[1]))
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
