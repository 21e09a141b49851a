import { entryAt } from '../data/sparse';
import { columnNumber, plainKey } from '../data/types';
import { writtenName } from './algorithm';
import { compute, type Computed } from './computed';
import type { IndexRange } from './element-name';
import { isHidden } from './expression-builder';
import type { Arguments, Axis, Definition, Expression, Range, Span, Tables } from './model';
import { freeNames } from './operands';
import { rangeLength, scalarFunctions, scalarOperators } from './scalar-functions';
import { withSizes } from './size-messages';
import { SourceError } from './source-error';

/** The most unknowns of an objective, and the most elements of an array. */
export const MAX_ELEMENTS = 100_000_000;

const MAX_FILLED = 1_000_000;

/** The value needs the unknowns, a data file or more steps than the caller gave. */
export class NotComputable extends Error {}

/** Where a `var` lies in the solver's vector. */
export interface VariableLayout {
  name: string;
  offset: number;
  length: number;
  axes: IndexRange[];
  isHidden?: true;
}

export type Locals = Readonly<Record<string, number>>;

export interface Inputs {
  arguments: Arguments;
  tables?: Tables;
  x?: ArrayLike<number>;
  maxSteps?: number;
  /** Sees each operation with its operands and its result. */
  observe?: (expression: Expression, operands: number[], result: number, locals: Locals) => void;
}

type OfKind<Kind, Union> = Union & { kind: Kind };

const REDUCTIONS = {
  sum: [scalarOperators['+'], 0],
  prod: [scalarOperators['*'], 1],
  min: [Math.min, Infinity],
  max: [Math.max, -Infinity],
} as const;

/** An array of the model, and how many of its elements are known so far. */
interface Filled {
  elements: Float64Array;
  filled: number;
}

/** Evaluates the model directly: for constants, for explaining faults, and as the compiler's reference. */
export class Interpreter {
  private readonly definitions: Map<string, Definition>;
  private readonly values: Map<string, number>;
  private readonly arrays = new Map<string, Filled>();
  private readonly shapes = new Map<string, IndexRange[]>();
  private layout?: VariableLayout[];
  private readonly hasSparseTable: boolean;
  private steps = 0;

  constructor(
    definitions: readonly Definition[],
    private readonly inputs: Inputs,
  ) {
    this.definitions = new Map(definitions.map((definition) => [definition.name, definition]));
    this.values = new Map(Object.entries(inputs.arguments));
    this.hasSparseTable = Object.values(inputs.tables ?? {}).some(({ sparse }) => sparse);
  }

  variables(): VariableLayout[] {
    if (this.layout) return this.layout;
    const layout: VariableLayout[] = [];
    let offset = 0;
    for (const definition of this.definitions.values()) {
      if (definition.kind !== 'variable') continue;
      const { name, span, isHidden } = definition;
      const axes = this.shape(name);
      layout.push({ name, offset, length: elementCount(axes), axes, ...(isHidden && { isHidden }) });
      offset += elementCount(axes);
      refuseHuge('The objective', offset, span);
    }
    return (this.layout = layout);
  }

  /** The bounds of a list, an array or a variable, which must fit in memory. */
  shape(name: string): IndexRange[] {
    const shape = this.extent(name);
    const { kind, span } = this.definitions.get(name)!;
    if (kind !== 'table') refuseHuge(`'${name}'`, elementCount(shape), span);
    return shape;
  }

  /** The same, of any size. */
  extent(name: string): IndexRange[] {
    let shape = this.shapes.get(name);
    if (shape) return shape;
    const definition = this.definitions.get(name) as Exclude<Definition, { kind: 'value' | 'function' }>;
    if (definition.kind === 'table') {
      const { rows, width = 0 } = this.table(name);
      return [rows, width].map((length) => ({ from: 1, length }));
    }
    shape =
      definition.kind === 'list'
        ? [{ from: 1, length: definition.items.length }]
        : definition.axes.map((axis) => this.bounds(name, axis));
    this.shapes.set(name, shape);
    return shape;
  }

