// Byrd, Lu, Nocedal and Zhu (1995). The Hessian is modelled as B = θI − W N⁻¹ Wᵀ, where W holds each pair's y and
// θs. Here W is kept without θ, which goes into N.
import { dot, kernel } from '../../linalg/kernel';
import type { Vector } from '../../wasm/arena';
import { type Box, OVERSHOOT } from '../bounds/box';
import { Blas } from '../../linalg/dense/blas';
import { Lu } from '../../linalg/dense/lu';
import { type DenseMatrix, squareMatrix } from '../../linalg/dense/matrix';
import { inner } from '../../linalg/vectors';
import type { Run } from '../run/run';
import type { Direction, Proposal } from './descent';
import { MinHeap } from './min-heap';
import { Lbfgs } from './lbfgs';
import { type CurvaturePair, CurvaturePairs } from './pairs';

const productsKernel = kernel(['s', 'y', 'newS', 'newY', 'free'], [], ({ s, y, newS, newY, free }) => {
  const [freeS, freeY] = [free.times(newS), free.times(newY)];
  return {
    ss: dot(s, newS),
    ys: dot(y, newS),
    freeSS: dot(s, freeS),
    freeYS: dot(y, freeS),
    freeSY: dot(s, freeY),
    freeYY: dot(y, freeY),
  };
});
const projectionKernel = kernel(['s', 'y', 'v'], [], ({ s, y, v }) => ({ sv: dot(s, v), yv: dot(y, v) }));
const additionKernel = kernel(['v', 's', 'y'], ['a', 'b'], ({ v, s, y, a, b }) => ({
  v: v.plus(a.times(y)).plus(b.times(s)),
}));

/** L-BFGS-B, or without bounds the L-BFGS that it comes to. */
export function limitedMemory(run: Run, memory: number): Direction {
  return run.box ? new Lbfgsb(run, run.box, memory) : new Lbfgs(run, memory);
}

/** Columns 2i and 2i + 1 of W are y and s of pair i. */
class Lbfgsb implements Direction {
  private readonly pairs: CurvaturePairs;
  private theta = 1;
  /** WᵀW, of which the entries with the newer vector an s are kept; and WᵀW over the free unknowns. */
  private readonly gram: DenseMatrix;
  private readonly freeGram: DenseMatrix;
  private readonly middle: Lu;
  private readonly reduced: Lu;
  private readonly solution: Vector;
  /** 1 or 0 for each unknown, as `freeGram` has it. */
  private readonly free: Vector;
  /** −g where an unknown still moves along the projected gradient path, and the step to the Cauchy point. */
  private readonly moving: Vector;
  private readonly cauchy: Vector;
  private readonly isHeld: Uint8Array;
  private readonly breakpoints: MinHeap;
  /** Wᵀ·moving; Wᵀ times the step of the unknowns that have stopped; a row of W; and two for N⁻¹ times these. */
  private readonly small: Float64Array[];
  private readonly kernels;

  constructor(
    private readonly run: Run,
    private readonly box: Box,
    memory: number,
  ) {
    const { space } = run;
    this.pairs = new CurvaturePairs(space, memory);
    [this.gram, this.freeGram] = [squareMatrix(2 * memory), squareMatrix(2 * memory)];
    const blas = Blas.in(space);
    [this.middle, this.reduced] = [new Lu(blas, 2 * memory), new Lu(blas, 2 * memory)];
    this.solution = space.arena.allocate(2 * memory);
    [this.free, this.moving, this.cauchy] = space.vectors(3);
    this.isHeld = new Uint8Array(space.n);
    this.breakpoints = new MinHeap(space.n);
    this.small = Array.from({ length: 5 }, () => new Float64Array(2 * memory));
    this.kernels = {
      products: space.bind(productsKernel),
      projection: space.bind(projectionKernel),
      addition: space.bind(additionKernel),
    };
  }

  reset(): void {
    this.pairs.count = 0;
  }

  propose({ d }: Proposal): boolean {
    const { run, pairs } = this;
    if (!run.hasPrevious) return false;
    const pair = pairs.measure(run);
    if (pair.isConvex) this.push(pair);
    if (pairs.count === 0 || !this.factor(this.middle, 0)) {
      this.reset();
      return false;
    }
    const time = this.findCauchyPoint();
    this.updateFreeSet();
    if (this.factor(this.reduced, 1 / this.theta)) this.minimizeOverFreeSet(time, d);
    else run.space.shift(d, this.cauchy, time, this.moving);
    return true;
  }

  private get size(): number {
    return 2 * this.pairs.count;
  }

  private push(pair: CurvaturePair): void {
    const { pairs, gram, freeGram } = this;
    if (pairs.count === pairs.capacity) {
      for (const matrix of [gram, freeGram])
        for (let i = 2; i < matrix.length; i++) matrix[i - 2].set(matrix[i].subarray(2));
    }
    pairs.push();
    this.theta = pair.yy / pair.sy;
    const [y, s] = [this.size - 2, this.size - 1];
    const set = (matrix: DenseMatrix, i: number, j: number, value: number): void => {
      matrix[i][j] = matrix[j][i] = value;
    };
    for (let i = 0; i < pairs.count; i++) {
      const products = this.kernels.products(pairs.items[i].s, pairs.items[i].y, pair.s, pair.y, this.free);
      set(gram, s, 2 * i, products.ys);
      set(gram, s, 2 * i + 1, products.ss);
      set(freeGram, s, 2 * i, products.freeYS);
      set(freeGram, s, 2 * i + 1, products.freeSS);
      set(freeGram, y, 2 * i, products.freeYY);
      set(freeGram, y, 2 * i + 1, products.freeSY);
    }
  }

