// The operations on plain numbers. An elementary function runs its compiled code, never the host's `Math`.
import type { Algebra } from './builtins';
import { scalarFunction } from '.';
import { type ElementaryName, type OperationName, OPERATIONS } from './operations';

type ValueFunction = (...operands: number[]) => number;

const compiled: Partial<Record<OperationName, ValueFunction>> = {};

export function valueFunction(name: OperationName): ValueFunction {
  const operation = OPERATIONS[name];
  if ('value' in operation) return operation.value;
  return (compiled[name] ??= scalarFunction(name as ElementaryName));
}

export const NUMBERS: Algebra<number> = {
  constant: (value) => value,
  op: (name, a, b, c) => valueFunction(name)(a, b, c),
  known: (value) => value,
};
