import type { GroupName } from '../data/types';

export interface IndexRange {
  from: number;
  length: number;
  /** If its indices are the groups of a column. */
  names?: readonly GroupName[];
}

export function hasNames(axes: readonly IndexRange[]): boolean {
  return axes.some(({ names }) => names);
}

/** As it is written in an index: `"mutant"`, `102`. */
export function writtenGroup(name: GroupName): string {
  return typeof name === 'number' ? `${name}` : `"${name.replace(/["\\]/g, '\\$&')}"`;
}

/** The index or the group of an element on each axis. The last runs fastest. */
export function indicesOf(axes: readonly IndexRange[], position: number): GroupName[] {
  let rest = position;
  const indices = axes.toReversed().map(({ from, length, names }) => {
    const at = rest % length;
    rest = Math.floor(rest / length);
    return names?.[at] ?? from + at;
  });
  return indices.reverse();
}

/** As the user would write it: `rate`, `u[2, 5]`, `ec50["mutant"]`. */
export function elementName(name: string, axes: readonly IndexRange[], position: number): string {
  return axes.length === 0 ? name : `${name}[${indicesOf(axes, position).map(writtenGroup).join(', ')}]`;
}
