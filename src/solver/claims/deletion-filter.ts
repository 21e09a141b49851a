import { Random } from '../fit/random';
import { EVIDENCE } from './constants';
import type { LeastViolation } from './least-violation';
import type { Members } from './linearization';

/** A few members that conflict, in rising order. Only one that `isWritten` by the user is left out to try the rest. */
export function findConflict(
  solver: LeastViolation,
  starts: Float64Array[],
  needsProof: boolean,
  isWritten: (member: number) => boolean,
): Members | undefined {
  const first = firstConflict(solver, starts, needsProof);
  if (!first) return undefined;
  const implied = first.chosen.filter((member) => !isWritten(member));
  const among = (rest: Members): Members | undefined =>
    conflictAmong(solver, [...rest, ...implied], starts)?.filter(isWritten);
  return [...reduced(solver, first.found.filter(isWritten), among), ...implied].sort((a, b) => a - b);
}

/** The linear members are tried alone first, since a conflict among them is a proof. */
export function firstConflict(
  solver: LeastViolation,
  starts: Float64Array[],
  needsProof: boolean,
): { chosen: Members; found: Members } | undefined {
  const { all, hasLinear, m } = solver.at;
  const linear = all.filter(hasLinear);
  for (const chosen of [linear[0] < m && linear, !needsProof && linear.length < all.length && all]) {
    const found = chosen && conflictAmong(solver, chosen, starts);
    if (found) return { chosen, found };
  }
  return undefined;
}

/** The deletion filter of Chinneck and Dravnieks (1991), which here leaves out halves first, then quarters, and so on. */
function reduced(
  solver: LeastViolation,
  conflict: Members,
  among: (rest: Members) => Members | undefined,
): Members {
  let members = conflict;
  for (let size = members.length; size > 1 && !solver.isSpent;) {
    size = Math.ceil(Math.min(size, members.length) / 2);
    const queue = members;
    for (let first = 0; first < queue.length && !solver.isSpent; first += size) {
      const leftOut = new Set(queue.slice(first, first + size));
      const rest = members.filter((member) => !leftOut.has(member));
      if (rest.length < members.length) members = among(rest) ?? members;
    }
  }
  return members;
}

/** The members, or those of them that suffice, if they conflict. */
function conflictAmong(
  solver: LeastViolation,
  members: Members,
  starts: Float64Array[],
): Members | undefined {
  const isLinear = members.every(solver.at.hasLinear);
  const seen = new Set<number>();
  for (const start of isLinear ? starts : withDrawn(solver, starts)) {
    const finding = solver.search(members, start);
    if (finding === 'feasible') return undefined;
    if (finding && isLinear) return finding;
    finding?.forEach((member) => seen.add(member));
  }
  if (seen.size === 0) return undefined;
  if (solver.isSpent || seen.size === members.length) return [...seen];
  // What conflicts near each start may still hold together somewhere else.
  return conflictAmong(solver, [...seen], starts) ?? (solver.isSpent ? [...seen] : members);
}

/** The starts, and then points ever further around them: in turn with the same signs, and with any. */
function* withDrawn({ at }: LeastViolation, starts: Float64Array[]): Generator<Float64Array> {
  yield* starts;
  const random = new Random();
  for (let k = 0; k < EVIDENCE.otherStarts; k++) {
    yield starts[(k >> 1) % starts.length].map((value, j) => {
      const [lower, upper, share] = [at.bounds.lower[j], at.bounds.upper[j], random.uniform()];
      const size = Math.max(Math.abs(value), at.units[j]);
      const drawn =
        k % 2
          ? value + (1 << k) * size * (share - 0.5)
          : (value || size) * random.magnitude(-1 - k / 2, 1 + k / 2);
      if (lower <= drawn && drawn <= upper) return drawn;
      return upper - lower < Infinity
        ? lower + share * (upper - lower)
        : 2 * (drawn < lower ? lower : upper) - drawn;
    });
  }
}
