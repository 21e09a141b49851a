/** A Weyl sequence between 1 and 2, which shares no symmetry with a problem. */
export function quasiRandom(i: number): number {
  return 1 + ((i * i * 0.618033988749895) % 1);
}
