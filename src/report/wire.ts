/** JSON that keeps NaN, the infinities and the gaps in arrays. */

export function encode(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'number' && !Number.isFinite(item) ? { $number: String(item) } : item,
  );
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
  for (const key of Object.keys(record)) record[key] = revive(record[key]);
  return record;
}
