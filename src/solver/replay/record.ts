import type { Problem } from '../../compiler/problem';
import type { Arena } from '../../wasm/arena';
import type { HistoryRequest, Recorder } from '../result/replay';
import type { Observer, Settings } from '../run/types';
import { solve } from '../solve';

/** The pass in which a run was interrupted may never end, so only this much of it is replayed. */
const LAST_PASS = { values: 10_000, clockChecks: 1000 };

/** Runs again with a recorder, and with no time limit. Returns false if the observer or the recorder stopped it. */
export function recordRun(
  problem: Problem,
  arena: Arena,
  settings: Settings,
  { interrupted }: HistoryRequest,
  observer: Observer & { recorder: Recorder },
): boolean {
  const { recorder } = observer;
  const limits = { ...settings.limits, seconds: Infinity };
  // One more, since a run at its limit would not begin its last pass.
  if (interrupted) limits.evaluations = interrupted.evaluations + 1;
  const last = interrupted?.iterations ?? Infinity;
  let [k, told, values, clockChecks] = [-1, -1, 0, 0];
  const isOver = (): boolean => k > last || values > LAST_PASS.values || clockChecks > LAST_PASS.clockChecks;

  const { status } = solve(
    problem,
    arena,
    { ...settings, limits },
    {
      ...observer,
      ignoresTrace: true,
      isCancelled() {
        if (k === last) clockChecks++;
        return isOver() || (observer.isCancelled?.() ?? false);
      },
      recorder: {
        iterate(iterate) {
          // At its end, a run judges a last move that it had let pass.
          if (iterate.k === told) return false;
          told = iterate.k;
          return ++k > last || recorder.iterate(iterate);
        },
        needsValues: recorder.needsValues,
        event: (...event) => k <= last && recorder.event(...event),
        saw: recorder.saw,
        value(of, read) {
          if (k === last) values++;
          if (!isOver()) recorder.value(of, read);
        },
      },
    },
  );
  return status !== 'cancelled' || isOver();
}
