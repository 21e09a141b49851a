/** Suites, and the problems that an experiment names. */
import { hasAllArguments, readArguments, readCall } from '../check/arguments';
import { Scope } from '../check/scope';
import { formatCall } from '../domain';
import { MAX_LINKS } from '../limits';
import type { Arguments, Objective, Span } from '../model';
import type { CheckContext, Meaning } from '../modules/context';
import type { Declared } from '../modules/module';
import { SifDeclared, withPlace } from '../modules/sif-declared';
import { checkIndices, instantiate } from '../objective/instance';
import { findProblem, parametersOf } from '../objective/lookup';
import { checkObjective } from '../objective/objective';
import type { ProblemChoice } from '../program';
import { changeTo } from '../reporter';
import { LIBRARY_PREFIX } from '../source';
import { STATEMENTS } from '../statements';
import type { Node } from '../syntax/tree';
import { isSifCall, sifMembers } from './sif-suite';
import { combine, numberSweep, type Option, positionsOf, type Sequence } from './sweep';

/** An objective with the sweeps of its arguments. */
export interface SuiteMember {
  declared: Declared;
  sweeps: ReadonlyMap<string, Sequence<Option<number>>>;
}

/** One entry of a `problems` clause. */
export interface ProblemEntry {
  members: SuiteMember[];
  span: Span;
  /** A member that these arguments do not suit is skipped, not an error. */
  isSuite: boolean;
}

const MAX_MEMBERS = 100_000;

/** Returns nothing for a suite with an error. */
export function suiteMembers(
  context: CheckContext,
  declared: Declared,
  trail: Declared[] = [],
): SuiteMember[] | undefined {
  return context.once(declared.statement, () => {
    const { value, name } = declared.statement;
    const scope = new Scope(context, declared.module);
    if (!value) return undefined;
    if (isSifCall(value, scope)) return readEntry(value, scope, [...trail, declared])?.members;
    if (value.kind !== 'list' || value.items.length === 0) {
      const fix = value.kind === 'list' ? undefined : changeTo(value, `[${scope.source.slice(value)}]`);
      return void context.reporter.error(
        scope.span(value),
        `Write it like this: ${STATEMENTS.suite.example}`,
        fix,
      );
    }
    const entries = value.items.map((item) => readEntry(item, scope, [...trail, declared]));
    if (entries.reduce((count, entry) => count + (entry?.members.length ?? 0), 0) > MAX_MEMBERS)
      return void context.reporter.error(
        scope.span(name),
        `The limit is ${MAX_MEMBERS} members in one suite.`,
      );
    return entries.includes(undefined) ? undefined : entries.flatMap((entry) => entry!.members);
  });
}

/** `trail` holds the suites that this entry stands in. Returns nothing for an entry with an error. */
export function readEntry(node: Node, scope: Scope, trail: Declared[] = []): ProblemEntry | undefined {
  const { context } = scope;
  const span = scope.span(node);
  if (node.kind === 'call' && isSifCall(node, scope)) {
    const members = sifMembers(node, scope)?.map((declared) => ({ declared, sweeps: new Map() }));
    return members && { members, span, isSuite: true };
  }
  const call = readCall(node, scope, 'rosenbrock or tridia(n = 100)');
  const declared = call && findProblem(call.name, scope, trail.at(-1));
  if (!call || !declared || declared.statement.broken) return undefined;
  const name = call.name.text;
  if (trail.some(({ statement }) => statement === declared.statement))
    return void context.reporter.error(span, `The suite '${name}' contains itself.`);
  if (trail.length > MAX_LINKS)
    return void context.reporter.error(span, `The limit is ${MAX_LINKS} suites inside one another.`);

  const isSuite = declared.statement.keyword === 'suite';
  const members = isSuite ? suiteMembers(context, declared, trail) : [{ declared, sweeps: new Map() }];
  if (!members) return undefined;
  const known =
    call.items.length === 0 ? new Map() : isSuite ? suiteParameters(name, members) : parametersOf(declared);
  const given = readArguments(name, call.items, known, scope);
  const sweeps = given.map((item) => [item.name.text, numberSweep(item.value, scope)] as const);
  if (given.length < call.items.length) return undefined;
  const entry = { members: withArguments(members, sweeps), span, isSuite };
  if (trail.length > 0) return entry;
  const named = (member: SuiteMember): Parameters<typeof hasAllArguments>[2] =>
    [...member.sweeps.keys()].map((text) => ({ name: { ...call.name, text } }));
  return entry.members.every(
    (member) =>
      member.declared instanceof SifDeclared || hasAllArguments(member.declared, call, named(member), scope),
  )
    ? entry
    : undefined;
}

export function suiteParameters(suite: string, members: SuiteMember[]): Map<string, Meaning> {
  const all = [...new Set(members.map(({ declared }) => declared))].flatMap((declared) => [
    ...parametersOf(declared),
  ]);
  const summary = `Goes to each member of ${suite} that has this parameter.`;
  const meanings = new Map<string, Meaning>();
  for (const [name, meaning] of all)
    meanings.set(name, meanings.has(name) ? { role: 'parameter', signature: name, summary } : meaning);
  return meanings;
}

