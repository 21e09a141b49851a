import {
  type CompletionItem,
  CompletionItemKind as Kind,
  InsertTextFormat,
  type Position,
} from 'vscode-languageserver';
import { METHODS, SEARCHES } from '../../registry';
import { builtinMeaning } from '../check/calls';
import { type Meaning, meaningOf, type Role } from '../check/context';
import { type Keyword, keywordsOf, STATEMENTS } from '../statements';
import { endsOperand, isSymbol, isWord } from '../syntax/tokens';
import { ARGUMENT_NAMES, BUILTINS, SPECIAL_CALLS } from '../vocabulary';
import { type Expected, expectedAt } from './callee';
import { completeColumns, completeInText, SUGGEST_AGAIN } from './complete-text';
import { type Cursor, cursorAt } from './cursor';
import { describe, describeKeyword, outline, prose } from './describe';
import type { Snapshot } from './snapshot';
import { EXPRESSION_TEMPLATES, TEMPLATES } from './templates';

export const COMPLETION_TRIGGERS = ['.', '"', '/', '('];

const KINDS: Partial<Record<Role, Kind>> = {
  objective: Kind.Class,
  suite: Kind.Enum,
  method: Kind.Method,
  search: Kind.Function,
  function: Kind.Function,
  table: Kind.Struct,
  value: Kind.Constant,
};
const LISTS_NEXT: Keyword[] = ['problems', 'methods', 'search', 'limit', 'baseline', 'import'];
const REPEATABLE: Keyword[] = ['let', 'var', 'data', 'require', 'problems', 'methods', 'limit'];

/** `trigger` is the character that opened the list by itself, which it should only do where it is wanted. */
export function complete(snapshot: Snapshot, position: Position, trigger?: string): CompletionItem[] {
  const cursor = cursorAt(snapshot, position);
  const { token, before } = cursor;
  const previous = before.at(-1);
  if (token?.kind === 'comment' || token?.kind === 'number') return [];
  if (token?.kind === 'string') return completeInText(snapshot, cursor);
  if (isSymbol(previous, '.')) return completeColumns(snapshot, cursor);

  const { expected } = expectedAt(cursor);
  const namesArguments = typeof expected === 'object' && expected.kind === 'callee';
  if (trigger && !(trigger === '(' && namesArguments)) return [];
  const items =
    !previous || endsOperand(previous) ? afterOperand(snapshot, cursor) : operands(cursor, expected);
  const range = snapshot.range(cursor.word);
  return items.map(({ insertText, ...item }, i) => ({
    ...item,
    sortText: String(i).padStart(5, '0'),
    textEdit: { range, newText: insertText ?? item.label },
  }));
}

function word(label: string, template?: string): CompletionItem {
  return {
    label,
    kind: Kind.Keyword,
    insertText: template ?? `${label} `,
    insertTextFormat: InsertTextFormat.Snippet,
  };
}

/** Where an operand has ended: the words that can go on with the statement, and those that start the next. */
function afterOperand(
  snapshot: Snapshot,
  { before, frames, keyword, place, word: at, offset }: Cursor,
): CompletionItem[] {
  const count = (text: string): number => before.filter((token) => isWord(token, text)).length;
  const branch = count('if') > count('then') ? 'then' : count('if') > count('else') ? 'else' : undefined;
  const sameLine =
    before.length > 0 && !/[\r\n]/.test(snapshot.source.slice({ start: before.at(-1)!.end, end: at.start }));
  const continuing = [
    ...(branch ? [word(branch)] : []),
    ...(['sum', 'prod'].includes(frames.at(-1)!.callee?.text ?? '')
      ? [word('for', 'for ${1:i} in ${2:1..n}')]
      : []),
    ...(isWord(before.at(-2), 'for') ? [word('in')] : []),
    ...(frames.length > 1 && before.some((token) => isSymbol(token, '..')) ? [word('step')] : []),
    ...(sameLine && keyword === 'methods' && frames.length === 1 ? [word('as', 'as "$1"')] : []),
    ...(branch === 'then' || (sameLine && ['stop', 'restart', 'require'].includes(keyword ?? ''))
      ? [word('and'), word('or')]
      : []),
  ];
  if (branch || (frames.length > 1 && sameLine)) return continuing;

  const body = place === 'file' ? [] : (snapshot.declarationBefore(offset)?.body ?? []);
  const present = body.filter(({ start }) => start !== at.start).map((statement) => statement.keyword);
  const statements = keywordsOf(place)
    .filter((next) => REPEATABLE.includes(next) || !present.includes(next))
    .sort((a, b) => STATEMENTS[a].places.length - STATEMENTS[b].places.length)
    .map((next): CompletionItem => ({
      ...word(next, TEMPLATES[next]),
      documentation: { kind: 'markdown', value: describeKeyword(next) },
      command: LISTS_NEXT.includes(next) ? SUGGEST_AGAIN : undefined,
    }));
  return [...continuing, ...statements];
}

