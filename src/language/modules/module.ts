import type { LibraryFile } from '../../library/library-file';
import { LIBRARY_PREFIX, Source } from '../source';
import { parse } from '../syntax/parse';
import { isNamed, type Named, type StatementNode } from '../syntax/tree';

/** A problem, a method, a search and a value may share a name. */
export type Namespace = 'problem' | 'method' | 'search' | 'experiment' | 'value';

const NAMESPACES: Partial<Record<string, Namespace>> = {
  objective: 'problem',
  suite: 'problem',
  method: 'method',
  search: 'search',
  experiment: 'experiment',
  let: 'value',
  data: 'value',
};

export function namespaceOf(keyword: string): Namespace | undefined {
  return NAMESPACES[keyword];
}

export interface Declared {
  module: Module;
  statement: Named;
}

/** One file, with the declarations at its top level. */
export class Module {
  readonly imports: Module[] = [];
  private readonly tables = new Map<Namespace, Map<string, () => Declared>>();

  constructor(
    readonly source: Source,
    readonly statements: StatementNode[] = [],
  ) {
    for (const statement of statements.filter(isNamed))
      this.declare(statement.keyword, statement.name.text, () => statement);
  }

  get inLibrary(): boolean {
    return this.source.file.startsWith(LIBRARY_PREFIX);
  }

  /** The first declaration of a name stands. */
  declare(keyword: string, name: string, read: () => Named): void {
    const namespace = namespaceOf(keyword);
    if (!namespace) return;
    const table = this.tables.get(namespace) ?? new Map<string, () => Declared>();
    let declared: Declared | undefined;
    if (!table.has(name)) table.set(name, () => (declared ??= { module: this, statement: read() }));
    this.tables.set(namespace, table);
  }

  /** A problem that comes from a file in another format. */
  adopt(name: string, declared: Declared): void {
    this.tables.set(
      'problem',
      (this.tables.get('problem') ?? new Map()).set(name, () => declared),
    );
  }

  find(namespace: Namespace, name: string): Declared | undefined {
    return this.tables.get(namespace)?.get(name)?.();
  }

  names(namespace: Namespace): string[] {
    return [...(this.tables.get(namespace)?.keys() ?? [])];
  }
}

export function libraryModules(files: readonly LibraryFile[]): Module[] {
  return files.map(({ name, text, declarations }) => {
    const module = new Module(new Source(LIBRARY_PREFIX + name, text));
    for (const { keyword, name, start, end } of declarations)
      module.declare(keyword, name, () => parse(module.source, { start, end }).statements.find(isNamed)!);
    return module;
  });
}

/** Where a module looks for a name, nearest first: itself, its imports, theirs, and last the library. */
export function searchLevels(module: Module, namespace: Namespace, library: Module[]): Module[][] {
  const levels: Module[][] = [];
  const seen = new Set([module]);
  for (let level = [module]; level.length > 0;) {
    levels.push(level);
    level = level.flatMap(({ imports }) => imports.filter((next) => !seen.has(next) && seen.add(next)));
  }
  // Only algorithms see the library's functions, and they ask for them apart.
  if (namespace === 'value' && !module.inLibrary) return levels;
  return [...levels, library.filter(({ source }) => source.file !== module.source.file)];
}
