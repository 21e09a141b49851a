import { MAX_INDICES } from '../limits';
import type { Expression, Range, ScalarBuiltin } from '../model';
import { changeTo, counted, replace } from '../reporter';
import { FUNCTION_SPELLINGS } from '../spellings';
import type { Loop, Name, Node, NodeOf } from '../syntax/tree';
import { type Builtin, BUILTINS, CONSTANTS, SPECIAL_CALLS } from '../vocabulary';
import { ARRAY_FUNCTIONS, lowerArrayFunction, lowerOverRanges } from './array-functions';
import { closingEnd } from './brackets';
import type { Meaning } from './context';
import { invalid, type Lowering, refuser } from './lowering';
import { resolve } from './names';
import { type Binding, formOf, type Scope } from './scope';

type Call = NodeOf<'call'>;

export function builtinMeaning(name: string, { parameters, variadic, summary }: Builtin): Meaning {
  return {
    role: 'function',
    signature: `${name}(${parameters.join(', ')}${variadic ? ', ...' : ''})`,
    summary,
  };
}

export function lowerCall(node: Call, scope: Scope, lowering: Lowering): Expression {
  const { name, loops } = node;
  const span = scope.span(node);
  const refuse = refuser(span, lowering);
  const builtin = BUILTINS.get(name.text);
  const nearest = scope.lookup(name);
  // A number that is called `min` or `sum` does not hide the function.
  if (builtin && !(nearest && formOf(nearest).kind === 'function')) {
    lowering.context.note(scope.source, name, builtinMeaning(name.text, builtin));
    return lowerBuiltin(node, builtin, scope, lowering);
  }

  const binding = resolve(name, scope, lowering);
  if (loops.length > 0 && binding) return refuse(`'for' belongs inside sum(...) or prod(...).`);
  if (!binding && ['dot', 'norm', 'norm_inf', 'hessian'].includes(name.text))
    return refuse(
      `'${name.text}' is for the vectors of a method or a stop test. Here, write it out with sum(... for i in 1..n).`,
    );
  const recipe = binding ? undefined : RECIPES.get(name.text);
  if (recipe) return refuser(scope.span(name), lowering)(`There is no function '${name.text}'. ${recipe}`);
  const operands = loops.length > 0 ? [] : lowerArguments(node, scope, lowering);
  if (!binding && !CONSTANTS.has(name.text)) return refuseUnknownFunction(node, scope, lowering);
  const form = binding && formOf(binding);
  if (binding?.definition?.statement.block) lowering.use(binding, span);
  if (form?.kind === 'broken') return invalid(span);
  if (!binding || form?.kind !== 'function') return refuseNotFunction(node, binding, scope, lowering);
  if (operands.length !== form.rank)
    return refuse(`'${name.text}' takes ${counted(form.rank, 'argument')}, not ${operands.length}.`);
  const used = lowering.use(binding, span);
  return used === undefined ? invalid(span) : { kind: 'call', name: used, arguments: operands, span };
}

/** The arguments of a function, which go by position. */
export function lowerArguments({ items }: Call, scope: Scope, lowering: Lowering): Expression[] {
  return items.map(({ name, value, label }) => {
    if (label) lowering.reporter.error(scope.span(label), 'Only a method in an experiment takes a label.');
    if (name) {
      const fix = replace({ start: name.start, end: value.start }, '', 'Remove the name');
      lowering.reporter.error(scope.span(name), `A function's arguments go by position, without names.`, fix);
    }
    return lowering.expression(value, scope);
  });
}

function lowerBuiltin(node: Call, builtin: Builtin, scope: Scope, lowering: Lowering): Expression {
  const { text } = node.name;
  const span = scope.span(node);
  const refuse = refuser(span, lowering);
  if (ARRAY_FUNCTIONS.has(text) && node.items.length === 1 && node.loops.length === 0) {
    const value = lowerArrayFunction(node, scope, lowering);
    if (value) return value;
  }
  const overRange = node.loops.length > 0;
  if (text === 'len' || (text === 'mean' && !overRange))
    return refuse(`'${text}' takes an array or a column, with no index: ${text}(obs.y)`);
  if (text === 'sum' || text === 'prod' || (overRange && ARRAY_FUNCTIONS.has(text)))
    return lowerReduction(text, node, scope, lowering);
  if (node.loops.length > 0) return refuse(`'for' belongs inside sum(...) or prod(...).`);
  if (text === 'rows' || text === 'columns') return lowerRows(node, scope, lowering);

  const operands = lowerArguments(node, scope, lowering);
  const wanted = builtin.parameters.length;
  if (builtin.variadic ? operands.length < wanted : operands.length !== wanted)
    return refuse(
      `'${text}' takes ${counted(wanted, 'argument')}${builtin.variadic ? ' or more' : ''}, not ${operands.length}.`,
    );
  return {
    kind: 'builtin',
    name: text === 'ln' ? 'log' : (text as ScalarBuiltin),
    arguments: operands,
    span,
  };
}

