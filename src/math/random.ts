/** Doty-Humphrey's SFC32, which gives 32 bits as a signed number. Its first outputs are dropped, so that neighbouring seeds give unrelated streams. */
export function smallFastCounter(a: number, b: number, c: number): () => number {
  let counter = 1;
  const next = (): number => {
    const output = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + output) | 0;
    return output;
  };
  for (let i = 0; i < 20; i++) next();
  return next;
}
