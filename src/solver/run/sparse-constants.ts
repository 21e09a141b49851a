/** The sparse matrices that an algorithm reads of its problem, as compiled code imports them. */
import { once } from '../../compiler/execute/once';
import type { Problem, SparseConstant } from '../../compiler/problem';
import type { Span } from '../../language/model';
import type { Vector } from '../../wasm/arena';
import type { HostFunction } from '../../wasm/module';
import { MethodError } from './faults';

/** What is needed of a `Machine`. */
interface SparseHost {
  data(block: number): Vector;
  retain(block: number): number;
  matrixOf(rows: number, columns: number, writeColumn: (j: number, column: Vector) => void): number;
  offTheClock<T>(work: () => T): T;
}

/** `matrices` has one for each of the algorithm's constants that is sparse. Each program is loaded at its first call. */
export function sparseImports(
  host: SparseHost,
  matrices: (SparseConstant | undefined)[],
  sites: Span[],
): Record<string, HostFunction> {
  const lazily = <T>(load: () => T): (() => T) => once(() => host.offTheClock(load));
  const loaded = matrices.map((matrix) => {
    const { rows, columns, loadProduct, loadRow, loadElement } = matrix ?? ({} as SparseConstant);
    const ofRows = [false, true].map((isTransposed) => lazily(() => loadRow(isTransposed)));
    return {
      products: [false, true].map((isTransposed) => lazily(() => loadProduct(isTransposed))),
      ofRows,
      element: lazily(loadElement),
      withZeros: lazily(() => host.matrixOf(rows, columns, ofRows[1]())),
    };
  });
  return {
    sparseProduct: (nth, side, v, result) => loaded[nth].products[side]()(host.data(v), host.data(result)),
    sparseRow: (nth, side, i, result) => loaded[nth].ofRows[side]()(i - 1, host.data(result)),
    sparseElement: (nth, i, j) => loaded[nth].element()(i - 1, j - 1),
    sparseWithZeros(nth, site) {
      const { whyNotFormed } = matrices[nth]!;
      if (whyNotFormed) throw new MethodError(whyNotFormed, sites[site]);
      return host.retain(loaded[nth].withZeros());
    },
  };
}

/** As an `AlgorithmVariant` has them. */
export function sparseSizes({ sparseConstants }: Problem): Record<string, [number, number]> | undefined {
  return (
    sparseConstants &&
    Object.fromEntries([...sparseConstants].map(([name, { rows, columns }]) => [name, [rows, columns]]))
  );
}
