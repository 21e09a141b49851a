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
  // The first prediction compiles the model.
  run.clock.exclude(() => fits.forEach((fit) => fit.predict(run.start, true)));
  let known: { x: Float64Array; columns: Float64Array[] } | undefined;
  /** The columns of the Jacobian, and then the residuals. */
  const measure = (x: Float64Array): Float64Array[] => {
    if (known?.x.every((value, j) => value === x[j])) return known.columns;
    const columns = Array.from({ length: space.n + 1 }, () => new Float64Array(count));
    if (!run.chargeProducts(space.n + 1)) return columns.map((column) => column.fill(NaN));
    space.view(point).set(x);
    let first = 0;
    for (const [k, fit] of fits.entries()) {
      const { values, gradient } = fit.predict(point, true);
      for (let i = 0; i < fit.rows; i++) {
        if (!fit.used[i]) continue;
        const factor = factors[k][i];
        gradient!.forEach((column, j) => (columns[j][first + i] = factor * column[i]));
        columns[space.n][first + i] = factor * (values[i] - fit.observed.values[i]);
      }
      first += fit.rows;
    }
    known = { x: x.slice(), columns };
    return columns;
  };
  const column = (x: Float64Array, unknown: number, out: Vector): void => {
    const values = measure(x)[unknown];
    space.arena.doubles.set(values, out / 8);
  };
  return { count, column, write: (x, out) => column(x, space.n, out) };
}
