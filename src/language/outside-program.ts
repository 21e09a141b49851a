/** What `python(...)` and `program(...)` name: plain data. Nothing in `language` starts one. */
import type { Span } from './expression';

/** Its span is that of the call. */
export type OutsideProgram = { span: Span } & (
  | // The file is absolute, or begins with `LIBRARY_PREFIX`.
    { kind: 'python'; file: string; function: string }
    // The command is absolute, or a name to find on PATH. It runs in `folder`, that of the file that declares it.
  | { kind: 'program'; command: string; arguments: string[]; folder: string }
);

/** What a program is called with. A choice is its word. */
export type Keywords = Readonly<Record<string, number | boolean | string>>;
