import type { ChainOperator, Comparison, ScalarBuiltin } from './model';

export const scalarFunctions: Record<ScalarBuiltin, (...operands: number[]) => number> = {
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  log10: Math.log10,
  log1p: Math.log1p,
  expm1: Math.expm1,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  abs: Math.abs,
  sign: Math.sign,
  min: Math.min,
  max: Math.max,
  floor: Math.floor,
  ceil: Math.ceil,
  hypot: Math.hypot,
};

export const scalarOperators: Record<ChainOperator | Comparison | '^', (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a - b * Math.floor(a / b),
  '^': power,
  and: (a, b) => Number(a !== 0 && b !== 0),
  or: (a, b) => Number(a !== 0 || b !== 0),
  '==': (a, b) => Number(a === b),
  '!=': (a, b) => Number(a !== b),
  '<': (a, b) => Number(a < b),
  '<=': (a, b) => Number(a <= b),
  '>': (a, b) => Number(a > b),
  '>=': (a, b) => Number(a >= b),
};

/** Repeated squaring loses about this many units in the last place at most. */
export const MAX_WHOLE_POWER = 64;

/** Whole powers are multiplied out, as in compiled code: the host's `10 ** -4` is not 0.0001. */
function power(base: number, exponent: number): number {
  // As in C: 1 to any power is 1, where JavaScript gives NaN for some.
  if (exponent === 0 || base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (!Number.isInteger(exponent) || Math.abs(exponent) > MAX_WHOLE_POWER) return base ** exponent;
  if (exponent < 0) return 1 / power(base, -exponent);
  if (exponent % 2 === 1) return base * power(base, exponent - 1);
  const half = power(base, exponent / 2);
  return half * half;
}

/** Lets `0..0.3 step 0.1` reach its end in spite of rounding. */
export const RANGE_SLACK = 1e-9;

/** How many values `from..to step step` has; value k, from 0, is `from + k*step`. */
export function rangeLength(from: number, to: number, step: number): number {
  return Math.max(0, Math.floor((to - from) / step + RANGE_SLACK) + 1);
}
