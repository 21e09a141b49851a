/** Checks the declaration of a method or of a search. */
import type { Algorithm } from '../algorithm';
import { reach, rootsOf } from '../algorithm/walk';
import { hasAllArguments, readArguments, readCall } from '../check/arguments';
import { Body, heading } from '../check/body';
import type { Checker } from '../check/checker';
import { valueOf } from '../check/definitions';
import { formulaOf } from '../check/formulas';
import { declareAll } from '../check/names';
import { checkInPasses, checkRest, finish, type Linking } from '../check/passes';
import { callsProgram, readProgramCall } from '../check/program-call';
import { Scope } from '../check/scope';
import { literal } from '../check/types';
import { METHOD_OPTIONS } from '../given-names';
import { MAX_LINKS } from '../limits';
import type { AlgorithmDeclaration, Application, DeclaredParameter } from '../method-declaration';
import type { CheckContext } from '../modules/context';
import type { Declared } from '../modules/module';
import type { Node, StatementNode } from '../syntax/tree';
import {
  type AlgorithmKind,
  domainMeanings,
  findAlgorithm,
  methodOptionsOf,
  parameterMeanings,
} from './lookup';
import {
  argumentOf,
  checkArgument,
  checkInherited,
  checkParameters,
  checkRequirements,
  documentedMeaning,
} from './parameters';
import { checkRule } from './rule';
import { checkEarlyLets, checkEarlyVars, warnUnused } from './warnings';

type Defaults = Pick<AlgorithmDeclaration, 'search' | 'options'>;
type Content = Defaults & Pick<AlgorithmDeclaration, 'algorithm' | 'base' | 'defaultSearch'>;

/** The build has checked the library, so each of its declarations is worked out when first used, and then kept. */
const ofLibrary = new WeakMap<StatementNode, AlgorithmDeclaration>();
const underway: StatementNode[] = [];
/** Where each algorithm that reads `problem` is declared. */
const unlinked = new WeakMap<Algorithm, Declared>();

/** Returns nothing for a declaration with an error. */
export function checkAlgorithm(context: CheckContext, declared: Declared): AlgorithmDeclaration | undefined {
  const { statement, module } = declared;
  const kept = module.inLibrary && ![...context.loader.modules.values()].some(({ inLibrary }) => inLibrary);
  if (kept && ofLibrary.has(statement)) return ofLibrary.get(statement);
  const declaration = context.once(statement, () => {
    underway.push(statement);
    try {
      return checkInPasses(context, statement.keyword as AlgorithmKind, (checker) =>
        checkOnce(declared, checker),
      );
    } finally {
      underway.pop();
    }
  });
  if (kept && declaration) ofLibrary.set(statement, declaration);
  return declaration;
}

/** Checks a method or a search again, with the types and functions of one objective. */
export function linkAlgorithm(
  context: CheckContext,
  algorithm: Algorithm,
  linking: Linking,
): Algorithm | undefined {
  const declared = unlinked.get(algorithm)!;
  const kind = declared.statement.keyword as AlgorithmKind;
  return checkInPasses(context, kind, (checker) => checkOnce(declared, checker), linking)?.algorithm;
}

/** The library's own, whatever the user's file declares. */
export function fromLibrary(
  context: CheckContext,
  kind: AlgorithmKind,
  name: string,
): AlgorithmDeclaration | undefined {
  const declared = context.library.find((module) => module.find(kind, name))?.find(kind, name);
  return declared && checkAlgorithm(context, declared);
}

