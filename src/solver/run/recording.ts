/** What a run tells its recorder during a replay. */
import type { CompiledAlgorithm } from '../../compiler/algorithm';
import { ENDINGS, FACTORS, PointItem, Row } from '../../compiler/algorithm/emit/layout';
import type { HostFunction } from '../../wasm/module';
import type { RecordedIterate, Recorder, ShownValue } from '../result/replay';
import { loopSentence } from './endings';
import type { HeapBlock, Machine } from './machine';

/** How many items, rows and columns are shown. */
const SHOWN = 4;

/** Passes on the iterate whose row is the latest of the trace. The recorder may cancel the run. */
export function recordIterate(
  machine: Machine,
  recorder: Recorder,
  x: HeapBlock,
  g: HeapBlock,
  seen?: RecordedIterate['seen'],
): void {
  const row = machine.arena.doubles.subarray(machine.slots.row / 8);
  const isCancelled = recorder.iterate({
    k: row[Row.k],
    x: machine.view(x),
    g: machine.view(g),
    f: row[Row.f],
    gradientNorm: row[Row.gradientNorm],
    stepLength: row[Row.stepLength],
    evaluations: row[Row.evaluations],
    seen,
  });
  if (isCancelled) machine.slots.ending = ENDINGS.indexOf('cancelled');
}

/** Tells where a compiled method went to a point that is not finite, or was caught in a loop. */
export function recordEnding(machine: Machine, recorder: Recorder | undefined, isNotFinite: boolean): void {
  if (isNotFinite) recorder?.event('not_finite', machine.sites[machine.slots.moveSite]);
  else if (loopSentence(machine)) recorder?.event('loop', machine.loop?.span);
}

/** What a method or a search that is compiled for a replay calls. */
export function recordingImports(
  machine: Machine,
  recorder: Recorder,
  { recordedNames }: CompiledAlgorithm,
): Record<string, HostFunction> {
  const { sign } = machine.problem;
  const show = (type: string, block: HeapBlock): ShownValue => {
    if (type === 'point') return { type, f: sign * machine.pointNumber(block, PointItem.f) };
    if (type === 'decomposition') {
      const factors = FACTORS.flatMap((name, i) => {
        const factor = machine.reference(block, i);
        return factor ? { name, value: show(name === 'values' ? 'vector' : 'matrix', factor) } : [];
      });
      return { type, factors };
    }
    if (type === 'vector') {
      const v = machine.view(block);
      const norm = Math.sqrt(v.reduce((sum, item) => sum + item * item, 0));
      return { type, length: v.length, norm, first: [...v.subarray(0, SHOWN)] };
    }
    const [rows, columns] = [machine.header(block, 'rows'), machine.header(block, 'length')];
    const shown = (count: number): number[] => [...Array(Math.min(count, SHOWN)).keys()];
    const first = shown(rows).map((i) =>
      shown(columns).map((j) => machine.view(machine.reference(block, j))[i]),
    );
    return { type: 'matrix', rows, columns, first };
  };
  return {
    recordNumber(index, value) {
      const { type } = recordedNames[index];
      recorder.value(recordedNames[index], () =>
        type === 'number' ? { type, value } : { type: 'condition', value: value !== 0 },
      );
    },
    recordReference: (index, block) =>
      recorder.value(recordedNames[index], () => show(recordedNames[index].type, block)),
    recordRestart: (site) => recorder.event('restart', machine.sites[site]),
    recordFallback(cause) {
      const span = machine.sites[machine.slots.searchSite];
      if (cause === 0) recorder.event('not_finite', span);
      recorder.event('fallback', span);
    },
    recordIterate: (x, g) => recordIterate(machine, recorder, x, g),
  };
}
