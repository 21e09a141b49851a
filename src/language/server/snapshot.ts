import type { Position, Range } from 'vscode-languageserver';
import { type Checked, sortedDiagnostics } from '../analyze/check';
import { CheckContext, type Occurrence } from '../modules/context';
import type { Module } from '../modules/module';
import type { Diagnostic } from '../program';
import type { Extent, Source } from '../source';
import { tokenize } from '../syntax/keywords';
import type { Token } from '../syntax/tokens';
import type { StatementNode } from '../syntax/tree';
import {
  followsProblem,
  type OfferedNames,
  type ProblemName,
  type ProblemUse,
  problemNamesOf,
} from './problem-names';

export function rangeIn(source: Source, { start, end }: Extent): Range {
  const position = (offset: number): Position => {
    const { line, column } = source.span({ start: offset, end: offset });
    return { line: line - 1, character: column - 1 };
  };
  return { start: position(start), end: position(end) };
}

export function touches({ start, end }: Extent, offset: number): boolean {
  return start <= offset && offset <= end;
}

/** One version of a document, checked. */
export class Snapshot {
  readonly context: CheckContext;
  readonly module: Module;
  readonly source: Source;
  readonly diagnostics: Diagnostic[];
  private lexed?: Token[];
  private offered?: OfferedNames;
  private uses?: ProblemUse[];

  constructor(
    readonly uri: string,
    readonly checked: Checked,
  ) {
    this.context = checked.context;
    this.module = checked.root;
    this.source = checked.root.source;
    this.diagnostics = sortedDiagnostics(checked.context);
  }

  /** With the comments. */
  get tokens(): Token[] {
    return (this.lexed ??= tokenize(this.source.text));
  }

  /** In the order of the text. */
  get occurrences(): Occurrence[] {
    const found = new Map(this.context.occurrences.get(this.source.file));
    // The checker knows these only for an objective that an experiment gives to the method.
    for (const { token, declarations } of this.problemUses)
      found.set(token.start, { span: this.source.span(token), meaning: declarations[0].meaning });
    return [...found.values()].sort((a, b) => a.span.start - b.span.start);
  }

  get problemNames(): OfferedNames {
    return (this.offered ??= problemNamesOf(this.scratchContext(), this.module));
  }

  /** The name in each `problem.name`, unless that `problem` is the file's own; and each report in a stop test. */
  get problemUses(): ProblemUse[] {
    const { tokens } = this;
    const checked = this.context.occurrences.get(this.source.file);
    const kindOf = ({ start }: Token, at: number): keyof OfferedNames | false =>
      followsProblem(tokens, at)
        ? !checked?.get(tokens[at - 2].start)?.meaning.at && 'constants'
        : checked?.get(start)?.meaning.declared?.statement.keyword === 'report' &&
          this.declarationBefore(start)?.keyword === 'experiment' &&
          'reports';
    return (this.uses ??= tokens.flatMap((token, at) => {
      const kind = token.kind === 'name' && kindOf(token, at);
      const declarations = kind && this.problemNames[kind].get(token.text);
      return declarations ? { token, declarations } : [];
    }));
  }

  /** The declarations of such a name at this place. */
  problemNamesAt(position: Position): ProblemName[] {
    return this.problemUses.find(({ token }) => touches(token, this.offset(position)))?.declarations ?? [];
  }

  /** The same files in a context of their own, so that looking around leaves no trace in the diagnostics. */
  scratchContext(): CheckContext {
    const { library, options, loader } = this.context;
    const context = new CheckContext(library, { host: options.host, editing: true });
    for (const [file, module] of loader.modules) context.loader.modules.set(file, module);
    return context;
  }

  offset({ line, character }: Position): number {
    return this.source.offset(line + 1, character + 1);
  }

  range(extent: Extent): Range {
    return rangeIn(this.source, extent);
  }

  occurrenceAt(position: Position): Occurrence | undefined {
    const offset = this.offset(position);
    return this.occurrences.findLast(({ span }) => touches(span, offset));
  }

  /** The last statement of the top level that starts at or before an offset. */
  declarationBefore(offset: number): StatementNode | undefined {
    return this.module.statements.findLast(({ start }) => start <= offset);
  }

  /** Text with the line ends that the document has. */
  withLineEnds(text: string): string {
    return this.source.text.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
  }
}
