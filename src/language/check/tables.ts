import path from 'node:path';
import { checkColumns, DataError, readColumnNames } from '../../data/table';
import { columnName, columnNumber } from '../../data/types';
import type { Definition } from '../model';
import { changeTo, nearest } from '../reporter';
import { isName } from '../syntax/tokens';
import type { Name, Named, NodeOf } from '../syntax/tree';
import { SPECIAL_CALLS } from '../vocabulary';
import { builtinMeaning } from './calls';
import { besideFile } from './imports';
import type { Binding, Scope } from './scope';

type Selector = NodeOf<'index' | 'field'>;

/** The path in `data name = csv("path")`. */
export function writtenPath({ value, axes, parameters }: Named): NodeOf<'text'> | undefined {
  if (axes || parameters || value?.kind !== 'call' || value.name.text !== 'csv') return undefined;
  const [first, second] = value.items;
  return first?.value.kind === 'text' && !second && !first.name && !first.label && value.loops.length === 0
    ? first.value
    : undefined;
}

/** The names in a table's header; nothing, with an error, if they cannot be read. */
export function headerOf(statement: Named, scope: Scope): string[] | undefined {
  const written = writtenPath(statement);
  const { context } = scope;
  if (!written) return undefined;
  return context.once(written, () => {
    const file = besideFile(scope.source.file, written.value);
    context.loader.dependencies.add(file);
    let header: string[] | undefined;
    const fault = dataFault(() => (header = readColumnNames(file, context.loader.host)));
    if (fault) context.reporter.error(scope.span(written), fault.message);
    return header;
  });
}

export function lowerTable(name: string, statement: Named, scope: Scope): Definition | undefined {
  const written = writtenPath(statement);
  const { value } = statement;
  if (!written || value?.kind !== 'call') {
    const fix = value?.kind === 'text' ? changeTo(value, `csv(${scope.source.slice(value)})`) : undefined;
    scope.context.reporter.error(
      scope.span(value ?? statement),
      `Write it like this: data ${statement.name.text} = csv("file.csv")`,
      fix,
    );
    return undefined;
  }
  scope.context.note(scope.source, value.name, builtinMeaning('csv', SPECIAL_CALLS.get('csv')!));
  headerOf(statement, scope);
  return {
    kind: 'table',
    name,
    span: scope.span(statement.name),
    path: besideFile(scope.source.file, written.value),
    columns: [],
  };
}

/** How a column is selected in source: `.t` or `["Time (s)"]`. */
export function columnSelector(column: string): string {
  return isName(column) ? `.${column}` : `["${column.replace(/["\\]/g, '\\$&')}"]`;
}

export function checkColumn(
  { definition }: Binding,
  column: Name,
  selector: Selector,
  file: string,
  scope: Scope,
): void {
  const { context } = scope;
  const header = headerOf(definition!.statement, definition!.scope);
  const table = path.basename(file);
  context.note(scope.source, column, {
    role: 'column',
    signature: columnName(column.text),
    summary: `A column of ${table}.`,
  });
  if (!header || columnNumber(column.text)) return;
  const faults = context.once(header, () => new Map<string, string | undefined>());
  if (!faults.has(column.text))
    faults.set(column.text, dataFault(() => checkColumns(file, [column.text], context.loader.host))?.reason);
  const reason = faults.get(column.text);
  if (reason === undefined) return;
  const lower = column.text.toLowerCase();
  const guess = nearest(column.text, header) ?? header.find((name) => name.toLowerCase().startsWith(lower));
  const end = selector.kind === 'field' ? column.end : scope.source.text.indexOf(']', column.end) + 1;
  const fix =
    guess === undefined ? undefined : changeTo({ start: selector.target.end, end }, columnSelector(guess));
  context.reporter.error(scope.span(column), `${table}: ${reason}`, fix);
}

function dataFault(read: () => unknown): DataError | undefined {
  try {
    return void read();
  } catch (error) {
    if (error instanceof DataError) return error;
    throw error;
  }
}
