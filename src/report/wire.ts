/** JSON that keeps NaN, the infinities and the gaps in arrays. */
import { deflateSync, inflateSync, strFromU8, strToU8 } from 'fflate';

export function encode(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'number' && !Number.isFinite(item) ? { $number: String(item) } : item,
  );
}

/** Below this many characters, a value is left readable. */
const WORTH_PACKING = 500_000;

/** Stands in for a large value in what is to be encoded, at a fraction of its size. `decode` gives the value. */
export function packed(value: unknown): unknown {
  const text = encode(value);
  if (text.length < WORTH_PACKING) return value;
  return { $packed: btoa(strFromU8(deflateSync(strToU8(text), { level: 4 }), true)) };
}

function unpack(text: string): unknown {
  return decode(strFromU8(inflateSync(strToU8(atob(text), true))));
}

export function decode<T>(text: string): T {
  return revive(JSON.parse(text)) as T;
}

// Several times quicker than a reviver, which is called back for every number of every trace.
function revive(value: unknown): unknown {
  if (value === null) return undefined;
  if (Array.isArray(value)) return value.map(revive);
  if (typeof value !== 'object') return value;
  const record = value as Record<string, unknown>;
  if ('$number' in record) return Number(record.$number);
  if ('$packed' in record) return unpack(record.$packed as string);
  for (const key of Object.keys(record)) record[key] = revive(record[key]);
  return record;
}
