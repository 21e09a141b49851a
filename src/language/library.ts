import { LIBRARY_FILES } from '../library';
import { type Declared, libraryModules, type Module } from './check/module';
import type { LibraryEntry } from './program';

let modules: Module[] | undefined;

export function library(): Module[] {
  return (modules ??= libraryModules(LIBRARY_FILES));
}

/** The text behind a span's `nadir-library:/NAME.nadir`. */
export function librarySource(file: string): string | undefined {
  return library().find(({ source }) => source.file === file)?.source.text;
}

/** The library's objectives, suites and formula methods. */
export function libraryEntries(): LibraryEntry[] {
  return library().flatMap((module) =>
    (['problem', 'method'] as const).flatMap((namespace) =>
      module.names(namespace).map((name) => entryOf(module.find(namespace, name)!)),
    ),
  );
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
