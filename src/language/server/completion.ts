import {
  type CompletionItem,
  InsertTextFormat,
  CompletionItemKind as Kind,
  type Position,
} from 'vscode-languageserver';
import type { Choice } from '../domain';
import { RANDOM_CALL } from '../experiment/starts';
import { FACTORS, type GivenNames, POINT_FIELDS, QUALIFIERS } from '../given-names';
import { builtinMeaning, type Meaning, meaningOf, type Role } from '../modules/context';
import { STATEMENTS } from '../statements';
import { endsOperand, isSymbol, isWord, operandFrom } from '../syntax/tokens';
import type { Builtin } from '../vocabulary';
import { type Callee, type Expected, expectedAt } from './callee';
import { completeColumns, completeInText, SUGGEST_AGAIN } from './complete-text';
import { completeWords, keywordItem } from './complete-words';
import { type Cursor, cursorAt } from './cursor';
import { describe, describeForm, describeProblemName, outline, prose } from './describe';
import { followsProblem } from './problem-names';
import type { Snapshot } from './snapshot';
import { specialCallsAt } from './special-calls';
import { EXPRESSION_TEMPLATES } from './templates';
import { builtinsAt, givenMeaning, meaningAt, namesAt, seesQualifier, subjectAt } from './visible';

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

/** `trigger` is the character that opened the list by itself, which it should only do where it is wanted. */
export function complete(snapshot: Snapshot, position: Position, trigger?: string): CompletionItem[] {
  const cursor = cursorAt(snapshot, position);
  const { token, before } = cursor;
  const previous = before.at(-1);
  if (token?.kind === 'comment' || token?.kind === 'number') return [];
  if (token?.kind === 'string') return completeInText(cursor);
  const selects = isSymbol(previous, '.');
  const columns = selects ? completeColumns(cursor) : [];
  if (columns.length > 0) return columns;

  const { expected } = expectedAt(cursor);
  const namesArguments = typeof expected === 'object' && expected.kind === 'callee';
  if (trigger && !(trigger === '(' && namesArguments) && !selects) return [];
  const isComplete =
    !previous || endsOperand(previous) || (cursor.place === 'block' && isWord(previous, 'break', 'restart'));
  const items = selects ? fields(cursor) : isComplete ? afterOperand(cursor) : operands(cursor, expected);
  const range = snapshot.range(cursor.word);
  return items.map(({ insertText, ...item }, i) => ({
    ...item,
    sortText: String(i).padStart(5, '0'),
    textEdit: { range, newText: insertText ?? item.label },
  }));
}

function nameItem(label: string, meaning: Meaning, { scope }: Cursor): CompletionItem {
  return {
    label,
    kind: KINDS[meaning.role] ?? Kind.Variable,
    detail: outline(meaning),
    documentation: { kind: 'markdown', value: describe(meaning, scope.context) },
  };
}

function fields(cursor: Cursor): CompletionItem[] {
  const { before, snapshot, scope } = cursor;
  if (followsProblem(before, before.length) && seesQualifier('problem', cursor))
    return [...snapshot.problemNames.constants].map(([name, declarations]) => ({
      ...nameItem(name, declarations[0].meaning, cursor),
      documentation: { kind: 'markdown', value: describeProblemName(declarations, scope.context) },
    }));
  return [...fieldsBefore(cursor)].map(([name, field]) => ({
    ...nameItem(name, givenMeaning(name, field), cursor),
    kind: Kind.Field,
  }));
}

function fieldsBefore(cursor: Cursor): GivenNames {
  const { before } = cursor;
  const isOfPoint = isSymbol(before.at(-3), '.') && subjectAt(cursor) !== undefined;
  if (before.at(-2)?.text === 'smooth' && (isOfPoint || seesQualifier('smooth', cursor)))
    return new Map(['f', 'g'].map((name) => [name, POINT_FIELDS.get(`smooth.${name}`)!]));
  // The name before the dot, or the function whose call ends there.
  const owner = operandFrom(before, before.length - 2, -1)?.[0] ?? before.at(-2)!;
  const { type, signature } = meaningAt(owner, cursor) ?? {};
  // An objective has no points.
  if (followsProblem(before, before.indexOf(owner))) return new Map();
  // A function's parameter, or a name in a text with errors, may have no type yet.
  const known = type ?? /^\S+: (.*)/.exec(signature ?? '')?.[1] ?? 'point';
  const factors = Object.entries(FACTORS).find(([method]) => (type ?? owner.text).split(' ')[0] === method);
  if (factors) return factors[1];
  return subjectAt(cursor) && owner.kind !== 'number' && known.includes('point') ? POINT_FIELDS : new Map();
}

function afterOperand(cursor: Cursor): CompletionItem[] {
  const { items, startsAction } = completeWords(cursor);
  return startsAction ? [...items, ...variables(cursor)] : items;
}

/** What an action may change. */
function variables(cursor: Cursor): CompletionItem[] {
  return [...namesAt(cursor)]
    .filter(([, meaning]) => meaning.role === 'variable')
    .map(([name, meaning]) => nameItem(name, meaning, cursor));
}

