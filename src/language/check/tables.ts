import path from 'node:path';
import { nearest } from '../../data/nearest';
import { attempt, DataError, rowSpan } from '../../data/data-error';
import { openTable } from '../../data/read';
import type { TableFile } from '../../data/read/table';
import { columnKey, columnNumber } from '../../data/types';
import type { TermDefinition } from '../algorithm';
import type { QuickFix } from '../program';
import { changeTo } from '../reporter';
import type { Extent } from '../source';
import { isName } from '../syntax/tokens';
import type { Name, NodeOf } from '../syntax/tree';
import type { Checker } from './checker';
import { readDataCall } from './data-call';
import type { ScopeEntry, Scope, WrittenDefinition } from './scope';
import { make, type Typed } from './types';

export type Selector = NodeOf<'index' | 'field'>;

/** Nothing for a matrix or an image, which is read only for a run, and nothing after an error. */
function opened(statement: WrittenDefinition, scope: Scope): TableFile | undefined {
  const call = readDataCall(statement, scope);
  const { host } = scope.context.loader;
  return (
    call &&
    scope.context.once(call, () => {
      const table = attempt(() =>
        call.format ? void host.status(call.path) : openTable(call.path, call.options ?? {}, host),
      );
      if (!(table instanceof DataError)) return table;
      return void report(table, table.message, call.written, scope);
    })
  );
}

function report(fault: DataError, message: string, at: Extent, scope: Scope, fix?: QuickFix): void {
  const related = rowSpan(fault);
  scope.context.reporter.add({
    severity: 'error',
    span: scope.span(at),
    message,
    fixes: fix ? [fix] : [],
    ...(related && { related }),
  });
}

/** The names in a table's header, if they can be read. */
export function headerOf(statement: WrittenDefinition, scope: Scope): string[] | undefined {
  const names = attempt(() => opened(statement, scope)?.names());
  return names instanceof DataError ? undefined : names;
}

/** Returns nothing after an error. */
export function checkTable({ definition, home, meaning }: ScopeEntry): TermDefinition | undefined {
  const call = readDataCall(definition!, home);
  if (!call) return undefined;
  opened(definition!, home);
  const { path, format, options } = call;
  return {
    kind: 'table',
    span: meaning.at!,
    request: { path, ...(format && { format }), ...(options && { options }) },
  };
}

/** The column that `.t`, `["t"]` or `[2]` names. */
export function columnIn(selector: Selector): Name | undefined {
  if (selector.kind === 'field') return selector.field;
  const [first, second] = selector.indices;
  if (second) return undefined;
  if (first.kind === 'text') return { ...first, text: first.value.replace(/^\t+/, '') };
  const isNumber = first.kind === 'number' && Number.isInteger(first.value) && first.value > 0;
  return isNumber ? { ...first, text: columnKey(first.value) } : undefined;
}

/** How a column is selected in source: `.t`, `["Time (s)"]` or `[2]`. */
export function columnSelector(key: string): string {
  const number = columnNumber(key);
  if (number !== undefined) return `[${number}]`;
  return isName(key) ? `.${key}` : `["${key.replace(/["\\]/g, '\\$&')}"]`;
}

/** `table` is the value of the `data` statement `local`. */
export function checkColumn(
  local: ScopeEntry,
  { term }: Typed,
  column: Name,
  selector: Selector,
  scope: Scope,
  checker: Checker,
): Typed {
  const span = scope.span(selector);
  const table = term.kind === 'variable' ? term.name : '';
  const name = `${table}.${column.text}`;
  if (!checker.definitions.has(name))
    checker.definitions.set(name, { kind: 'column', table, column: column.text, span });
  findColumn(local, column, selector, scope);
  return make({ kind: 'variable', name }, { kind: 'vector' }, span);
}

/** Reports a column that the file lacks, or that holds no numbers. */
function findColumn({ definition, home }: ScopeEntry, column: Name, selector: Selector, scope: Scope): void {
  const { context } = scope;
  const table = opened(definition!, home);
  const name = path.basename(readDataCall(definition!, home)!.path);
  const isNumber = columnNumber(column.text) !== undefined;
  if (!isNumber)
    context.note(scope.source, column, {
      role: 'column',
      signature: column.text,
      summary: `A column of ${name}.`,
    });
  if (!table) return;
  const faults = context.once(table, () => new Map<string, DataError | void>());
  if (!faults.has(column.text))
    faults.set(
      column.text,
      attempt(() => table.checkColumn(column.text)),
    );
  const fault = faults.get(column.text);
  if (!fault) return;
  const header = isNumber
    ? []
    : (headerOf(definition!, home) ?? []).filter((name) => name && name !== column.text);
  const lower = column.text.toLowerCase();
  const guess = nearest(column.text, header) ?? header.find((name) => name.toLowerCase().startsWith(lower));
  const end = selector.kind === 'field' ? column.end : scope.source.text.indexOf(']', column.end) + 1;
  const fix =
    guess === undefined ? undefined : changeTo({ start: selector.target.end, end }, columnSelector(guess));
  report(fault, `${name}: ${fault.reason}`, column, scope, fix);
}
