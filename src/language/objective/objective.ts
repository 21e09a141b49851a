/** Checks an objective, and puts it into index form. */
import type { Algorithm, Term } from '../algorithm';
import { Body, checkRequirement, heading, parameterMeaning } from '../check/body';
import type { Checker, ProblemView } from '../check/checker';
import { valueOf } from '../check/definitions';
import { declare, declareAll } from '../check/names';
import { checkModel, checkRest } from '../check/passes';
import { readProgramCall } from '../check/program-call';
import { Scope } from '../check/scope';
import { sample } from '../check/sizes';
import { isInvalid, make, NUMBER } from '../check/types';
import { ExpressionBuilder } from '../expression-builder';
import { IndexForm } from '../index-form/index-form';
import { MAX_DIAGNOSTICS } from '../limits';
import type { Objective, Span } from '../model';
import { type CheckContext, type Meaning, meaningOf } from '../modules/context';
import type { Declared } from '../modules/module';
import { reachedNames, rootsOf, sidesOf } from '../operands';
import { replace } from '../reporter';
import { SourceError } from '../source-error';
import { isNamed, type Named } from '../syntax/tree';
import { checkConstraints } from './constraints';
import { checkGoal } from './goal';
import { checkMaps, checkUncalledFunctions } from './maps';
import { checkLimits } from './measure';
import { checkReports } from './reports';
import { checkSamples } from './samples';
import { checkSingularValues } from './singular-values';
import { changeStart, followSpecialCases } from './special-cases';
import { ObjectiveView } from './view';

export interface CheckedObjective {
  model: Objective;
  /** It has no error. Otherwise parts of the model have no value, but it is still safe to interpret. */
  sound: boolean;
  /** Its text, if nothing outside that text enters the model. */
  wholeText?: string;
  /** Its `report`s, be they sound or not. */
  reports: Map<string, Meaning>;
}

/** Checks algorithms against an objective. */
type LinkAlgorithms = (problem: ProblemView) => Algorithm[];

const declarations = new WeakMap<Objective, Declared>();

/** Returns nothing for an objective that is too wrong to have a model. */
export function checkObjective(context: CheckContext, declared: Declared): CheckedObjective | undefined {
  return context.once(declared.statement, () => {
    if (declared.statement.broken) return undefined;
    const errorsBefore = context.reporter.errors;
    const checked = checkWhole(context, declared);
    if (!checked) return undefined;
    const { model, body, scope, complete } = checked;
    const sound = complete && context.reporter.errors === errorsBefore;
    declarations.set(model, declared);
    if (sound) warnOfUnusedUnknowns(model, body, scope);
    const reports = new Map(
      body
        .all('report')
        .filter(isNamed)
        .map((statement) => [statement.name.text, meaningOf({ module: scope.module, statement })]),
    );
    return { model, sound, reports, wholeText: sound ? wholeText(declared, model) : undefined };
  });
}

/** The same objective, with the constants that the algorithms of `link` read. A SIF problem has none to give. */
export function linkObjective(
  context: CheckContext,
  objective: Objective,
  link: LinkAlgorithms,
): Objective | undefined {
  const declared = declarations.get(objective);
  return declared && checkWhole(context, declared, link)?.model;
}

function checkWhole(
  context: CheckContext,
  declared: Declared,
  link?: LinkAlgorithms,
): ReturnType<typeof checkParts> {
  return checkModel(context, 'objective', (checker) => {
    try {
      return checkParts(declared, checker, link);
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      // After an error, what seems wrong here may follow from that.
      return void (checker.reporter.errors === 0 && checker.refuse(error.span, error.message));
    }
  });
}

/** Declares them one by one, so that a default sees only those before it. Returns the defaults. */
function checkParameters({ parameters = [] }: Named, scope: Scope, checker: Checker): (Term | undefined)[] {
  const names = (checker.parameters = parameters.map(({ name }) => checker.fresh(name.text)));
  return parameters.map((parameter, i) => {
    const { name, value: node } = parameter;
    const fallback = node && checker.typed(node, scope, 'number');
    const value = make({ kind: 'variable', name: names[i] }, NUMBER, scope.span(name));
    const size = fallback && sample(fallback, checker);
    if (size) checker.samples.set(names[i], size.sample);
    declare({ name, role: 'parameter', home: scope, value }, parameterMeaning(scope, parameter), checker);
    return fallback?.term;
  });
}

