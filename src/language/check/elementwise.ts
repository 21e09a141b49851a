// In a fit, in `1 <= x <= 5` and in `mean(a)`, an array or a column stands for each of its elements in turn.
import type { Axis, Definition, Expression, Requirement, Span } from '../model';
import { freeNames, operandsOf } from '../operands';
import { counted } from '../reporter';
import { hiddenIndex, isHidden, ExpressionBuilder } from '../expression-builder';

/** Gathers the whole arrays of one form. All must have the same indices. */
export class Elementwise {
  /** Of the first array. Their indices are hidden ones. */
  axes?: Axis[];
  /** That the others match it, which may show only once the data are read. */
  readonly requirements: Requirement[] = [];
  /** While set, a column is read only in the rows that a fit's `where` keeps. */
  isFiltered = false;
  private first = '';
  private readonly seen = new Set<string>();

  /** Returns the hidden indices for one more array, or else why it cannot join the others. */
  add(name: string, axes: readonly Axis[], span: Span): Expression[] | string {
    const build = new ExpressionBuilder(span);
    if (!this.axes) {
      this.axes = axes.map((axis, i) => ({ ...axis, index: hiddenIndex(i) }));
      this.first = name;
    } else if (axes.length !== this.axes.length) {
      const rank = counted(this.axes.length, 'index', 'indices');
      return `'${name}' cannot be paired with '${this.first}', which has ${rank}.`;
    } else if (!this.seen.has(name)) {
      const same = this.axes.flatMap(({ from, to }, i) => [
        build.compare(axes[i].from, '==', from),
        build.compare(axes[i].to, '==', to),
      ]);
      const message = `'${name}' and '${this.first}' are paired element by element, so they must have the same size and first index.`;
      this.requirements.push({ condition: build.all(same)!, message, span });
    }
    this.seen.add(name);
    return this.axes.map(({ index }) => build.name(index));
  }
}

export function axesOf(definition: Definition): Axis[] {
  const build = new ExpressionBuilder(definition.span);
  const upTo = (to: Expression, axis: number): Axis => ({ index: hiddenIndex(axis), from: build.of(1), to });
  const { name, span } = definition;
  if (definition.kind === 'list') return [upTo(build.of(definition.items.length), 0)];
  if (definition.kind !== 'table') return 'axes' in definition ? definition.axes : [];
  return [
    upTo({ kind: 'rows', table: name, span }, 0),
    upTo({ kind: 'rows', table: name, across: true, span }, 1),
  ];
}

/** The table whose cell an expression is, if need be through `let t = obs.t`. */
export function tableOf(expression: Expression, definitions: readonly Definition[]): Definition | undefined {
  if (expression.kind !== 'cell' && expression.kind !== 'element') return undefined;
  const wanted = expression.kind === 'cell' ? expression.table : expression.name;
  const definition = definitions.find(({ name }) => name === wanted);
  if (definition?.kind === 'table') return definition;
  const isColumn = definition?.kind === 'array' && definition.body.kind === 'cell';
  return isColumn ? tableOf(definition.body, definitions) : undefined;
}

/** The condition that no cell is missing which the expressions read at the hidden indices. A missing one is NaN. */
export function noneMissing(
  expressions: readonly Expression[],
  definitions: readonly Definition[],
  onTable?: (table: Definition & { kind: 'table' }) => void,
): Expression | undefined {
  const conditions = expressions.map((expression) => {
    const build = new ExpressionBuilder(expression.span);
    const table = tableOf(expression, definitions);
    if (table?.kind === 'table' && [...freeNames(expression)].some(isHidden)) {
      onTable?.(table);
      return build.compare(expression, '==', expression);
    }
    if (expression.kind !== 'sum' && expression.kind !== 'prod')
      return noneMissing(operandsOf(expression), definitions, onTable);
    const inner = noneMissing([expression.body], definitions, onTable);
    if (!inner || !freeNames(inner).has(expression.range.index)) return inner;
    return build.compare(build.sum([expression.range], build.if(inner, 0, 1)), '==', 0);
  });
  return expressions[0] && new ExpressionBuilder(expressions[0].span).all(conditions);
}
