import { Row } from '../../compiler/algorithm/emit/layout';
import { type Trace, withObjectiveReports } from '../result';

/** The first moves are all kept, since that is where a curve is steepest and a path turns most. */
const DENSE_POINTS = 100;
/** Then at most this many, evenly spaced, and the last. */
const SPARSE_POINTS = 200;
export const MAX_TRACE_POINTS = DENSE_POINTS + SPARSE_POINTS + 1;

/** The next row that the trace keeps, at least for a while, after one that it keeps. The start is row 0. */
export function nextKeptRow(row: number): number {
  let stride = 1;
  while (row - DENSE_POINTS >= SPARSE_POINTS * stride) stride *= 2;
  return row + stride;
}

export interface TraceColumns {
  hasPath?: boolean;
  hasViolation?: boolean;
  /** The names of the method's own. */
  reports?: readonly string[];
  /** The objective's, which are known at the rows that are kept, and in the end at the last. */
  objectiveReports?: { columns(iterations: number[]): Record<string, number[]> };
}

/** Thins the rows of a run into its trace. Which it keeps depends only on their number, never on time. */
export class TraceRecorder {
  /**
   * Each is a `Row`, and then its time. The first `count` are kept; the one after them holds the latest move, if that
   * was not kept.
   */
  private readonly rows: number[][] = [];
  private count = 0;
  private moves = 0;
  private stride = 1;
  private hasLooseRow = false;

  /** The user's f is `sign` times that of the rows. */
  constructor(
    private readonly sign: 1 | -1 = 1,
    private readonly columns: TraceColumns = {},
  ) {}

  /** Takes the row that stands in `source` from `first` on. The start comes first. */
  add(source: Float64Array, first: number, seconds: number): void {
    if (this.count === DENSE_POINTS + SPARSE_POINTS) this.thin();
    const row = (this.rows[this.count] ??= []);
    const length = Row.reports + (this.columns.reports?.length ?? 0);
    for (let i = 0; i < length; i++) row[i] = source[first + i];
    row[length] = seconds;
    this.hasLooseRow = (this.moves++ - DENSE_POINTS) % this.stride > 0;
    if (!this.hasLooseRow) this.count++;
  }

  /** The finished trace. Of the record lows, which are pairs of an evaluation and its f, it keeps what no row shows. */
  finish(pairs: Float64Array): Trace {
    const { sign } = this;
    const trace = this.snapshot(true);
    const lows: Trace['lows'] = { evaluations: [], f: [] };
    for (let i = 0, next = 0, lowest = Infinity; i < pairs.length; i += 2) {
      while (trace.evaluations[next] <= pairs[i]) lowest = Math.min(lowest, sign * trace.f[next++]);
      if (pairs[i + 1] >= lowest) continue;
      lows.evaluations.push(pairs[i]);
      lows.f.push(sign * pairs[i + 1] + 0);
    }
    return lows.f.length > 0 ? { ...trace, lows } : trace;
  }

  snapshot(isFinished = false): Trace {
    const { hasPath, hasViolation, reports = [], objectiveReports } = this.columns;
    const rows = this.rows.slice(
      0,
      this.count + Number(this.hasLooseRow && (isFinished || !objectiveReports)),
    );
    const column = (index: number): number[] => rows.map((row) => row[index]);
    const trace: Trace = {
      iteration: column(Row.k),
      evaluations: column(Row.evaluations),
      seconds: column(Row.reports + reports.length),
      // Adding 0 turns −0 into 0.
      f: rows.map((row) => this.sign * row[Row.f] + 0),
      gradientNorm: column(Row.gradientNorm),
      stepLength: column(Row.stepLength),
      restart: rows.map((row) => row[Row.restart] !== 0),
    };
    if (hasPath) trace.path = rows.map((row) => [row[Row.x1], row[Row.x2]]);
    if (hasViolation) trace.violation = column(Row.violation);
    if (reports.length > 0)
      trace.reports = Object.fromEntries(reports.map((name, i) => [name, column(Row.reports + i)]));
    if (objectiveReports)
      trace.reports = withObjectiveReports(trace.reports ?? {}, objectiveReports.columns(trace.iteration));
    return trace;
  }

  /** Drops every other sparse row, and keeps its storage. */
  private thin(): void {
    const { rows } = this;
    for (let i = 1; i < SPARSE_POINTS / 2; i++) {
      const dropped = rows[DENSE_POINTS + i];
      rows[DENSE_POINTS + i] = rows[DENSE_POINTS + 2 * i];
      rows[DENSE_POINTS + 2 * i] = dropped;
    }
    this.count = DENSE_POINTS + SPARSE_POINTS / 2;
    this.stride *= 2;
  }
}
