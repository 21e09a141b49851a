/** A conflict among a problem's constraints and bounds, as the user wrote them. */
import { groups, sum } from 'd3-array';
import type { Problem } from '../../compiler/problem';
import { placeName } from '../../language/source';
import type { Space } from '../../linalg/space';
import { labelled } from '../analysis/active-set';
import { type Conflict, type ConflictMember, MAX_LISTED } from '../result';
import type { Run } from '../run/run';
import { findConflict } from './deletion-filter';
import { LeastViolation } from './least-violation';
import type { Limit } from './linearization';

/** More rows of one statement than this are named together. A message names no more entries than `MOST_NAMED`. */
const LONG_FAMILY = 3;
const MOST_NAMED = 8;

/** Seeks a feasible point from the `starts`. If there is evidence that none exists, it names a few limits that conflict. */
export function conflictOf(
  run: Run,
  problem: Problem,
  starts: Float64Array[],
  needsProof: boolean,
): Conflict | undefined {
  const { space } = run;
  const { kinks, n, constraints } = problem;
  // At a kink the gradients show nothing, but those of its pieces do.
  const isKinked = kinks?.list().some(({ part, isRoot }) => part === 'constraint' && !isRoot);
  const smooth = isKinked ? kinks!.smoothEquivalent() : undefined;
  const points = starts.map((start) => {
    const x = space.vector();
    space.view(x).set(start);
    return smooth ? Float64Array.from([...start, ...smooth.extraUnknownsAt(x)]) : start;
  });
  const solver = LeastViolation.of(run, smooth?.load() ?? problem, points);
  if (!solver) return undefined;
  const writtenLimit = (member: number): Limit | undefined => {
    const limit = solver.at.limitOf(member);
    if (limit.index < (limit.kind === 'bound' ? n : constraints!.count)) return limit;
    const index = limit.kind === 'bound' ? undefined : smooth!.secondRows[limit.index - constraints!.count];
    return index === undefined ? undefined : { ...limit, index };
  };
  const members = findConflict(solver, points, needsProof, (member) => writtenLimit(member) !== undefined);
  if (!members) return undefined;
  const limits = members.flatMap((member) => writtenLimit(member) ?? []);
  return {
    isProof: members.every(solver.at.hasLinear),
    isIrreducible: !solver.isSpent,
    count: limits.length,
    listed: listOf(problem, space, limits),
  };
}

function listOf(problem: Problem, space: Space, limits: Limit[]): ConflictMember[] {
  const familyOf = ({ kind, index, side }: Limit): string => {
    const origin =
      kind === 'bound' ? problem.bounds!.origin(index, side) : problem.constraints!.origin(index);
    return [origin?.line, origin?.span.start, kind, side].join();
  };
  const entryOf = (limit: Limit): ConflictMember => ({
    kind: limit.kind,
    ...labelled({ problem, space }, limit),
    count: 1,
  });
  return groups(limits, familyOf)
    .flatMap(([, family]) => {
      if (family.length <= LONG_FAMILY) return family.map(entryOf);
      const [first, last] = [entryOf(family[0]), entryOf(family.at(-1)!)];
      return {
        ...first,
        label: `${first.label}, …, ${last.label.split(' at ').at(-1)}`,
        count: family.length,
      };
    })
    .sort((a, b) => (a.span?.line ?? 0) - (b.span?.line ?? 0))
    .slice(0, MAX_LISTED);
}

export function describeConflict({ isProof, count, listed }: Conflict): string {
  const named = listed.slice(0, MOST_NAMED);
  const names = named.map(({ kind, label, span, count: rows }, at) => {
    const place = span && (span.file === named[at - 1]?.span?.file ? `line ${span.line}` : placeName(span));
    const details = [rows > 1 && `${rows} ${kind}s`, place].filter(Boolean).join(', ');
    return details ? `${label} (${details})` : label;
  });
  const more = count - sum(named, (member) => member.count);
  const these = `${count === 1 ? 'this constraint' : 'these together'}: ${names.join('; ')}${more > 0 ? `; and ${more} more` : ''}`;
  return isProof
    ? `No point meets ${these}. That is proved, so no other start or method can help.`
    : `No point was found that meets ${these}. Their violation has a local minimum above 0. That is no proof: a feasible point may lie elsewhere.`;
}
