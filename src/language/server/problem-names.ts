/** What `problem.name`, or a report in a stop test, may stand for. One method serves many objectives, so a name may have several declarations. */
import type { CheckContext, Meaning } from '../modules/context';
import type { Declared, Module } from '../modules/module';
import { checkObjective, linkObjective } from '../objective/objective';
import { isSifPath } from '../sif/file';
import { isSymbol, type Token } from '../syntax/tokens';

export interface ProblemName {
  objective: string;
  meaning: Meaning;
}

export type OfferedNames = Record<'constants' | 'reports', ReadonlyMap<string, ProblemName[]>>;

/** A name in the text, with its declarations. */
export interface ProblemUse {
  token: Token;
  declarations: ProblemName[];
}

/** Whether the token at `position` stands after `problem.` */
export function followsProblem(tokens: readonly Token[], position: number): boolean {
  const [dot, word] = [tokens[position - 1], tokens[position - 2]];
  return isSymbol(dot, '.') && word?.text === 'problem' && !isSymbol(tokens[position - 3], '.');
}

/** Those of the file and its imports, and those of the library that its experiments name. */
function objectivesOf(context: CheckContext, module: Module): Declared[] {
  const named = module.statements
    .flatMap(({ body = [] }) => body.filter(({ keyword }) => keyword === 'problems'))
    .flatMap(({ items = [] }) => items.flatMap(({ value }) => ('name' in value ? value.name.text : [])));
  return context
    .names(module, 'problem')
    .flatMap((text) => context.find(module, 'problem', { text, start: 0, end: 0 }) ?? [])
    .filter(
      ({ statement, module: home }) => statement.keyword === 'objective' && !isSifPath(home.source.file),
    )
    .filter(({ statement, module: home }) => !home.inLibrary || named.includes(statement.name.text));
}

/** `context` takes whatever the checker finds, so it is not the document's own. */
export function problemNamesOf(context: CheckContext, module: Module): OfferedNames {
  const offered = { constants: new Map(), reports: new Map() };
  for (const declared of objectivesOf(context, module)) {
    const checked = checkObjective(context, declared);
    if (!checked) continue;
    const add = (names: Map<string, ProblemName[]>, text: string, meaning: Meaning): void => {
      const others = names.get(text) ?? [];
      // A special case shares the names of its base.
      const isKnown = others.some(
        ({ meaning: { at } }) => at?.start === meaning.at?.start && at?.file === meaning.at?.file,
      );
      if (!isKnown) names.set(text, [...others, { objective: checked.model.name, meaning }]);
    };
    for (const [text, meaning] of checked.reports) add(offered.reports, text, meaning);
    linkObjective(context, checked.model, (problem) => {
      for (const [text, local] of problem.scope.locals)
        if (problem.offers(local)) add(offered.constants, text, local.meaning);
      return [];
    });
  }
  return offered;
}
