/** Encoded instructions. Operands come first, so nested calls read like the formula they compute. */
export type Code = number | Uint8Array | readonly Code[];

export const WasmType = { i32: 0x7f, i64: 0x7e, f64: 0x7c, v128: 0x7b } as const;
export type WasmType = keyof typeof WasmType;

export function unsigned(value: number): number[] {
  const bytes: number[] = [];
  for (; value >= 0x80; value = Math.floor(value / 0x80)) bytes.push((value % 0x80) | 0x80);
  bytes.push(value);
  return bytes;
}

function signed(value: number): number[] {
  const bytes: number[] = [];
  for (; value < -64 || value > 63; value >>= 7) bytes.push((value & 0x7f) | 0x80);
  bytes.push(value & 0x7f);
  return bytes;
}

const scratch = new DataView(new ArrayBuffer(8));

function bytesOf(value: number | bigint): number[] {
  if (typeof value === 'number') scratch.setFloat64(0, value, true);
  else scratch.setBigInt64(0, value, true);
  const bytes: number[] = [];
  for (let i = 0; i < 8; i++) bytes.push(scratch.getUint8(i));
  return bytes;
}

type Operator = (...operands: Code[]) => Code;
const simd = (opcode: number): Code => [0xfd, ...unsigned(opcode)];
const operator =
  (opcode: Code): Operator =>
  (...operands) => (operands.push(opcode), operands);
const load =
  (opcode: Code) =>
  (address: Code, offset = 0): Code => [address, opcode, 0, unsigned(offset)];
const store =
  (opcode: Code) =>
  (address: Code, value: Code, offset = 0): Code => [address, value, opcode, 0, unsigned(offset)];

function operators<Name extends string>(
  opcodes: Record<Name, number>,
  encode: (opcode: number) => Code = (opcode) => opcode,
): Record<Name, Operator> {
  const entries = Object.entries<number>(opcodes).map(([name, opcode]) => [name, operator(encode(opcode))]);
  return Object.fromEntries(entries) as Record<Name, Operator>;
}

export const TWO_TO_52 = 4503599627370496;

export const i32 = {
  const: (value: number): Code => [0x41, signed(value | 0)],
  load: load(0x28),
  store: store(0x36),
  /** Saturates, and gives 0 for NaN. */
  fromF64: operator([0xfc, 2]),
  /** Quicker, for a whole number below 2³²: adding 2⁵² leaves it in the lowest bits. */
  fromWhole: (value: Code): Code => [f64.add(value, f64.const(TWO_TO_52)), 0xbd, 0xa7],
  // prettier-ignore
  ...operators({
    eqz: 0x45, eq: 0x46, ne: 0x47, lt: 0x48, ltUnsigned: 0x49, gt: 0x4a, le: 0x4c, ge: 0x4e, geUnsigned: 0x4f,
    clz: 0x67, add: 0x6a, sub: 0x6b, mul: 0x6c, and: 0x71, or: 0x72, xor: 0x73, shl: 0x74, shr: 0x75,
  }),
};

export const f64 = {
  const: (value: number): Code => [0x44, bytesOf(value)],
  load: load(0x2b),
  store: store(0x39),
  // prettier-ignore
  ...operators({
    eq: 0x61, ne: 0x62, lt: 0x63, gt: 0x64, le: 0x65, ge: 0x66,
    abs: 0x99, neg: 0x9a, ceil: 0x9b, floor: 0x9c, trunc: 0x9d, nearest: 0x9e, sqrt: 0x9f,
    add: 0xa0, sub: 0xa1, mul: 0xa2, div: 0xa3, min: 0xa4, max: 0xa5, copysign: 0xa6, fromI32: 0xb7,
  }),
};

const LANE_BYTES = [0, 8, 16, 24].map((first) => Array.from({ length: 8 }, (_, byte) => first + byte));

export const f64x2 = {
  const: (first: number, second = first): Code => [simd(12), bytesOf(first), bytesOf(second)],
  lane: (pair: Code, lane: 0 | 1): Code => [pair, simd(33), lane],
  withLane: (pair: Code, lane: 0 | 1, value: Code): Code => [pair, value, simd(34), lane],
  /** Lanes 0 and 1 are those of `a`, 2 and 3 those of `b`. */
  shuffle: (a: Code, b: Code, first: number, second: number): Code => [
    a,
    b,
    simd(13),
    LANE_BYTES[first],
    LANE_BYTES[second],
  ],
  // prettier-ignore
  ...operators({
    splat: 20, eq: 71, ne: 72, lt: 73, gt: 74, le: 75, ge: 76, ceil: 116, floor: 117, trunc: 122, nearest: 148,
    abs: 236, neg: 237, sqrt: 239, add: 240, sub: 241, mul: 242, div: 243, min: 244, max: 245, pmin: 246, pmax: 247,
  }, simd),
};

export const i32x4 = {
  lane: (four: Code, lane: number): Code => [four, simd(27), lane],
  /** Into lanes 0 and 1, as `i32.fromF64` would, but without branches. */
  fromF64x2: operator(simd(252)),
};

export const i64x2 = {
  const: (value: bigint): Code => [simd(12), bytesOf(value), bytesOf(value)],
  ...operators({ bitmask: 196, shl: 203, shr: 204, shrUnsigned: 205, add: 206, sub: 209, eq: 214 }, simd),
};

export const v128 = {
  load: load(simd(0)),
  loadSplat: load(simd(10)),
  store: store(simd(11)),
  loadLane: (address: Code, pair: Code, lane: 0 | 1, offset = 0): Code => [
    store(simd(87))(address, pair, offset),
    lane,
  ],
  storeLane: (address: Code, pair: Code, lane: 0 | 1, offset = 0): Code => [
    store(simd(91))(address, pair, offset),
    lane,
  ],
  /** `bitselect(whenSet, whenClear, mask)`; `andNot(a, b)` is a and not b. */
  ...operators({ not: 77, and: 78, andNot: 79, or: 80, xor: 81, bitselect: 82 }, simd),
};

const NO_RESULT = 0x40;
const END = 0x0b;
/** No byte of code: it marks the branch after it as one that is seldom taken. */
export const SELDOM = -1;

function branches(condition: Code, whenTrue: Code, whenFalse?: Code): Code {
  return [condition, 0x04, NO_RESULT, whenTrue, whenFalse === undefined ? [] : [0x05, whenFalse], END];
}

export const control = {
  /** `select(whenTrue, whenFalse, condition)` computes both. */
  select: operator(0x1b),
  return: operator(0x0f),
  drop: operator(0x1a),
  unreachable: 0x00 as Code,
  if: branches,
  /** V8 then keeps `whenTrue` out of the way, and saves registers for its calls only when it is taken. */
  ifSeldom: (condition: Code, whenTrue: Code, whenFalse?: Code): Code =>
    branches([condition, SELDOM], whenTrue, whenFalse),
  while: (condition: Code, body: Code): Code =>
    control.if(condition, [0x03, NO_RESULT, body, condition, 0x0d, 0, END]),
  /** A branch to a block goes to its end, and one to a loop to its start. `depth` counts from the innermost. */
  block: (body: Code): Code => [0x02, NO_RESULT, body, END],
  loop: (body: Code): Code => [0x03, NO_RESULT, body, END],
  branch: (depth: number): Code => [0x0c, unsigned(depth)],
  branchIf: (depth: number, condition: Code): Code => [condition, 0x0d, unsigned(depth)],
  /** `fill(address, byte, byteCount)`, `copy(to, from, byteCount)`. */
  fill: operator([0xfc, 11, 0]),
  copy: operator([0xfc, 10, 0, 0]),
};
