import type { ConditionOp, MathOp, NumberOp } from '../ir/node';
import { type Code, f64x2, v128 } from '../wasm/instructions';

type Emit = (operands: Code[], constant: (value: number) => Code) => Code;

const direct =
  (instruction: (...operands: Code[]) => Code): Emit =>
  (operands) =>
    instruction(...operands);

/** Every value is a pair of doubles, or a pair of masks; outside a SIMD loop its two halves are equal. */
export const operations: Record<Exclude<NumberOp, MathOp> | ConditionOp, Emit> = {
  add: direct(f64x2.add),
  sub: direct(f64x2.sub),
  mul: direct(f64x2.mul),
  div: direct(f64x2.div),
  neg: direct(f64x2.neg),
  sqrt: direct(f64x2.sqrt),
  abs: direct(f64x2.abs),
  floor: direct(f64x2.floor),
  ceil: direct(f64x2.ceil),
  nearest: direct(f64x2.nearest),
  min: direct(f64x2.min),
  max: direct(f64x2.max),
  lt: direct(f64x2.lt),
  le: direct(f64x2.le),
  eq: direct(f64x2.eq),
  and: direct(v128.and),
  or: direct(v128.or),
  not: direct(v128.not),
  select: ([condition, whenTrue, whenFalse]) => v128.bitselect(whenTrue, whenFalse, condition),
  times0: ([a, b], constant) =>
    v128.and(f64x2.mul(a, b), v128.and(f64x2.ne(a, constant(0)), f64x2.ne(b, constant(0)))),
  sign: ([a], constant) => {
    const unit = v128.or(v128.and(a, constant(-0)), constant(1));
    return v128.bitselect(unit, a, f64x2.lt(constant(0), f64x2.abs(a)));
  },
};
