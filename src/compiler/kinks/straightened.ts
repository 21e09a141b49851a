// An objective with some of its kinks taken out of its gradients, to tell which of them makes a slope jump.
import { ExpressionBuilder } from '../../language/expression-builder';
import type { Definition, Expression, Objective } from '../../language/model';
import { mapFormulas, mapOperands, operandsOf } from '../../language/operands';
import { kindOf, kinksOf, placeOf } from './find';

/** 2⁵⁰⁰. Times this, any number that matters is whole. */
const WHOLE = 3.273390607896142e150;
const FROZEN = '#frozen';
const WITH_SLOPE = '#with slope';

/**
 * An objective with the same values, in whose gradient the first of its kinks no longer switch, one for each of `slopes`.
 * Each has instead that multiple of the slope of a sum of its arguments, so that the kinks inside it still show. A root has none.
 */
export function straightened(objective: Objective, slopes: readonly number[]): Objective {
  const factors = new Map(kinksOf(objective).map(({ span }, i) => [placeOf(span), slopes[i]]));
  const { name, documentation, span, parameters, sense } = objective;
  const build = new ExpressionBuilder(span);
  const straighten = (expression: Expression): Expression => {
    const factor = kindOf(expression) && factors.get(placeOf(expression.span));
    if (!factor) return expression;
    if ('range' in expression)
      return build.call(
        WITH_SLOPE,
        expression,
        build.chain('*', factor, build.sum([expression.range], expression.body)),
      );
    if (kindOf(expression) === 'root') return build.call(FROZEN, expression);
    // Unequal weights, so that those of max(u, -u) do not cancel.
    const [first, ...others] = operandsOf(expression).map((operand, i) =>
      build.chain('*', factor * (i + 1), operand),
    );
    return build.call(WITH_SLOPE, expression, build.chain('+', first, ...others));
  };
  const straight = (formula: Expression): Expression => rewritten(formula, straighten);
  const [value, slope] = ['#value', '#slope'].map((parameter) => build.name(parameter));
  const isFinite = build.compare(build.builtin('abs', slope), '<', WHOLE);
  const helpers: Definition[] = [
    {
      // Rounding changes no value here, but has no derivative.
      ...{ kind: 'function', name: FROZEN, span, parameters: ['#value'] },
      body: build.chain('/', build.builtin('trunc', build.chain('*', value, WHOLE)), WHOLE),
    },
    {
      ...{ kind: 'function', name: WITH_SLOPE, span, parameters: ['#value', '#slope'] },
      body: build.chain(
        '+',
        build.call(FROZEN, value),
        build.if(isFinite, build.chain('-', slope, build.call(FROZEN, slope)), 0),
      ),
    },
  ];
  return {
    ...{ name, documentation, span, parameters, sense, requirements: [] },
    definitions: [...helpers, ...objective.definitions.map((one) => mapFormulas(one, straight))],
    value: straight(objective.value),
    constraints: objective.constraints?.map((one) => ({ ...one, body: straight(one.body) })),
  };
}

/** From the inside out, passing over indices and comparisons, which have no derivative. */
function rewritten(expression: Expression, rewrite: (expression: Expression) => Expression): Expression {
  if (['element', 'cell', 'index', 'compare'].includes(expression.kind)) return expression;
  return rewrite(mapOperands(expression, (operand) => rewritten(operand, rewrite)));
}
