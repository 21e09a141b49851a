/** The problem in which all the groups of an unknown move as one. */
import type { FitData, Problem, Unknown } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import { elementCount } from '../../language/interpreter';
import type { Space } from '../../linalg/space';
import type { Vector } from '../../wasm/arena';
import { intervalsOf, within } from '../bounds/intervals';
import { overriding } from '../problem/overriding';
import { placeIn } from './groupings';

export interface TiedProblem extends Problem {
  /** The original's unknowns, within their bounds. */
  released(tied: Float64Array): Float64Array;
}

/** The groups keep the differences that they have at `start`. */
export function tied(source: Problem, space: Space, start: Float64Array): TiedProblem {
  const { arena } = space;
  const places = new Int32Array(source.n);
  let n = 0;
  const unknowns = source.unknowns!.map((unknown): Unknown => {
    const axes = unknown.axes.filter(({ names }) => !names);
    const [offset, length] = [n, elementCount(axes)];
    for (let at = 0; at < unknown.length; at++)
      places[unknown.offset + at] = offset + placeIn(unknown, at).slot;
    n += length;
    return { ...unknown, axes, offset, length };
  });
  const limits = intervalsOf(source, arena);
  const [first, least, most] = [
    new Float64Array(n),
    new Float64Array(n).fill(Infinity),
    new Float64Array(n).fill(-Infinity),
  ];
  for (let j = source.n - 1; j >= 0; j--) first[places[j]] = start[j];
  const shifts = start.map((value, j) => value - first[places[j]]);
  places.forEach((k, j) => {
    least[k] = Math.min(least[k], limits.lower[j] - shifts[j]);
    most[k] = Math.max(most[k], limits.upper[j] - shifts[j]);
  });
  const [lower, upper] = space.resized(n).vectors(2);
  arena.view(lower, n).set(least);
  arena.view(upper, n).set(most);

  const [point, direction, image] = space.vectors(3);
  const release = (z: Float64Array, x: Float64Array): Float64Array => {
    for (let j = 0; j < x.length; j++) x[j] = within(limits, j, z[places[j]] + shifts[j]);
    return x;
  };
  const at = (z: Vector): Vector => (release(arena.view(z, n), space.view(point)), point);
  const along = (v: Vector): Vector => {
    const [from, to] = [arena.view(v, n), space.view(direction)];
    for (let j = 0; j < to.length; j++) to[j] = from[places[j]];
    return direction;
  };
  const sumImage = (out: Vector): void => {
    const [from, to] = [space.view(image), arena.view(out, n).fill(0)];
    for (let j = 0; j < from.length; j++) to[places[j]] += from[j];
  };
  const squaresOf = (squares: Squares): Squares => ({
    count: squares.count,
    hasConstant: squares.hasConstant,
    loadTerms() {
      const write = squares.loadTerms();
      return (z, out) => write(at(z), out);
    },
    loadJacobian() {
      const product = squares.loadJacobian();
      return (z, v, out) => product(at(z), along(v), out);
    },
    loadTransposedJacobian() {
      const product = squares.loadTransposedJacobian();
      return (z, v, out) => (product(at(z), v, image), sumImage(out));
    },
    loadColumns: () => undefined,
    loadNormalEquations: () => undefined,
  });
  const fitOf = (fit: FitData): FitData =>
    overriding(fit, {
      predict: (z, withGradient, tiedTo) =>
        fit.predict(at(z), withGradient, tiedTo ? places.map((place) => tiedTo[place]) : places),
      residuals: fit.residuals && ((z) => fit.residuals!(at(z))),
      predictAt: undefined,
    });
  const { structure, fits, hessianProduct } = source;
  return {
    n,
    sign: source.sign,
    unknowns,
    columns: source.columns,
    bounds: source.bounds && { lower, upper, origin: () => undefined },
    writeStart: (z) => arena.view(z, n).set(first),
    released: (z) => release(z, new Float64Array(source.n)),
    value: (z) => source.value(at(z)),
    evaluate(z, gradient) {
      const f = source.evaluate(at(z), image);
      sumImage(gradient);
      return f;
    },
    hessianProduct:
      hessianProduct && ((z, v, out) => (hessianProduct(at(z), along(v), image), sumImage(out))),
    prepare: source.prepare,
    explainUndefined: (z) => source.explainUndefined(at(z)),
    structure: structure && {
      squares() {
        const squares = structure.squares();
        return squares && squaresOf(squares);
      },
      sparsity: () => undefined,
    },
    fits: fits && (() => fits().map(fitOf)),
  };
}
