import { smallFastCounter } from '../../math/random';

export interface RandomStart {
  /** Counted from 1. */
  number: number;
  radius: number;
  seed: number;
}

/**
 * Moves each element by a uniform amount within ±radius. The amounts depend on the seed, the start's number and
 * the element's position alone, and come from integer arithmetic, so they are the same on every machine.
 */
export function perturb(x: Float64Array, { number, radius, seed }: RandomStart): void {
  const seedBits = new DataView(new ArrayBuffer(8));
  seedBits.setFloat64(0, seed + 0);
  const next = smallFastCounter(seedBits.getInt32(0), seedBits.getInt32(4), number);
  for (let i = 0; i < x.length; i++) {
    const uniform = ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
    x[i] += radius * (2 * uniform - 1);
  }
}
