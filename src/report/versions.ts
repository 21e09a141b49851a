/** The versions of the other programs that results came from. */
import type { ExperimentPlan } from '../experiment/api/results';

/** As in `nlopt 2.7.1, scipy 1.10.1, python 3.11.2`. It is empty if no other program took part. */
export function versionList(plan: ExperimentPlan, methods: number[], problems?: number[]): string {
  const named = [
    ...methods.map((at) => plan.methods[at]),
    ...(problems?.map((at) => plan.problems[at]) ?? plan.problems).filter(({ versions }) => versions),
  ].flatMap(({ versions = {} }) => Object.entries(versions).map((pair) => pair.join(' ')));
  // What the programs share, such as Python, comes last.
  return [...new Set(named.reverse())].reverse().join(', ');
}

/** For under a table or a chart: one sentence, or none. */
export function versionNotes(plan: ExperimentPlan, methods: number[], problems?: number[]): string[] {
  const list = versionList(plan, methods, problems);
  return list ? [`Run with ${list}.`] : [];
}
