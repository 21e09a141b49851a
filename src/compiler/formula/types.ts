/** What the solver sees of compiled formulas: nothing of the language. */
import type { Arena, Vector } from '../wasm/arena';

/** What a stop test sees. At the start, `fPrev` is NaN and `xPrev` means nothing. */
export interface StopState {
  readonly x: Vector;
  readonly xPrev: Vector;
  readonly g: Vector;
  readonly f: number;
  readonly fPrev: number;
  readonly k: number;
  /** g·g and ‖g‖∞ */
  readonly gg: number;
  readonly gMax: number;
}

export interface StopRule {
  /** The test must be asked first at the start. The user's f and g are `sign` times those of the state. */
  instantiate(arena: Arena, n: number, sign: 1 | -1): (state: StopState) => boolean;
}

/** What a method sees, with the products that the solver has found anyway. */
export interface MethodState extends StopState {
  readonly gPrev: Vector;
  readonly d: Vector;
  readonly alpha: number;
  readonly sinceRestart: number;
  readonly gPrevGPrev: number;
  readonly gDotGPrev: number;
  readonly dg: number;
  readonly dgPrev: number;
  readonly dd: number;
  /** Is told g·d and d·d of the new direction. */
  report(slope: number, dd: number): void;
}

export interface FormulaSetup {
  arena: Arena;
  n: number;
  /** A value for every parameter. */
  arguments: Readonly<Record<string, number>>;
  /** Whether the method's `restart when` applies. */
  restartsItself: boolean;
  /** At the state's x. */
  hessianProduct(v: Vector, product: Vector): void;
}

export interface FormulaInstance {
  /** Overwrites d and reports it; or, if `restart when` holds, returns true and leaves d alone. */
  next(state: MethodState): boolean;
  /** How often `next` goes over the vectors, at most. */
  readonly passes: number;
}

export interface CompiledMethod {
  instantiate(setup: FormulaSetup): FormulaInstance;
}