  /** N − share·WᵀZZᵀW, with N from (3.4). */
  private factor(lu: Lu, share: number): boolean {
    const { gram, freeGram, theta, size } = this;
    const first = lu.resize(size) / 8;
    const { doubles } = this.run.space.arena;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        const isS = i % 2 === 1;
        let entry = isS && j !== i - 1 ? gram[i][j] / theta : 0;
        if (!isS && j === i) entry = -gram[i + 1][i];
        doubles[first + i + j * size] = doubles[first + j + i * size] = entry - share * freeGram[i][j];
      }
    }
    return lu.factor();
  }

  private solve(lu: Lu, right: Float64Array, result: Float64Array): void {
    const { solution, size } = this;
    const { doubles } = this.run.space.arena;
    for (let i = 0, first = solution / 8; i < size; i++) doubles[first + i] = right[i];
    lu.solve(solution);
    for (let i = 0, first = solution / 8; i < size; i++) result[i] = doubles[first + i];
  }

  private readRow(unknown: number, row: Float64Array): void {
    const { items, count } = this.pairs;
    const { doubles } = this.run.space.arena;
    for (let i = 0; i < count; i++) {
      row[2 * i] = doubles[items[i].y / 8 + unknown];
      row[2 * i + 1] = doubles[items[i].s / 8 + unknown];
    }
  }

  /** Algorithm CP: the first minimum of the model along project(x − t·g), which is `cauchy` + t·`moving`. */
  private findCauchyPoint(): number {
    const { run, pairs, breakpoints, isHeld, theta, size, middle } = this;
    const { space, current } = run;
    const [x, g, moving, cauchy] = [current.x, current.g, this.moving, this.cauchy].map((v) => space.view(v));
    const [lower, upper] = this.box.views;
    const [p, stopped, row, solvedP, solvedRow] = this.small;
    cauchy.fill(0);
    breakpoints.clear();
    let squares = 0;
    for (let i = 0; i < x.length; i++) {
      const room = g[i] < 0 ? upper[i] - x[i] : x[i] - lower[i];
      isHeld[i] = Number(room <= 0);
      moving[i] = room <= 0 ? 0 : -g[i];
      squares += moving[i] * moving[i];
      if (room > 0 && room < Infinity && g[i] !== 0) breakpoints.add(i, room / Math.abs(g[i]));
    }
    for (const vector of this.small) vector.fill(0);
    for (let i = 0; i < pairs.count; i++) {
      const { sv, yv } = this.kernels.projection(pairs.items[i].s, pairs.items[i].y, this.moving);
      p[2 * i] = yv;
      p[2 * i + 1] = sv;
    }
    this.solve(middle, p, solvedP);
    const least = Number.EPSILON * theta * squares;
    for (let time = 0; ;) {
      const curvature = Math.max(theta * squares - inner(p, solvedP), least);
      const minimum = Math.max(time, (squares + inner(stopped, solvedP)) / curvature);
      if (!(breakpoints.least <= minimum)) return minimum;
      time = breakpoints.least;
      const b = breakpoints.pop();
      cauchy[b] = ((g[b] < 0 ? upper[b] : lower[b]) - x[b]) * OVERSHOOT;
      moving[b] = 0;
      isHeld[b] = 1;
      squares = Math.max(0, squares - g[b] * g[b]);
      this.readRow(b, row);
      this.solve(middle, row, solvedRow);
      for (let j = 0; j < size; j++) {
        p[j] += g[b] * row[j];
        solvedP[j] += g[b] * solvedRow[j];
        stopped[j] += cauchy[b] * row[j];
      }
    }
  }

  private updateFreeSet(): void {
    const { freeGram, isHeld, size } = this;
    const free = this.run.space.view(this.free);
    const row = this.small[2];
    for (let unknown = 0; unknown < free.length; unknown++) {
      const change = 1 - isHeld[unknown] - free[unknown];
      if (change === 0) continue;
      free[unknown] += change;
      this.readRow(unknown, row);
      for (let i = 0; i < size; i++)
        for (let j = 0; j < size; j++) freeGram[i][j] += change * row[i] * row[j];
    }
  }

  /** Section 5.1, by the Sherman–Morrison–Woodbury formula; then the projection of Morales and Nocedal (2011). */
  private minimizeOverFreeSet(time: number, step: Vector): void {
    const { run, pairs, theta, size, isHeld } = this;
    const { space, current } = run;
    const [p, stopped, right, coefficients] = this.small;
    for (let j = 0; j < size; j++) right[j] = stopped[j] + p[j] / theta;
    this.solve(this.reduced, right, coefficients);
    space.scale(step, 1 / theta, this.moving);
    for (let i = 0; i < pairs.count; i++) {
      const { s, y } = pairs.items[i];
      this.kernels.addition(step, s, y, coefficients[2 * i] / theta, coefficients[2 * i + 1] / theta);
    }
    const [x, g, d, moving, cauchy] = [current.x, current.g, step, this.moving, this.cauchy].map((v) =>
      space.view(v),
    );
    const [lower, upper] = this.box.views;
    const within = (i: number): number =>
      Math.min(Math.max(d[i], (lower[i] - x[i]) * OVERSHOOT), (upper[i] - x[i]) * OVERSHOOT);
    let [slope, share] = [0, 1];
    for (let i = 0; i < d.length; i++) {
      if (isHeld[i]) d[i] = cauchy[i];
      const allowed = within(i);
      slope += g[i] * allowed;
      if (allowed !== d[i]) share = Math.min(share, (allowed - time * moving[i]) / (d[i] - time * moving[i]));
    }
    if (slope < 0) for (let i = 0; i < d.length; i++) d[i] = within(i);
    else for (let i = 0; i < d.length; i++) if (!isHeld[i]) d[i] += (1 - share) * (time * moving[i] - d[i]);
  }
}
