/** The build's step from the library's source to `src/library/generated`. */
import type { LibraryFile } from '../../library/library-file';
import { check, sortedDiagnostics } from './check';
import { libraryModules, namespaceOf } from '../modules/module';
import { LIBRARY_PREFIX, Source } from '../source';
import { parse } from '../syntax/parse';
import { isNamed } from '../syntax/tree';

/** Parses and checks the files. A warning is a fault too, as every user would see it. */
export function prebuild(texts: { name: string; text: string }[]): {
  files: LibraryFile[];
  faults: string[];
} {
  const parsed = texts.map(({ name, text }) => parse(new Source(LIBRARY_PREFIX + name, text)));
  const files = texts.map((file, i) => ({
    ...file,
    declarations: parsed[i].statements.filter(isNamed).map((statement, at, all) => ({
      keyword: statement.keyword,
      name: statement.name.text,
      start: all[at - 1]?.end ?? 0,
      end: statement.end,
    })),
  }));
  const faults = parsed.flatMap((result) =>
    sortedDiagnostics(check(result.source, libraryModules(files), { parse: () => result }).context).map(
      ({ span, message }) =>
        `${span.file.slice(LIBRARY_PREFIX.length)}:${span.line}:${span.column}: ${message}`,
    ),
  );
  const homes = new Map<string, string>();
  for (const file of files)
    for (const { keyword, name } of file.declarations) {
      const key = `${namespaceOf(keyword)} ${name}`;
      if ((homes.get(key) ?? file.name) !== file.name)
        faults.push(`${file.name}: '${name}' is also declared in ${homes.get(key)}.`);
      homes.set(key, file.name);
    }
  return { files, faults: [...new Set(faults)] };
}
