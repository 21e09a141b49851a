/** Elements, columns and slices, and `v[indices]`. */
import type { Term, TermOf } from '../../../language/algorithm';
import { add, and, eq, type IrExpression, floor, le, not, sub } from '../ir/expression';
import { checkSize, tabulateColumns } from '../runtime/algebra';
import { demand } from '../runtime/frame';
import * as items from '../runtime/items';
import { extract, gather } from '../runtime/parts';
import type { TranslationContext } from './context';
import { byComponent } from './each';
import { stored, transpose } from './matrices';
import type { TermValue } from './value';

/** What is taken along one axis. A single index has itself at both ends. */
interface SliceRange {
  from: IrExpression;
  to: IrExpression;
}

const single = (index: IrExpression): SliceRange => ({ from: index, to: index });
const isWhole = (index: IrExpression): IrExpression => eq(index, floor(index));
const countOf = ({ from, to }: SliceRange): IrExpression => add(sub(to, from), 1);

/** Whether it lies within 1 to `size`, or is empty and starts no later than just after. */
function fits({ from, to }: SliceRange, size: IrExpression): IrExpression {
  return and(isWhole(from), isWhole(to), le(1, from), le(sub(from, 1), to), le(to, size));
}

function sizesOf({ writer, matrices }: TranslationContext, of: TermValue): IrExpression[] {
  return of.type === 'matrix'
    ? [matrices.count(of, 'rows'), matrices.count(of, 'columns')]
    : [writer.call(items.length, of)];
}

/** An index may be out of range only because it, or a guard, is unknown. A true fault shows at the next iterate. */
function unknownIfOutside(context: TranslationContext, of: TermValue, ranges: SliceRange[]): void {
  context.logic.unknownIf(() => {
    // A single index of a matrix is that of a column.
    const sizes = sizesOf(context, of).slice(-ranges.length);
    return not(and(1, ...ranges.map((range, axis) => fits(range, sizes[axis]))));
  });
}

/** Inside `each`, an index may differ from component to component. */
export function element(context: TranslationContext, of: TermValue, indices: IrExpression[]): IrExpression {
  const { writer, matrices } = context;
  const varying = indices.filter(({ type }) => type === 'vector');
  if (varying.length > 0)
    return byComponent(context, varying, (components) =>
      element(
        context,
        of,
        indices.map((index) => components[varying.indexOf(index)] ?? index),
      ),
    );
  unknownIfOutside(context, of, indices.map(single));
  if (of.type !== 'matrix') return writer.call(items.element, of, indices[0], writer.site);
  const j = writer.leaf(indices.at(-1)!);
  return indices.length === 1 ? matrices.columnOf(of, j) : matrices.elementOf(of, indices[0], j);
}

export function elements(
  { writer, logic }: TranslationContext,
  v: IrExpression,
  indices: IrExpression,
): IrExpression {
  logic.unknownIf(() => writer.maxAbs(not(fits(single(indices), writer.call(items.length, v)))));
  return writer.call(gather, v, indices, writer.site);
}

export function slice(context: TranslationContext, term: TermOf<'slice'>): TermValue {
  const { writer, matrices } = context;
  const whole = context.value(term.of);
  const of = whole.type === 'matrix' ? whole : writer.leaf(whole);
  const end = (index: Term): IrExpression => writer.keep(context.expression(index));
  const ranges = term.indices.map((index) =>
    'kind' in index ? single(end(index)) : { from: end(index.from), to: end(index.to) },
  );
  unknownIfOutside(context, of, ranges);
  sizesOf(context, of).forEach((size, axis) => {
    const { from, to } = ranges[axis];
    demand(writer, and(isWhole(from), le(1, from)), 'index', from, size);
    demand(writer, and(isWhole(to), le(to, size)), 'index', to, size);
    demand(writer, le(sub(from, 1), to), 'range', from, to);
  });

  const part = (vector: IrExpression, range: SliceRange): IrExpression =>
    extract(writer, { vector, first: range.from, step: 1 }, countOf(range));
  const [down, across] = ranges;
  if (of.type !== 'matrix') return part(of, down);
  if ('kind' in term.indices[1]) return part(matrices.columnOf(of, across.from), down);
  if ('kind' in term.indices[0]) return part(matrices.columnOf(transpose(of), down.from), across);
  const [rows, columns] = [writer.keep(countOf(down)), writer.keep(countOf(across))];
  checkSize(writer, columns, rows);
  return stored(
    tabulateColumns(writer, rows, columns, (j) =>
      part(matrices.columnOf(of, writer.leaf(add(across.from, j, -1))), down),
    ),
  );
}