function operands(cursor: Cursor, expected: Expected): CompletionItem[] {
  const { before, keyword = '' } = cursor;
  const previous = before.at(-1);
  if (before.length === 1) {
    if (keyword === 'stop' || keyword === 'restart') return [keywordItem('when')];
    if (keyword === 'subject') return [keywordItem('to')];
    if (keyword === 'handles')
      return [
        {
          ...keywordItem('constraints', 'constraints'),
          documentation: { kind: 'markdown', value: describeForm(STATEMENTS.handles) },
        },
      ];
    if (keyword === 'else') return [keywordItem('if', 'if $1 {\n\t$0\n}')];
    if (keyword === 'iterate') return [];
  }
  if ((keyword === 'push' && isWord(previous, 'to')) || isWord(before[1], 'keeping'))
    return variables(cursor).filter(({ detail }) => keyword !== 'push' || detail!.includes('history'));
  if (expected === 'nothing' || isWord(previous, 'for', 'as')) return [];
  if (expected === 'expression') return expressionItems(cursor);
  if (typeof expected === 'string') return [...specialItems(cursor), ...declarations(cursor, expected)];
  if (expected.kind === 'callee') return argumentNames(expected, cursor);
  return (
    expected.kind === 'choice'
      ? expected.choices
      : ['true', 'false'].map((name) => ({ name, summary: expected.summary }))
  ).map(wordItem);
}

function wordItem({ name, summary }: Choice): CompletionItem {
  return { label: name, kind: Kind.EnumMember, documentation: { kind: 'markdown', value: prose(summary) } };
}

function declarations(cursor: Cursor, namespace: 'problem' | 'method' | 'search'): CompletionItem[] {
  const { keyword, scope } = cursor;
  const { context, module } = scope;
  return context
    .names(module, namespace)
    .filter((text) => keyword !== 'baseline' || namespace !== 'method' || experimentUses(cursor, text))
    .map((text) =>
      nameItem(text, meaningOf(context.find(module, namespace, { text, start: 0, end: 0 })!), cursor),
    )
    .filter(({ kind }) => keyword !== 'objective' || kind !== Kind.Enum);
}

function experimentUses({ declaration }: Cursor, method: string): boolean {
  const items =
    declaration?.body?.flatMap(({ keyword, items = [] }) => (keyword === 'methods' ? items : [])) ?? [];
  return items.length === 0 || items.some(({ value }) => 'name' in value && value.name.text === method);
}

function argumentNames({ parameters, positional, domains, frame }: Callee, cursor: Cursor): CompletionItem[] {
  return [...parameters]
    .slice(positional)
    .filter(([name]) => !frame.named.includes(name))
    .map(([name, meaning]) => ({
      ...nameItem(name, meaning, cursor),
      kind: Kind.Property,
      insertText: `${name} = `,
      command: domains.some((domain) => domain.name === name && domain.kind !== 'number')
        ? SUGGEST_AGAIN
        : undefined,
    }));
}

function callItem([name, builtin]: [string, Builtin], cursor: Cursor): CompletionItem {
  const opened = cursor.scope.source.text[cursor.word.end] === '(';
  return {
    ...nameItem(name, builtinMeaning(name, builtin), cursor),
    insertText:
      opened || builtin.parameters.length === 0 ? name : (EXPRESSION_TEMPLATES[name] ?? `${name}($0)`),
    insertTextFormat: InsertTextFormat.Snippet,
  };
}

function specialItems(cursor: Cursor): CompletionItem[] {
  const { before, frames, keyword } = cursor;
  const isStart = keyword === 'starts' && (before.length === 1 || isSymbol(before.at(-1), ','));
  if (frames.length > 1 || !(isStart || isSymbol(before.at(-1), '='))) return [];
  const calls = [...specialCallsAt(cursor)].map((call) => callItem(call, cursor));
  const random = {
    ...nameItem('random', RANDOM_CALL, cursor),
    ...keywordItem('random', EXPRESSION_TEMPLATES.random),
  };
  return isStart ? [random, ...calls] : calls;
}

function problemItem(cursor: Cursor): CompletionItem {
  const item = nameItem(
    'problem',
    { role: 'value', signature: 'problem', summary: QUALIFIERS.problem },
    cursor,
  );
  const hasDot = cursor.scope.source.text[cursor.word.end] === '.';
  return hasDot ? item : { ...item, insertText: 'problem.', command: SUGGEST_AGAIN };
}

function expressionItems(cursor: Cursor): CompletionItem[] {
  const { keyword, before, frames, declaration } = cursor;
  const specials = specialItems(cursor);
  if (keyword === 'data' || (keyword === 'fit' && specials.length > 0)) return specials;
  const compared = isSymbol(before.at(-1), '==', '!=') ? before.at(-2)!.text : undefined;
  const words = declaration?.parameters?.find(({ name }) => name.text === compared)?.choices;
  if (words) return words.map(({ text }) => wordItem({ name: text, summary: `A choice for ${compared}.` }));

  const { callee } = expectedAt(cursor);
  const mayName = callee !== undefined && callee.frame === frames.at(-1) && isSymbol(before.at(-1), ',');
  const names = namesAt(cursor);
  const functions = [...builtinsAt(cursor)].filter(([name]) => !names.has(name));
  return [
    ...(mayName ? argumentNames(callee, cursor) : []),
    ...[...names].map(([name, meaning]) => nameItem(name, meaning, cursor)),
    ...(seesQualifier('problem', cursor) ? [problemItem(cursor)] : []),
    ...specials,
    ...functions.map((call) => callItem(call, cursor)),
    ...['pi', 'true', 'false'].map((label) => ({ label, kind: Kind.Constant })),
    keywordItem('if', EXPRESSION_TEMPLATES.if),
  ];
}
