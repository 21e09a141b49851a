import path from 'node:path';
import type { GroupName } from '../../data/types';
import type { Span } from '../model';
import { listed, Reporter } from '../reporter';
import type { Extent, Source } from '../source';
import type { Name } from '../syntax/tree';
import type { Builtin } from '../vocabulary';
import { Loader, type LoadOptions } from './imports';
import { type Declared, type Module, type Namespace, searchLevels } from './module';

export type Role =
  | 'objective'
  | 'suite'
  | 'method'
  | 'search'
  | 'experiment'
  | 'parameter'
  | 'index'
  | 'variable'
  | 'value'
  | 'function'
  | 'table'
  | 'column'
  | 'vector'
  | 'word';

/** What a name stands for. */
export interface Meaning {
  role: Role;
  /** The name in its declaration; absent for what is built in. */
  at?: Span;
  declared?: Declared;
  /** For what has no statement: a line of code, and a sentence. */
  signature?: string;
  summary?: string;
  /** Of a name whose formula has been checked, such as `history of vectors`. */
  type?: string;
  /** Of a text: the names that could stand in its place. */
  groups?: readonly GroupName[];
}

export interface Occurrence {
  span: Span;
  meaning: Meaning;
}

export interface CheckOptions extends LoadOptions {
  /** For an editor: keep every occurrence of a name, and try only a part of each long sweep. */
  editing?: boolean;
  /** Kept from check to check: the objectives, by text and arguments, whose indices had no fault. */
  faultless?: Set<string>;
}

/** What all the steps of one check share. */
export class CheckContext {
  readonly reporter = new Reporter();
  readonly loader: Loader;
  /** By file, then by offset. */
  readonly occurrences = new Map<string, Map<number, Occurrence>>();
  private readonly levels = new Map<Module, Partial<Record<Namespace, Module[][]>>>();
  private readonly results = new Map<object, unknown>();

  constructor(
    readonly library: Module[],
    readonly options: CheckOptions,
  ) {
    this.loader = new Loader(this.reporter, options);
  }

  /** Works a result out once for each key. */
  once<Result>(key: object, compute: () => Result): Result {
    if (!this.results.has(key)) this.results.set(key, compute());
    return this.results.get(key) as Result;
  }

  note(source: Source, at: Extent, meaning: Meaning): void {
    if (!this.options.editing) return;
    const inFile = this.occurrences.get(source.file) ?? new Map<number, Occurrence>();
    if (!inFile.has(at.start)) inFile.set(at.start, { span: source.span(at), meaning });
    this.occurrences.set(source.file, inFile);
  }

  /** The nearest declaration of a name, other than `except`. */
  find(module: Module, namespace: Namespace, name: Name, except?: Declared): Declared | undefined {
    for (const level of this.levelsOf(module, namespace)) {
      const found = level
        .flatMap((m) => m.find(namespace, name.text) ?? [])
        .filter((d) => d.statement !== except?.statement);
      if (found.length > 1) {
        const files = listed(found.map(({ module }) => path.basename(module.source.file)));
        this.reporter.error(
          module.source.span(name),
          `'${name.text}' is declared in ${files}. Rename one of them.`,
        );
      }
      if (found.length > 0) return found[0];
    }
    return undefined;
  }

  names(module: Module, namespace: Namespace): string[] {
    return [
      ...new Set(
        this.levelsOf(module, namespace).flatMap((level) => level.flatMap((m) => m.names(namespace))),
      ),
    ];
  }

  sourceOf(file: string): Source {
    return [...this.loader.modules.values(), ...this.library].find(({ source }) => source.file === file)!
      .source;
  }

  private levelsOf(module: Module, namespace: Namespace): Module[][] {
    const known = this.levels.get(module) ?? {};
    this.levels.set(module, known);
    return (known[namespace] ??= searchLevels(module, namespace, this.library));
  }
}

export function builtinMeaning(name: string, { parameters, variadic, summary }: Builtin): Meaning {
  return {
    role: 'function',
    signature: `${name}(${parameters.join(', ')}${variadic ? ', ...' : ''})`,
    summary,
  };
}

export function meaningOf(declared: Declared): Meaning {
  const { keyword, name, parameters } = declared.statement;
  const roles: Record<string, Role> = {
    let: parameters ? 'function' : 'value',
    var: 'variable',
    data: 'table',
    report: 'value',
  };
  return { role: roles[keyword] ?? (keyword as Role), at: declared.module.source.span(name), declared };
}
