// `min(a)`, `max(a)`, `mean(a)`, `sum(a)` and `len(a)`, as definitions of the model. Missing cells are left out.
import type { Axis, Expression, Span } from '../model';
import { freeNames } from '../operands';
import type { NodeOf } from '../syntax/tree';
import { hiddenIndex, ExpressionBuilder } from '../terms';
import { Elementwise, noneMissing } from './elementwise';
import { invalid, type Lowering } from './lowering';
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
  const terms = new ExpressionBuilder(span);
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
  const total = (term: Expression | number): Expression => terms.sum(axes, terms.if(present, term, 0));
  const size = terms.chain('*', 1, ...axes.map((axis) => lengthOf(axis, terms)));
  let value = size;
  if (text === 'sum') value = total(body);
  else if (text === 'mean') value = terms.chain('/', total(body), present ? total(1) : size);
  else if (text === 'min' || text === 'max') value = extreme(text, axes, body, present, size, span, lowering);
  const name = lowering.freshName(`${text}(…)`);
  lowering.definitions.push({ kind: 'value', name, span, value });
  return terms.name(name);
}

function lengthOf({ from, to }: Axis, terms: ExpressionBuilder): Expression {
  return terms.builtin('max', terms.chain('+', terms.chain('-', to, from), 1), 0);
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
  const terms = new ExpressionBuilder(span);
  // The model must survive JSON, which has no infinity.
  const none = terms.chain('/', which === 'min' ? 1 : -1, 0);
  const [item, name] = [lowering.freshName('item(…)'), lowering.freshName(`running ${which}(…)`)];
  const index = hiddenIndex(0);
  const before = terms.chain('-', terms.name(index), 1);
  const indices = axes.map((axis, i) => {
    const later = axes.slice(i + 1).map((other) => lengthOf(other, terms));
    const steps = later.length > 0 ? terms.builtin('floor', terms.chain('/', before, ...later)) : before;
    return terms.chain('+', axis.from, i > 0 ? terms.chain('%', steps, lengthOf(axis, terms)) : steps);
  });
  const next = terms.builtin(which, terms.element(name, before), terms.call(item, ...indices));
  lowering.definitions.push(
    {
      kind: 'function',
      name: item,
      span,
      parameters: axes.map((axis) => axis.index),
      body: terms.if(present, body, none),
    },
    {
      kind: 'array',
      name,
      span,
      axes: [{ index, from: terms.of(0), to: size }],
      body: terms.if(terms.compare(terms.name(index), '==', 0), none, next),
    },
  );
  return terms.element(name, size);
}
