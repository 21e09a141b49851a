import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { traceIndexOf } from '../../report/history';
import type { ReplayEvent } from '../../solver/result/replay';
import { Action, MethodSelect } from '../components/controls';
import { hasModifier } from '../components/roving';
import { OfferButton } from '../scene/asking';
import { useScene } from '../scene/scene';
import type { Stepping } from './stepping';

/** A short run plays at this many iterates in a second, and a long one within this many seconds. */
const PLAY = { leastRate: 3, mostSeconds: 12 };
const EVENT_MARKS = 200;

function usePlaying(
  place: number,
  last: number,
  go: (place: number) => void,
): [boolean, (on: boolean) => void] {
  const [playing, setPlaying] = useState(false);
  const latest = useRef({ last, go });
  latest.current = { last, go };
  useLayoutEffect(() => {
    if (!playing) return undefined;
    const [first, began] = [place < last ? place : 0, performance.now()];
    let shown = -1;
    let frame = requestAnimationFrame(function advance(): void {
      const { last, go } = latest.current;
      const rate = Math.max(PLAY.leastRate, last / PLAY.mostSeconds);
      const next = Math.min(last, first + Math.floor(((performance.now() - began) / 1000) * rate));
      if (next !== shown) go((shown = next));
      if (next < last) frame = requestAnimationFrame(advance);
      else setPlaying(false);
    });
    return () => cancelAnimationFrame(frame);
  }, [playing]);
  return [playing, setPlaying];
}

const USES_ARROWS = 'input, select, [role=tablist], [role=grid], [role=menu], .legend';

/** While stepping, the arrows and Escape work anywhere on the page but in the controls that need them. */
function usePageKeys(isOn: boolean, press: (event: KeyboardEvent) => void): void {
  useLayoutEffect(() => {
    if (!isOn) return undefined;
    function listen(event: KeyboardEvent): void {
      const taken = { ArrowLeft: USES_ARROWS, ArrowRight: USES_ARROWS, Escape: '[role=menu]' }[event.key];
      if (!taken || hasModifier(event) || (event.target as Element).closest(taken)) return;
      event.stopPropagation();
      press(event);
    }
    document.addEventListener('keydown', listen, true);
    return () => document.removeEventListener('keydown', listen, true);
  });
}

function EventMarks({ events, total }: { events: ReplayEvent[]; total: number }): VNode {
  const paths = useMemo(
    () =>
      [true, false].map((restart) => {
        const places = events
          .filter(({ kind }) => (kind === 'restart') === restart)
          .map(({ iteration }) => Math.round((EVENT_MARKS * iteration) / (total || 1)));
        return [...new Set(places)].map((x) => `M${x} 0v1`).join('');
      }),
    [events, total],
  );
  return (
    <svg class="event-marks" viewBox={`0 0 ${EVENT_MARKS} 1`} preserveAspectRatio="none" aria-hidden="true">
      <path d={paths[0]} />
      <path class="failure" d={paths[1]} />
    </svg>
  );
}

function ReplayProgress({ stepping: { replays, method, error } }: { stepping: Stepping }): VNode | null {
  const { host } = useScene();
  const { progress } = replays;
  if (replays.offer)
    return (
      <OfferButton offer={replays.offer} action="Replay the run" reason="It makes all of its calls again." />
    );
  if (progress) {
    return (
      <p class="note replaying">
        <progress aria-label="Replay" value={progress.done} max={progress.total} />
        Replaying: {progress.done} of {progress.total} iterations
        <button class="link" onClick={() => host.editor?.stopReplay()}>
          Stop the replay
        </button>
      </p>
    );
  }
  if (!error && !replays.of(method)?.partial) return null;
  return (
    <p class="note caution">
      {error ?? 'The replay was stopped here.'}{' '}
      <button class="link" onClick={() => replays.retry(method)}>
        Replay again
      </button>
    </p>
  );
}

