import { ExpressionBuilder } from './expression-builder';
import type { Axis, Constraint, Definition, Expression, Objective, ObjectiveConstant, Range } from './model';

/** The expressions directly inside one. */
export function operandsOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'number':
    case 'name':
    case 'rows':
      return [];
    case 'element':
      return expression.indices;
    case 'cell':
      return [expression.row];
    case 'negate':
    case 'not':
      return [expression.operand];
    case 'chain':
      return [expression.first, ...expression.rest.map(({ operand }) => operand)];
    case 'power':
      return [expression.base, expression.exponent];
    case 'compare':
      return [expression.left, expression.right];
    case 'builtin':
    case 'call':
      return expression.arguments;
    case 'if':
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    case 'sum':
    case 'prod':
    case 'min':
    case 'max':
      return [...endsOf(expression.range), expression.body];
    case 'index':
      return [expression.length, expression.value];
    case 'size':
      return [...expression.sizes, expression.value];
  }
}

/** Its two ends, and its step if it has one. */
export function endsOf({ from, to, step }: Range): Expression[] {
  return step ? [from, to, step] : [from, to];
}

/** Each side of a constraint, inside a sum over its ranges, so that its indices are bound. */
export function sidesOf({ ranges, body, lower, upper, span }: Constraint): Expression[] {
  return [body, lower, upper].flatMap((side) => (side ? new ExpressionBuilder(span).sum(ranges, side) : []));
}

/** All that a run computes. The optimum and the requirements are not among them. */
export function rootsOf(objective: Objective): Expression[] {
  const { value, bounds = [], constraints = [], reports = [], constants = {}, outside } = objective;
  return [
    value,
    ...[...bounds, ...constraints].flatMap(sidesOf),
    ...reports.map((report) => report.value),
    ...Object.values(constants).map(wholeOf),
    ...Object.values(outside?.arguments ?? {}),
  ];
}

/** A constant with its axes, which may count the rows of a table. */
export function wholeOf({ axes, body }: ObjectiveConstant): Expression {
  return new ExpressionBuilder(body.span).sum(axes, body);
}

/** The expressions directly inside a definition. */
export function partsOf(definition: Definition): Expression[] {
  switch (definition.kind) {
    case 'value':
      return [definition.value];
    case 'list':
      return definition.items;
    case 'function':
      return [definition.body];
    case 'array':
      return [...boundsOf(definition.axes), definition.body];
    case 'variable': {
      const { axes, start } = definition;
      return boundsOf(axes).concat(start.kind === 'formula' ? start.value : start.items);
    }
    case 'computed':
      return boundsOf(definition.axes);
    case 'table':
      return [];
  }
}

function boundsOf(axes: readonly Axis[]): Expression[] {
  const bounds: Expression[] = [];
  for (const { from, to } of axes) bounds.push(from, to);
  return bounds;
}

/** The names that an expression takes from outside itself. */
export function freeNames(expression: Expression, names = new Set<string>()): Set<string> {
  if ('range' in expression) {
    for (const bound of operandsOf(expression).slice(0, -1)) freeNames(bound, names);
    const { index } = expression.range;
    const alsoOutside = names.has(index);
    freeNames(expression.body, names);
    if (!alsoOutside) names.delete(index);
    return names;
  }
  if ('table' in expression) names.add(expression.table);
  else if ('name' in expression && expression.kind !== 'builtin') names.add(expression.name);
  for (const operand of operandsOf(expression)) freeNames(operand, names);
  return names;
}

/** The names that a definition takes from outside itself. */
export function namesUsedBy(definition: Definition): Set<string> {
  const names = new Set(definition.kind === 'computed' ? definition.operands : []);
  const bounds = 'axes' in definition ? 2 * definition.axes.length : 0;
  const parts = partsOf(definition);
  for (const part of parts.slice(bounds)) freeNames(part, names);
  if (definition.kind === 'function') for (const parameter of definition.parameters) names.delete(parameter);
  if ('axes' in definition) for (const { index } of definition.axes) names.delete(index);
  for (const bound of parts.slice(0, bounds)) freeNames(bound, names);
  names.delete(definition.name);
  return names;
}

/** The names that an expression uses, directly or through definitions, which come in the model's order. */
export function reachedNames(expression: Expression, definitions: readonly Definition[]): Set<string> {
  const reached = freeNames(expression);
  for (const definition of definitions.toReversed())
    if (reached.has(definition.name)) for (const name of namesUsedBy(definition)) reached.add(name);
  return reached;
}

/** A copy with each expression directly inside it changed. */
export function mapOperands(expression: Expression, change: (operand: Expression) => Expression): Expression {
  switch (expression.kind) {
    case 'number':
    case 'name':
    case 'rows':
      return expression;
    case 'element':
      return { ...expression, indices: expression.indices.map(change) };
    case 'cell':
      return { ...expression, row: change(expression.row) };
    case 'negate':
    case 'not':
      return { ...expression, operand: change(expression.operand) };
    case 'chain':
      return {
        ...expression,
        first: change(expression.first),
        rest: expression.rest.map((link) => ({ ...link, operand: change(link.operand) })),
      };
    case 'power':
      return { ...expression, base: change(expression.base), exponent: change(expression.exponent) };
    case 'compare':
      return { ...expression, left: change(expression.left), right: change(expression.right) };
    case 'builtin':
    case 'call':
      return { ...expression, arguments: expression.arguments.map(change) };
    case 'if': {
      const [condition, whenTrue, whenFalse] = operandsOf(expression).map(change);
      return { ...expression, condition, whenTrue, whenFalse };
    }
    case 'index':
      return { ...expression, length: change(expression.length), value: change(expression.value) };
    case 'size': {
      const [first, second, value] = operandsOf(expression).map(change);
      return { ...expression, sizes: [first, second], value };
    }
    default:
      return { ...expression, range: mapEnds(expression.range, change), body: change(expression.body) };
  }
}

export function mapEnds(range: Range, change: (end: Expression) => Expression): Range {
  const [from, to, step] = endsOf(range).map(change);
  return { ...range, from, to, ...(step && { step }) };
}

/** A copy with its value, its body or its items changed. */
export function mapFormulas(definition: Definition, change: (formula: Expression) => Expression): Definition {
  if ('value' in definition) return { ...definition, value: change(definition.value) };
  if ('body' in definition) return { ...definition, body: change(definition.body) };
  return definition.kind === 'list' ? { ...definition, items: definition.items.map(change) } : definition;
}
