import { dot, type Kernel, kernel, maxAbs, type KernelFunction } from './kernel';
import { largest, product, shifted } from './kernel/basic';
import { type Arena, subvector, type Vector } from '../wasm/arena';

export const gradientSize = kernel(['g'], [], ({ g }) => ({ gg: dot(g, g), gMax: maxAbs(g) }));
const scaled = kernel(['out', 'u'], ['a'], ({ a, u }) => ({ out: a.times(u) }));

type RoutineOf<K> = K extends Kernel<infer V, infer S, infer O> ? KernelFunction<V, S, O> : never;

/** The vectors of one run. In every operation `out` may be one of the operands. */
export class Space {
  private readonly product: RoutineOf<typeof product>;
  private readonly largest: RoutineOf<typeof largest>;
  private readonly shifted: RoutineOf<typeof shifted>;
  private readonly scaled: RoutineOf<typeof scaled>;

  constructor(
    readonly arena: Arena,
    readonly n: number,
    /** Binding may compile, which is not part of a run's time. */
    readonly untimed: <T>(work: () => T) => T = (work) => work(),
  ) {
    this.product = this.bind(product);
    this.largest = this.bind(largest);
    this.shifted = this.bind(shifted);
    this.scaled = this.bind(scaled);
  }

  /** The same operations for vectors of another length. */
  resized(n: number): Space {
    return new Space(this.arena, n, this.untimed);
  }

  /** Allocates a vector of zeros. */
  vector(): Vector {
    return this.arena.allocate(this.n);
  }

  /** Either all fit, or `OutOfMemory` is thrown before any memory is taken. */
  vectors(count: number): Vector[] {
    const stride = 8 * Math.ceil((this.n + 1) / 8);
    const first = this.arena.allocate(count * stride);
    return Array.from({ length: count }, (_, i) => subvector(first, stride * i));
  }

  bind<V extends readonly string[], S extends readonly string[], O>(
    fused: Kernel<V, S, O>,
  ): KernelFunction<V, S, O> {
    return this.untimed(() => fused.bind(this.arena, this.n));
  }

  /** Valid until the arena next allocates, which a Hessian product may do. */
  view(vector: Vector): Float64Array {
    return this.arena.view(vector, this.n);
  }

  dot(u: Vector, v: Vector): number {
    return this.product(u, v).value;
  }

  /** ‖u‖∞ */
  maxAbs(u: Vector): number {
    return this.largest(u).value;
  }

  copy(out: Vector, u: Vector): void {
    this.arena.doubles.copyWithin(out / 8, u / 8, u / 8 + this.n);
  }

  fill(out: Vector, value: number): void {
    this.arena.doubles.fill(value, out / 8, out / 8 + this.n);
  }

  /** out = a·u */
  scale(out: Vector, a: number, u: Vector): void {
    this.scaled(out, u, a);
  }

  /** out = u + b·v */
  shift(out: Vector, u: Vector, b: number, v: Vector): void {
    this.shifted(out, u, v, b);
  }
}
