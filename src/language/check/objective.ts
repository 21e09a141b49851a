import { MAX_DIAGNOSTICS, MAX_LINKS } from '../limits';
import type { Expression, Objective, Span } from '../model';
import { reachedNames, sidesOf } from '../operands';
import { replace } from '../reporter';
import { SifDeclared } from '../sif/declared';
import { STATEMENTS } from '../statements';
import type { Statement } from '../syntax/tree';
import { ExpressionBuilder } from '../expression-builder';
import { readArguments, readCall } from './arguments';
import { Body, heading, lowerParameters, lowerRequirements, parameterMeaning, parameterNames } from './block';
import { lowerConstraints } from './constraints';
import type { Context } from './context';
import { lowerFit } from './fits';
import { findProblem, hasAllArguments, parametersOf } from './lookup';
import { invalid } from './lowering';
import { ModelLowering } from './model-lowering';
import type { Declared } from './module';
import { lowerReports } from './reports';
import { Scope } from './scope';
import { checkTypes, type Demand } from './types';

export interface Checked<Model> {
  model: Model;
  /** It has no error. Otherwise parts of the model have no value, but it is still safe to interpret. */
  sound: boolean;
}

export interface CheckedObjective extends Checked<Objective> {
  /** Its text, if nothing outside that text enters the model. */
  wholeText?: string;
}

/** Returns nothing for an objective that is too wrong to have a model. */
export function checkObjective(context: Context, declared: Declared): CheckedObjective | undefined {
  return context.once(declared.statement, () => {
    const { statement, module } = declared;
    if (statement.broken) return undefined;
    const { reporter } = context;
    const errorsBefore = reporter.errors;
    const lowering = new ModelLowering(context, parameterNames(statement));
    const demands: Demand[] = [];
    const own = new Scope(context, module);
    const parameters = lowerParameters(statement, own, lowering, demands);
    const base = followSpecialCases(declared, own);
    if (!base) return undefined;

    const scope = base.scope.child();
    const body = new Body(scope, 'objective', base.statement.body ?? []);
    lowering.defineAll(scope.bindDefinitions(body.all('var', 'let', 'data'), base.scope));
    const requirements = lowerRequirements(body, scope, lowering, demands);
    const lower = (clause?: Statement, fixed?: string): Expression | undefined => {
      const expression = clause?.value && lowering.expression(clause.value, scope);
      if (expression) demands.push({ expression, type: 'number', fixed });
      return expression;
    };
    const goal = body.one('minimize', 'maximize');
    const fitted = body.all('fit');
    if (goal && fitted.length > 0) {
      const at = scope.span({ start: goal.start, end: goal.start + goal.keyword.length });
      reporter.error(at, `An objective with a 'fit' takes no '${goal.keyword}'. Several fits add up.`);
    }
    const fits = fitted.flatMap((fit) => lowerFit(fit, scope, lowering, demands) ?? []);
    const [firstSum, ...sums] = fits.map(({ sum }) => sum);
    const value =
      lower(goal) ??
      (firstSum
        ? new ExpressionBuilder(firstSum.span).chain('+', firstSum, ...sums)
        : invalid(scope.span(base.statement)));
    const optimum = lower(body.one('optimum'), 'The optimum');
    const limits = lowerConstraints(body.all('subject'), scope, lowering, demands);
    const reports = lowerReports(body.all('report'), value, scope, lowering, demands);

    const lacking = (['var', 'minimize'] as const).find(
      (word) => !(word === 'var' ? body.all(word)[0] : (goal ?? fitted[0])),
    );
    if (lacking) {
      const message = `This objective has no '${lacking}'. For example: ${STATEMENTS[lacking].example}`;
      reporter.error(scope.span(base.statement.name), message);
    }
    if (!checkTypes(lowering, demands, parameterNames(statement))) return undefined;

    const { definitions } = lowering;
    const sense = goal?.keyword === 'maximize' ? 'maximize' : 'minimize';
    const model: Objective = {
      ...heading(declared),
      parameters,
      definitions,
      requirements: [...requirements, ...lowering.requirements],
      sense,
      value,
      ...(optimum && { optimum }),
      ...limits,
      ...(fits.length > 0 && { fits: fits.map(({ fit }) => fit) }),
      ...(reports.length > 0 && { reports }),
    };
    const sound = reporter.errors === errorsBefore && !body.broken && !lowering.incomplete;
    if (sound) warnOfUnusedUnknowns(model, body, scope);
    return { model, sound, wholeText: sound ? wholeText(declared, model) : undefined };
  });
}

