import type { Expression, Report } from '../model';
import { STATEMENTS } from '../statements';
import { isNamed, type Statement } from '../syntax/tree';
import type { Lowering } from './lowering';
import type { Scope } from './scope';
import type { Demand } from './types';

/** Reports see each other, and the objective's value as `f`, unless such a name already stands for something. */
export function lowerReports(
  statements: Statement[],
  objective: Expression,
  body: Scope,
  lowering: Lowering,
  demands: Demand[],
): Report[] {
  const named = statements.filter(isNamed);
  if (named.length === 0) return [];
  const seesValue = !body.lookup({ ...named[0].name, text: 'f' }) && lowering.freshName('f') === 'f';
  if (seesValue)
    lowering.definitions.push({ kind: 'value', name: 'f', span: objective.span, value: objective });
  const outer = seesValue ? body.withGiven('f', 'The value of the objective.') : body;
  const [scope, others] = [outer.child(), outer.child()];
  const bindings = named.flatMap((statement) =>
    (outer.lookup(statement.name) ? others : scope).bindDefinitions([statement]),
  );
  return bindings.flatMap((binding) => {
    const { statement } = binding.definition!;
    if (statement.broken) return [];
    const span = scope.span(statement);
    if (!statement.value || statement.axes || statement.parameters) {
      lowering.reporter.error(span, `A report is one number. For example: ${STATEMENTS.report.example}`);
      return [];
    }
    const value = lowering.expression(statement.value, scope);
    demands.push({ expression: value, type: 'number' });
    return { name: binding.name, value, span };
  });
}