  evaluate(expression: Expression, locals: Locals = {}): number {
    if (++this.steps > (this.inputs.maxSteps ?? Infinity)) throw new NotComputable();
    const value = (operand: Expression): number => this.evaluate(operand, locals);
    const apply = (operation: (...operands: number[]) => number, operands: number[]): number => {
      const result = operation(...operands);
      this.inputs.observe?.(expression, operands, result, locals);
      return result;
    };
    switch (expression.kind) {
      case 'number':
        return expression.value;
      case 'name':
        return Object.hasOwn(locals, expression.name) ? locals[expression.name] : this.named(expression.name);
      case 'element':
        return this.element(expression, locals);
      case 'rows':
        return this.table(expression.table)[expression.across ? 'width' : 'rows'] ?? 0;
      case 'cell': {
        const { rows, columns } = this.table(expression.table);
        const name = columnTitle(expression);
        return columns[expression.column][
          this.position(name, expression.row, { from: 1, length: rows }, locals)
        ];
      }
      case 'negate':
        return -value(expression.operand);
      case 'not':
        return Number(value(expression.operand) === 0);
      case 'chain':
        return expression.rest.reduce((left, { operator, operand }) => {
          if (operator === 'and' && left === 0) return 0;
          if (operator === 'or' && left !== 0) return 1;
          return apply(scalarOperators[operator], [left, value(operand)]);
        }, value(expression.first));
      case 'power':
        return apply(scalarOperators['^'], [value(expression.base), value(expression.exponent)]);
      case 'compare':
        return scalarOperators[expression.operator](value(expression.left), value(expression.right));
      case 'builtin':
        return apply(scalarFunctions[expression.name], expression.arguments.map(value));
      case 'call': {
        const { parameters, body } = this.definitions.get(expression.name) as OfKind<'function', Definition>;
        return this.evaluate(
          body,
          Object.fromEntries(parameters.map((name, i) => [name, value(expression.arguments[i])])),
        );
      }
      case 'if':
        return value(value(expression.condition) !== 0 ? expression.whenTrue : expression.whenFalse);
      case 'sum':
      case 'prod':
      case 'min':
      case 'max': {
        const [combine, identity] = REDUCTIONS[expression.kind];
        let total = identity;
        for (const index of this.range(expression.range, locals)) {
          total = apply(combine, [
            total,
            this.evaluate(expression.body, { ...locals, [expression.range.index]: index }),
          ]);
        }
        return total;
      }
      case 'index':
        return (
          1 +
          this.position(
            expression.title,
            expression.value,
            { from: 1, length: value(expression.length) },
            locals,
          )
        );
      case 'size': {
        const [first, second] = expression.sizes.map(value);
        if (first !== second)
          throw new SourceError(withSizes(expression.message, first, second), expression.span);
        return value(expression.value);
      }
    }
  }

  /** Throws if they make no valid range. */
  ends(range: Omit<Range, 'index'>, locals: Locals = {}): { from: number; to: number; step: number } {
    const from = this.evaluate(range.from, locals);
    const to = this.evaluate(range.to, locals);
    const step = range.step ? this.evaluate(range.step, locals) : 1;
    const fault = rangeFault(from, to, step);
    if (fault) throw new SourceError(fault, (step === 0 && range.step ? range.step : range.to).span);
    return { from, to, step };
  }

  *range(range: Omit<Range, 'index'>, locals: Locals = {}): Generator<number> {
    const { from, to, step } = this.ends(range, locals);
    for (let k = 0, length = rangeLength(from, to, step); k < length; k++) yield from + k * step;
  }

  private named(name: string): number {
    let value = this.values.get(name);
    if (value !== undefined) return value;
    const definition = this.definitions.get(name);
    if (!definition) throw new NotComputable();
    value = definition.kind === 'value' ? this.evaluate(definition.value) : this.unknown(name, 0);
    this.values.set(name, value);
    return value;
  }

  private unknown(name: string, position: number): number {
    const variable = this.variables().find((candidate) => candidate.name === name);
    if (!this.inputs.x || !variable) throw new NotComputable();
    return this.inputs.x[variable.offset + position];
  }

  private table(name: string): Tables[string] {
    const { tables } = this.inputs;
    if (!tables || !Object.hasOwn(tables, name)) throw new NotComputable();
    return tables[name];
  }

  private element({ name, indices, span }: OfKind<'element', Expression>, locals: Locals): number {
    const definition = this.definitions.get(name);
    const shape = this.hasSparseTable ? this.extent(name) : this.shape(name);
    const position = shape.reduce(
      (outer, bounds, axis) => outer * bounds.length + this.position(name, indices[axis], bounds, locals),
      0,
    );
    if (definition?.kind === 'table') {
      const { cells, sparse, width = 1 } = this.table(name);
      return sparse ? entryAt(sparse, Math.floor(position / width), position % width) : cells![position];
    }
    if (definition?.kind === 'array' && this.isFormula(definition)) {
      const at = definition.axes.map(({ index }, axis) => [index, this.evaluate(indices[axis], locals)]);
      return this.evaluate(definition.body, Object.fromEntries(at));
    }
    if (definition?.kind === 'list') return this.evaluate(definition.items[position]);
    if (definition?.kind === 'variable') return this.unknown(name, position);
    const { elements, filled } = this.array(name);
    if (position >= filled)
      throw new SourceError(
        notYetDefined(
          name,
          indices.map((index) => this.evaluate(index, locals)),
        ),
        span,
      );
    return elements[position];
  }

