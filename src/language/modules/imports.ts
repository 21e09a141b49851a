import path from 'node:path';
import { attempt, DataError, MissingFile } from '../../data/data-error';
import { decodeText } from '../../data/decode';
import { type Host, NO_FILES } from '../../data/host';
import { MAX_FILE_BYTES, MAX_LINKS } from '../limits';
import type { Reporter } from '../reporter';
import { isSifPath, openSif } from '../sif/file';
import { Source } from '../source';
import { parse, type Parsed, TOO_LARGE } from '../syntax/parse';
import type { Node } from '../syntax/tree';
import { Module } from './module';
import { SifDeclared, withPlace } from './sif-declared';

export interface LoadOptions {
  /** Without one, no other file exists. */
  host?: Host;
  /** Text to use in place of what is on disk, such as that of an editor with unsaved changes. */
  readSource?: (file: string) => string | undefined;
  /** In place of `parse`, for a caller that keeps the results. */
  parse?: (source: Source) => Parsed;
}

/** The text of a file, or why there is none. */
export function readText(
  file: string,
  { readSource, host = NO_FILES }: LoadOptions,
): string | { fault: string } {
  const text =
    readSource?.(file) ??
    attempt(() =>
      host.status(file).size > MAX_FILE_BYTES ? { fault: TOO_LARGE } : decodeText(host.bytes(file)),
    );
  return text instanceof DataError ? { fault: faultOf(text) } : text;
}

export function faultOf(error: DataError): string {
  return error instanceof MissingFile ? `There is no file ${error.file}.` : error.message;
}

/** A path written in a file, on any system, made absolute. */
export function besideFile(file: string, written: string): string {
  return path.resolve(path.dirname(file), written.replaceAll('\\', '/'));
}

/** Reads a file and all that it imports. */
export class Loader {
  /** By real path, so that a file reached by two links is one module. */
  readonly modules = new Map<string, Module>();
  readonly dependencies = new Set<string>();
  private readonly trail: Module[] = [];

  constructor(
    private readonly reporter: Reporter,
    private readonly options: LoadOptions,
  ) {}

  get host(): Host {
    return this.options.host ?? NO_FILES;
  }

  load(source: Source): Module {
    const { statements, diagnostics } = (this.options.parse ?? parse)(source);
    for (const diagnostic of diagnostics) this.reporter.add(diagnostic);
    const module = new Module(source, statements);
    this.modules.set(this.realPath(source.file), module);
    this.dependencies.add(source.file);
    this.trail.push(module);
    for (const { keyword, value } of statements) {
      const imported =
        keyword === 'import' && value?.kind === 'text' && this.follow(source, value, value.value);
      if (imported) module.imports.push(imported);
    }
    this.trail.pop();
    return module;
  }

  /** The problem of a SIF file, or why there is no such file. */
  loadSif(file: string): SifDeclared | string {
    const opened = attempt(() => openSif(file, this.host));
    if (opened instanceof DataError) return faultOf(opened);
    const declared = new SifDeclared(opened);
    this.modules.set(this.realPath(file), declared.module);
    this.dependencies.add(file);
    return declared;
  }

  private realPath(file: string): string {
    const real = attempt(() => this.host.status(file).realPath());
    return real instanceof DataError ? file : real;
  }

  private follow(source: Source, at: Node, written: string): Module | void {
    const refuse = (message: string): void => this.reporter.error(source.span(at), message);
    const file = besideFile(source.file, written);
    const known = this.modules.get(this.realPath(file));
    if (known && this.trail.includes(known)) {
      const cycle = [...this.trail.slice(this.trail.indexOf(known)), known];
      return refuse(
        `These imports form a cycle: ${cycle.map(({ source }) => path.basename(source.file)).join(' → ')}.`,
      );
    }
    if (known) return known;
    if (this.trail.length > MAX_LINKS) return refuse(`The limit is ${MAX_LINKS} imports inside one another.`);
    this.dependencies.add(file);
    if (isSifPath(file)) {
      const declared = this.loadSif(file);
      if (typeof declared === 'string') return refuse(declared);
      const fault = declared.fault();
      if (fault)
        this.reporter.add({
          severity: 'error',
          span: source.span(at),
          message: withPlace(fault),
          related: fault.span,
        });
      return declared.module;
    }
    const text = readText(file, this.options);
    return typeof text === 'string' ? this.load(new Source(file, text)) : refuse(text.fault);
  }
}
