/** Numbers as people read them. The data exports do not use these: they keep every digit. */

export function formatValue(value: number, digits = 6): string {
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 10 ** Math.max(digits, 4))) {
    return String(Number(value.toPrecision(digits)));
  }
  return value
    .toExponential(digits - 1)
    .replace(/\.?0+e/, 'e')
    .replace('e+', 'e');
}

/** A value of f this close to zero is rounding noise, and three digits say all there is. */
export function formatObjective(f: number): string {
  return formatValue(f, Math.abs(f) < 1e-6 ? 3 : 7);
}

/** A batch costs a fraction of an evaluation, and a median may end in a half. */
export function formatCount(count: number): string {
  return Math.abs(count) < 1 ? formatValue(count, 3) : String(Number(count.toFixed(2)));
}

export function formatSeconds(seconds: number): string {
  if (!Number.isFinite(seconds)) return String(seconds);
  const rounded = Number(seconds.toPrecision(3));
  if (rounded >= 1) return `${rounded} s`;
  const [factor, unit] = rounded >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  return `${Number((rounded * factor).toPrecision(3))} ${unit}`;
}

/** Equal totals are 100%, zeros too. */
export function formatPercent(part: number, whole: number): string {
  if (part === whole) return '100%';
  const percent = (100 * part) / whole;
  return whole === 0 ? '–' : `${percent.toFixed(percent < 999.95 ? 1 : 0)}%`;
}

export function formatRatio(ratio: number): string {
  return ratio >= 0.1 && ratio < 10 ? ratio.toFixed(ratio < 2 ? 3 : 2) : formatValue(ratio, 3);
}

export function formatP(p: number): string {
  return p < 0.001 ? '< 0.001' : p.toFixed(p < 0.1 ? 3 : 2);
}

/** Rounds a value at the second significant digit of its error, and keeps trailing zeros. */
export function formatToError(value: number, error: number): string {
  if (!Number.isFinite(value) || !(error > 0)) return formatValue(value, 8);
  const exponent = (number: number, digits?: number): number =>
    Number(number.toExponential(digits).split('e')[1]);
  const place = exponent(error, 1) - 1;
  const digits = Math.min(15, exponent(value) - place + 1);
  if (digits < 1 || value === 0) return '0';
  const size = Math.abs(value);
  if (size >= 1e-4 && size < 1e7 && digits < 15)
    return place <= 0 ? value.toFixed(-place) : String(Number(value.toPrecision(digits)));
  return value.toExponential(digits - 1).replace('e+', 'e');
}

/** The least and greatest of the finite values, or undefined when there are none. */
export function extent(values: Iterable<number>): [number, number] | undefined {
  let [least, greatest] = [Infinity, -Infinity];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return least <= greatest ? [least, greatest] : undefined;
}

/** At most `limit` evenly spaced items, the first and the last among them. */
export function thin<T>(items: T[], limit: number): T[] {
  if (items.length <= limit) return items;
  return Array.from({ length: limit }, (_, at) => items[Math.round((at * (items.length - 1)) / (limit - 1))]);
}
