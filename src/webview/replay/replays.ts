/** Every iterate of a run, from making it again. */
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { runIndex, type RunSummary, type Trace } from '../../experiment/api/results';
import type { TracedSubject } from '../../report/figures/subject';
import { fullTrace } from '../../report/history';
import { callSeconds, isSlow } from '../../report/waits';
import type { ReplayEvent } from '../../solver/result/replay';
import { type DeferredWork, useScene } from '../scene/scene';
import { triedRun } from '../sliders/preview';

export interface Replay {
  trace?: Trace;
  events?: ReplayEvent[];
  /** It was stopped before the run's end. */
  partial?: boolean;
  error?: string;
}

interface CachedReplay {
  plane: string;
  settled: Promise<void>;
  replay?: Replay;
}

/** The latest replay of each run. A rerun makes new summaries, so the old replays are garbage collected. */
const known = new WeakMap<RunSummary, CachedReplay>();

/** A quick run is replayed without the user asking. */
export function isQuick(run: RunSummary | undefined): boolean {
  return run !== undefined && run.seconds < 0.5 && run.iterations <= 100_000;
}

export interface ReplayResults {
  /** The traces, with every iterate for the methods whose replay has arrived. */
  traced?: TracedSubject;
  of(method: number): Replay | undefined;
  /** The iterations done, of the replay that is furthest from its end. Absent when none is awaited. */
  progress?: { done: number; total: number };
  /** Present while the replay of a slow objective waits to be asked for. */
  offer?: DeferredWork;
  /** Asks again for a replay that was stopped or has failed. */
  retry(method: number): void;
}

export function useReplays(
  traced: TracedSubject | undefined,
  wanted: (method: number, trace: Trace, run: RunSummary) => boolean,
  plane: [number, number] = [0, 1],
): ReplayResults {
  const { host, plan, subject } = useScene();
  const [arrivals, setArrivals] = useState(0);
  const [done, setDone] = useState<Record<number, number>>({});
  const [asked, setAsked] = useState<RunSummary>();
  const isCurrent = host.editor && traced?.results.plan === subject.results.plan;
  const runs = (isCurrent ? traced.methods : []).map((method, at) => {
    const index = runIndex(plan, traced!.problem, method);
    return { method, index, run: traced!.results.runs[index], trace: traced!.traces[at] };
  });
  const entryOf = (run?: RunSummary): CachedReplay | undefined =>
    run && known.get(run)?.plane === plane.join() ? known.get(run) : undefined;
  const missing = runs.filter(
    ({ method, trace, run }) => run && trace?.f.length && wanted(method, trace, run) && !entryOf(run)?.replay,
  );
  const secondsOf = (run: RunSummary): number =>
    callSeconds(subject.results, traced!.problem, run.evaluations);
  const [waiting] = missing.filter(({ run }) => isSlow(secondsOf(run!)) && !entryOf(run) && run !== asked);
  const awaited = missing.filter((each) => each !== waiting);

  useLayoutEffect(() => {
    let mounted = true;
    for (const { index, run, trace } of awaited) {
      if (!entryOf(run)) {
        const request = {
          plane: plan.problems[traced!.problem].n > 1 ? plane : undefined,
          tried: triedRun(run),
        };
        const entry: CachedReplay = {
          plane: plane.join(),
          settled: host.source.replay(plan.name, index, request).then(
            (history) =>
              void (entry.replay = {
                trace: fullTrace(history, trace!),
                events: history.events,
                partial: !history.complete,
              }),
            ({ message }: Error) => void (entry.replay = { error: message }),
          ),
        };
        known.set(run!, entry);
        setAsked(undefined);
      }
      void entryOf(run)!.settled.then(() => mounted && setArrivals((count) => count + 1));
    }
    setDone((now) => (Object.keys(now).length > 0 ? {} : now));
    const unwatch = host.watchReplays?.((_, index, iterations) =>
      setDone((now) => ({ ...now, [index]: iterations })),
    );
    return () => {
      mounted = false;
      unwatch?.();
    };
  }, [traced, plane.join(), awaited.map(({ index }) => index).join()]);

  const runOf = (method: number): RunSummary | undefined => runs.find((each) => each.method === method)?.run;
  const of = (method: number): Replay | undefined => entryOf(runOf(method))?.replay;
  const merged = useMemo(() => {
    const full = traced?.methods.map((method) => of(method)?.trace);
    return traced && full!.some(Boolean)
      ? { ...traced, traces: traced.traces.map((trace, at) => full![at] ?? trace) }
      : traced;
  }, [traced, arrivals, awaited.length, plane.join(), isCurrent]);
  const [progress] = awaited
    .map(({ index, run }) => ({ done: done[index] ?? 0, total: run!.iterations }))
    .sort((a, b) => b.total - b.done - (a.total - a.done));
  function retry(method: number): void {
    known.delete(runOf(method)!);
    setAsked(runOf(method));
    setArrivals((count) => count + 1);
  }
  const offer = waiting && { seconds: secondsOf(waiting.run!), toggle: () => setAsked(waiting.run) };
  return { traced: merged, of, progress, offer, retry };
}
