import { Body, heading, refuseBase } from '../check/body';
import { Scope } from '../check/scope';
import { MAX_RUNS } from '../limits';
import { fromLibrary } from '../method/method';
import { checkStopTest } from '../method/stop-test';
import type { Span } from '../model';
import { type CheckContext, meaningOf } from '../modules/context';
import type { Declared, Module } from '../modules/module';
import type { Experiment, MethodChoice, ProblemChoice } from '../program';
import { replace } from '../reporter';
import { STATEMENTS } from '../statements';
import { isNamed, type Item, type Node } from '../syntax/tree';
import { findBaseline, tellApart } from './baseline';
import { linkExperiment } from './link';
import { checkAtSizes, methodSweep, searchSweep } from './method-calls';
import { countProblems, expandEntry, type ProblemEntry, readEntry, reportsOf } from './problems';
import { noiseSweep, readSeeds } from './randomness';
import { checkLimitsAtSizes, readLimits } from './settings';
import { checkStartsAtSizes, countStarts, readStarts } from './starts';
import { mapSeries, positionsOf, type Sequence, single } from './sweep';
import { checkUnused } from './unused';

export interface CheckedExperiment {
  /** While editing, its long sweeps are cut short. */
  experiment: Experiment;
  runs: number;
}

export function checkExperiment(context: CheckContext, declared: Declared): CheckedExperiment | undefined {
  const { statement, module } = declared;
  const { reporter } = context;
  const scope = new Scope(context, module);
  const at = scope.span(statement.name);
  refuseBase(statement, scope);
  if (statement.broken || !statement.body) return undefined;
  for (const { name } of statement.parameters ?? [])
    reporter.error(
      scope.span(name),
      `An experiment has no parameters. Write inside it: let ${name.text} = ...`,
    );

  const body = new Body(scope, 'experiment', statement.body);
  declareLets(body, scope);

  const itemsOf = (keyword: 'problems' | 'methods' | 'limit' | 'starts' | 'noise'): Item[] =>
    body.all(keyword).flatMap(({ items = [] }) => items);
  const entries =
    body.all('problems').length === 0
      ? ownProblems(module, scope)
      : itemsOf('problems').flatMap((item) => readEntry(plain(item, scope, true), scope) ?? []);
  if (body.all('problems').length === 0 && !module.statements.some(({ keyword }) => keyword === 'objective'))
    reporter.error(
      at,
      `This experiment has no 'problems', and the file has no objective. For example: ${STATEMENTS.problems.example}`,
    );

  const search = body.one('search')?.value;
  const searches = search && searchSweep(search, scope);
  const calls =
    body.all('methods').length > 0
      ? itemsOf('methods').map((item) => methodSweep({ ...item, value: plain(item, scope) }, scope, searches))
      : [defaultMethod(context, at, searches)];
  const test = body.one('stop')?.value;
  const reports = test && reportsOf(entries, context);
  const written = itemsOf('starts');
  const seeds = body.one('seeds')?.value;
  const noise = body.all('noise').length > 0 ? noiseSweep(itemsOf('noise'), scope) : undefined;
  const settings = {
    ...(test && {
      stopTest: checkStopTest(test, scope, reports),
    }),
    limits: readLimits(itemsOf('limit'), scope),
    givenLimits: itemsOf('limit').flatMap(({ name }) => name?.text ?? []),
    ...(written.length > 0 && { starts: readStarts(written, scope) }),
    ...(seeds && { seeds: readSeeds(seeds, scope) }),
  };

  // A list may hold ranges and searches, so it is checked where it is swept.
  checkUnused(
    [...scope.lets.values()].filter(({ statement }) => statement.value?.kind !== 'list'),
    scope,
  );

  const count = (lengths: number[]): number => lengths.reduce((total, length) => total + length, 0);
  const [problemCount, methodCount] = [
    count(entries.map(countProblems)),
    count(calls.map(({ length }) => length)),
  ];
  const variants = (noise?.length ?? 1) * countStarts(settings.starts) * (settings.seeds ?? 1);
  const most = Math.max(1, problemCount) * Math.max(1, methodCount) * variants;
  if (!(most <= MAX_RUNS))
    return void reporter.error(at, `This experiment would have ${most} runs; the limit is ${MAX_RUNS}.`);

  const problems: ProblemChoice[] = [];
  const sizes = new Set<number>();
  for (const entry of entries) expandEntry(entry, scope, problems, sizes);
  checkLimitsAtSizes(settings.limits, sizes, scope);
  checkStartsAtSizes(settings.starts ?? [], sizes, scope);
  const methods = calls.flatMap((series) =>
    positionsOf(series, scope).map((position) => {
      const errorsBefore = reporter.errors;
      const method = series.at(position);
      if (reporter.errors === errorsBefore) checkAtSizes(context, method, sizes);
      return method;
    }),
  );
  tellApart(methods, reporter);
  const links = linkExperiment({ problems, methods, ...settings }, context, (linking) =>
    checkStopTest(test!, scope, reports, linking),
  );
  const reference = body.one('baseline')?.value;
  const whole = methods.length === methodCount && calls.every(({ length }) => length > 0) && !body.broken;
  const baseline = reference ? findBaseline(reference, scope, methods, whole) : 0;
  const skipped = problems.filter((problem) => problem.skipped !== undefined).length;
  return {
    experiment: {
      ...heading(declared),
      implicit: false,
      problems,
      methods,
      ...settings,
      ...(noise && { noise: positionsOf(noise, scope).map(noise.at) }),
      ...(links && { links }),
      baseline,
    },
    runs: (problemCount - skipped) * methodCount * variants,
  };
}