  /** A matrix that is made of a sparse one is too large to fill. */
  private isFormula(array: OfKind<'array', Definition>): boolean {
    const { name, axes, body } = array;
    return (
      this.hasSparseTable &&
      axes.length > 1 &&
      elementCount(this.extent(name)) > MAX_FILLED &&
      !freeNames(body).has(name)
    );
  }

  private array(name: string): Filled {
    const definition = this.definitions.get(name) as OfKind<'array' | 'computed', Definition>;
    return (
      this.arrays.get(name) ??
      (definition.kind === 'array' ? this.fill(definition) : this.compute(definition))
    );
  }

  private compute(definition: Computed): Filled {
    const operands = definition.operands.map((name) => ({
      lengths: this.shape(name).map(({ length }) => length),
      values: this.array(name).elements,
    }));
    const elements = compute(definition, operands);
    return this.arrays.set(definition.name, { elements, filled: elements.length }).get(definition.name)!;
  }

  private fill({ name, axes, body }: OfKind<'array', Definition>): Filled {
    const shape = this.shape(name);
    if (elementCount(shape) > (this.inputs.maxSteps ?? Infinity)) throw new NotComputable();
    const array = { elements: new Float64Array(elementCount(shape)), filled: 0 };
    this.arrays.set(name, array);
    try {
      for (; array.filled < array.elements.length; array.filled++) {
        const indices = indicesAt(shape, array.filled);
        array.elements[array.filled] = this.evaluate(
          body,
          Object.fromEntries(axes.map(({ index }, axis) => [index, indices[axis]])),
        );
      }
    } catch (error) {
      this.arrays.delete(name);
      throw error;
    }
    return array;
  }

  private position(name: string, index: Expression, bounds: IndexRange, locals: Locals): number {
    const value = this.evaluate(index, locals);
    const fault = indexFault(name, value, bounds, locals);
    if (fault) throw new SourceError(fault, index.span);
    return value - bounds.from;
  }

  private bounds(name: string, axis: Axis): IndexRange {
    const [from, to] = [axis.from, axis.to].map((end) => {
      const value = this.evaluate(end);
      if (Number.isInteger(value)) return value;
      throw new SourceError(`The size of '${name}' must be a whole number, but this is ${value}.`, end.span);
    });
    return { from, length: Math.max(0, to - from + 1), ...(axis.names && { names: axis.names }) };
  }
}

export function elementCount(shape: readonly IndexRange[]): number {
  return shape.reduce((count, { length }) => count * length, 1);
}

/** The indices of the element at a flat position, the last index running fastest. */
export function indicesAt(shape: readonly IndexRange[], position: number): number[] {
  return shape.map(
    ({ from, length }, axis) => from + (Math.floor(position / elementCount(shape.slice(axis + 1))) % length),
  );
}

/** The most terms of one sum or product. */
export const MAX_TERMS = 2_000_000_000;

export function rangeFault(from: number, to: number, step: number): string | undefined {
  if (step === 0) return 'The step of a range cannot be 0.';
  if (![from, to, step].every(Number.isFinite)) return `The range ${from}..${to} step ${step} is not finite.`;
  if (rangeLength(from, to, step) <= MAX_TERMS) return undefined;
  return `The range ${from}..${to} has more than the ${MAX_TERMS} terms that one sum can have.`;
}

export function indexFault(
  name: string,
  index: number,
  { from, length }: IndexRange,
  locals: Locals,
): string | undefined {
  if (Number.isInteger(index) && index >= from && index < from + length) return undefined;
  const values = Object.entries(locals)
    .filter(([local]) => !isHidden(local))
    .map(([local, value]) => `${writtenName(local)} = ${value}`);
  const where = values.length > 0 ? ` at ${values.join(', ')}` : '';
  if (!Number.isInteger(index)) return `Index ${index} of '${name}' is not a whole number${where}.`;
  const extent = length > 0 ? `its indices run from ${from} to ${from + length - 1}` : 'it has no elements';
  return `Index ${index} of '${name}' is out of range${where}: ${extent}.`;
}

/** For a message: `obs.t`, or `obs[2]`. */
export function columnTitle({ table, column }: { table: string; column: string }): string {
  const number = columnNumber(column);
  return number === undefined ? `${table}.${plainKey(column)}` : `${table}[${number}]`;
}

export function notYetDefined(name: string, indices: number[]): string {
  return `${name}[${indices.join(', ')}] is used before it is defined: an array may use only its earlier elements.`;
}

function refuseHuge(what: string, count: number, span: Span): void {
  if (count <= MAX_ELEMENTS) return;
  throw new SourceError(`${what} would have ${count} elements; the limit is ${MAX_ELEMENTS}.`, span);
}
