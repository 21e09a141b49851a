import { hasAllArguments, readArguments, readCall } from '../check/arguments';
import { parameterMeaning } from '../check/body';
import type { Checker } from '../check/checker';
import { find } from '../check/names';
import { callsProgram } from '../check/program-call';
import { type ScopeEntry, Scope } from '../check/scope';
import { make, NUMBER } from '../check/types';
import { ExpressionBuilder } from '../expression-builder';
import { bind, TOP } from '../index-form/converter';
import type { IndexForm } from '../index-form/index-form';
import { MAX_LINKS } from '../limits';
import type { Meaning } from '../modules/context';
import type { Declared } from '../modules/module';
import { SifDeclared } from '../modules/sif-declared';
import { START_NAMES } from '../start-formula';
import type { Node } from '../syntax/tree';
import { findProblem, parametersOf } from './lookup';

const START: Meaning = {
  role: 'parameter',
  signature: 'start = declared',
  summary: 'A formula for each component of the start, in which `declared` is that of the objective.',
};

/** The argument `start` of a special case. */
interface StartArgument {
  node: Node;
  scope: Scope;
}

/**
 * The objective with a body or a program behind `a = b(...)`, a scope in which its parameters are the arguments, and
 * the changes to its start, the innermost first.
 */
export function followSpecialCases(
  first: Declared,
  firstScope: Scope,
  checker: Checker,
): (Declared & { scope: Scope; starts: StartArgument[] }) | undefined {
  const { context } = firstScope;
  const trail = [first];
  const starts: StartArgument[] = [];
  let scope = firstScope;
  for (let { value } = first.statement; value; value = trail.at(-1)!.statement.value) {
    if (callsProgram(trail.at(-1)!, scope)) {
      for (const { node, scope: home } of starts)
        context.reporter.error(
          home.span(node),
          `A program gives this start. Change it with 'starts' in the experiment.`,
        );
      break;
    }
    const call = readCall(value, scope, 'valley(n = n, a = 1e4)');
    const base = call && findProblem(call.name, scope, trail.at(-1));
    if (!call || !base || base.statement.broken) return undefined;
    const fault = baseFault(base, trail);
    if (fault) return void context.reporter.error(scope.span(call.name), fault);
    const known = parametersOf(base);
    if (!known.has('start')) known.set('start', START);
    const given = readArguments(call.name.text, call.items, known, scope);
    if (!hasAllArguments(base, call, given, scope)) return undefined;
    const start = given.find(({ name }) => known.get(name.text) === START);
    if (start) starts.unshift({ node: start.value, scope });

    let inner = new Scope(context, base.module);
    for (const parameter of base.statement.parameters ?? []) {
      const { name } = parameter;
      const argument = given.find((item) => item.name.text === name.text)?.value;
      const passed =
        argument?.kind === 'name' && argument.name.text === name.text && find(argument.name, scope, checker);
      const node = (argument ?? parameter.value)!;
      const local: ScopeEntry = {
        name,
        role: 'let',
        meaning: parameterMeaning(base, parameter),
        home: argument ? scope : inner,
        definition: { name, value: node, start: node.start, end: node.end },
      };
      // `n = n` hands on the parameter itself.
      if (typeof passed === 'object' && passed.value && !passed.definition?.value) {
        context.note(scope.source, node, passed.meaning);
        Object.assign(local, { value: passed.value, definition: undefined });
      }
      inner = inner.child();
      inner.locals.set(name.text, local);
    }
    trail.push(base);
    scope = inner;
  }
  return { ...trail.at(-1)!, scope, starts };
}

/** Passes the start of every unknown through the formula, as a function of `declared`. */
export function changeStart({ node, scope: outer }: StartArgument, checker: Checker, form: IndexForm): void {
  const { writer } = form;
  const [scope, span] = [outer.child(), outer.span(node)];
  const build = new ExpressionBuilder(span);
  const declared = declareStartName('declared', node, scope, checker);
  const { term } = checker.typed(node, scope, 'number');
  const name = writer.freshName('start');
  writer.withParameter('declared', (parameter) => {
    const body = form.number(term, bind(TOP, [declared], [build.name(parameter)]));
    writer.define({ kind: 'function', name, span, parameters: [parameter], body });
  });
  for (const unknown of writer.definitions.filter((definition) => definition.kind === 'variable')) {
    const { start } = unknown;
    if (start.kind === 'formula') start.value = build.call(name, start.value);
    else start.items = start.items.map((item) => build.call(name, item));
    delete unknown.noStart;
  }
}

/** Gives a name of `START_NAMES`, unless the file has such a name. Returns the name that terms have for it. */
export function declareStartName(text: string, { start }: Node, scope: Scope, checker: Checker): string {
  const [name, unique] = [{ text, start, end: start }, checker.fresh(text)];
  const value = make({ kind: 'variable', name: unique }, NUMBER, scope.span(name));
  const meaning = {
    role: 'value',
    signature: `${text}: number`,
    summary: START_NAMES.get(text)!.summary,
  } as const;
  if (!scope.names().includes(text))
    scope.locals.set(text, { name, role: 'index', meaning, home: scope, value });
  return unique;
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
