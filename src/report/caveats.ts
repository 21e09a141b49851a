/** Warnings that go with a table or chart in every format, when its results are unfinished or out of date. */
import type { ExperimentResults } from '../experiment/api/results';
import { allMethods, allProblems, finishedProblems, firstSeeds, isFinished, problemRuns } from './runs';
import type { Session } from './session';
import { plural } from './wording';

export interface Caveat {
  /** The short form, for a caption. */
  brief: string;
  sentence: string;
}

const OUT_OF_DATE: Caveat = {
  brief: 'out of date',
  sentence: 'Out of date: the file has changed since these results.',
};

/** The file has errors, or has been edited and not run again. */
export function isOutOfDate({ outOfDate, edited = false }: Session): boolean {
  return outOfDate || edited;
}

/** Says how many of these runs have finished. Undefined once all have. */
export function unfinishedCaveat(
  results: ExperimentResults,
  methods = allMethods(results.plan),
  problems = allProblems(results.plan),
): Caveat | undefined {
  const done = finishedProblems(results, methods, problems);
  if (done.length === problems.length) return undefined;
  const brief = 'so far';
  const [finished, all] = [done, problems].map((rows) => firstSeeds(results.plan, rows).length);
  if (all === 1) {
    const runs = problems.flatMap((problem) => problemRuns(results, problem, methods));
    return {
      brief,
      sentence: `So far, ${runs.filter(isFinished).length} of ${plural(runs.length, 'run')} finished.`,
    };
  }
  const share = `${finished} of ${all} problems`;
  if (methods.length === 1) return { brief, sentence: `So far, the runs on ${share} finished.` };
  return { brief, sentence: `So far, every method has finished ${share}, and only those are compared.` };
}

/** The caveats that apply, in the order in which they are printed. */
export function caveatsOf(outOfDate: boolean | undefined, ...others: (Caveat | undefined)[]): Caveat[] {
  return [...(outOfDate ? [OUT_OF_DATE] : []), ...others.filter((each) => each !== undefined)];
}