function checkOnce(declared: Declared, checker: Checker): AlgorithmDeclaration | undefined {
  const { statement, module } = declared;
  if (statement.broken) return undefined;
  const outer = new Scope(checker.context, module).child({ gives: true }).child();
  const own = { parameters: checkParameters(statement, outer, checker), ordered: [] };
  const body = new Body(outer, statement.keyword as AlgorithmKind, statement.body ?? []);
  checker.incomplete ||= body.broken;
  const rule = body.one('beta', 'direction', 'iterate', 'native');
  if (rule?.keyword === 'beta' || rule?.keyword === 'direction') checker.lets = [];

  const scope = outer.child();
  declareAll(body.all('let', 'var'), scope, checker, outer);
  const conditions = checkRequirements(body.all('require'), own, scope, checker);
  const inherits = checkInherited(body.all('inherit'), own.parameters, outer, checker);
  const content = !statement.value
    ? checkContent(declared, body, rule, own.parameters, scope, checker)
    : (callsProgram(declared, scope) ? checkOutside : checkSpecialCase)(
        declared,
        own.parameters,
        scope,
        checker,
      );
  checkRest(checker);
  warnUnused(checker);

  statement.parameters?.forEach((written, i) => {
    const parameter = own.parameters[i];
    if (checker.sizes.has(parameter.name)) parameter.counts = true;
    const { summary } = documentedMeaning(module, statement, written, parameter);
    if (summary) outer.locals.get(parameter.name)!.meaning.summary = summary;
  });
  const sizes = checker.root.conditions.map((size) => ({
    ...size,
    condition: formulaOf(size.condition, checker),
  }));
  return (
    content && {
      ...heading(declared),
      ...own,
      inherits,
      conditions: [...conditions, ...sizes],
      ...content,
    }
  );
}

function checkContent(
  declared: Declared,
  body: Body,
  rule: StatementNode | undefined,
  parameters: DeclaredParameter[],
  scope: Scope,
  checker: Checker,
): Content | undefined {
  const { statement } = declared;
  const { context } = checker;
  for (const local of scope.locals.values())
    if (local.role === 'var') valueOf(local, local.meaning.at!, checker);
  const checked = checkRule(statement, body, rule, scope, checker);
  // The algorithm does not need what only its options read.
  const setup = [...checker.setup];
  const defaults = checkDefaults(body, scope, checker);
  if (!checked) return undefined;
  const { name, span } = heading(declared);
  const algorithm = finish(
    {
      name,
      span,
      parameters: typesOf(parameters),
      setup,
      ...checked,
      ...(body.one('handles') && { handlesConstraints: true }),
    },
    scope.span(statement.name),
    checker,
  );
  if (algorithm.unlinked) unlinked.set(algorithm, declared);
  if (checker.lets) checkEarlyVars(algorithm, checker);
  else checkEarlyLets(algorithm, scope, checker);

  if (statement.keyword === 'search' && !readsSlopes(algorithm))
    defaults.options.first_step ??= argumentOf(literal(0, span), checker, ['unit']);
  const searches =
    checker.lets ?? reach(rootsOf(algorithm), algorithm.functions).some(({ kind }) => kind === 'search');
  const written = body.all('search')[0];
  if (
    written &&
    !searches &&
    checked.body.kind === 'iterate' &&
    checker.reporter.errors === 0 &&
    !checker.incomplete
  )
    checker.reporter.warning(
      scope.span(written),
      `This search is never used. To search along p, write: move search(p)`,
    );
  const defaultSearch = searches && !written ? fromLibrary(context, 'search', 'strong_wolfe') : undefined;
  return { algorithm, ...defaults, ...(defaultSearch && { defaultSearch }) };
}

function typesOf(parameters: DeclaredParameter[]): Algorithm['parameters'] {
  const types = parameters.map(({ name, kind }): Algorithm['parameters'][number] => ({
    name,
    type: kind === 'flag' ? 'condition' : 'number',
    fixed: kind !== 'number',
  }));
  // Their order in the text is no part of a run's key.
  return types.sort((a, b) => (a.name < b.name ? -1 : 1));
}

function checkOutside(
  declared: Declared,
  parameters: DeclaredParameter[],
  scope: Scope,
  checker: Checker,
): Content | undefined {
  for (const local of checker.declared) local.read = true;
  const program = readProgramCall(declared, scope);
  if (!program) return undefined;
  const { name, span } = heading(declared);
  const words = parameters.flatMap((one) =>
    one.kind === 'choice' ? [[one.name, one.choices.map((choice) => choice.name)]] : [],
  );
  const body = { kind: 'outside', program, words: Object.fromEntries(words) } as const;
  return {
    algorithm: { name, span, parameters: typesOf(parameters), functions: {}, setup: [], body, reports: [] },
    options: {},
  };
}

