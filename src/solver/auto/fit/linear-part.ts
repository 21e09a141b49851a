import type { Product, Squares } from '../../../compiler/structure/types';
import type { Run } from '../../run';
import { Space } from '../../space';
import type { Vector } from '../../types';
import { irregular } from '../irregular';

/** Columns of the Jacobian that differ by less than this share of their size are the same. */
const SAME = 1e-10;
/** A column with less than this share of its size outside the span of the earlier ones adds nothing to them. */
const DEPENDENT = 1e-4;

/** The unknowns in which a fit's residuals are linear, such as amplitudes and offsets. */
export class LinearPart {
  private readonly product: Product;
  private readonly rows: Space;

  constructor(
    private readonly run: Run,
    squares: Squares,
  ) {
    this.product = squares.loadJacobian();
    this.rows = new Space(run.space.arena, squares.count);
  }

  /** Puts in the run's `other` their best values with the rest held. False if all or none are linear. */
  fit(): boolean {
    const { run } = this;
    const unknowns = this.find();
    if (unknowns.length === 0 || unknowns.length === run.space.n) return false;
    this.writeBest(unknowns, run.other.x);
    run.evaluate(run.other);
    return true;
  }

  /** An unknown joins if a move of it and those before leaves the residuals' slope along that move unchanged. */
  private find(): number[] {
    const { rows } = this;
    const { space, x, other } = this.run;
    const move = space.vector();
    const [here, there] = rows.vectors(2);
    const unknowns: number[] = [];
    for (let j = 0; j < space.n; j++) {
      space.view(move)[j] = 0.3 * irregular(j) * (Math.abs(space.view(x)[j]) || 1);
      space.shift(other.x, x, 1, move);
      this.product(x, move, here);
      this.product(other.x, move, there);
      rows.shift(there, there, -1, here);
      if (rows.dot(there, there) <= SAME * SAME * rows.dot(here, here)) unknowns.push(j);
      else space.view(move)[j] = 0;
    }
    return unknowns;
  }

  /** Gram–Schmidt makes the moves conjugate, so that f is minimized along each by itself. */
  private writeBest(unknowns: number[], best: Vector): void {
    const { rows } = this;
    const { space, x, g } = this.run;
    const earlier: { move: Vector; image: Vector; size: number }[] = [];
    space.copy(best, x);
    for (const j of unknowns) {
      const [move, image] = [space.vector(), rows.vector()];
      space.view(move)[j] = 1;
      this.product(x, move, image);
      const whole = rows.dot(image, image);
      for (const other of earlier) {
        const share = rows.dot(other.image, image) / other.size;
        rows.shift(image, image, -share, other.image);
        space.shift(move, move, -share, other.move);
      }
      const size = rows.dot(image, image);
      if (!(size > DEPENDENT * DEPENDENT * whole)) continue;
      earlier.push({ move, image, size });
      space.shift(best, best, -space.dot(g, move) / (2 * size), move);
    }
  }
}
