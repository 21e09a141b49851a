/** Completion of what lies outside the document: paths, the columns of a table, and Python functions. */
import path from 'node:path';
import { type CompletionItem, CompletionItemKind } from 'vscode-languageserver';
import { Scope } from '../check/scope';
import { columnSelector, headerOf } from '../check/tables';
import { besideFile, readText } from '../modules/imports';
import type { Extent } from '../source';
import { isSymbol, type Token } from '../syntax/tokens';
import { expectedAt } from './callee';
import type { Cursor } from './cursor';
import type { Snapshot } from './snapshot';
import { optionsOf } from './special-calls';
import { meaningAt } from './visible';
import { entriesOf } from './workspace';

export const SUGGEST_AGAIN = { title: 'Suggest', command: 'editor.action.triggerSuggest' };

/** The files that each statement or call reads. `sif` takes a folder. */
const FILES = new Map(
  Object.entries({
    import: /\.(nadir|sif)$/i,
    csv: /\.(csv|tsv|txt|dat|xlsx|jsonl?|ndjson|npy)$/i,
    table: /\.(csv|tsv|txt|dat|xlsx|jsonl?|ndjson|npy)$/i,
    matrix: /\.(csv|tsv|txt|dat|xlsx|jsonl?|ndjson|npy|mtx|svm|libsvm)$/i,
    image: /\.(png|pgm)$/i,
    python: /\.py$/i,
    program: /./,
    sif: /^$/,
  }),
);

function columnsOf(table: Token | undefined, cursor: Cursor): string[] {
  const declared = table && meaningAt(table, cursor)?.declared;
  if (declared?.statement.keyword !== 'data') return [];
  return (
    headerOf(declared.statement, new Scope(cursor.scope.context, declared.module))?.filter(Boolean) ?? []
  );
}

/** After `obs.`. A column that is not a name replaces the dot too. */
export function completeColumns(cursor: Cursor): CompletionItem[] {
  const { snapshot } = cursor;
  const [table, dot] = cursor.before.slice(-2);
  const range = snapshot.range({ start: dot.start, end: cursor.word.end });
  if (range.start.line !== range.end.line) return [];
  return columnsOf(table, cursor).map((label, i) => ({
    label,
    kind: CompletionItemKind.Field,
    filterText: `.${label}`,
    sortText: String(i).padStart(5, '0'),
    textEdit: { range, newText: columnSelector(label) },
  }));
}

/** The functions at the top level of a Python file, each with its line from 0. The file is only read. */
export function pythonFunctions(file: string, { context }: Snapshot): Map<string, number> {
  const text = readText(file, context.options);
  const lines = typeof text === 'string' ? text.split(/\r\n?|\n/) : [];
  return new Map(
    lines.flatMap((code, line) => {
      const name = /^def\s+(\p{ID_Continue}+)/u.exec(code)?.[1];
      return name ? [[name, line]] : [];
    }),
  );
}

export function completeInText(cursor: Cursor): CompletionItem[] {
  const { snapshot, frames, keyword, before, word, offset } = cursor;
  const typed = snapshot.source.slice({ start: word.start + 1, end: offset });
  const rest = /^[^"”]*(?=["”]$)/.exec(snapshot.source.slice({ start: offset, end: word.end }))?.[0] ?? '';
  const item = (label: string, kind: CompletionItemKind, at: Extent, newText = label): CompletionItem => ({
    label,
    kind,
    textEdit: { range: snapshot.range(at), newText },
  });
  const whole = { start: word.start + 1, end: offset + rest.length };
  const quoted = (text: string): string => text.replace(/["\\]/g, '\\$&');

  const { groups } = snapshot.context.occurrences.get(snapshot.source.file)?.get(word.start)?.meaning ?? {};
  if (groups)
    return groups.map((name) => item(`${name}`, CompletionItemKind.EnumMember, whole, quoted(`${name}`)));
  if (isSymbol(before.at(-1), '['))
    return columnsOf(before.at(-2), cursor).map((name) =>
      item(name, CompletionItemKind.Field, whole, quoted(name)),
    );
  if (keyword === 'baseline') {
    const items =
      snapshot.declarationBefore(offset)?.body?.flatMap((statement) => statement.items ?? []) ?? [];
    return items.flatMap(({ label }) =>
      label ? item(label.text, CompletionItemKind.Method, whole, quoted(label.text)) : [],
    );
  }
  const { callee, position, argument } = frames.at(-1)!;
  const option = optionsOf(callee?.text ?? '').find(({ name }) => name === argument);
  if (option?.kind === 'choice')
    return option.choices.flatMap(({ name }) =>
      name[0] === '"' ? item(name.slice(1, -1), CompletionItemKind.EnumMember, whole) : [],
    );
  const { expected } = expectedAt(cursor);
  if (typeof expected === 'object' && expected.kind === 'choice')
    return expected.choices.map(({ name }) => item(name, CompletionItemKind.EnumMember, whole, quoted(name)));
  if (callee?.text === 'python' && position === 1) {
    const file = besideFile(snapshot.source.file, before.at(-2)!.text.slice(1, -1));
    return [...pythonFunctions(file, snapshot).keys()].map((name) =>
      item(name, CompletionItemKind.Function, whole),
    );
  }
  const wanted = position === 0 && FILES.get(keyword === 'import' ? keyword : (callee?.text ?? ''));
  if (!wanted) return [];

  const written = typed.replace(/[^/\\]*$/, '');
  const folder = besideFile(snapshot.source.file, written);
  const at = { ...whole, start: whole.start + written.length };
  return entriesOf(folder).flatMap(({ name, isDirectory }) => {
    if (name.startsWith('.') || path.join(folder, name) === snapshot.source.file) return [];
    if (isDirectory) return { ...item(`${name}/`, CompletionItemKind.Folder, at), command: SUGGEST_AGAIN };
    return wanted.test(name) ? item(name, CompletionItemKind.File, at, quoted(name)) : [];
  });
}
