import { type Code, control, f64x2, i32, i64x2, v128 } from '../wasm/instructions';
import type { Callable, FunctionBuilder, Local, ModuleBuilder, WasmSignature } from '../wasm/module';

/** Code that gives two doubles. It runs once for each use, unless it comes from `keep`. */
export type Pair = readonly Code[];
/** A number stands for itself in both lanes, and a bigint for its bits. */
export type LaneOperand = Pair | number | bigint;
/** An unevaluated sum, which carries more digits than a double. */
export type Extended = [high: Pair, low: Pair];
/** A function of pairs. It may use each operand many times, so give it kept values. */
export type PairFunction = (lanes: Lanes, ...operands: Pair[]) => Pair[];

/** Adding it rounds to a whole number, which the low bits of the sum then hold. */
export const ROUNDER = 1.5 * 2 ** 52;
export const SIGN_BIT = 1n << 63n;
const I64X2_MUL = [0xfd, 0xd5, 0x01];

/** Collects the statements of a computation on both lanes at once. */
export class Lanes {
  readonly statements: Code[] = [];

  constructor(
    private readonly module: ModuleBuilder,
    private readonly builder: FunctionBuilder,
    /** The library that has the routines which this code calls, unless the module is to define them. */
    private readonly library?: string,
  ) {}

  readonly add = this.lift(f64x2.add);
  readonly sub = this.lift(f64x2.sub);
  readonly mul = this.lift(f64x2.mul);
  readonly div = this.lift(f64x2.div);
  readonly sqrt = this.lift(f64x2.sqrt);
  readonly nearest = this.lift(f64x2.nearest);
  readonly floor = this.lift(f64x2.floor);
  /** `min` and `max` give their first operand if either is NaN. */
  readonly min = this.lift(f64x2.pmin);
  readonly max = this.lift(f64x2.pmax);
  readonly eq = this.lift(f64x2.eq);
  readonly ne = this.lift(f64x2.ne);
  readonly lt = this.lift(f64x2.lt);
  readonly and = this.lift(v128.and);
  readonly or = this.lift(v128.or);
  readonly xor = this.lift(v128.xor);
  readonly andNot = this.lift(v128.andNot);
  readonly addBits = this.lift(i64x2.add);
  readonly mulBits = this.lift((a, b) => [a, b, I64X2_MUL]);
  readonly subBits = this.lift(i64x2.sub);

  readonly shiftLeft = (x: Pair, bits: number): Pair => [i64x2.shl(x, i32.const(bits))];
  readonly shiftRight = (x: Pair, bits: number): Pair => [i64x2.shrUnsigned(x, i32.const(bits))];
  readonly abs = (x: Pair): Pair => this.and(x, ~SIGN_BIT);
  readonly signBit = (x: Pair): Pair => this.and(x, SIGN_BIT);
  readonly clamp = (x: Pair, low: number, high: number): Pair => this.min(this.max(x, low), high);
  readonly select = (mask: Pair, whenSet: LaneOperand, whenClear: LaneOperand): Pair =>
    this.lift(v128.bitselect)(whenSet, whenClear, mask);

  /** Computes a value here, once. */
  readonly keep = (value: Pair): Pair => [this.store(value).get];

  /** The first bits of the significand, so that products with it can be exact. */
  readonly leading = (x: Pair, bits: number): Pair => this.keep(this.and(x, -1n << BigInt(53 - bits)));

  /** a + b without rounding, provided that a is zero or the larger in size (Dekker, 1971). */
  readonly exactSum = (a: LaneOperand, b: Pair): Extended => {
    const high = this.keep(this.add(a, b));
    return [high, this.keep(this.add(this.sub(a, high), b))];
  };

  /** Estrin's scheme, whose short chains of dependence let the processor overlap the work. */
  readonly polynomial = (x: Pair, coefficients: readonly LaneOperand[]): Pair => {
    const terms: LaneOperand[] = [];
    for (let i = 0; i < coefficients.length; i += 2) {
      const [even, odd] = coefficients.slice(i, i + 2);
      terms.push(odd === undefined ? even : this.add(this.mul(x, odd), even));
    }
    return terms.length === 1 ? this.pair(terms[0]) : this.polynomial(this.keep(this.mul(x, x)), terms);
  };

  store(value: Pair): Local {
    const local = this.builder.local('v128');
    this.statements.push(local.set(value));
    return local;
  }

  /** Calls a routine as the module's function of that name. */
  call(name: string, routine: PairFunction, operands: Pair[], resultCount = 1): Pair[] {
    const signature = signatureOf(operands.length, resultCount);
    const callee = this.library
      ? this.module.import(name, signature, this.library)
      : defineRoutine(this.module, name, routine, signature);
    this.statements.push(callee(...operands));
    // The results are on the stack, the last on top.
    return Array.from({ length: resultCount }, () => this.keep([])).reverse();
  }

  /**
   * Takes `usual` if both lanes of the mask are set, else `general`. The two must agree to the bit on a
   * lane that is set, or its result would depend on its neighbour.
   */
  branch(mask: Pair, usual: () => Pair[], general: () => Pair[]): Pair[] {
    const results: Local[] = [];
    const [whenUsual, otherwise] = [usual, general].map((arm) => {
      const start = this.statements.length;
      const assignments = arm().map((value, i) => (results[i] ??= this.builder.local('v128')).set(value));
      return [this.statements.splice(start), assignments];
    });
    this.statements.push(control.ifSeldom(i32.ne(i64x2.bitmask(mask), i32.const(3)), otherwise, whenUsual));
    return results.map((result) => [result.get]);
  }

  pair(operand: LaneOperand): Pair {
    if (typeof operand === 'object') return operand;
    return [this.module.constant(operand)];
  }

  private lift(operator: (...operands: Code[]) => Code): (...operands: LaneOperand[]) => Pair {
    return (...operands) => [operator(...operands.map((operand) => this.pair(operand)))];
  }
}

export function signatureOf(operandCount: number, resultCount: number): WasmSignature {
  return { parameters: Array(operandCount).fill('v128'), results: Array(resultCount).fill('v128') };
}

export function defineRoutine(
  module: ModuleBuilder,
  name: string,
  routine: PairFunction,
  signature: WasmSignature,
): Callable {
  return module.define(name, signature, (builder) => {
    const lanes = new Lanes(module, builder);
    const results = routine(lanes, ...builder.parameters.map((parameter) => [parameter.get]));
    return [lanes.statements, results];
  });
}