/** A search that does not is taken to backtrack, since it cannot tell that a step is too short. */
function readsSlopes(algorithm: Algorithm): boolean {
  const parts = reach(rootsOf(algorithm), algorithm.functions);
  return parts.some((part) => part.kind === 'field' && (part.name === 'g' || part.name === 'slope'));
}

function checkDefaults(body: Body, scope: Scope, checker: Checker): Defaults {
  const written = body.one('search');
  if (written?.name)
    checker.refuse(scope.span(written.name), 'A search is declared at the top level of a file.');
  const search = written?.value && checkApplication('search', written.value, scope, checker)?.application;
  body.one('restart');
  const options = METHOD_OPTIONS.flatMap((domain) => {
    const statement =
      domain.kind === 'search' ? undefined : body.one(domain.name as StatementNode['keyword']);
    if (!statement?.option || !statement.value) return [];
    return [
      [domain.name, checkArgument(statement.value, domain, `'${domain.name}'`, scope, checker)] as const,
    ];
  });
  return { ...(search && { search }), options: Object.fromEntries(options) };
}

function checkSpecialCase(
  declared: Declared,
  parameters: DeclaredParameter[],
  scope: Scope,
  checker: Checker,
): Content | undefined {
  const { keyword, value } = declared.statement;
  const call = checkApplication(keyword as AlgorithmKind, value!, scope, checker, declared);
  if (!call) return undefined;
  const { application: base, ...defaults } = call;
  // A parameter that is passed on as it is has the range of the one that takes it.
  for (const taker of base.declaration.parameters) {
    const given = Object.hasOwn(base.arguments, taker.name)
      ? base.arguments[taker.name].expression
      : undefined;
    const passed = parameters.find(({ name }) => given?.kind === 'name' && name === given.name);
    if (passed?.kind !== 'number' || taker.kind !== 'number') continue;
    Object.assign(
      passed,
      { range: taker.range, summary: passed.summary || taker.summary },
      taker.counts && { counts: true },
    );
  }
  return { algorithm: base.declaration.algorithm, base, ...defaults };
}

/** A call of a method or a search inside a declaration, whose arguments may use that one's parameters. */
function checkApplication(
  kind: AlgorithmKind,
  node: Node,
  scope: Scope,
  checker: Checker,
  except?: Declared,
): (Defaults & { application: Application }) | undefined {
  const call = readCall(node, scope, kind === 'method' ? 'lbfgs(m = 5)' : 'wolfe(c2 = 0.9)');
  const declared = call && findAlgorithm(kind, call.name, scope, except);
  const circular = declared && underway.includes(declared.statement);
  if (circular) checker.refuse(scope.span(call!.name), `'${call!.name.text}' is defined in terms of itself.`);
  else if (underway.length > MAX_LINKS)
    checker.refuse(scope.span(node), `More than ${MAX_LINKS} special cases are built on one another.`);
  const declaration =
    declared && !circular && underway.length <= MAX_LINKS && checkAlgorithm(checker.context, declared);
  if (!call || !declared || !declaration) {
    checker.incomplete = true;
    return undefined;
  }

  const common = kind === 'method' ? methodOptionsOf(declaration) : [];
  const known = new Map([...parameterMeanings(declared, declaration), ...domainMeanings(common)]);
  const given = readArguments(declaration.name, call.items, known, scope);
  checker.incomplete ||= given.length < call.items.length || !hasAllArguments(declared, call, given, scope);
  const argumentsIn = (domains: readonly DeclaredParameter[]): Application['arguments'] =>
    Object.fromEntries(
      given.flatMap(({ name, value }) => {
        const domain = domains.find((one) => one.name === name.text && one.kind !== 'search');
        return domain
          ? [[name.text, checkArgument(value, domain, `A ${kind}'s argument`, scope, checker)]]
          : [];
      }),
    );
  const written = kind === 'method' && given.find(({ name }) => name.text === 'search');
  const search = written && checkApplication('search', written.value, scope, checker)?.application;
  return {
    application: { declaration, arguments: argumentsIn(declaration.parameters), span: scope.span(node) },
    ...(search && { search }),
    options: argumentsIn(common),
  };
}
