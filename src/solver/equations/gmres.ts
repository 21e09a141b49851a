import { Givens } from '../../linalg/dense/givens';
import type { Vector } from '../../wasm/arena';
import type { Space } from '../../linalg/space';
import { ROOT_NEWTON } from './constants';

/** Restarted GMRES (Saad and Schultz 1986). It takes the memory for a vector of its basis when it first needs it. */
export class Gmres {
  private readonly basis: Vector[] = [];
  private readonly rotations = Array.from({ length: ROOT_NEWTON.restart }, () => new Givens());
  /** The columns of the Hessenberg matrix, which the rotations make triangular, and the right side that goes with it. */
  private readonly columns = Array.from(
    { length: ROOT_NEWTON.restart },
    () => new Float64Array(ROOT_NEWTON.restart),
  );
  private readonly right = new Float64Array(ROOT_NEWTON.restart + 1);

  /** `multiply` writes Av, and returns false if the run is interrupted. */
  constructor(
    private readonly space: Space,
    private readonly multiply: (v: Vector, result: Vector) => boolean,
  ) {}

  /** Solves Au = b from u = 0. Returns whether the residual fell to the share `forcing` of b. */
  solve(b: Vector, u: Vector, forcing: number, cycles: number): boolean {
    const { space } = this;
    const residual = this.vector(0);
    space.fill(u, 0);
    space.copy(residual, b);
    let norm = Math.sqrt(space.dot(b, b));
    const goal = forcing * norm;
    for (let cycle = 1; ; cycle++) {
      const left = this.cycle(norm, goal, u);
      if (left <= goal) return true;
      if (cycle === cycles || !(left < 0.99 * norm) || !this.multiply(u, residual)) return false;
      space.shift(residual, b, -1, residual);
      norm = Math.sqrt(space.dot(residual, residual));
    }
  }

  /** Improves u, whose residual has this norm and is the first vector of the basis. Returns the new norm. */
  private cycle(norm: number, goal: number, u: Vector): number {
    const { space, basis, rotations, columns, right } = this;
    let size = 0;
    right[0] = norm;
    for (let length = norm; size < ROOT_NEWTON.restart && Math.abs(right[size]) > goal; size++) {
      const [w, column] = [this.vector(size + 1), columns[size]];
      space.scale(basis[size], 1 / length, basis[size]);
      if (!this.multiply(basis[size], w)) break;
      for (let i = 0; i <= size; i++) {
        column[i] = space.dot(basis[i], w);
        space.shift(w, w, -column[i], basis[i]);
      }
      length = Math.sqrt(space.dot(w, w));
      for (let i = 0; i < size; i++) {
        const { cos, sin } = rotations[i];
        const above = column[i];
        column[i] = cos * above + sin * column[i + 1];
        column[i + 1] = cos * column[i + 1] - sin * above;
      }
      const rotation = rotations[size];
      column[size] = rotation.eliminate(column[size], length);
      if (column[size] === 0 || !Number.isFinite(column[size])) break;
      right[size + 1] = -rotation.sin * right[size];
      right[size] *= rotation.cos;
    }
    for (let j = size - 1; j >= 0; j--) {
      const share = right[j] / columns[j][j];
      for (let i = 0; i < j; i++) right[i] -= share * columns[j][i];
      space.shift(u, u, share, basis[j]);
    }
    return Math.abs(right[size]);
  }

  private vector(index: number): Vector {
    return (this.basis[index] ??= this.space.vector());
  }
}
