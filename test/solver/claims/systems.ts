/** Random systems of constraints in random units, and an exact test of linear ones. */
import { Random } from '../../../src/solver/fit/random';

/** a·x ≤ b, or a·x = b, in whole numbers. */
export interface Row {
  a: number[];
  b: number;
  isEquation?: boolean;
}

/** The first constraint of a system stands on this line, and each other on the next. */
export const FIRST_LINE = 3;

const dot = (u: number[], v: number[]) => u.reduce((sum, value, j) => sum + value * v[j], 0);

export class Systems {
  private readonly random = new Random();

  /** `decades`: each unit is a power of ten up to this, or down to its negative. */
  constructor(
    private readonly n: number,
    private readonly decades = 12,
  ) {}

  whole(from: number, to: number): number {
    return from + Math.floor(this.random.uniform() * (to - from + 1));
  }

  point(): number[] {
    return Array.from({ length: this.n }, () => this.whole(-9, 9));
  }

  /** Rows that one point meets, many of them only just. A row in one unknown is a bound. */
  feasible(count: number, point = this.point()): Row[] {
    return Array.from({ length: count }, () => {
      const first = this.whole(0, this.n - 1);
      const a = this.point().map((value, j) =>
        j === first ? value || 1 : this.whole(0, this.n) < 2 ? value : 0,
      );
      const isEquation = this.whole(0, 5) === 0 && a.filter(Boolean).length > 1;
      return { a, b: dot(a, point) + (isEquation ? 0 : Math.max(0, this.whole(-9, 20))), isEquation };
    });
  }

  /** One more row, somewhere among them, contradicts a weighted sum of the first few. */
  conflicting(count: number): Row[] {
    const rows = this.feasible(count - 1);
    const weights = rows.slice(0, this.whole(1, this.n)).map(() => -this.whole(1, 3));
    const column = (read: (row: Row) => number) => dot(weights, rows.map(read));
    const planted = {
      a: rows[0].a.map((_, j) => column(({ a }) => a[j])),
      b: column(({ b }) => b) - this.whole(1, 9),
    };
    // Two bounds that contradict each other are an error in the file.
    if (planted.a.filter(Boolean).length < 2) return this.conflicting(count);
    return rows.toSpliced(this.whole(0, count - 1), 0, planted);
  }

  /** The body of an objective. `extra` gives more constraints, from the unknowns in their natural units. */
  text(rows: Row[], extra: (x: string[]) => [left: string, right: number][] = () => []): string {
    const unit = () => `1e${this.whole(-this.decades, this.decades)}`;
    const units = this.point().map(unit);
    const x = units.map((each, j) => `x${j}/${each}`);
    const start = this.point().map((value) => value * this.whole(0, 1));
    const scaled = (left: string, sign: string, right: number, factor = unit()) =>
      `subject to ${factor}*(${left}) ${sign} ${factor}*(${right})`;
    return [
      start.map((value, j) => `var x${j} = ${value}*${units[j]}  `).join('') +
        `minimize ${unit()}*(${this.point()
          .map((value, j) => `(${x[j]} - (${value}))^2`)
          .join(' + ')})`,
      ...rows.map(({ a, b, isEquation }) => {
        const used = [...a.keys()].filter((j) => a[j] !== 0);
        const [j] = used;
        if (used.length === 1) return `subject to x${j} ${a[j] > 0 ? '<=' : '>='} ${b / a[j]}*${units[j]}`;
        return scaled(used.map((at) => `(${a[at]})*${x[at]}`).join(' + '), isEquation ? '==' : '<=', b);
      }),
      ...extra(x).map(([left, right]) => scaled(left, '<=', right)),
    ].join('\n');
  }
}

/** ‖x − centre‖² */
export function squaredDistance(x: string[], centre: number[]): string {
  return x.map((each, j) => `(${each} - (${centre[j]}))^2`).join(' + ');
}

/** By Fourier–Motzkin elimination, in exact arithmetic. */
export function isFeasible(rows: Row[]): boolean {
  let system = rows.flatMap(({ a, b, isEquation }) =>
    (isEquation ? [1, -1] : [1]).map((sign) => [b, ...a].map((value) => BigInt(sign * value))),
  );
  for (let j = 1; j <= (rows[0]?.a.length ?? 0); j++) {
    const [above, below] = [system.filter((row) => row[j] > 0n), system.filter((row) => row[j] < 0n)];
    const sums = above.flatMap((u) => below.map((v) => u.map((value, k) => u[j] * v[k] - v[j] * value)));
    system = [...system.filter((row) => row[j] === 0n), ...sums];
  }
  return system.every(([b]) => b >= 0n);
}
