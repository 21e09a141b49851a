import { nearest } from '../data/nearest';
import { MAX_DIAGNOSTICS } from './limits';
import type { Span } from './model';
import type { Diagnostic, QuickFix } from './diagnostic';
import { type Extent, LIBRARY_PREFIX } from './source';

/** Collects diagnostics, at most one of each severity for a place. */
export class Reporter {
  readonly diagnostics: Diagnostic[] = [];
  /** Counts repeats too, so that a caller can tell whether a step of its own went wrong. */
  errors = 0;
  /** The user's declaration being checked. A fault that it causes inside the library is shown here. */
  anchor?: Span;
  private readonly places = new Set<string>();
  private readonly kept = { error: 0, warning: 0 };

  error(span: Span, message: string, ...fixes: (QuickFix | undefined)[]): void {
    this.add({ severity: 'error', span, message, fixes: fixes.filter((fix) => fix !== undefined) });
  }

  warning(span: Span, message: string, ...fixes: (QuickFix | undefined)[]): void {
    this.add({ severity: 'warning', span, message, fixes: fixes.filter((fix) => fix !== undefined) });
  }

  /** Reports a name that is not known, with the nearest known one or else the hint. */
  unknown(span: Span, name: string, message: string, known: string[] | (() => string[]), hint = ''): void {
    const guess =
      this.kept.error < MAX_DIAGNOSTICS
        ? nearest(name, typeof known === 'function' ? known() : known)
        : undefined;
    if (guess === undefined) this.error(span, `${message} ${hint}`.trim());
    else this.error(span, `${message} Did you mean '${guess}'?`, changeTo(span, guess));
  }

  add(found: Diagnostic): void {
    const inLibrary = found.span.file.startsWith(LIBRARY_PREFIX);
    const diagnostic = inLibrary && this.anchor ? { ...found, span: this.anchor, fixes: [] } : found;
    const { severity, span } = diagnostic;
    if (severity === 'error') this.errors++;
    const place = `${severity} ${span.start} ${span.end} ${span.file}`;
    if (this.places.has(place) || this.kept[severity] >= MAX_DIAGNOSTICS) return;
    this.places.add(place);
    this.kept[severity]++;
    this.diagnostics.push(diagnostic);
  }
}

export function replace({ start, end }: Extent, text: string, title: string): QuickFix {
  return { title, edits: [{ start, end, text }] };
}

export function changeTo(extent: Extent, text: string): QuickFix {
  return replace(extent, text, `Change to '${text}'`);
}

export function insert(offset: number, text: string): QuickFix {
  return replace({ start: offset, end: offset }, text, `Insert '${text.trim()}'`);
}

export function listed(words: readonly string[], conjunction = 'and'): string {
  if (words.length < 2) return words.join('');
  return `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}
