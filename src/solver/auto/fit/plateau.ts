import type { Run } from '../../run';

/** How many powers of ten an unknown is moved, each way. */
const DECADES = 8;

/**
 * An unknown of the wrong magnitude can have no effect at all, as b = 1 has none in exp(−b·t) with t in the hundreds.
 * Tries other magnitudes for these, and returns whether a point lower by more than `leastFall` is in the run's `other`.
 */
export function leavePlateau(run: Run, unknowns: readonly number[], leastFall: number): boolean {
  if (unknowns.length === 0) return false;
  const { space, other } = run;
  const valueWith = (j: number, value: number): number => {
    space.copy(other.x, run.x);
    space.view(other.x)[j] = value;
    run.evaluate(other);
    return Number.isFinite(other.f) && other.gMax < Infinity ? other.f : Infinity;
  };
  run.problem.writeStart(other.x);
  const [start, end] = [space.view(other.x).slice(), space.view(run.x).slice()];
  const best = { f: run.f - leastFall, j: -1, value: NaN };
  const scan = (j: number, from: number, ratio: number): void => {
    for (let decade = 0, value = from * ratio; decade < DECADES; decade++, value *= ratio) {
      const f = valueWith(j, value);
      if (f < best.f) Object.assign(best, { f, j, value });
      // The first magnitude with an effect is the edge of the plateau. Beyond it may lie another.
      if (!(Math.abs(f - run.f) <= leastFall)) return;
    }
  };
  // A slight effect can have sent the unknown arbitrarily far, so its start is a guide too.
  for (const j of unknowns)
    for (const from of new Set([end[j], start[j] || end[j]]))
      for (const ratio of [0.1, 10]) scan(j, from, ratio);
  return best.j >= 0 && valueWith(best.j, best.value) < run.f;
}
