import type { Sample } from './types';

/** The local minimum of the cubic with these values and slopes; not finite if it has none. */
export function cubicMinimum(a: Sample, b: Sample): number {
  const width = b.step - a.step;
  const theta = (3 * (a.f - b.f)) / width + a.slope + b.slope;
  // Scaled, so that the squares neither overflow nor vanish.
  const scale = Math.max(Math.abs(theta), Math.abs(a.slope), Math.abs(b.slope));
  const radicand = (theta / scale) * (theta / scale) - (a.slope / scale) * (b.slope / scale);
  const gamma = Math.sign(width) * scale * Math.sqrt(radicand);
  return a.step + (width * (gamma - a.slope + theta)) / (gamma - a.slope + gamma + b.slope);
}

/** The stationary point of the parabola with both values and the slope at `a`. */
export function parabolaMinimum(a: Sample, b: Sample): number {
  const width = b.step - a.step;
  return a.step + (a.slope / ((a.f - b.f) / width + a.slope) / 2) * width;
}

/** Where the straight line through the two slopes is 0. */
export function secantRoot(a: Sample, b: Sample): number {
  return a.step + (a.slope / (a.slope - b.slope)) * (b.step - a.step);
}

/** NaN gives `high`. */
export function clamp(value: number, low: number, high: number): number {
  return value < high ? Math.max(value, low) : high;
}
