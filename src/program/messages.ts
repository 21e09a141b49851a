/** The bytes of the protocol, which docs/programs.md describes. */

/** What a solver may ask of its problem. */
// prettier-ignore
export const REQUESTS = ['FUNC', 'GRAD', 'BOTH', 'HVEC', 'HESS', 'RESI', 'JACO', 'CONS', 'CJAC', 'LAGH', 'ITER'] as const;
export type RequestKind = (typeof REQUESTS)[number];
export type MessageKind =
  RequestKind | 'LOAD' | 'INFO' | 'SOLV' | 'OKAY' | 'NONE' | 'STOP' | 'DONE' | 'SKIP' | 'FAIL';

export const HEADER_BYTES = 16;

export interface ProgramMessage {
  kind: MessageKind;
  numbers: Float64Array;
  text: string;
  /** What the program says that it worked since the last message reached it, or 0. */
  seconds: number;
}

/** The numbers are those of all `parts` in a row. */
export function encodeMessage(kind: MessageKind, parts: ArrayLike<number>[], text = ''): Buffer<ArrayBuffer> {
  const count = parts.reduce((sum, { length }) => sum + length, 0);
  const textBytes = Buffer.byteLength(text);
  const bytes = Buffer.from(new ArrayBuffer(HEADER_BYTES + 8 * count + textBytes));
  bytes.write(kind, 'latin1');
  bytes.writeUInt32LE(count, 4);
  bytes.writeUInt32LE(textBytes, 8);
  const numbers = new Float64Array(bytes.buffer, HEADER_BYTES, count);
  let at = 0;
  for (const part of parts) {
    numbers.set(part, at);
    at += part.length;
  }
  if (text) bytes.write(text, HEADER_BYTES + 8 * count);
  return bytes;
}

/** Of the whole message that begins with this header. */
export function messageLength(header: Buffer): number {
  return HEADER_BYTES + 8 * header.readUInt32LE(4) + header.readUInt32LE(8);
}

export function decodeMessage(bytes: Buffer): ProgramMessage {
  const numbers = new Float64Array(bytes.readUInt32LE(4));
  const textStart = HEADER_BYTES + bytes.copy(new Uint8Array(numbers.buffer), 0, HEADER_BYTES);
  return {
    kind: bytes.toString('latin1', 0, 4) as MessageKind,
    numbers,
    text: bytes.toString('utf8', textStart),
    seconds: bytes.readFloatLE(12),
  };
}

export const countOf = ({ length }: Float64Array): string => `${length} number${length === 1 ? '' : 's'}`;
