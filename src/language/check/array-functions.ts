// `min(a)`, `max(a)`, `mean(a)`, `sum(a)` and `len(a)`, as definitions of the model. Missing cells are left out.
import type { Axis, Expression, Range, Span } from '../model';
import { endsOf, freeNames } from '../operands';
import type { NodeOf } from '../syntax/tree';
import { ExpressionBuilder, hiddenIndex, isHidden } from '../expression-builder';
import { Elementwise, noneMissing } from './elementwise';
import { invalid, type Lowering, refuser } from './lowering';
import type { Scope } from './scope';

export const ARRAY_FUNCTIONS = new Set(['min', 'max', 'mean', 'sum', 'len']);

/** Undefined if the argument holds no whole array. */
export function lowerArrayFunction(
  call: NodeOf<'call'>,
  scope: Scope,
  lowering: Lowering,
): Expression | undefined {
  const { text } = call.name;
  const span = scope.span(call);
  const build = new ExpressionBuilder(span);
  const elements = new Elementwise();
  const errors = lowering.reporter.errors;
  const body = lowering.each(elements, () => lowering.expression(call.items[0].value, scope));
  const { axes } = elements;
  if (lowering.reporter.errors > errors) return invalid(span);
  if (!axes) return undefined;
  const local = [...freeNames(body)].find((name) => scope.lookup({ ...call.name, text: name })?.local);
  if (local) {
    lowering.reporter.error(span, `The array in ${text}(...) cannot depend on '${local}'.`);
    return invalid(span);
  }

  const present = noneMissing([body], lowering.definitions);
  const total = (term: Expression | number): Expression => build.sum(axes, build.if(present, term, 0));
  const size = sizeOf(axes, build);
  let value = size;
  if (text === 'sum') value = total(body);
  else if (text === 'mean') value = build.chain('/', total(body), present ? total(1) : size);
  else if (text === 'min' || text === 'max') value = extreme(text, axes, body, present, size, span, lowering);
  const name = lowering.freshName(`${text}(…)`);
  lowering.definitions.push({ kind: 'value', name, span, value });
  return build.name(name);
}

/** `mean(e for i in a..b)`, and likewise `min` and `max`. */
export function lowerOverRanges(
  call: NodeOf<'call'>,
  ranges: Range[],
  body: Expression,
  scope: Scope,
  lowering: Lowering,
): Expression {
  const { text } = call.name;
  const span = scope.span(call);
  const build = new ExpressionBuilder(span);
  const total = build.sum(ranges, body);
  if (text !== 'min' && text !== 'max') return build.chain('/', total, build.sum(ranges, build.of(1)));
  const refuse = refuser(span, lowering);
  const indices = ranges.map(({ index }) => index);
  const isBox = ranges.every(
    (range) =>
      !range.step && !endsOf(range).some((end) => indices.some((index) => freeNames(end).has(index))),
  );
  if (!isBox) return refuse(`The ranges of '${text}' take no step, and cannot depend on each other.`);
  const outside = [...freeNames(total)].find(
    (name) =>
      isHidden(name) || name === lowering.current?.name || scope.lookup({ ...call.name, text: name })?.local,
  );
  if (outside === undefined)
    return extreme(text, ranges, body, undefined, sizeOf(ranges, build), span, lowering);
  return refuse(
    `${text}(... for ...) cannot depend on ${isHidden(outside) ? 'the row' : `'${outside}'`}. Keep a running one in an array: let m[i in 1..n] = if i == 1 then x[1] else ${text}(m[i-1], x[i])`,
  );
}

function sizeOf(axes: readonly Axis[], build: ExpressionBuilder): Expression {
  return build.chain('*', 1, ...axes.map((axis) => lengthOf(axis, build)));
}

function lengthOf({ from, to }: Axis, build: ExpressionBuilder): Expression {
  return build.builtin('max', build.chain('+', build.chain('-', to, from), 1), 0);
}

/** The last element of an array of running extremes. */
function extreme(
  which: 'min' | 'max',
  axes: Axis[],
  body: Expression,
  present: Expression | undefined,
  size: Expression,
  span: Span,
  lowering: Lowering,
): Expression {
  const build = new ExpressionBuilder(span);
  // The model must survive JSON, which has no infinity.
  const none = build.chain('/', which === 'min' ? 1 : -1, 0);
  const [item, name] = [lowering.freshName('item(…)'), lowering.freshName(`running ${which}(…)`)];
  const index = hiddenIndex(0);
  const before = build.chain('-', build.name(index), 1);
  const indices = axes.map((axis, i) => {
    const later = axes.slice(i + 1).map((other) => lengthOf(other, build));
    const steps = later.length > 0 ? build.builtin('floor', build.chain('/', before, ...later)) : before;
    return build.chain('+', axis.from, i > 0 ? build.chain('%', steps, lengthOf(axis, build)) : steps);
  });
  const next = build.builtin(which, build.element(name, before), build.call(item, ...indices));
  lowering.definitions.push(
    {
      kind: 'function',
      name: item,
      span,
      parameters: axes.map((axis) => axis.index),
      body: build.if(present, body, none),
    },
    {
      kind: 'array',
      name,
      span,
      axes: [{ index, from: build.of(0), to: size }],
      body: build.if(build.compare(build.name(index), '==', 0), none, next),
    },
  );
  return build.element(name, size);
}
