/** How a fit falls into small problems of their own, one for each group, while the shared unknowns are held. */
import { group } from 'd3-array';
import type { Problem, Unknown } from '../../compiler/problem';
import { hasNames } from '../../language/element-name';
import { elementCount } from '../../language/interpreter';
import { listCount, type Lists } from '../../linalg/sparse/lists';

/** A group with more unknowns of its own is no small problem. */
const MAX_SLOTS = 20;

export interface Grouping {
  readonly count: number;
  /** For each unknown that every group has: its place in x, group by group. */
  readonly slots: Int32Array[];
  /** The group that each residual depends on, or −1. */
  readonly ofResidual: Int32Array;
}

export function isGrouped({ axes }: Unknown): boolean {
  return hasNames(axes);
}

export function hasGroups({ unknowns = [] }: Pick<Problem, 'unknowns'>): boolean {
  return unknowns.some(isGrouped);
}

/** An element's place along the axes of groups, and along the others. */
export function placeIn({ axes }: Unknown, position: number): { group: number; slot: number } {
  const place = { group: 0, slot: 0 };
  axes.forEach(({ names, length }, k) => {
    const part = names ? 'group' : 'slot';
    place[part] = place[part] * length + (Math.floor(position / elementCount(axes.slice(k + 1))) % length);
  });
  return place;
}

/** One for each column, or pair of columns, unless a residual in the Jacobian's `pattern` joins two of its groups. */
export function groupingsOf(
  { n, unknowns = [] }: Pick<Problem, 'n' | 'unknowns'>,
  pattern: Lists,
): Grouping[] {
  const alike = group(unknowns.filter(isGrouped), ({ axes }) =>
    JSON.stringify(axes.flatMap(({ names }) => (names ? [names] : []))),
  );
  return [...alike.values()].flatMap((members) => {
    const count = elementCount(members[0].axes.filter(({ names }) => names));
    const groupOf = new Int32Array(n).fill(-1);
    const slots = members.flatMap((unknown) => {
      const own = Array.from({ length: unknown.length / count }, () => new Int32Array(count));
      for (let at = 0; at < unknown.length; at++) {
        const place = placeIn(unknown, at);
        own[place.slot][place.group] = unknown.offset + at;
        groupOf[unknown.offset + at] = place.group;
      }
      return own;
    });
    const ofResidual = new Int32Array(listCount(pattern)).fill(-1);
    for (let i = 0; i < ofResidual.length; i++)
      for (let p = pattern.starts[i]; p < pattern.starts[i + 1]; p++) {
        const found = groupOf[pattern.items[p]];
        if (found < 0) continue;
        if (ofResidual[i] >= 0 && ofResidual[i] !== found) return [];
        ofResidual[i] = found;
      }
    return slots.length > MAX_SLOTS ? [] : { count, slots, ofResidual };
  });
}
