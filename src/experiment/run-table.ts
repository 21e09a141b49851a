import { counterparts, differ, headingsOf } from './comparison';
import { identify } from './digest';
import type { Plan } from './plan';
import { locateRun, runIndex, type RunSummary } from './results';

type Summaries = (RunSummary | undefined)[];

/** A record with this condition only carries a result from a cluster's task to the process that waits for it. */
export const ACCIDENT = 'accident';

/** One experiment's plan, with what is known so far of each run. */
export class RunTable {
  readonly runs: Summaries;
  previous?: Summaries;

  constructor(readonly plan: Plan) {
    this.runs = new Array(plan.size);
  }

  /** What must stay the same, besides its key, for this result to be used again. */
  condition(index: number, { status }: RunSummary): string {
    if (status === 'time_limit') return `seconds=${this.plan.experiment.limits.seconds}`;
    if (status !== 'undefined') return '';
    // Its message names a line and a column.
    const { problem } = locateRun(this.plan.outline, index);
    return `source=${identify(this.plan.problems[problem].choice.objective)}`;
  }

  accepts(index: number, summary: RunSummary, condition: string): boolean {
    if (condition !== this.condition(index, summary)) return false;
    return summary.status === 'time_limit' || summary.seconds <= this.plan.experiment.limits.seconds;
  }

  /** Takes over from the table of the last run. If nothing was edited, the comparison stays as it was. */
  succeed(old: RunTable, reuse: boolean): void {
    const [now, then] = [this.plan, old.plan];
    const [headings, oldHeadings] = [headingsOf(now), headingsOf(then)];
    const { problems, methods } = counterparts(headings, oldHeadings);
    const sameLimit = now.experiment.limits.seconds === then.experiment.limits.seconds;
    const edited = !sameLimit || differ(headings, oldHeadings);
    if (edited || old.previous) this.previous = new Array(now.size);
    for (let index = 0; index < now.size; index++) {
      const { problem, method } = locateRun(now.outline, index);
      if (problems[problem] < 0 || methods[method] < 0) continue;
      const before = runIndex(then.outline, problems[problem], methods[method]);
      const last = old.runs[before]?.status === 'cancelled' ? undefined : old.runs[before];
      if (this.previous) this.previous[index] = (edited ? last : undefined) ?? old.previous?.[before];
      // The store does not keep these, but a save should not cost their whole time limit again.
      if (reuse && sameLimit && last?.status === 'time_limit' && now.key(index) === then.key(before)) {
        this.runs[index] = { ...last, cached: true };
      }
    }
  }
}