function wholeText({ statement, module: { source } }: Declared, model: Objective): string | undefined {
  const isInside = ({ span }: { span: Span }): boolean =>
    span.file === source.file && span.start >= statement.start && span.end <= statement.end;
  return !statement.value && model.definitions.every(isInside) ? source.slice(statement) : undefined;
}

/** The objective with a body behind `a = b(...)`, and a scope in which its parameters are the arguments. */
function followSpecialCases(
  first: Declared,
  firstScope: Scope,
): { statement: Declared['statement']; scope: Scope } | undefined {
  const { context } = firstScope;
  const trail = [first];
  let scope = firstScope;
  for (let { value } = first.statement; value; value = trail.at(-1)!.statement.value) {
    const call = readCall(value, scope, 'valley(n = n, a = 1e4)');
    const base = call && findProblem(call.name, scope, trail.at(-1));
    if (!call || !base || base.statement.broken) return undefined;
    const fault = baseFault(base, trail);
    if (fault) return void context.reporter.error(scope.span(call.name), fault);
    const given = readArguments(call.name.text, call.items, parametersOf(base), scope);
    if (!hasAllArguments(base, call, given, scope)) return undefined;

    let inner = new Scope(context, base.module);
    for (const parameter of base.statement.parameters ?? []) {
      const { name } = parameter;
      const argument = given.find((item) => item.name.text === name.text)?.value;
      const passed =
        argument?.kind === 'name' && argument.name.text === name.text
          ? scope.lookup(argument.name)
          : undefined;
      const statement = {
        keyword: 'let',
        name,
        start: name.start,
        end: name.end,
        value: argument ?? parameter.value,
      } as const;
      const definition = { statement, scope: argument ? scope : inner };
      inner = inner.child();
      // `n = n` hands on the parameter itself.
      if (passed && !passed.definition) context.note(scope.source, argument!, passed.meaning);
      inner.bind(
        name,
        parameterMeaning(base, parameter),
        passed && !passed.definition ? undefined : definition,
      );
    }
    trail.push(base);
    scope = inner;
  }
  return { statement: trail.at(-1)!.statement, scope };
}

function baseFault(base: Declared, trail: Declared[]): string | undefined {
  const { statement } = base;
  const name = statement.name.text;
  if (base instanceof SifDeclared)
    return `A SIF problem has no special cases. Write: suite name = [${name}(N = 100)]`;
  if (statement.keyword === 'suite')
    return `'${name}' is a suite. A special case is made from one objective.`;
  if (trail.some((earlier) => earlier.statement === statement))
    return `'${name}' is defined in terms of itself.`;
  return trail.length > MAX_LINKS ? `The limit is ${MAX_LINKS} special cases of one another.` : undefined;
}

function warnOfUnusedUnknowns(model: Objective, body: Body, scope: Scope): void {
  const { value, definitions, constraints = [] } = model;
  const reached = reachedNames(
    new ExpressionBuilder(value.span).builtin('max', value, ...constraints.flatMap(sidesOf)),
    definitions,
  );
  const unknowns = definitions.filter(({ kind }) => kind === 'variable');
  const unused = body.all('var').filter((_, i) => !reached.has(unknowns[i].name));
  unused.slice(0, MAX_DIAGNOSTICS).forEach((statement) => {
    const { text } = statement.name!;
    const start = scope.source.text.slice(0, statement.start).trimEnd().length;
    const ownLine = /#[^\r\n]*$/.test(scope.source.text.slice(0, start));
    const fix = replace(
      { start: ownLine ? statement.start : start, end: statement.end },
      '',
      `Remove '${text}'`,
    );
    const message = `The objective never uses '${text}', so it will stay at its start.`;
    scope.context.reporter.warning(
      scope.span(statement.name!),
      message,
      unknowns.length > 1 ? fix : undefined,
    );
  });
}
