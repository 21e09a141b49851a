import { range } from 'd3-array';
import { owners } from '../../linalg/sparse/lists';
import { isGrouped } from '../fit/groupings';
import type { FeasiblePoint } from './free-space';
import type { LinearizedFit } from './linearized-fit';

/** The unknowns of groups that have no row that counts, unless an active constraint ties them to others. */
export function withoutRows(
  { problem, normals }: FeasiblePoint,
  { gram, squares, weighted }: LinearizedFit,
): number[] {
  const grouped = problem.unknowns
    ?.filter(isGrouped)
    .flatMap(({ offset, length }) => range(offset, offset + length));
  const idle = new Set(grouped?.filter((j) => gram?.norms[j] === 0));
  // A column can also be 0 because the model is flat there.
  const pattern = idle.size > 0 ? squares.pattern?.() : undefined;
  if (!pattern) return [];
  owners(pattern).forEach((row, entry) => weighted[row] !== 0 && idle.delete(pattern.items[entry]));
  return [...idle].filter(
    (j) => !normals.some((normal) => normal.row !== undefined && normal.gradient[j] !== 0),
  );
}