function operands(cursor: Cursor, expected: Expected): CompletionItem[] {
  const { scope, before, keyword } = cursor;
  const { context, module } = scope;
  const item = (label: string, meaning: Meaning): CompletionItem => ({
    label,
    kind: KINDS[meaning.role] ?? Kind.Variable,
    detail: outline(meaning),
    documentation: { kind: 'markdown', value: describe(meaning, context) },
  });
  const declared = (namespace: 'problem' | 'method'): CompletionItem[] =>
    context
      .names(module, namespace)
      .map((text) => item(text, meaningOf(context.find(module, namespace, { text, start: 0, end: 0 })!)));

  if (before.length === 1 && (keyword === 'stop' || keyword === 'restart')) return [word('when')];
  if (expected === 'nothing' || isWord(before.at(-1), 'for', 'as')) return [];
  if (expected === 'problem')
    return declared('problem').filter(({ kind }) => keyword !== 'objective' || kind !== Kind.Enum);
  if (expected === 'search') return SEARCHES.map((entry) => item(entry.name, { role: 'search', entry }));
  if (expected === 'starts') return [word('random', TEMPLATES.starts!.replace('starts ', ''))];
  if (expected === 'method') {
    const formulas = declared('method');
    const natives = METHODS.filter(({ name }) => !formulas.some(({ label }) => label === name));
    const all = [...formulas, ...natives.map((entry) => item(entry.name, { role: 'method', entry }))];
    return keyword === 'baseline' ? all.filter(({ label }) => experimentUses(cursor, label)) : all;
  }
  if (expected === 'expression') return expressionItems(cursor, item);
  if (expected.kind === 'callee')
    return [...expected.parameters]
      .filter(([name]) => !expected.frame.named.includes(name))
      .map(([name, meaning]) => {
        const listed = expected.domains?.some((domain) => domain.name === name && domain.kind !== 'number');
        return {
          ...item(name, meaning),
          kind: Kind.Property,
          insertText: `${name} = `,
          command: listed ? SUGGEST_AGAIN : undefined,
        };
      });
  const choices =
    expected.kind === 'choice'
      ? expected.choices
      : ['true', 'false'].map((name) => ({ name, summary: expected.summary }));
  return choices.map(({ name, summary }) => ({
    label: name,
    kind: Kind.EnumMember,
    documentation: { kind: 'markdown', value: prose(summary) },
  }));
}

function experimentUses({ scope, offset }: Cursor, method: string): boolean {
  const body = scope.module.statements.findLast(({ start }) => start <= offset)?.body ?? [];
  const items = body.flatMap((statement) => (statement.keyword === 'methods' ? (statement.items ?? []) : []));
  return items.length === 0 || items.some(({ value }) => 'name' in value && value.name.text === method);
}

function expressionItems(
  cursor: Cursor,
  item: (label: string, meaning: Meaning) => CompletionItem,
): CompletionItem[] {
  const { keyword, place, before } = cursor;
  const sized = place === 'experiment' && (keyword === 'methods' || keyword === 'search');
  const scope = sized ? cursor.scope.withGiven(ARGUMENT_NAMES) : cursor.scope;
  const starting = isSymbol(before.at(-1), '=') && cursor.frames.length === 1;
  const special =
    starting && keyword === 'data' ? 'csv' : starting && keyword === 'var' ? 'repeat' : undefined;
  const call = ([name, builtin]: [string, Parameters<typeof builtinMeaning>[1]]): CompletionItem => {
    const opened = scope.source.text[cursor.word.end] === '(';
    const insertText = opened ? name : (EXPRESSION_TEMPLATES[name] ?? `${name}($0)`);
    return {
      ...item(name, builtinMeaning(name, builtin)),
      insertText,
      insertTextFormat: InsertTextFormat.Snippet,
    };
  };
  const specials = [...SPECIAL_CALLS].filter(([name]) => name === special).map(call);
  if (keyword === 'data') return specials;

  const hasVectors = place === 'method' || keyword === 'stop';
  const functions = [...BUILTINS].filter(([name, { ofVectors }]) =>
    name === 'hessian' ? place === 'method' : name === 'rows' ? !hasVectors : hasVectors || !ofVectors,
  );
  const names = [...new Set(scope.names())].map((text) =>
    item(text, scope.lookup({ text, start: 0, end: 0 })!.meaning),
  );
  return [
    ...names,
    ...specials,
    ...functions.map(call),
    { label: 'pi', kind: Kind.Constant },
    word('if', EXPRESSION_TEMPLATES.if),
  ];
}
