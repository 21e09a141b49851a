/** Summaries and details as bytes, in format 1 of docs/store.md. Doubles keep every bit. */
import type { RunDetail, RunSummary, Status } from '../api/results';

/** The store holds a status as its position in this list, so new ones go at the end. */
const STATUSES: readonly Status[] = [
  'converged',
  'iteration_limit',
  'evaluation_limit',
  'time_limit',
  'stalled',
  'unbounded',
  'undefined',
  'cancelled',
  'error',
  'infeasible',
  'skipped',
];

/** The fields with a place of their own in a record. Any others follow as JSON. */
const FIXED_FIELDS = new Set<string>([
  'status',
  'message',
  'iterations',
  'evaluations',
  'gradients',
  'rejected',
  'restarts',
  'fallbacks',
  'f',
  'f0',
  'gradientNorm',
  'seconds',
  'repeats',
  'machine',
  'cached',
  'strategy',
  'x',
] satisfies (keyof RunSummary)[]);

/** JSON in which −0, NaN and the infinities are `{"$number": text}`; empty if there are no fields. */
function toJson(fields: [string, unknown][]): string {
  const present = fields.filter(([, value]) => value !== undefined);
  if (present.length === 0) return '';
  return JSON.stringify(Object.fromEntries(present), (_, value: unknown) => {
    if (Object.is(value, -0)) return { $number: '-0' };
    return typeof value === 'number' && !Number.isFinite(value) ? { $number: String(value) } : value;
  });
}

function fromJson(text: string): object {
  return text ? JSON.parse(text, (_, value) => (value?.$number ? Number(value.$number) : value)) : {};
}

class ByteWriter {
  readonly bytes: Buffer;
  private at = 0;

  constructor(size: number) {
    this.bytes = Buffer.allocUnsafe(size);
  }

  count(value: number): void {
    this.at = this.bytes.writeUInt32LE(value, this.at);
  }

  doubles(values: ArrayLike<number>): void {
    const view = new DataView(this.bytes.buffer, this.bytes.byteOffset + this.at);
    for (let i = 0; i < values.length; i++) view.setFloat64(8 * i, values[i], true);
    this.at += 8 * values.length;
  }

  text(value: string): void {
    this.count(Buffer.byteLength(value));
    this.at += this.bytes.write(value, this.at);
  }
}

class ByteReader {
  constructor(
    private readonly bytes: Buffer,
    private at: number,
    private readonly end = bytes.length,
  ) {}

  get hasMore(): boolean {
    return this.at < this.end;
  }

  count(): number {
    return this.bytes.readUInt32LE((this.at += 4) - 4);
  }

  double(): number {
    return this.bytes.readDoubleLE((this.at += 8) - 8);
  }

  /** Reads a whole number as a small integer, which V8 keeps without allocating. Evaluations may be fractional. */
  tally(): number {
    const value = this.double();
    return value === (value | 0) ? value | 0 : value;
  }

  doubles(length: number): number[] {
    const values = new Array<number>(length);
    for (let i = 0; i < length; i++) values[i] = this.double();
    return values;
  }

  text(): string {
    const length = this.count();
    return length === 0 ? '' : this.bytes.toString('utf8', this.at, (this.at += length));
  }
}

export interface StoredRun {
  summary: RunSummary;
  /** In milliseconds since 1970. Of several records under one key, the latest holds. */
  written: number;
  /** Empty, or what besides the key must be the same for the summary to be used again. */
  condition: string;
}

