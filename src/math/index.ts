// Elementary functions on two doubles at once. They use only operations that IEEE 754 defines to the bit,
// and neither memory nor the host, so every machine gives the same results.
import { compiledOnce } from '../wasm/cache';
import { type Code, f64x2 } from '../wasm/instructions';
import {
  type Callable,
  type Exports,
  type FunctionBuilder,
  type Libraries,
  type Local,
  ModuleBuilder,
  type WasmSignature,
} from '../wasm/module';
import { defineRoutine, Lanes, type PairFunction, signatureOf } from './lanes';
import { ELEMENTARY, type ElementaryName } from './operations';
import { sincos } from './trigonometric';

export type MathName = ElementaryName | 'sincos';

const INLINED: ReadonlySet<MathName> = new Set(['exp', 'log', 'sin', 'cos', 'sincos']);

const routineOf = (name: MathName): PairFunction => (name === 'sincos' ? sincos : ELEMENTARY[name].routine);
/** A routine's first parameter is its `Lanes`. */
const signatureFor = (name: MathName): WasmSignature =>
  signatureOf(routineOf(name).length - 1, name === 'sincos' ? 2 : 1);

/** These share one long routine, for the reduction of huge angles. */
const libraryOf = (name: MathName): MathName => (['sin', 'cos', 'tan'].includes(name) ? 'sincos' : name);
const NAMES = [...Object.keys(ELEMENTARY), 'sincos'] as MathName[];

/** It exports each routine, all that they call, and `scalar exp` and the like on single numbers. */
function defineLibrary(library: MathName): { module: ModuleBuilder } {
  const module = new ModuleBuilder({ memory: false });
  for (const name of NAMES.filter((name) => libraryOf(name) === library)) {
    const signature = signatureFor(name);
    const routine = defineRoutine(module, name, routineOf(name), signature);
    if (name === 'sincos') continue;
    const parameters = signature.parameters.map(() => 'f64' as const);
    module.define(`scalar ${name}`, { parameters, results: ['f64'] }, (builder) =>
      f64x2.lane(routine(...builder.parameters.map(({ get }) => f64x2.splat(get))), 0),
    );
  }
  return { module };
}

function loadLibrary(library: MathName): Exports {
  const { module } = compiledOnce(`math ${library}`, () => defineLibrary(library));
  return new WebAssembly.Instance(module).exports as Exports;
}

/** What `instantiate` needs for a module that uses these functions. Each is compiled once, when it is first read. */
export const MATH: Libraries = {};
for (const name of NAMES) {
  let exports: Exports | undefined;
  Object.defineProperty(MATH, name, { get: () => (exports ??= loadLibrary(name)) });
}

export function scalarFunction(name: ElementaryName): (...operands: number[]) => number {
  return MATH[libraryOf(name)][`scalar ${name}`];
}

/** Takes and gives v128. `sincos` gives two results, the sine first. */
export function mathFunction(module: ModuleBuilder, name: MathName): Callable {
  return module.import(name, signatureFor(name), libraryOf(name));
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
  const lanes = new Lanes(module, builder, libraryOf(name));
  const routine = routineOf(name);
  const pairs = operands.map((operand) => [operand.get]);
  const values = INLINED.has(name)
    ? routine(lanes, ...pairs)
    : lanes.call(name, routine, pairs, signatureFor(name).results.length);
  return { results: values.map((value) => lanes.store(value)), code: lanes.statements };
}