export function Scrubber({ stepping }: { stepping: Stepping }): VNode | null {
  const { state, update } = useScene();
  const { trace, at, method, events } = stepping;
  const last = (trace?.f.length ?? 1) - 1;
  const total = trace?.iteration[last] ?? 0;
  const go = (place: number): void =>
    update({ iteration: trace?.iteration[Math.max(0, Math.min(last, place))] });
  const [playing, setPlaying] = usePlaying(at?.place ?? 0, last, go);
  const slider = useRef<HTMLInputElement>(null);
  // Escape closes a run's detail first.
  usePageKeys(at !== undefined && !state.run, press);
  if (!trace) return null;

  const jump = (place: number): void => {
    setPlaying(false);
    go(place);
  };
  const step = (by: number): void => jump(at ? at.place + by : 0);
  const following = events.find(({ iteration }) => iteration > (at?.iteration ?? -1));
  const preceding = events.findLast(({ iteration }) => iteration < (at?.iteration ?? 0));
  const toEvent = (event?: ReplayEvent): void => {
    setPlaying(false);
    if (event)
      update({
        iteration:
          trace.iteration[
            Math.min(last, traceIndexOf(trace, event.iteration - 1) + Number(event.iteration > 0))
          ],
        event: event.iteration,
      });
  };
  const close = (): void => {
    setPlaying(false);
    update({ iteration: undefined });
  };

  /** Moves the focus to the slider first, since the click removes or disables the button that has it. */
  const thenFocusSlider = (action: () => void) => (): void => {
    slider.current?.focus();
    action();
  };

  function press(event: KeyboardEvent): void {
    const stride = Math.max(1, Math.round(last / 10));
    const actions: Record<string, () => void> = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      PageUp: () => step(-stride),
      PageDown: () => step(stride),
      Home: () => jump(0),
      End: () => jump(last),
      n: () => toEvent(following),
      p: () => toEvent(preceding),
      Escape: close,
    };
    const { tagName } = event.target as Element;
    if (tagName === 'INPUT') actions[' '] = () => setPlaying(!playing);
    if ((tagName === 'SELECT' && event.key !== 'Escape') || hasModifier(event) || !(event.key in actions))
      return;
    event.preventDefault();
    actions[event.key]();
  }

  return (
    <>
      <div class="scrubber" role="group" aria-label="Replay" onKeyDown={press}>
        <MethodSelect label="Run to step through" value={method} />
        <span class="buttons">
          <Action icon="previous" label="Step back" title="Step back (←)" iconOnly onClick={() => step(-1)} />
          <Action
            icon={playing ? 'pause' : 'run'}
            label={playing ? 'Pause' : 'Play'}
            iconOnly
            onClick={() => setPlaying(!playing)}
          />
          <Action
            icon="next"
            label="Step forward"
            title="Step forward (→)"
            iconOnly
            onClick={() => step(1)}
          />
          <Action
            icon="skip"
            label="Next event"
            title="Go to the next restart, fallback, endless loop or value that is not finite (N)"
            iconOnly
            disabled={!following && at !== undefined}
            onClick={thenFocusSlider(() => (following ? toEvent(following) : jump(0)))}
          />
        </span>
        <span class="track">
          <input
            ref={slider}
            type="range"
            aria-label="Iteration"
            max={total}
            value={at?.iteration ?? 0}
            onPointerDown={() => at ?? jump(0)}
            onInput={({ currentTarget }) => jump(traceIndexOf(trace, currentTarget.valueAsNumber))}
          />
          <EventMarks events={events} total={total} />
        </span>
        {at ? (
          <>
            <span class="position" style={{ minWidth: `${2 * String(total).length + 3}ch` }}>
              {at.iteration} / {total}
            </span>
            <Action
              icon="close"
              label="Stop stepping"
              title="Stop stepping (Escape)"
              iconOnly
              onClick={thenFocusSlider(close)}
            />
          </>
        ) : (
          <button class="link position" onClick={thenFocusSlider(() => jump(0))}>
            Step through
          </button>
        )}
      </div>
      <ReplayProgress stepping={stepping} />
    </>
  );
}