export function encodeRun({ summary, written, condition }: StoredRun): Buffer {
  const { iterations, evaluations, restarts, fallbacks, f, f0, gradientNorm, seconds, x = [] } = summary;
  const numbers = [written, iterations, evaluations, restarts, fallbacks, f, f0, gradientNorm, seconds];
  const counts = [STATUSES.indexOf(summary.status), summary.repeats ?? 0, x.length];
  const texts = [summary.message, summary.machine, summary.strategy ?? '', condition];
  const others = toJson(Object.entries(summary).filter(([name]) => !FIXED_FIELDS.has(name)));
  const textBytes = [...texts, others].reduce((total, text) => total + 4 + Buffer.byteLength(text), 0);
  const writer = new ByteWriter(8 * (numbers.length + x.length + 2) + 4 * counts.length + textBytes);
  writer.doubles(numbers);
  for (const count of counts) writer.count(count);
  writer.doubles(x);
  for (const text of texts) writer.text(text);
  writer.doubles([summary.gradients, summary.rejected]);
  writer.text(others);
  return writer.bytes;
}

/** A million summaries name a handful of machines, and share one string for each. */
const machines = new Map<string, string>();

export function decodeRun(bytes: Buffer, start: number, end: number): StoredRun {
  const reader = new ByteReader(bytes, start, end);
  const written = reader.double();
  const summary: RunSummary = {
    iterations: reader.tally(),
    evaluations: reader.tally(),
    restarts: reader.tally(),
    fallbacks: reader.tally(),
    f: reader.double(),
    f0: reader.double(),
    gradientNorm: reader.double(),
    seconds: reader.double(),
    gradients: 0,
    rejected: 0,
    status: STATUSES[reader.count()] ?? 'error',
    message: '',
    machine: '',
    cached: true,
    x: undefined,
  };
  const [repeats, length] = [reader.count(), reader.count()];
  if (length > 0) summary.x = reader.doubles(length);
  summary.message = reader.text();
  const [machine, strategy] = [reader.text(), reader.text()];
  if (!machines.has(machine)) machines.set(machine, machine);
  summary.machine = machines.get(machine) as string;
  if (repeats > 0) summary.repeats = repeats;
  if (strategy) summary.strategy = strategy;
  const condition = reader.text();
  // A record of version 0.1.0 ends here. Each of its evaluations computed a gradient.
  summary.gradients = summary.evaluations;
  if (reader.hasMore)
    Object.assign(summary, { gradients: reader.tally(), rejected: reader.tally() }, fromJson(reader.text()));
  return { summary, written, condition };
}

export function encodeDetail({ trace, x }: Pick<RunDetail, 'trace'> & { x: ArrayLike<number> }): Buffer {
  const { iteration, evaluations, seconds, f, gradientNorm, stepLength, restart, path = [] } = trace;
  const columns = [iteration, evaluations, seconds, f, gradientNorm, stepLength, restart.map(Number)];
  const others = toJson([
    ['violation', trace.violation],
    ['reports', trace.reports],
    ['lows', trace.lows],
  ]);
  const writer = new ByteWriter(
    16 + Buffer.byteLength(others) + 8 * (columns.length * f.length + 2 * path.length + x.length),
  );
  for (const { length } of [f, path, x]) writer.count(length);
  for (const values of [...columns, ...path, x]) writer.doubles(values);
  writer.text(others);
  return writer.bytes;
}

export function decodeDetail(payload: Uint8Array): RunDetail {
  const reader = new ByteReader(Buffer.from(payload.buffer, payload.byteOffset, payload.length), 0);
  const [points, pathPoints, unknowns] = [reader.count(), reader.count(), reader.count()];
  const trace: RunDetail['trace'] = {
    iteration: reader.doubles(points),
    evaluations: reader.doubles(points),
    seconds: reader.doubles(points),
    f: reader.doubles(points),
    gradientNorm: reader.doubles(points),
    stepLength: reader.doubles(points),
    restart: reader.doubles(points).map(Boolean),
  };
  if (pathPoints > 0)
    trace.path = Array.from({ length: pathPoints }, () => [reader.double(), reader.double()]);
  const x = reader.doubles(unknowns);
  return { trace: reader.hasMore ? { ...trace, ...fromJson(reader.text()) } : trace, x };
}
