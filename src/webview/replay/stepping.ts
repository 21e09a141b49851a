/** Where the scrubber stands, and what is known of the step from there. */
import { useMemo } from 'preact/hooks';
import { runIndex, type Trace } from '../../experiment/api/results';
import { isThinned, traceIndexOf } from '../../report/history';
import { callSeconds, isSlow } from '../../report/waits';
import { LINE_SAMPLES, type ReplayEvent, type StepDetail } from '../../solver/result/replay';
import { useAsked } from '../scene/asking';
import { type DeferredWork, useScene, type Scene } from '../scene/scene';
import { triedRun } from '../sliders/preview';
import { shownMethod } from '../view-state';
import type { ReplayResults } from './replays';

export interface Stepping {
  problem: number;
  method: number;
  index: number;
  /** Absent until the run has a trace. */
  trace?: Trace;
  /** Absent until the user has touched the scrubber. */
  at?: { place: number; iteration: number };
  /** The step's detail. While the next one loads, it may be of the previous iteration or slider values. */
  detail?: StepDetail;
  events: ReplayEvent[];
  error?: string;
  /** Present while the step of a slow objective waits to be asked for. */
  offer?: DeferredWork;
  replays: ReplayResults;
}

export function steppedMethod({ subject, state }: Scene): number {
  return shownMethod(subject, state.stepped) ?? subject.methods[0];
}

/** A slow objective is stepped through by its stored trace, if that has all that is on show. */
export function needsReplayToStep({ subject, state }: Scene, problem: number, trace: Trace): boolean {
  const isDear = isSlow(callSeconds(subject.results, problem, trace.evaluations.at(-1)!));
  const isStored = !isThinned(trace) && !state.quantity.startsWith('report:');
  return state.iteration !== undefined && !(isDear && isStored);
}

export function useStepping(
  problem: number,
  replays: ReplayResults,
  plane: [number, number] = [0, 1],
): Stepping {
  const scene = useScene();
  const { host, plan, state } = scene;
  const method = steppedMethod(scene);
  const index = runIndex(plan, problem, method);
  const { traced } = replays;
  const run = traced?.results.runs[index];
  const found = traced?.problem === problem ? traced.traces[traced.methods.indexOf(method)] : undefined;
  const trace = found?.f.length ? found : undefined;
  const replay = replays.of(method);
  const place = trace && state.iteration !== undefined ? traceIndexOf(trace, state.iteration) : undefined;
  const at = place === undefined ? undefined : { place, iteration: trace!.iteration[place] };

  const calls = at ? (trace!.evaluations[at.place + 1] ?? run?.evaluations ?? 0) + LINE_SAMPLES : 0;
  const isReady = at && run && (replay?.trace ?? !needsReplayToStep(scene, problem, trace!));
  const cost = {
    seconds: callSeconds(scene.subject.results, problem, calls),
    key: isReady ? JSON.stringify(['step', index, at.iteration, plane, triedRun(run)?.values]) : undefined,
  };
  const { value, error, offer } = useAsked(cost, async () => {
    if (!isReady || !host.editor) return undefined;
    const request = {
      iteration: at.iteration,
      plane: plan.problems[problem].n > 1 ? plane : undefined,
      tried: triedRun(run),
    };
    return { plan, index, plane: plane.join(), detail: await host.editor.step(plan.name, index, request) };
  }, [run, at?.iteration, plane.join(), replay]);

  // Without a replay, a trace still marks its restarts.
  const events = useMemo(
    () =>
      replay?.events ??
      (trace?.iteration ?? []).flatMap((k, place): ReplayEvent[] =>
        trace!.restart[place] && k > 0 ? [{ iteration: k - 1, kind: 'restart' }] : [],
      ),
    [replay, trace],
  );
  const isOfRun = value?.plan === plan && value.index === index && value.plane === plane.join();
  const detail = at && isOfRun && !error ? value.detail : undefined;
  return { problem, method, index, trace, at, detail, events, error: replay?.error ?? error, offer, replays };
}
