import { LIBRARY_FILES } from '../../library';
import { formatCall } from '../domain';
import { type Declared, libraryModules, type Module, type Namespace } from '../modules/module';
import type { LibraryEntry } from '../program';
import { PROGRAM_CALLS } from '../vocabulary';

let modules: Module[] | undefined;

export function library(): Module[] {
  return (modules ??= libraryModules(LIBRARY_FILES));
}

/** The text behind a span's `nadir-library:/NAME.nadir`. */
export function librarySource(file: string): string | undefined {
  return library().find(({ source }) => source.file === file)?.source.text;
}

export function libraryDeclarations(...namespaces: Namespace[]): Declared[] {
  return library().flatMap((module) =>
    namespaces.flatMap((namespace) => module.names(namespace).map((name) => module.find(namespace, name)!)),
  );
}

/** The library's objectives, suites, methods and searches. */
export function libraryEntries(): LibraryEntry[] {
  return libraryDeclarations('problem', 'method', 'search').map(entryOf);
}

/** A declaration with the comment above it, to paste into a file. One that is native or outside becomes a special case of itself. */
export function declarationText({ module: { source }, statement }: Declared): string {
  const { name, parameters = [], body, value, documentation } = statement;
  const comment = documentation?.split('\n').map((line) => `# ${line}`.trimEnd()) ?? [];
  const isNative = body?.some(({ keyword }) => keyword === 'native');
  if (!isNative && !(value?.kind === 'call' && PROGRAM_CALLS.has(value.name.text)))
    return [...comment, source.slice(statement)].join('\n');
  const end = source.text.lastIndexOf(value ? '=' : '{', (value ?? body![0]).start);
  const heading = source.slice({ start: statement.start, end });
  const passed = Object.fromEntries(parameters.map((one) => [one.name.text, one.name.text]));
  return [...comment, `${heading}= ${formatCall(name.text, passed)}`].join('\n');
}

function entryOf({ module: { source }, statement }: Declared): LibraryEntry {
  const { keyword, name, documentation = '', parameters = [], value } = statement;
  return {
    kind: keyword as LibraryEntry['kind'],
    name: name.text,
    documentation,
    parameters: parameters.map((p) => ({
      name: p.name.text,
      ...(p.value && { default: source.inline(p.value) }),
    })),
    ...(value?.kind === 'list' && { members: value.items.map((item) => source.inline(item)) }),
    span: source.span(statement),
  };
}
