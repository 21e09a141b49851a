/** Completion where an operand has ended: the words that can go on with the statement, and those that start the next. */
import { type CompletionItem, CompletionItemKind, InsertTextFormat } from 'vscode-languageserver';
import { ACTIONS, type Keyword, keywordsOf, type StatementLevel, STATEMENTS } from '../statements';
import { isSymbol, isWord } from '../syntax/tokens';
import { allParts } from '../syntax/walk';
import { SUGGEST_AGAIN } from './complete-text';
import type { Cursor } from './cursor';
import { describeForm } from './describe';
import { ACTION_TEMPLATES, templateOf } from './templates';

const LISTS_NEXT = [
  'problems',
  'methods',
  'search',
  'limit',
  'noise',
  'baseline',
  'import',
  'first_step',
  'accelerate',
];
const REPEATABLE = [
  'let',
  'var',
  'data',
  'require',
  'problems',
  'methods',
  'limit',
  'starts',
  'noise',
  'equation',
  'penalty',
  'subject',
  'fit',
  'report',
];
const FULL_NAMES: Partial<Record<Keyword, string>> = {
  subject: 'subject to',
  handles: 'handles constraints',
};
/** A declaration has only one of each group. */
const RIVALS = [
  ['beta', 'direction', 'iterate'],
  ['minimize', 'maximize', 'fit', 'equation'],
  ['penalty', 'maximize', 'equation'],
  ['prox', 'maximize', 'equation'],
];

export function keywordItem(label: string, template = `${label} `): CompletionItem {
  return {
    label,
    kind: CompletionItemKind.Keyword,
    insertText: template,
    insertTextFormat: InsertTextFormat.Snippet,
  };
}

export function completeWords(cursor: Cursor): { items: CompletionItem[]; startsAction: boolean } {
  const { snapshot, before, frames, keyword = '', place, word } = cursor;
  const count = (text: string): number =>
    before.slice(keyword === 'else' ? 2 : 1).filter((token) => isWord(token, text)).length;
  const branch = count('if') > count('then') ? 'then' : count('if') > count('else') ? 'else' : undefined;
  const sameLine =
    before.length > 0 &&
    !/[\r\n]/.test(snapshot.source.slice({ start: before.at(-1)!.end, end: word.start }));
  const outside = frames.length === 1;
  const lacksTo = ['push', 'fit'].includes(keyword) && count('to') === 0 && outside;
  const heads = ['if', 'else', 'for', 'while'].includes(keyword);
  const offers: [boolean, string, string?][] = [
    [branch !== undefined, branch ?? ''],
    [lacksTo, 'to'],
    [
      ['sum', 'prod'].includes(frames.at(-1)!.callee?.text ?? '') ||
        (['subject', 'equation'].includes(keyword) && sameLine && outside),
      'for',
      'for ${1:i} in ${2:1..n}',
    ],
    [isWord(before.at(-2), 'for'), 'in'],
    [(!outside || keyword === 'for') && before.some((token) => isSymbol(token, '..')), 'step'],
    [sameLine && ['methods', 'starts'].includes(keyword) && outside, 'as', 'as "$1"'],
    [sameLine && keyword === 'restart' && place === 'block' && before.length === 1, 'keeping'],
    ...['where', 'with'].map((text): [boolean, string] => [
      keyword === 'fit' && outside && !lacksTo && count(text) === 0,
      text,
    ]),
    ...['and', 'or'].map((text): [boolean, string] => [
      branch === 'then' ||
        (sameLine &&
          (['stop', 'require', 'if', 'else', 'while'].includes(keyword) ||
            count('when') + count('where') > 0)),
      text,
    ]),
  ];
  const items = offers.filter(([fits]) => fits).map(([, label, template]) => keywordItem(label, template));
  if (branch || lacksTo || heads || (!outside && sameLine)) return { items, startsAction: false };
  const next = place === 'block' ? actionItems(cursor) : statementItems(cursor, place);
  return { items: [...items, ...next], startsAction: place === 'block' };
}

function statementItems({ declaration, word }: Cursor, place: StatementLevel): CompletionItem[] {
  const body = place === 'file' ? [] : (declaration?.body ?? []);
  const present = body.filter(({ start }) => start !== word.start).map(({ keyword }) => keyword);
  const excludes = (other: Keyword, next: Keyword): boolean =>
    other === next
      ? !REPEATABLE.includes(next)
      : RIVALS.some((group) => group.includes(other) && group.includes(next));
  return keywordsOf(place)
    .filter((next) => next !== 'native' && !present.some((other) => excludes(other, next)))
    .sort((a, b) => STATEMENTS[a].places.length - STATEMENTS[b].places.length)
    .map((next) => ({
      ...keywordItem(FULL_NAMES[next] ?? next, templateOf(next, place)),
      documentation: { kind: 'markdown', value: describeForm(STATEMENTS[next]) },
      command:
        LISTS_NEXT.includes(next) && (next !== 'search' || place !== 'file') ? SUGGEST_AGAIN : undefined,
    }));
}

function actionItems({ braces, declaration, previous }: Cursor): CompletionItem[] {
  const inside = (...heads: string[]): boolean => braces.some(({ head }) => isWord(head, ...heads));
  const moves = inside('method') && !inside('let');
  const followsIf = allParts(declaration ? [declaration] : []).some(
    (part) => 'branches' in part && part.end === previous?.end && !part.otherwise,
  );
  const fits: Partial<Record<string, boolean>> = {
    else: followsIf,
    break: inside('for', 'while'),
    return: !moves,
    move: moves,
    restart: moves,
    report: moves,
  };
  return Object.entries(ACTIONS)
    .filter(([word]) => fits[word] ?? true)
    .map(([word, form]) => ({
      ...keywordItem(word, ACTION_TEMPLATES[word]),
      documentation: { kind: 'markdown', value: describeForm(form) },
    }));
}
