/** A conflict as the user wrote it. */
import { groups, sum } from 'd3-array';
import { placeName } from '../../language/source';
import { labelled } from '../analysis/active-set';
import type { Lagrangian } from '../problem/lagrangian';
import { type Conflict, type ConflictMember, MAX_LISTED } from '../result';
import type { FoundConflict } from './conflict';

/** More rows of one statement than this are named together. A message names no more entries than `MOST_NAMED`. */
const LONG_FAMILY = 3;
const MOST_NAMED = 8;

export function conflictOf(
  lagrangian: Lagrangian,
  { members, isProof, isIrreducible }: FoundConflict,
): Conflict {
  const { m, space, problem } = lagrangian;
  const rows = members.map((member) => {
    const kind = member < m ? 'constraint' : 'bound';
    const index = member < m ? member : (member - m) % space.n;
    const side = member < m + space.n ? 'lower' : 'upper';
    const origin =
      kind === 'bound' ? problem.bounds!.origin(index, side) : problem.constraints!.origin(index);
    const family = [origin?.line, origin?.span.start, kind, kind === 'bound' && side].join();
    return {
      family,
      entry: { kind, ...labelled(lagrangian, { kind, index, side }), count: 1 } satisfies ConflictMember,
    };
  });
  const listed = groups(rows, ({ family }) => family)
    .flatMap(([, family]) => together(family.map(({ entry }) => entry)))
    .sort((a, b) => (a.span?.line ?? 0) - (b.span?.line ?? 0))
    .slice(0, MAX_LISTED);
  return { isProof, isIrreducible, count: members.length, listed };
}

function together(family: ConflictMember[]): ConflictMember[] {
  if (family.length <= LONG_FAMILY) return family;
  const last = family.at(-1)!.label.split(' at ').at(-1);
  return [{ ...family[0], label: `${family[0].label}, …, ${last}`, count: family.length }];
}

export function describeConflict({ isProof, count, listed }: Conflict): string {
  const named = listed.slice(0, MOST_NAMED);
  const names = named.map(({ kind, label, span, count: rows }, at) => {
    const place = span && (span.file === named[at - 1]?.span?.file ? `line ${span.line}` : placeName(span));
    const details = [rows > 1 && `${rows} ${kind}s`, place].filter(Boolean).join(', ');
    return details ? `${label} (${details})` : label;
  });
  const more = count - sum(named, (member) => member.count);
  const list = [...names, ...(more > 0 ? [`and ${more} more`] : [])].join('; ');
  const these = count === 1 ? 'this constraint' : 'these together';
  return isProof
    ? `No point meets ${these}: ${list}. ${count === 1 ? 'It is' : 'They are'} linear, so that is a proof.`
    : `No point was found that meets ${these}: ${list}. The violation has a local minimum above 0, and other starts did not remove it. ` +
        `${count === 1 ? 'It is' : 'They are'} not linear, so a feasible point may still lie elsewhere.`;
}