function lowerRows(node: Call, scope: Scope, lowering: Lowering): Expression {
  const span = scope.span(node);
  const value = node.items.length === 1 ? node.items[0].value : undefined;
  const binding = value?.kind === 'name' ? resolve(value.name, scope, lowering) : undefined;
  if (!binding || !['table', 'broken'].includes(formOf(binding).kind))
    return refuser(
      span,
      lowering,
    )(`'${node.name.text}' takes the name of a table, from data obs = csv("file.csv").`);
  const table = lowering.use(binding, span);
  return table === undefined
    ? invalid(span)
    : { kind: 'rows', table, ...(node.name.text === 'columns' && { across: true }), span };
}

function lowerReduction(kind: string, node: Call, outer: Scope, lowering: Lowering): Expression {
  const span = outer.span(node);
  if (node.loops.length === 0 || node.items.length !== 1)
    return refuser(span, lowering)(`'${kind}' takes one term and a range: ${kind}(x[i] for i in 1..n)`);
  const { ranges, scope } = lowerLoops(node.loops, outer, lowering);
  const [body] = lowerArguments(node, scope, lowering);
  if (kind !== 'sum' && kind !== 'prod') return lowerOverRanges(node, ranges, body, outer, lowering);
  return ranges.reduceRight((inner: Expression, range) => ({ kind, range, body: inner, span }), body);
}

/** The ranges, and the scope that has their indices. */
export function lowerLoops(
  loops: Loop[],
  outer: Scope,
  lowering: Lowering,
): { ranges: Range[]; scope: Scope } {
  if (loops.length > MAX_INDICES)
    lowering.reporter.error(outer.span(loops[MAX_INDICES].index), `The limit is ${MAX_INDICES} ranges.`);
  let scope = outer;
  const ranges = loops.slice(0, MAX_INDICES).map(({ index, extent }) => {
    const range = lowerRange(index, extent, scope, lowering);
    scope = scope.child();
    scope.bindLocal(index, 'index', `${index.text} in ${scope.source.inline(extent)}`);
    return range;
  });
  return { ranges, scope };
}

export function lowerRange(index: Name, extent: Node, scope: Scope, lowering: Lowering): Range {
  const lower = (node: Node): Expression => lowering.expression(node, scope);
  if (extent.kind === 'range')
    return {
      index: index.text,
      from: lower(extent.from),
      to: lower(extent.to),
      ...(extent.step && { step: lower(extent.step) }),
    };
  const written = extent.kind === 'call' && extent.name.text === 'range' ? '' : scope.source.inline(extent);
  const named = extent.kind === 'name' ? scope.lookup(extent.name) : undefined;
  const isNumber = extent.kind !== 'list' && (!named || formOf(named).kind === 'number');
  const fix = written && isNumber ? changeTo(extent, `1..${written}`) : undefined;
  const end = refuser(scope.span(extent), lowering)(`A range must follow 'in', such as 1..n.`, fix);
  return { index: index.text, from: end, to: end };
}

/** Functions of other languages. A near name, as `cos` is to `cot`, would be a wrong guess. */
const RECIPES = new Map(
  Object.entries({
    'pow power': 'Write a power as a^b.',
    'mod rem': 'Write a % b.',
    cot: 'Write 1/tan(x).',
    sec: 'Write 1/cos(x).',
    sech: 'Write 1/cosh(x).',
    coth: 'Write 1/tanh(x).',
    sinc: 'Write if x == 0 then 1 else sin(x)/x.',
    relu: 'Write max(x, 0).',
    factorial: 'Write gamma(n + 1).',
    'zeros ones': 'One number starts every element: var x[n] = 0',
    'rand randn random':
      'Write uniform(seed, i) or normal(seed, i). An experiment can have: starts random(count = 20)',
  }).flatMap(([names, recipe]) => names.split(' ').map((name) => [name, recipe] as const)),
);

function refuseUnknownFunction(node: Call, scope: Scope, { reporter }: Lowering): Expression {
  const { name } = node;
  const span = scope.span(name);
  const message = `There is no function '${name.text}'.`;
  const spelling = FUNCTION_SPELLINGS.get(name.text);
  if (SPECIAL_CALLS.has(name.text))
    reporter.error(
      span,
      `${name.text}(...) must be the whole right-hand side of a '${name.text === 'repeat' ? 'var' : 'data'}'.`,
    );
  else if (spelling) reporter.error(span, `${message} Did you mean '${spelling}'?`, changeTo(name, spelling));
  else reporter.unknown(span, name.text, message, () => [...scope.names(), ...BUILTINS.keys()]);
  return invalid(scope.span(node));
}

/** `x(1)` for `x[1]`, or `a(x + 1)` for `a*(x + 1)`. */
function refuseNotFunction(
  node: Call,
  binding: Binding | undefined,
  scope: Scope,
  lowering: Lowering,
): Expression {
  const { name, items } = node;
  const refuse = refuser(scope.span(node), lowering);
  const kind = binding ? formOf(binding).kind : 'number';
  if (kind === 'table')
    return refuse(`'${name.text}' is a table. Name a column and a row: ${name.text}.column[i]`);
  if (kind === 'number') {
    const fix = replace({ start: name.end, end: name.end }, '*', `Insert '*'`);
    return refuse(`'${name.text}' is not a function. To multiply, write '*'.`, fix);
  }
  const element = `${name.text}[${items.map((item) => scope.source.inline(item)).join(', ')}]`;
  const fix = changeTo({ start: name.start, end: closingEnd(node, scope, ')') }, element);
  return refuse(`An index stands in square brackets: ${element}`, fix);
}