function declareLets(body: Body, scope: Scope): void {
  const { context, module, lets } = scope;
  for (const statement of body.all('let').filter(isNamed)) {
    const { name } = statement;
    const earlier = lets.get(name.text)?.statement;
    context.note(scope.source, name, meaningOf({ module, statement }));
    if (!earlier) lets.set(name.text, { module, statement });
    else
      context.reporter.error(
        scope.span(name),
        `'${name.text}' is already declared on line ${scope.span(earlier).line}.`,
      );
  }
}

/** Solves these objectives at their defaults with `auto`. */
export function implicitExperiment(
  name: string,
  span: Span,
  entries: ProblemEntry[],
  scope: Scope,
): Experiment {
  const problems: ProblemChoice[] = [];
  for (const entry of entries) expandEntry(entry, scope, problems, new Set());
  return {
    name,
    documentation: '',
    span,
    implicit: true,
    problems,
    methods: [defaultMethod(scope.context, span).at(0)],
    limits: readLimits([], scope),
    givenLimits: [],
    baseline: 0,
  };
}

/** The file's objectives. One with a parameter that has no default is left out, with a warning. */
export function ownProblems(module: Module, scope: Scope): ProblemEntry[] {
  return module.statements.flatMap(({ keyword, name, parameters }) => {
    const declared = keyword === 'objective' && name ? module.find('problem', name.text) : undefined;
    if (!name || declared?.statement.name !== name) return [];
    const open = parameters?.find(({ value }) => !value)?.name;
    if (!open) return { members: [{ declared, sweeps: new Map() }], span: scope.span(name), isSuite: false };
    const message = `'${open.text}' has no default, so '${name.text}' runs only where an experiment gives it a value.`;
    scope.context.reporter.warning(
      scope.span(open),
      message,
      replace(open, `${open.text} = 1`, 'Add a default'),
    );
    return [];
  });
}

function defaultMethod(
  context: CheckContext,
  span: Span,
  searches?: ReturnType<typeof searchSweep>,
): Sequence<MethodChoice> {
  const declaration = fromLibrary(context, 'method', 'auto')!;
  const auto: MethodChoice = {
    label: 'auto',
    call: 'auto',
    name: 'auto',
    declaration,
    arguments: {},
    options: {},
    span,
  };
  if (!searches) return single(auto);
  return mapSeries(searches, ({ value, text }) => {
    const call = searches.length > 1 ? `auto(search = ${text})` : 'auto';
    return { ...auto, label: call, call, search: value };
  });
}

/** The value of an entry, which may have no name before it. */
function plain({ name, value, label }: Item, scope: Scope, unlabelled = false): Node {
  const { reporter } = scope.context;
  if (name)
    reporter.error(scope.span(name), `An argument stands in brackets after a name: name(${name.text} = ...)`);
  if (label && unlabelled)
    reporter.error(
      scope.span(label),
      `Only a method takes a label. To name a problem, write: objective name = ${scope.source.inline(value)}`,
    );
  if (label?.text.trim() === '') reporter.error(scope.span(label), 'A label cannot be empty.');
  return value;
}
