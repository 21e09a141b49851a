import { DataError, rowSpan } from '../../data/data-error';
import type { Expression, Fit, Objective, Tables } from '../../language/model';
import { operandsOf } from '../../language/operands';
import { SourceError } from '../../language/source-error';

/** Throws the error of a cell that holds no number, if the fit reads its column and `isKept` has 1 for its row. */
export function refuseUnread(
  fit: Fit,
  isKept: Float64Array,
  { definitions }: Objective,
  tables: Tables,
): void {
  for (const { table, column: key } of fit.complete ? cellsIn(fit.complete) : []) {
    const cell = tables[table].unread?.[key].find(({ index }) => isKept[index] === 1);
    const definition = definitions.find(({ name }) => name === table);
    if (!cell || definition?.kind !== 'table') continue;
    const fault = new DataError(cell.reason, definition.path, cell.line, cell.column);
    throw new SourceError(fault.message, definition.span, rowSpan(fault));
  }
}

function cellsIn(expression: Expression): (Expression & { kind: 'cell' })[] {
  return expression.kind === 'cell' ? [expression] : operandsOf(expression).flatMap(cellsIn);
}
