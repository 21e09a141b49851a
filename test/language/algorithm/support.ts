import { readFileSync } from 'node:fs';
import { largest, subtract } from './dense';

export const ALGORITHMS = readFileSync('test/fixtures/algorithms.nadir', 'utf8');

/** Uniform in [0, 1), by the Park-Miller generator. */
export function seeded(seed) {
  let state = (seed * 7919 + 1) % 2147483647;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  next();
  return next;
}

export const distance = (u, v) => largest(subtract(u, v)) / (1 + largest(u));
