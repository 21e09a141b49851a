/** All that is known of one file's results. The editor and the page each keep a copy, from the same events. */
import type { InputFault, RunEvent, RunOutcome } from '../experiment/api/engine';
import { runCount, type ExperimentResults, type RunSummary, type Trace } from '../experiment/api/results';

export type Activity = 'running' | 'timing';

export interface LiveTrace {
  experiment: string;
  index: number;
  trace: Trace;
}

export interface Session {
  file: string;
  experiments: ExperimentResults[];
  /** Counts the sets of plans, so that a page can tell new results from more of the same. */
  generation: number;
  activity?: Activity;
  /** Whether the plans are those of the latest run. */
  planned: boolean;
  /** The results are from before the file got its errors. */
  outOfDate: boolean;
  /** The text in the editor is not the one that gave the results. */
  edited?: boolean;
  /** The experiment that the user last asked for in the editor, and the time of that. */
  requested?: { experiment: string; time: number };
  progress?: { finished: number; cached: number; total: number; note?: string };
  outcome?: RunOutcome;
  faults: InputFault[];
  warnings: string[];
  live: LiveTrace[];
}

export type EditorState = Pick<Session, 'edited' | 'requested'>;

export type SessionEvent =
  RunEvent | { kind: 'begin'; activity: Activity } | ({ kind: 'editor' } & EditorState);

export function emptySession(file: string): Session {
  return {
    file,
    experiments: [],
    generation: 0,
    planned: false,
    outOfDate: false,
    faults: [],
    warnings: [],
    live: [],
  };
}

function hasErrors({ faults }: Session): boolean {
  return faults.some(({ severity, ofProgram }) => severity === 'error' && !ofProgram);
}

/** Leaves `before` as it is. An experiment that no event touches keeps its identity. */
export function applyEvents(before: Session, events: SessionEvent[]): Session {
  const session = { ...before };
  const copies = new Set<unknown>();

  /** Each list of runs is copied once for a batch, however many events add to it. */
  function writable(name: string, field: 'runs' | 'previous'): (RunSummary | undefined)[] {
    const results = session.experiments.find(({ plan }) => plan.name === name);
    if (!results) return [];
    if (copies.has(results[field])) return results[field]!;
    const copy = results[field]?.slice() ?? gaps(results.runs.length);
    copies.add(copy);
    session.experiments = session.experiments.map((e) => (e === results ? { ...e, [field]: copy } : e));
    return copy;
  }

  for (const event of events) {
    switch (event.kind) {
      case 'begin':
        session.activity = event.activity;
        if (event.activity === 'timing') break;
        Object.assign(session, { planned: false, progress: undefined, outcome: undefined, warnings: [] });
        break;
      case 'editor':
        session.edited = event.edited ?? session.edited;
        session.requested = event.requested ?? session.requested;
        break;
      case 'diagnostics':
        session.faults = event.diagnostics;
        break;
      case 'plans':
      case 'restored':
        session.experiments = event.plans.map((plan) => ({ plan, runs: gaps(runCount(plan)) }));
        Object.assign(session, {
          generation: session.generation + 1,
          planned: event.kind === 'plans',
          outOfDate: event.kind === 'restored',
          live: [],
        });
        break;
      case 'previous':
      case 'results': {
        const runs = writable(event.experiment, event.kind === 'results' ? 'runs' : 'previous');
        for (const { index, summary } of event.runs) if (index < runs.length) runs[index] = summary;
        break;
      }
      case 'live':
        session.live = [
          ...session.live.filter((run) => run.experiment !== event.experiment || run.index !== event.index),
          event,
        ];
        break;
      case 'progress':
        if (session.activity !== 'timing') session.progress = event;
        break;
      case 'warning':
        session.warnings = [...new Set([...session.warnings, event.message])];
        break;
      case 'done':
        if (session.activity !== 'timing') {
          session.outcome = event;
          session.outOfDate ||= hasErrors(session) || (!session.planned && event.outcome !== 'stopped');
        }
        session.activity = undefined;
        break;
      case 'dependencies':
        break;
    }
  }
  session.live = session.live.filter(
    ({ experiment, index }) => !session.experiments.find(({ plan }) => plan.name === experiment)?.runs[index],
  );
  return session;
}

function gaps(length: number): (RunSummary | undefined)[] {
  return new Array<RunSummary | undefined>(length).fill(undefined);
}
