import type { GroupName } from '../data/types';

export interface IndexRange {
  from: number;
  length: number;
  /** If its indices are the groups of a column. */
  names?: readonly GroupName[];
}

/** As it is written in an index: `"mutant"`, `102`. */
export function writtenGroup(name: GroupName): string {
  return typeof name === 'number' ? `${name}` : `"${name.replace(/["\\]/g, '\\$&')}"`;
}

/** As the user would write it: `rate`, `u[2, 5]`, `ec50["mutant"]`. The last index runs fastest. */
export function elementName(name: string, axes: readonly IndexRange[], position: number): string {
  let rest = position;
  const indices = axes.toReversed().map(({ from, length, names }) => {
    const at = rest % length;
    rest = Math.floor(rest / length);
    return writtenGroup(names?.[at] ?? from + at);
  });
  return axes.length === 0 ? name : `${name}[${indices.reverse().join(', ')}]`;
}