/** An argument goes to each member that has that parameter, in place of the member's own. */
function withArguments(
  members: SuiteMember[],
  sweeps: (readonly [string, Sequence<Option<number>>])[],
): SuiteMember[] {
  const seen = new Map<Declared, SuiteMember[]>();
  return members.flatMap((member) => {
    const { declared } = member;
    const taken = sweeps.filter(([name]) => declared.statement.parameters?.some((p) => p.name.text === name));
    const changed = { declared, sweeps: new Map([...member.sweeps, ...taken]) };
    if (!taken.some(([name]) => member.sweeps.has(name))) return changed;
    // `[a(n = 10), a(n = 20)]` at one new n is one problem.
    const earlier = seen.get(declared) ?? [];
    if (
      earlier.some(
        (other) =>
          other.sweeps.size === changed.sweeps.size &&
          [...other.sweeps].every(([name, sweep]) => changed.sweeps.get(name) === sweep),
      )
    )
      return [];
    seen.set(declared, [...earlier.slice(-MAX_LINKS), changed]);
    return changed;
  });
}

/** The first declaration of each name that some member reports. */
export function reportsOf(entries: ProblemEntry[], context: CheckContext): Map<string, Meaning> {
  const objectives = new Set(entries.flatMap(({ members }) => members.map(({ declared }) => declared)));
  const written = [...objectives].filter((declared) => !(declared instanceof SifDeclared));
  return new Map(
    written.reverse().flatMap((declared) => [...(checkObjective(context, declared)?.reports ?? [])]),
  );
}

export function countProblems({ members }: ProblemEntry): number {
  return members.reduce((count, { sweeps }) => count + combine([...sweeps.values()]).length, 0);
}

/** Makes the choices of an entry, and adds their dimensions to `sizes`. */
export function expandEntry(
  { members, span, isSuite }: ProblemEntry,
  scope: Scope,
  choices: ProblemChoice[],
  sizes: Set<number>,
): void {
  const { context } = scope;
  for (const { declared, sweeps } of members) {
    if (declared instanceof SifDeclared) {
      // An editor does not wait for a whole folder.
      if (!isSuite || !context.options.editing)
        chooseSif(declared, sweeps, { span, isSuite }, scope, choices, sizes);
      continue;
    }
    const checked = checkObjective(context, declared);
    if (!checked?.sound) continue;
    const objective = checked.model;
    const names = [...sweeps.keys()];
    const series = combine([...sweeps.values()]);
    for (const position of positionsOf(series, scope)) {
      const given = Object.fromEntries(series.at(position).map(({ value }, i) => [names[i], value]));
      const { arguments: values, n, fault, required } = instantiate(objective, given);
      const choice: ProblemChoice = { name: objective.name, objective, arguments: values, given, span };
      choices.push(choice);
      if (n !== undefined) sizes.add(n);
      if (fault && isSuite) choice.skipped = fault.message;
      else if (fault) {
        // At the defaults, any other fault is reported in the objective itself.
        if (names.length > 0 || (required && !declared.statement.value))
          context.reporter.error(
            span,
            `${formatCall(objective.name, names.length > 0 ? given : values)}: ${fault.message}`,
          );
        break;
      } else if (names.length > 0 && worthTrying(objective, isSuite, position, series.length))
        checkIndices(context, checked, values, { span, given });
    }
  }
}

function chooseSif(
  declared: SifDeclared,
  sweeps: SuiteMember['sweeps'],
  { span, isSuite }: Omit<ProblemEntry, 'members'>,
  scope: Scope,
  choices: ProblemChoice[],
  sizes: Set<number>,
): void {
  for (const given of argumentsOf(sweeps, scope)) {
    const { objective, arguments: values, n, fault } = declared.at(given);
    const choice: ProblemChoice = { name: objective.name, objective, arguments: values, given, span };
    choices.push(choice);
    if (n !== undefined) sizes.add(n);
    if (!fault) continue;
    const reason = withPlace(fault);
    if (isSuite) choice.skipped = reason;
    // At its own parameters, the fault is reported where the file is imported.
    else if (sweeps.size > 0)
      return scope.context.reporter.error(span, `${formatCall(objective.name, given)}: ${reason}`);
  }
}

function* argumentsOf(sweeps: SuiteMember['sweeps'], scope: Scope): Generator<Arguments> {
  const names = [...sweeps.keys()];
  const series = combine([...sweeps.values()]);
  for (const position of positionsOf(series, scope))
    yield Object.fromEntries(series.at(position).map(({ value }, i) => [names[i], value]));
}

/** The library's problems guard their sizes, and a long sweep is tried at its ends. */
function worthTrying({ span }: Objective, isSuite: boolean, position: number, length: number): boolean {
  return !(isSuite && span.file.startsWith(LIBRARY_PREFIX)) && (position < 3 || position === length - 1);
}
