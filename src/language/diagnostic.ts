import type { Span } from './model';

export interface TextEdit {
  start: number;
  end: number;
  text: string;
}

export interface QuickFix {
  title: string;
  edits: TextEdit[];
}

export interface Diagnostic {
  severity: 'error' | 'warning';
  message: string;
  span: Span;
  fixes?: QuickFix[];
  /** The line of a data or SIF file that is at fault. Only its file and line hold. */
  related?: Span;
}
