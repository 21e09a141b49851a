/** What an objective asks for: a minimum, a maximum, fits or equations, and any penalty. */
import type { Body } from '../check/body';
import type { Checker } from '../check/checker';
import type { Scope } from '../check/scope';
import { ExpressionBuilder } from '../expression-builder';
import { invalidExpression } from '../index-form/array-form';
import type { IndexForm } from '../index-form/index-form';
import type { Expression, Objective } from '../model';
import { STATEMENTS } from '../statements';
import type { Named, StatementNode } from '../syntax/tree';
import { checkEquations } from './constraints';
import { checkFits } from './fits';

type Goal = Pick<
  Objective,
  'sense' | 'value' | 'fits' | 'stabilized' | 'withExactColumns' | 'equations' | 'penalty'
>;

export function checkGoal(
  objective: Named,
  body: Body,
  scope: Scope,
  checker: Checker,
  form: IndexForm,
): Goal {
  const goal = body.one('minimize', 'maximize');
  const [fitted, equated, penalized] = [body.all('fit'), body.all('equation'), body.all('penalty')];
  const lacking = body.all('var').length === 0 ? 'var' : !(goal ?? fitted[0] ?? equated[0]) && 'minimize';
  if (lacking)
    checker.refuse(
      scope.span(objective.name),
      `This objective has no '${lacking}'. For example: ${STATEMENTS[lacking].example}`,
    );
  const refuse = ({ start, keyword }: StatementNode, message: string): unknown =>
    checker.refuse(scope.span({ start, end: start + keyword.length }), message);
  const besideEquations = equated.length > 0 && (goal ?? fitted[0] ?? penalized[0]);
  if (besideEquations)
    refuse(
      besideEquations,
      `An objective with an 'equation' takes no '${besideEquations.keyword}'. An equation that constrains a minimum follows 'subject to'.`,
    );
  else if (goal && fitted.length > 0)
    refuse(goal, `An objective with a 'fit' takes no '${goal.keyword}'. Several fits add up.`);
  else if (goal?.keyword === 'maximize' && penalized.length > 0)
    refuse(penalized[0], `A penalty is added to f, so it goes with 'minimize'. Write: minimize -(...)`);

  const number = ({ value }: StatementNode): Expression[] =>
    value ? [form.number(checker.typed(value, scope, 'number').term)] : [];
  const total = ([first, ...others]: Expression[]): Expression =>
    first
      ? new ExpressionBuilder(first.span).chain('+', first, ...others)
      : invalidExpression(scope.span(objective));
  const { sums, ...ofFits } = checkFits(fitted, scope, checker, form);
  const equations = checkEquations(equated, scope, checker, form);
  const squares = equations.map(({ ranges, body, span }) => {
    const build = new ExpressionBuilder(span);
    return build.sum(ranges, build.square(body));
  });
  const smooth = total([...(goal ? number(goal) : []), ...sums, ...squares]);
  const penalty = penalized[0] && {
    value: total(penalized.flatMap(number)),
    smooth,
    span: scope.span(penalized[0]),
  };
  return {
    sense: goal?.keyword === 'maximize' ? 'maximize' : 'minimize',
    value: penalty ? total([smooth, penalty.value]) : smooth,
    ...ofFits,
    ...(equations.length > 0 && { equations }),
    ...(penalty && { penalty }),
  };
}
