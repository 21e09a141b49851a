/** Pure formulas over registers. One with a vector among its leaves is a vector, worked out component by component. */
import type { Algebra } from '../../../math/builtins';
import { type OperationName as Operator, OPERATIONS } from '../../../math/operations';

/** A condition is the number 0 or 1. An object is a matrix or a point. */
export type RegisterType = 'number' | 'vector' | 'object';

let nextId = 0;

abstract class HashConsed {
  readonly id = nextId++;
  /** The formulas whose first operand that is no constant is this one, so that equal formulas are one object. */
  users?: Map<string, RegisterFormula>;
}

export class Register extends HashConsed {
  readonly kind = 'register';
  /** It is assigned again while something may still refer to its value. */
  isMutable = false;
  /** It holds a column of a stored matrix, whose dot products are worth remembering. */
  isColumn = false;

  constructor(readonly type: RegisterType) {
    super();
  }
}

export class RegisterFormula extends HashConsed {
  readonly kind = 'formula';
  readonly type: RegisterType;
  readonly registers: readonly Register[];
  readonly leafCount: number;

  constructor(
    readonly operator: Operator,
    readonly operands: readonly IrExpression[],
  ) {
    super();
    this.type = operands.some(({ type }) => type === 'vector') ? 'vector' : 'number';
    this.registers = registersOf(operands);
    this.leafCount = operands.reduce((count, operand) => count + leavesOf(operand), 0);
  }
}

export interface ConstantExpression {
  readonly kind: 'constant';
  readonly type: 'number';
  readonly value: number;
}

export type IrExpression = Register | RegisterFormula | ConstantExpression;
export type Operand = IrExpression | number;

export function toExpression(operand: Operand): IrExpression {
  return typeof operand === 'number' ? { kind: 'constant', type: 'number', value: operand } : operand;
}

export function mutable(type: RegisterType): Register {
  return Object.assign(new Register(type), { isMutable: true });
}

/** Equal for equal expressions. */
export function keyOf(expression: IrExpression): string {
  if (expression.kind !== 'constant') return `#${expression.id}`;
  return Object.is(expression.value, -0) ? '-0' : String(expression.value);
}

export function registersOf(expressions: readonly IrExpression[]): Register[] {
  const found: Register[] = [];
  for (const expression of expressions) {
    if (expression.kind === 'constant') continue;
    for (const register of expression.kind === 'register' ? [expression] : expression.registers)
      if (!found.includes(register)) found.push(register);
  }
  return found;
}

/** How many registers and constants stand in it, with repeats. */
export function leavesOf(expression: IrExpression): number {
  return expression.kind === 'formula' ? expression.leafCount : 1;
}

export function isCondition(expression: IrExpression): boolean {
  return expression.kind === 'formula' && OPERATIONS[expression.operator].condition === true;
}

function apply(operator: Operator, ...given: Operand[]): IrExpression {
  const operands = given.map(toExpression);
  const simpler = simplify(operator, operands);
  // A vector stays one, even where its components do not matter.
  if (simpler && (simpler.type === 'vector' || operands.every(({ type }) => type !== 'vector')))
    return simpler;
  const first = operands.find((operand) => operand.kind !== 'constant');
  if (!first) return new RegisterFormula(operator, operands);
  const key = operator + operands.map(keyOf).join();
  const formula = first.users?.get(key) ?? new RegisterFormula(operator, operands);
  (first.users ??= new Map()).set(key, formula);
  return formula;
}

export const algebra: Algebra<IrExpression> = {
  constant: toExpression,
  op: apply,
  known: (operand) => (operand.kind === 'constant' ? operand.value : undefined),
};

function simplify(operator: Operator, operands: IrExpression[]): IrExpression | undefined {
  const [a, b, c] = operands.map(algebra.known);
  const operation = OPERATIONS[operator];
  if ('value' in operation && operands.every(({ kind }) => kind === 'constant'))
    return toExpression(operation.value(a!, b!, c!));
  if (operator === 'select' && a !== undefined) return operands[a === 0 ? 2 : 1];
  if (operator === 'sub' && Object.is(b, 0)) return operands[0];
  if (operator === 'mul' && (a === 1 || b === 1)) return operands[a === 1 ? 1 : 0];
  if ((operator === 'and' || operator === 'or') && (a ?? b) !== undefined) {
    const [known, other] = a === undefined ? [b, operands[0]] : [a, operands[1]];
    return (known !== 0) === (operator === 'and') ? other : toExpression(Number(known !== 0));
  }
  return undefined;
}

export function substitute(
  expression: IrExpression,
  values: ReadonlyMap<Register, IrExpression>,
  done?: Map<RegisterFormula, IrExpression>,
): IrExpression {
  if (expression.kind === 'constant') return expression;
  if (expression.kind === 'register') return values.get(expression) ?? expression;
  if (!expression.registers.some((register) => values.has(register))) return expression;
  const known = done ?? new Map<RegisterFormula, IrExpression>();
  const result =
    known.get(expression) ??
    apply(expression.operator, ...expression.operands.map((operand) => substitute(operand, values, known)));
  known.set(expression, result);
  return result;
}

const operator =
  (name: Operator) =>
  (...operands: Operand[]): IrExpression =>
    apply(name, ...operands);
const chain =
  (name: Operator) =>
  (first: Operand, ...rest: Operand[]): IrExpression =>
    rest.reduce<IrExpression>((left, right) => apply(name, left, right), toExpression(first));

export const [add, sub, mul, div] = (['add', 'sub', 'mul', 'div'] as const).map(chain);
export const [and, or, min, max] = (['and', 'or', 'min', 'max'] as const).map(chain);
export const [neg, abs, sqrt, floor] = (['neg', 'abs', 'sqrt', 'floor'] as const).map(operator);
export const [lt, le, eq, not, select] = (['lt', 'le', 'eq', 'not', 'select'] as const).map(operator);
export const ne = (a: Operand, b: Operand): IrExpression => not(eq(a, b));
export const isFinite = (a: Operand): IrExpression => lt(abs(a), Infinity);
export const isNaN = (a: Operand): IrExpression => ne(a, a);
