/** From text to a checked program. */
import path from 'node:path';
import { diskHost } from '../data/disk';
import type { Host } from '../data/host';
import { check, sortedDiagnostics } from './check/check';
import { Context } from './check/context';
import { readText } from './check/imports';
import { Module } from './check/module';
import { countProblems, expandEntry, readEntry } from './check/problems';
import { Scope } from './check/scope';
import { library } from './library';
import type { Analysis, Diagnostic, ProblemChoice } from './program';
import { Source } from './source';
import { parseProblemCall } from './syntax/parse';

export { libraryEntries, librarySource } from './library';

export interface AnalyzeOptions {
  /** The disk, unless given. */
  host?: Host;
  /** An objective of the file. The program's one experiment then solves it with `auto`. */
  solve?: string;
  /** Text to use in place of what is on disk. */
  readSource?: (file: string) => string | undefined;
}

export function analyzeText(text: string, file: string, options: AnalyzeOptions = {}): Analysis {
  const { context, program } = check(new Source(path.resolve(file), text), library(), {
    ...options,
    host: options.host ?? diskHost(),
  });
  return { ...(context.reporter.errors === 0 && { program }), ...outcome(context) };
}

export function analyzeFile(file: string, options: AnalyzeOptions = {}): Analysis {
  const absolute = path.resolve(file);
  const text = readText(absolute, { ...options, host: options.host ?? diskHost() });
  return typeof text === 'string' ? analyzeText(text, absolute, options) : unreadable(absolute, text.fault);
}

export type CallAnalysis = Omit<Analysis, 'program'> & { problem?: ProblemChoice };

/** The `Span.file` of a call that was given apart from any file. */
export const CALL_FILE = '<call>';

/** The one problem that a call such as `valley(n = 4)` names, in the library or in a file. */
export function analyzeCall(call: string, file?: string, host = diskHost()): CallAnalysis {
  let context = new Context(library(), {});
  const module = new Module(new Source(CALL_FILE, call));
  if (file !== undefined) {
    const absolute = path.resolve(file);
    const text = readText(absolute, { host });
    if (typeof text !== 'string') return unreadable(absolute, text.fault);
    const checked = check(new Source(absolute, text), library(), { declarationsOnly: true, host });
    context = checked.context;
    module.imports.push(checked.root);
  }
  context.loader.modules.set(CALL_FILE, module);

  const { reporter } = context;
  const scope = new Scope(context, module);
  const node = parseProblemCall(module.source, reporter);
  const entry = node && readEntry(node, scope);
  const problems: ProblemChoice[] = [];
  if (entry && (entry.isSuite || countProblems(entry) > 1))
    reporter.error(entry.span, `One problem is needed here, not a ${entry.isSuite ? 'suite' : 'sweep'}.`);
  else if (entry) expandEntry(entry, scope, problems, new Set());
  return { ...(reporter.errors === 0 && { problem: problems[0] }), ...outcome(context) };
}

function outcome(context: Context): Omit<Analysis, 'program'> {
  const { modules, dependencies } = context.loader;
  return {
    diagnostics: sortedDiagnostics(context),
    dependencies: [...dependencies],
    sources: Object.fromEntries([...modules.values()].map(({ source }) => [source.file, source.text])),
  };
}

function unreadable(file: string, message: string): Analysis {
  const diagnostic: Diagnostic = {
    severity: 'error',
    message,
    span: new Source(file, '').span({ start: 0, end: 0 }),
  };
  return { diagnostics: [diagnostic], dependencies: [file], sources: {} };
}
