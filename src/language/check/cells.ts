// The ways to read a table: `obs.t[i]`, `obs["t"][i]`, `obs[2][i]` and `obs[i, j]`, and whole columns.
import { columnKey } from '../../data/types';
import type { Expression, Span } from '../model';
import type { Name, NodeOf } from '../syntax/tree';
import { axesOf } from './elementwise';
import { invalid, type Lowering, refuser } from './lowering';
import type { Binding, Scope } from './scope';
import { checkColumn, columnSelector } from './tables';

type Selector = NodeOf<'index' | 'field'>;

/** By its name, or by a number that is written out. */
function columnIn(selector: Selector): Name | undefined {
  if (selector.kind === 'field') return selector.field;
  const [first, second] = selector.indices;
  if (second) return undefined;
  if (first.kind === 'text') return { ...first, text: first.value.replace(/^\t+/, '') };
  const isNumber = first.kind === 'number' && Number.isInteger(first.value) && first.value > 0;
  return isNumber ? { ...first, text: columnKey(first.value) } : undefined;
}

export function lowerCell(
  binding: Binding,
  selectors: Selector[],
  span: Span,
  scope: Scope,
  lowering: Lowering,
): Expression {
  const refuse = refuser(span, lowering);
  const [first, ...others] = selectors;
  const column = columnIn(first);
  const written = (column ? others : selectors).flatMap((selector) =>
    selector.kind === 'index' ? selector.indices : [],
  );
  const indices = written.map((index) => lowering.expression(index, scope));
  const table = lowering.use(binding, span) === undefined ? undefined : lowering.define(binding);
  if (table?.kind !== 'table') return invalid(span);
  if (column) checkColumn(binding, column, first, table.path, scope);

  const wanted = column ? 1 : 2;
  const isWhole = indices.length === wanted - 1 && others.length === 0;
  if (isWhole && lowering.elementwise) {
    const row = lowering.elementwise.add(binding.name, axesOf(table).slice(0, 1), span);
    if (typeof row === 'string') return refuse(row);
    indices.unshift(...row);
  } else if (!column && others.length === 1) indices.reverse();
  if (indices.length !== wanted || others.some(({ kind }) => kind === 'field')) {
    if (!column)
      return refuse(`Name a row and a column: ${binding.name}[i, j], or ${binding.name}.column[i]`);

    const hint = lowering.current
      ? '. For a fit, write a function, and give it the column as an argument.'
      : '';
    return refuse(`Name a column and a row: ${binding.name}${columnSelector(column.text)}[i]${hint}`);
  }
  if (!column) {
    table.allCells = true;
    return { kind: 'element', name: table.name, indices, span };
  }
  const isFiltered = isWhole && lowering.elementwise?.isFiltered;
  if (!table.columns.includes(column.text)) {
    table.columns.push(column.text);
    if (isFiltered) (table.filtered ??= []).push(column.text);
  } else if (!isFiltered) table.filtered &&= table.filtered.filter((key) => key !== column.text);
  return { kind: 'cell', table: table.name, column: column.text, row: indices[0], span };
}
