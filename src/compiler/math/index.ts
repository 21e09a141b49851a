// Elementary functions on two doubles at once. They use only operations that IEEE 754 defines to the bit,
// and neither memory nor the host, so every machine gives the same results.
import type { Code } from '../wasm/instructions';
import type { Callable, FunctionBuilder, Local, ModuleBuilder } from '../wasm/module';
import { cosh, exp, expm1, sinh, tanh } from './exponential';
import { defineRoutine, Lanes, type Routine } from './lanes';
import { log, log10, log1p } from './logarithm';
import { hypot, pow } from './power';
import { acos, asin, atan, atan2, cos, sin, sincos, tan } from './trigonometric';

// prettier-ignore
const routines = {
  exp, expm1, sinh, cosh, tanh, log, log10, log1p, pow, hypot, sin, cos, sincos, tan, asin, acos, atan, atan2,
} satisfies Record<string, Routine>;

export type MathName = keyof typeof routines;

const BINARY: ReadonlySet<MathName> = new Set(['pow', 'hypot', 'atan2']);
const INLINED: ReadonlySet<MathName> = new Set(['exp', 'log', 'sin', 'cos', 'sincos']);

const resultCount = (name: MathName): number => (name === 'sincos' ? 2 : 1);

/** Takes and gives v128. `sincos` gives two results, the sine first. */
export function mathFunction(module: ModuleBuilder, name: MathName): Callable {
  return defineRoutine(module, name, routines[name], BINARY.has(name) ? 2 : 1, resultCount(name));
}

/**
 * The same bits as `mathFunction`, for hot loops: V8 saves every vector register around a call, so the
 * commonest functions call only for an unusual operand. `code` sets `results`, which are new locals.
 */
export function inlineMath(
  module: ModuleBuilder,
  builder: FunctionBuilder,
  name: MathName,
  operands: Local[],
): { code: Code; results: Local[] } {
  const lanes = new Lanes(module, builder);
  const routine: Routine = routines[name];
  const pairs = operands.map((operand) => [operand.get]);
  const values = INLINED.has(name)
    ? routine(lanes, ...pairs)
    : lanes.call(name, routine, pairs, resultCount(name));
  return { results: values.map((value) => lanes.store(value)), code: lanes.statements };
}
