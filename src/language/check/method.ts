import { METHOD_OPTIONS } from '../../registry';
import type { Expression, Method } from '../model';
import { replace, Reporter } from '../reporter';
import { STATEMENTS } from '../statements';
import type { Node } from '../syntax/tree';
import { METHOD_NAMES } from '../vocabulary';
import { readArguments, readCall } from './arguments';
import { Body, heading, lowerParameters, lowerRequirements, parameterNames, refuseBase } from './block';
import type { Context } from './context';
import { domainMeanings, findLineSearch } from './lookup';
import { ModelLowering } from './model-lowering';
import type { Declared } from './module';
import { Scope } from './scope';
import { checkTypes, type Demand } from './types';

/** Returns nothing for a method with an error. */
export function checkMethod(context: Context, declared: Declared): Method | undefined {
  const { reporter } = context;
  const { editing } = context.options;
  Object.assign(context, { reporter: new Reporter() }).options.editing = false;
  const formula = checkFormula(context, declared);
  Object.assign(context, { reporter }).options.editing = editing;
  return formula;
}

function checkFormula(context: Context, declared: Declared): Method | undefined {
  if (!declared.statement.body?.some(({ keyword }) => keyword === 'beta' || keyword === 'direction')) return;
  return context.once(declared.statement.body, () => {
    const { statement, module } = declared;
    const { reporter } = context;
    const own = new Scope(context, module).withGiven(METHOD_NAMES).child();
    refuseBase(statement, own);
    if (statement.broken || !statement.body) return undefined;
    const errorsBefore = reporter.errors;
    for (const { name } of statement.parameters ?? [])
      if (METHOD_OPTIONS.some((option) => option.name === name.text))
        reporter.error(own.span(name), `Every method takes '${name.text}' already. Choose another name.`);

    const lowering = new ModelLowering(context, METHOD_NAMES, parameterNames(statement));
    const demands: Demand[] = [];
    const parameters = lowerParameters(statement, own, lowering, demands);
    const scope = own.child();
    const body = new Body(scope, 'method', statement.body);
    lowering.defineAll(scope.bindDefinitions(body.all('let'), own));
    const requirements = lowerRequirements(body, scope, lowering, demands);
    const lower = (node: Node, demand: Omit<Demand, 'expression'>): Expression => {
      const expression = lowering.expression(node, scope);
      demands.push({ expression, ...demand });
      return expression;
    };

    const formula = body.one('beta', 'direction');
    const kind = formula?.keyword === 'direction' ? 'direction' : 'beta';
    const value = formula?.value && lower(formula.value, { type: kind === 'beta' ? 'number' : 'vector' });
    const test = body.one('restart')?.value;
    const restartWhen = test && lower(test, { type: 'condition' });
    const written = body.one('search')?.value;
    const search =
      written &&
      lowerSearch(written, scope, (node) => lower(node, { type: 'number', fixed: `A search's argument` }));
    const named = body.all('let').find(({ name }) => ['beta', 'β', 'direction'].includes(name?.text ?? ''));
    if (!formula && named)
      reporter.error(
        scope.span(named.name!),
        `A method's '${named.name!.text}' takes no 'let'.`,
        replace({ start: named.start, end: named.name!.start }, '', `Remove 'let'`),
      );
    else if (!formula)
      reporter.error(
        scope.span(statement.name),
        `This method has no 'beta' or 'direction'. For example: ${STATEMENTS.beta.example}`,
      );

    checkTypes(lowering, demands, parameterNames(statement));
    if (!value || reporter.errors > errorsBefore || body.broken || lowering.incomplete) return undefined;
    const { definitions } = lowering;
    return {
      ...heading(declared),
      parameters,
      definitions,
      requirements,
      rule: { kind, value },
      ...(restartWhen && { restartWhen }),
      ...(search && { search }),
    };
  });
}

function lowerSearch(node: Node, scope: Scope, lower: (node: Node) => Expression): Method['search'] {
  const call = readCall(node, scope, 'wolfe(c2 = 0.9)');
  const entry = call && findLineSearch(call.name, scope);
  if (!call || !entry) return undefined;
  const given = readArguments(entry.name, call.items, domainMeanings(entry.parameters), scope);
  return {
    name: entry.name,
    arguments: Object.fromEntries(given.map(({ name, value }) => [name.text, lower(value)])),
  };
}
