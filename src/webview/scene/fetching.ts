import { LRUCache } from 'lru-cache';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { cached } from '../../data/cached';
import { type ExperimentPlan, type RunSummary, type Trace } from '../../experiment/api/results';
import type { Cost } from '../../report/costs';
import { tracedSubject, type TracedSubject } from '../../report/figures/subject';
import { problemRuns } from '../../report/runs';
import { selectedRuns } from '../../report/selection';
import { liveTrace, useScene, type Scene } from './scene';

/** After a save, old results stay on show for this long, since the new ones usually follow at once. */
export const AFTER_SAVE_MS = 300;

export interface Fetched<T> {
  value?: T;
  error?: string;
  /** The value belongs to earlier inputs, or there is none yet. */
  loading?: boolean;
}

/** The last value stays until the next arrives, so nothing flickers. A fetch that gives undefined keeps it too. */
export function useFetched<T>(fetch: () => Promise<T | undefined>, inputs: unknown[], delay = 0): Fetched<T> {
  const request = useMemo(() => ({}), inputs);
  const [{ answered, ...fetched }, setFetched] = useState<Fetched<T> & { answered?: object }>({});
  useLayoutEffect(() => {
    let wanted = true;
    const start = (): void =>
      void fetch().then(
        (value) =>
          wanted && setFetched((now) => ({ ...(value === undefined ? now : { value }), answered: request })),
        (error: Error) => wanted && setFetched({ error: error.message, answered: request }),
      );
    const timer = delay > 0 ? setTimeout(start, delay) : void start();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [request]);
  return { ...fetched, loading: answered !== request };
}

/** For inputs that change quickly, as with a slider: one fetch at a time, and of those that wait only the latest. */
export function useLatest<T>(fetch: () => Promise<T | undefined>, inputs: unknown[]): Fetched<T> {
  const [fetched, setFetched] = useState<Fetched<T>>({});
  const { current: queue } = useRef<{ next?: typeof fetch; busy?: boolean }>({});
  async function drain(): Promise<void> {
    queue.busy = true;
    for (let next = queue.next; next; next = queue.next) {
      queue.next = undefined;
      await next().then(
        (value) =>
          setFetched((now) => (value === undefined ? (now.error ? { value: now.value } : now) : { value })),
        (error: Error) => setFetched(({ value }) => ({ value, error: error.message })),
      );
    }
    queue.busy = false;
  }
  useLayoutEffect(() => {
    queue.next = fetch;
    if (!queue.busy) void drain();
    return () => (queue.next = undefined);
  }, inputs);
  return fetched;
}

/** The trace of each run. A rerun makes new summaries, so the old traces are garbage collected. */
const knownTraces = new WeakMap<RunSummary, Promise<Trace | undefined>>();

export function rememberTrace(run: RunSummary, trace: Trace): void {
  knownTraces.set(run, Promise.resolve(trace));
}

/** The traces of some seeds of one problem, with those of runs that are still going. */
export function useTraces(problems: number[], methods: number[]): Fetched<TracedSubject> {
  const scene = useScene();
  const { host, session, plan, subject } = scene;
  const indices = selectedRuns(subject.results, { problems, methods });
  const { runs } = subject.results;
  const live = indices.map((index) => liveTrace(scene, index));
  const awaited = session.activity === 'running' && !indices.some((index, at) => runs[index] ?? live[at]);

  async function fetch(): Promise<TracedSubject> {
    const missing = indices.filter((index) => runs[index] && !knownTraces.has(runs[index]));
    if (missing.length > 0) {
      const details = host.source.details(plan.name, missing);
      missing.forEach((index, at) =>
        knownTraces.set(
          runs[index]!,
          details.then((found) => found[at]?.trace),
        ),
      );
      details.catch(() => missing.forEach((index) => knownTraces.delete(runs[index]!)));
    }
    const traces = await Promise.all(
      indices.map((index, at) => (runs[index] ? knownTraces.get(runs[index]) : live[at])),
    );
    return tracedSubject({ ...subject, methods }, problems, traces);
  }

  const inputs = [
    plan,
    subject.styles,
    problems.join(),
    methods.join(),
    awaited,
    ...problems.flatMap((problem) => problemRuns(subject.results, problem)),
    ...live,
  ];
  return useFetched(fetch, inputs, awaited ? AFTER_SAVE_MS : 0);
}

/** A long solution is found by making its run again, so those of the latest runs are kept. */
const solutions = new LRUCache<RunSummary, Promise<Float64Array>>({ max: 24 });

/** All of x, for a run that has an end point. A run of a preview has it only if it is short. */
export async function drawnSolution(
  { host, plan, subject, preview }: Scene,
  index: number,
): Promise<ArrayLike<number>> {
  const run = subject.results.runs[index]!;
  if (preview?.runs.some(({ summary }) => summary === run)) return run.x ?? [];
  const x = cached(solutions, run, () => host.source.solution(plan.name, index, true));
  x.catch(() => solutions.delete(run));
  return x;
}

const retimed = new WeakSet<ExperimentPlan>();

/** Before times are compared, has the engine repeat the runs that were too short to time. */
export function useRetiming(cost: Cost): void {
  const { host, session, plan } = useScene();
  useEffect(() => {
    const settled = !session.activity && !session.outOfDate && session.outcome?.outcome !== 'stopped';
    if (cost !== 'seconds' || !settled || retimed.has(plan)) return;
    retimed.add(plan);
    host.editor?.retime(plan.name);
  }, [cost, plan, session.activity]);
}
