import { fileName } from '../data/file-name';
import type { Span } from './model';

/** How the `Span.file` of a file of the library begins. */
export const LIBRARY_PREFIX = 'nadir-library:/';

/** For a run's message, which may concern an imported file or the library as well as the file that was run. */
export function placeName({ file, line }: Pick<Span, 'file' | 'line'>): string {
  return `line ${line} of ${file.startsWith(LIBRARY_PREFIX) ? "the library's " : ''}${fileName(file)}`;
}

export function isSpan(value: unknown): value is Span {
  return typeof value === 'object' && value !== null && 'file' in value && typeof value.file === 'string';
}

export interface Extent {
  start: number;
  end: number;
}

/** The text of one file, with its lines. */
export class Source {
  private starts?: number[];

  constructor(
    readonly file: string,
    readonly text: string,
  ) {}

  private get lineStarts(): number[] {
    return (this.starts ??= [
      0,
      ...Array.from(this.text.matchAll(/\r\n?|\n/g), (m) => m.index + m[0].length),
    ]);
  }

  span({ start, end }: Extent): Span {
    const { lineStarts } = this;
    let [low, high] = [0, lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (lineStarts[middle] <= start) low = middle;
      else high = middle - 1;
    }
    return { file: this.file, start, end, line: low + 1, column: start - lineStarts[low] + 1 };
  }

  /** Lines and columns count from 1; a place past the end of its line is that end. */
  offset(line: number, column: number): number {
    const start = this.lineStarts[line - 1] ?? this.text.length;
    const length = this.text.slice(start, this.lineStarts[line]).replace(/[\r\n]+$/, '').length;
    return start + Math.min(column - 1, length);
  }

  slice({ start, end }: Extent): string {
    return this.text.slice(start, end);
  }

  /** The text of an expression on one line, without comments. */
  inline(extent: Extent): string {
    return this.slice(extent).replace(/(?:\s|#.*)+/g, ' ');
  }
}
