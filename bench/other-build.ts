import type { Options } from './measure';
import { type Run, type Study, timeRuns } from './timed-runs';

/** The folder that --against names. Without one, says what the section needs. */
export function otherBuild({ against }: Options): string | undefined {
  if (!against)
    console.log('\nTo compare with another build, give --against and the folder that holds its dist.');
  return against;
}

/** The runs of this build and of the other. They take turns, since the speed of a shared machine drifts. */
export function inTurns(scratch: string, study: Study, other: string, rounds: number): [Run[], Run[]] {
  const turns = Array.from({ length: rounds }, () =>
    ['.', other].map((build) => timeRuns(scratch, study, build)),
  );
  return [turns.flatMap(([ours]) => ours), turns.flatMap(([, theirs]) => theirs)];
}
