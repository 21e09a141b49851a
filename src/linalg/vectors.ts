/** Operations on the elements `from` up to but not including `to` of plain arrays. */

export function inner(u: Float64Array, v: Float64Array, from = 0, to = u.length): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += u[i] * v[i];
  return sum;
}

/** u ← u + a·v */
export function addScaled(u: Float64Array, a: number, v: Float64Array, from = 0, to = u.length): void {
  for (let i = from; i < to; i++) u[i] += a * v[i];
}

/** (u, v) ← (cos·u + sin·v, cos·v − sin·u) */
export function rotate(u: Float64Array, v: Float64Array, cos: number, sin: number, to = u.length): void {
  for (let i = 0; i < to; i++) {
    const a = u[i];
    const b = v[i];
    u[i] = cos * a + sin * b;
    v[i] = cos * b - sin * a;
  }
}

export function multiply(v: Float64Array, a: number, from = 0, to = v.length): void {
  for (let i = from; i < to; i++) v[i] *= a;
}

export function maxAbs(v: Float64Array, from = 0, to = v.length): number {
  let largest = 0;
  for (let i = from; i < to; i++) largest = Math.max(largest, Math.abs(v[i]));
  return largest;
}

/** The squares neither overflow nor underflow. */
export function norm(v: Float64Array, from = 0, to = v.length): number {
  const largest = maxAbs(v, from, to);
  if (largest === 0) return 0;
  let sum = 0;
  for (let i = from; i < to; i++) sum += (v[i] / largest) * (v[i] / largest);
  return largest * Math.sqrt(sum);
}

/** Of whole arrays. */
export function isSame(u: ArrayLike<number>, v: ArrayLike<number>): boolean {
  if (u === v) return true;
  if (u.length !== v.length) return false;
  for (let i = 0; i < u.length; i++) if (u[i] !== v[i]) return false;
  return true;
}

const bits = new DataView(new ArrayBuffer(8));

/** The power of 2 at or below a finite size, and never a subnormal one. */
export function powerOfTwoBelow(size: number): number {
  bits.setFloat64(0, Math.max(size, 2 ** -1022));
  bits.setUint32(0, bits.getUint32(0) & 0x7ff00000);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}
