import path from 'node:path';
import {
  type DocumentHighlight,
  ErrorCodes,
  type Location,
  type Position,
  type Range,
  ResponseError,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import { attempt, DataError } from '../../data/data-error';
import { libraryFile } from '../../program';
import type { Span } from '../model';
import type { Occurrence } from '../modules/context';
import { besideFile } from '../modules/imports';
import { isSifPath } from '../sif/file';
import { type Extent, LIBRARY_PREFIX } from '../source';
import { isName } from '../syntax/tokens';
import { allParts, isBroken } from '../syntax/walk';
import { PROGRAM_CALLS } from '../vocabulary';
import { pythonFunctions } from './complete-text';
import { rangeIn, type Snapshot, touches } from './snapshot';
import type { Workspace } from './workspace';

function keyOf(span?: Span): string | undefined {
  return span && `${span.start} ${span.file}`;
}

export function definition(
  snapshot: Snapshot,
  position: Position,
  workspace: Workspace,
): Location | Location[] | null {
  const locate = (at: Span): Location => ({
    uri: workspace.uriOf(at.file),
    range: rangeIn(snapshot.context.sourceOf(at.file), at),
  });
  const several = snapshot.problemNamesAt(position);
  if (several.length > 1) return several.map(({ meaning }) => locate(meaning.at!));
  const at = snapshot.occurrenceAt(position)?.meaning.at;
  if (at) return locate(at);

  // The path of an import, a table or a program leads to its file, and a Python function's name to its line.
  const offset = snapshot.offset(position);
  const statements = snapshot.module.statements.flatMap((statement) => statement.body ?? statement);
  const { keyword, value } = statements.find((statement) => touches(statement, offset)) ?? {};
  const callee = value?.kind === 'call' ? value : undefined;
  const namesFiles = keyword === 'data' || PROGRAM_CALLS.has(callee?.name.text ?? '');
  const nodes = keyword === 'import' ? [value] : namesFiles ? callee?.items.map((item) => item.value) : [];
  const texts = nodes?.filter((node) => node?.kind === 'text') ?? [];
  const written = texts.find((text) => touches(text, offset));
  if (!written) return null;
  const isFunction = callee?.name.text === 'python' && written !== texts[0];
  const { value: name } = isFunction ? texts[0] : written;
  const file = snapshot.module.inLibrary ? libraryFile(name) : besideFile(snapshot.source.file, name);
  // An option or an argument may be no path.
  if (written !== texts[0] && attempt(() => snapshot.context.loader.host.status(file)) instanceof DataError)
    return null;
  const start = {
    line: (isFunction && pythonFunctions(file, snapshot).get(written.value)) || 0,
    character: 0,
  };
  return { uri: workspace.uriOf(file), range: { start, end: start } };
}

/** Where a name is declared. A `problem.name` or a stop test ties together the declarations of all the objectives that have it. */
function declarationsOf({ meaning }: Occurrence, name: string, documents: Snapshot[]): Span[] {
  const found = meaning.at ? [meaning.at] : [];
  const groups = documents
    .flatMap(({ problemUses }) => problemUses.filter(({ token }) => token.text === name))
    .map(({ declarations }) => declarations.map((each) => each.meaning.at!));
  // The loop also visits what it adds.
  for (const at of found)
    for (const group of groups.filter((spans) => includes(spans, at)))
      found.push(...group.filter((span) => !includes(found, span)));
  return found;
}

function includes(spans: Span[], wanted?: Span): boolean {
  return spans.some((span) => keyOf(span) === keyOf(wanted));
}

/** The occurrences in one document of what another stands for. What is built in goes by its name. */
function occurrencesOf(
  wanted: Occurrence,
  name: string,
  declarations: Span[],
  snapshot: Snapshot,
): Occurrence[] {
  const { at, role } = wanted.meaning;
  return snapshot.occurrences.filter(({ span, meaning }) =>
    at
      ? includes(declarations, meaning.at)
      : !meaning.at && meaning.role === role && snapshot.source.slice(span) === name,
  );
}

export function highlights(snapshot: Snapshot, position: Position): DocumentHighlight[] {
  const wanted = snapshot.occurrenceAt(position);
  if (!wanted) return [];
  const name = snapshot.source.slice(wanted.span);
  const found = occurrencesOf(wanted, name, declarationsOf(wanted, name, [snapshot]), snapshot);
  return found.map(({ span }) => ({ range: snapshot.range(span) }));
}

function search(
  snapshot: Snapshot,
  wanted: Occurrence,
  workspace: Workspace,
): { document: Snapshot; found: Occurrence[] }[] {
  const { source } = snapshot;
  const name = source.slice(wanted.span);
  const files = new Set([
    source.file,
    wanted.meaning.at?.file ?? source.file,
    ...workspace.filesWith(name, source.file),
  ]);
  for (const { source: imported } of snapshot.context.loader.modules.values()) files.add(imported.file);
  const documents = [...files]
    .filter((file) => !isSifPath(file))
    .map((file) => (file === source.file ? snapshot : workspace.check(file)));
  const declarations = declarationsOf(wanted, name, documents);
  return documents
    .map((document) => ({ document, found: occurrencesOf(wanted, name, declarations, document) }))
    .filter(({ found }) => found.length > 0);
}

export function references(
  snapshot: Snapshot,
  position: Position,
  workspace: Workspace,
  withDeclaration = true,
): Location[] {
  const wanted = snapshot.occurrenceAt(position);
  return (wanted ? search(snapshot, wanted, workspace) : []).flatMap(({ document, found }) =>
    found
      .filter(({ span, meaning }) => withDeclaration || keyOf(span) !== keyOf(meaning.at))
      .map(({ span }) => ({ uri: document.uri, range: document.range(span) })),
  );
}

function refusal(message: string): ResponseError {
  return new ResponseError(ErrorCodes.InvalidRequest, message);
}

function renamable(snapshot: Snapshot, position: Position): Occurrence {
  const occurrence = snapshot.occurrenceAt(position);
  const at = occurrence?.meaning.at;
  if (!at) throw refusal('Only a name that a file declares can be renamed.');
  if (at.file.startsWith(LIBRARY_PREFIX))
    throw refusal('This belongs to the library. Copy it into your file first.');
  if (isSifPath(at.file)) throw refusal('This belongs to a SIF file, which Nadir only reads.');
  return occurrence;
}

export function prepareRename(snapshot: Snapshot, position: Position): Range {
  return snapshot.range(renamable(snapshot, position).span);
}

export function rename(
  snapshot: Snapshot,
  position: Position,
  newName: string,
  workspace: Workspace,
): WorkspaceEdit {
  if (!isName(newName)) throw refusal(`'${newName}' cannot be a name.`);
  const wanted = renamable(snapshot, position);
  const results = search(snapshot, wanted, workspace);
  const name = snapshot.source.slice(wanted.span);
  for (const { document } of results) {
    refuseUnreadUse(document, name);
    refuseLibraryUse(document, wanted, name);
  }
  const changed = new Map(
    results.map(({ document: { source }, found }) => [
      source.file,
      found.reduceRight(
        (text, { span }) => text.slice(0, span.start) + newName + text.slice(span.end),
        source.text,
      ),
    ]),
  );
  for (const { document } of results)
    if (bindings(workspace.check(document.source.file, changed)) !== bindings(document))
      throw refusal(`'${newName}' already means something else where this name is used.`);
  const edits = results.map(({ document, found }) => [
    document.uri,
    [...found.map(({ span }) => span), ...commentLabels(document, wanted.meaning.at!)].map((at) => ({
      range: document.range(at),
      newText: newName,
    })),
  ]);
  return { changes: Object.fromEntries(edits) };
}

/** The `name:` that documents a parameter or a word of a choice, in the comment above its declaration. */
function commentLabels({ module, source, tokens }: Snapshot, at: Span): Extent[] {
  const owner = module.statements.find(({ parameters }) =>
    parameters?.some(({ name, choices = [] }) => [name, ...choices].some(({ start }) => start === at.start)),
  );
  if (at.file !== source.file || !owner?.documentation) return [];
  const name = source.slice(at);
  const above = tokens.filter(({ end }) => end <= owner.start).slice(-owner.documentation.split('\n').length);
  return above.flatMap(({ text, start }) => {
    const margin = /^#+\s*/.exec(text)?.[0].length ?? 0;
    return text.startsWith(`${name}: `, margin)
      ? { start: start + margin, end: start + margin + name.length }
      : [];
  });
}

/** A statement with a syntax error has no occurrences, so a rename would leave the old name in it. */
function refuseUnreadUse({ module, tokens, source, occurrences }: Snapshot, name: string): void {
  const broken = allParts(module.statements).filter(isBroken);
  const known = new Set(occurrences.map(({ span }) => span.start));
  const unread = tokens.find(
    ({ text, start }) => text === name && !known.has(start) && broken.some((next) => touches(next, start)),
  );
  if (!unread) return;
  const place = `${path.basename(source.file)}, line ${source.span(unread).line}`;
  throw refusal(`First mend the syntax error in ${place}, where '${name}' is used.`);
}

/** The library cannot follow a rename, and without the name a problem would be skipped. */
function refuseLibraryUse(document: Snapshot, wanted: Occurrence, name: string): void {
  const declarations = declarationsOf(wanted, name, [document]);
  if (declarations.some(({ file }) => file.startsWith(LIBRARY_PREFIX)))
    throw refusal(`problem.${name} also stands for a name of a problem of the library.`);
  for (const [file, occurrences] of document.context.occurrences)
    if (
      file.startsWith(LIBRARY_PREFIX) &&
      [...occurrences.values()].some(({ meaning }) => includes(declarations, meaning.at))
    )
      throw refusal(`A method of the library reads this as problem.${name}.`);
}

/** Which names of a document stand for the same thing, in a form that a harmless rename leaves as it is. */
function bindings({ occurrences, context }: Snapshot): string {
  const numbers = new Map<string, number>();
  const pattern = occurrences.map(({ meaning: { at } }) => {
    const key = keyOf(at) ?? '';
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    return `${numbers.get(key)}${at?.file ?? ''}`;
  });
  return [context.reporter.diagnostics.length, ...pattern].join();
}