/** Throws a `SourceError` for what has no index form, or is past a limit. */
function checkParts(
  declared: Declared,
  checker: Checker,
  link?: LinkAlgorithms,
): { model: Objective; body: Body; scope: Scope; complete: boolean } | undefined {
  const own = new Scope(checker.context, declared.module).child();
  const defaults = checkParameters(declared.statement, own, checker);
  const base = followSpecialCases(declared, own, checker);
  if (!base) return undefined;
  const scope = base.scope.child();
  const body = new Body(scope, 'objective', base.statement.body ?? []);
  const locals = declareAll(body.all('var', 'let', 'data'), scope, checker, base.scope);
  const values = locals
    .filter(({ definition }) => !definition!.parameters)
    .map((local) => valueOf(local, local.meaning.at!, checker));

  const names = checker.parameters;
  const form = new IndexForm(checker, names);
  const { definitions, requirements: sizes } = form.writer;
  form.definitions.defineAll(
    values.flatMap(({ term }) => (term.kind === 'variable' && !isInvalid(term) ? term.name : [])),
  );
  for (const start of base.starts) changeStart(start, checker, form);
  const view = new ObjectiveView(scope, checker, form);
  checkUncalledFunctions(locals, view, checker);
  checkRest(checker);
  const parameters = names.map((name, i) => ({
    name,
    ...(defaults[i] && { default: form.number(defaults[i]) }),
  }));
  const requirements = body.all('require').flatMap((statement) => {
    const { condition, message, span } = checkRequirement(statement, scope, checker) ?? {};
    return condition ? { condition: form.number(condition), message: message!, span: span! } : [];
  });
  const goal = base.statement.value
    ? checkOutside(base, scope, checker, form)
    : checkGoal(base.statement, body, scope, checker, form);
  if (!goal) return undefined;
  const written = body.one('optimum')?.value;
  const optimum =
    written && form.number(checker.constant(checker.typed(written, scope, 'number'), 'The optimum').term);
  const constraints = checkConstraints(body.all('subject'), scope, checker, form);
  const reports = checkReports(body.all('report'), goal.value, scope, checker, form);
  const samples = checkSamples({ ...goal, reports }, form.writer, checker);
  const maps = checkMaps(body, view, checker);
  const given = view.constantsOf([...Object.values(maps), ...(link?.(view) ?? [])]);
  const model: Objective = {
    ...heading(declared),
    parameters,
    definitions,
    requirements: [...requirements, ...sizes],
    ...goal,
    ...(samples.length > 0 && { samples }),
    ...(optimum && { optimum }),
    ...constraints,
    ...maps,
    ...(Object.keys(given).length > 0 && { constants: given }),
    ...(reports.length > 0 && { reports }),
  };
  const constants = [
    optimum,
    ...parameters.map((one) => one.default),
    ...requirements.map(({ condition }) => condition),
  ];
  checkLimits(definitions, [...rootsOf(model), ...constants.filter((constant) => constant !== undefined)]);
  checkSingularValues(model, checker);
  return { model, body, scope, complete: !body.broken && !checker.incomplete };
}

function checkOutside(
  declared: Declared,
  scope: Scope,
  checker: Checker,
  form: IndexForm,
): Pick<Objective, 'sense' | 'value' | 'outside'> | undefined {
  const program = readProgramCall(declared, scope);
  const values = (declared.statement.parameters ?? []).map(({ name }) => [
    name.text,
    form.number(
      checker.typed({ kind: 'name', name, start: name.start, end: name.end }, scope, 'number').term,
    ),
  ]);
  return (
    program && {
      sense: 'minimize',
      value: { kind: 'number', value: NaN, span: program.span },
      outside: { program, arguments: Object.fromEntries(values) },
    }
  );
}

function wholeText({ statement, module: { source } }: Declared, model: Objective): string | undefined {
  const isInside = ({ span }: { span: Span }): boolean =>
    span.file === source.file && span.start >= statement.start && span.end <= statement.end;
  return !statement.value && model.definitions.every(isInside) ? source.slice(statement) : undefined;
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
