/** The statistics behind the standings. */
import { ascending, bisectLeft, bisectRight } from 'd3-array';
import { studentQuantile } from '../math/student';

export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Quantiles by linear interpolation. NaN counts as the worst value, which is the greatest unless `sign` is −1. */
export function quantiles(values: number[], shares: number[], sign = 1): number[] {
  const sorted = Float64Array.from(values, (value) => (Number.isNaN(value) ? Infinity : sign * value)).sort();
  return shares.map((share) => {
    const place = share * (sorted.length - 1);
    const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
    return sign * (low === high ? low : low + (place % 1) * (high - low));
  });
}

/** Ranks from 1, where ties share their mean. */
export function meanRanks(values: number[]): number[] {
  const sorted = values.toSorted(ascending);
  return values.map((value) => (bisectLeft(sorted, value) + 1 + bisectRight(sorted, value)) / 2);
}

/** P(|Z| > z) for a standard normal Z: a series near the centre, and Laplace's continued fraction in the tails. */
export function normalTails(z: number): number {
  const density = Math.exp(-(z * z) / 2) / Math.sqrt(2 * Math.PI);
  if (z < 3) {
    let sum = 0;
    for (let k = 1, term = z; k < 200; k += 2, term *= (z * z) / k) sum += term;
    return 1 - 2 * density * sum;
  }
  let denominator = z;
  for (let k = 100; k > 0; k--) denominator = z + k / denominator;
  return (2 * density) / denominator;
}

/** Student's 95% interval of the mean. One value has none. */
export function meanInterval(values: number[]): [low: number, high: number] | undefined {
  const { length } = values;
  if (length < 2) return undefined;
  const centre = mean(values);
  const variance = values.reduce((sum, value) => sum + (value - centre) * (value - centre), 0) / (length - 1);
  const reach = studentQuantile(length - 1) * Math.sqrt(variance / length);
  return [centre - reach, centre + reach];
}

/** Up to this many differences, every choice of signs is counted. */
const EXACT_LIMIT = 50;

/** The two-sided p of Wilcoxon's signed-rank test. Zeros are dropped, and ties share their mean rank. */
export function signedRankTest(differences: number[]): number {
  // Rounding makes log(a/b) and log(b/a) tie, as they should.
  const signed = differences
    .map((value) => Math.sign(value) * Math.round(Math.abs(value) * 1e12))
    .filter((value) => value !== 0);
  // Twice each rank, which is a whole number.
  const ranks = meanRanks(signed.map(Math.abs)).map((rank) => 2 * rank);
  const total = signed.length * (signed.length + 1);
  const positive = ranks.reduce((sum, rank, at) => sum + (signed[at] > 0 ? rank : 0), 0);
  const smaller = Math.min(positive, total - positive);
  if (signed.length > EXACT_LIMIT) {
    const variance = ranks.reduce((sum, rank) => sum + rank * rank, 0) / 4;
    return normalTails((total / 2 - smaller) / Math.sqrt(variance));
  }
  const chance = new Float64Array(smaller + 1);
  chance[0] = 1;
  for (const rank of ranks) {
    for (let sum = smaller; sum >= 0; sum--) chance[sum] = (chance[sum] + (chance[sum - rank] ?? 0)) / 2;
  }
  return Math.min(1, 2 * chance.reduce((sum, each) => sum + each));
}

/** Holm's step-down correction, Scand. J. Statist. 6 (1979). */
export function holm(ps: number[]): number[] {
  const adjusted: number[] = [];
  let least = 0;
  for (const [rank, at] of [...ps.keys()].sort((a, b) => ps[a] - ps[b]).entries()) {
    adjusted[at] = least = Math.min(1, Math.max(least, (ps.length - rank) * ps[at]));
  }
  return adjusted;
}

/** The slope of the least-squares line. */
export function slope(points: [x: number, y: number][]): number {
  const [x0, y0] = [0, 1].map((axis) => mean(points.map((point) => point[axis])));
  return mean(points.map(([x, y]) => (x - x0) * (y - y0))) / mean(points.map(([x]) => (x - x0) * (x - x0)));
}
