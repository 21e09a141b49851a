import { dot, kernel } from '../../compiler/kernel';
import type { DirectionContext, Iteration, Vector } from '../types';
import { allocateMatrix, ROWS_BETWEEN_CLOCK_CHECKS } from './matrix';

const rowKernel = kernel(['row', 's', 'hy', 'v'], ['eta', 'a', 'b'], ({ row, s, hy, v, eta, a, b }) => {
  const next = eta.times(row).plus(a.times(s).plus(b.times(hy)));
  return { row: next, product: dot(next, v) };
});

/** The θ of H = θI before the first update, by the method's argument `initial`. */
export function initialScale(initial: string, { sy, yy }: Iteration): number {
  return initial === 'scaled' ? sy / yy : 1;
}

/**
 * A dense approximation H to the inverse Hessian. An update takes two passes over it: `measure` finds Hy,
 * and `update` rewrites each row and, while the row is at hand, multiplies it by the new gradient.
 */
export class DenseInverse {
  private readonly rows: Vector[];
  private readonly updateRow;
  private readonly hy: Vector;
  private yHy = NaN;

  constructor(private readonly context: DirectionContext) {
    this.rows = allocateMatrix(context);
    this.updateRow = context.space.bind(rowKernel);
    this.hy = context.space.vector();
  }

  /** H ← θI */
  reset(theta: number): void {
    const { n, space } = this.context;
    for (let i = 0; i < n; i++) {
      const row = this.row(i);
      space.fill(row, 0);
      space.arena.doubles[row / 8 + i] = theta;
    }
  }

  /** Writes Hv to `out`, which must not be v, and returns v·Hv. */
  apply(v: Vector, out: Vector): number {
    const { n, space } = this.context;
    const { doubles } = space.arena;
    for (let i = 0; i < n; i++) doubles[out / 8 + i] = space.dot(this.row(i), v);
    return space.dot(v, out);
  }

  /** Readies an update with y, and returns y·Hy. */
  measure(y: Vector): number {
    return (this.yHy = this.apply(y, this.hy));
  }

  /**
   * H ← η [H − (Hy)(Hy)ᵀ/yHy + φ yHy uuᵀ] + τ ssᵀ/sy, with u = s/sy − Hy/yHy; then writes the new Hg to `hg`.
   * With η = φ = 1 that is U(H; s, y, τ).
   */
  update(s: Vector, sy: number, g: Vector, hg: Vector, tau = 1, phi = 1, eta = 1): void {
    const { n, space } = this.context;
    const { doubles } = space.arena;
    const { hy, yHy } = this;
    const ofS = (tau + (eta * phi * yHy) / sy) / sy;
    const mixed = (-eta * phi) / sy;
    const ofHy = phi === 1 ? 0 : (eta * (phi - 1)) / yHy;
    for (let i = 0; i < n; i++) {
      const a = ofS * doubles[s / 8 + i] + mixed * doubles[hy / 8 + i];
      const b = mixed * doubles[s / 8 + i] + ofHy * doubles[hy / 8 + i];
      doubles[hg / 8 + i] = this.updateRow(this.row(i), s, hy, g, eta, a, b).product;
    }
  }

  private row(i: number): Vector {
    if ((i + 1) % ROWS_BETWEEN_CLOCK_CHECKS === 0) this.context.objective.checkClock();
    return this.rows[i];
  }
}
