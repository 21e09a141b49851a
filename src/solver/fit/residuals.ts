import { kernel } from '../../linalg/kernel';
import { apply } from '../../linalg/kernel/term';
import type { FitData } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import type { Run } from '../run/run';
import { rowWeights } from './quality';

const weighKernel = kernel(['out', 'r', 'w'], [], ({ r, w }) => ({
  out: apply('select', w, r.times(apply('sqrt', w)), 0),
}));

/** A fit's weighted residuals and the columns of their Jacobian. At a limit of the run they are NaN. */
export interface Residuals {
  readonly count: number;
  write(x: Float64Array, out: Vector): void;
  column(x: Float64Array, unknown: number, out: Vector): void;
}

export function residualsOf(run: Run, squares: Squares): Residuals {
  const { space } = run;
  const { count } = squares;
  const { arena } = space;
  const [point, axis] = space.vectors(2);
  const [terms, weights] = [arena.allocate(2 * count), arena.allocate(count)];
  const [writeTerms, product] = [squares.loadTerms(), squares.loadJacobian()];
  const weigh = space.resized(count).bind(weighKernel);
  return {
    count,
    write(x, out) {
      arena.doubles.set(x, point / 8);
      writeTerms(point, terms);
      arena.doubles.copyWithin(weights / 8, terms / 8 + count, terms / 8 + 2 * count);
      // A kernel may read one number past an odd length.
      arena.doubles[terms / 8 + count] = 0;
      weigh(out, terms, weights);
      if (run.interruption) arena.doubles[out / 8] = NaN;
    },
    column(x, unknown, out) {
      arena.doubles.set(x, point / 8);
      arena.doubles[axis / 8 + unknown] = 1;
      product(point, axis, out);
      arena.doubles[axis / 8 + unknown] = 0;
      if (run.interruption) arena.doubles[out / 8] = NaN;
    },
  };
}

/** Without the robust loss or the deviance, under which no unknown is linear. */
export function plainResidualsOf(run: Run, fits: readonly FitData[]): Residuals {
  const { space } = run;
  const count = fits.reduce((sum, { rows }) => sum + rows, 0);
  const point = space.vector();
  const factors = fits.map((fit) => rowWeights(fit).map(Math.sqrt));
  const alone = (unknown: number): Int32Array => new Int32Array(space.n).fill(-1).with(unknown, 0);
  // The first prediction compiles the model.
  run.clock.exclude(() =>
    fits.forEach((fit) => [fit.predict(run.start), fit.predict(run.start, true, alone(0))]),
  );
  const write = (x: Float64Array, out: Vector, unknown?: number): void => {
    const isCharged = run.chargeProducts(1);
    space.view(point).set(x);
    let at = out / 8;
    for (const [k, { predict, rows, used, observed }] of fits.entries()) {
      const { values, gradient } =
        unknown === undefined ? predict(point) : predict(point, true, alone(unknown));
      const { doubles } = space.arena;
      for (let i = 0; i < rows; i++) {
        const value = gradient ? gradient[0][i] : values[i] - observed.values[i];
        doubles[at++] = !isCharged ? NaN : used[i] && factors[k][i] * value;
      }
    }
  };
  return { count, write, column: (x, unknown, out) => write(x, out, unknown) };
}
