import type { VNode } from 'preact';
import type { RunSummary } from '../../experiment/results';
import { FLAG_NOTE, formatMeasure, type Cell, type Measure } from '../../report/cells';
import { changeOf } from '../../report/changes';
import { isSolved, statusName } from '../../report/runs';
import { Swatch } from '../chart/legend';
import { Icon } from '../icons';
import { liveTrace, useScene, type Scene } from '../scene';
import type { RunRow } from './rows';

export function CellText({ cell }: { cell: Cell }): VNode {
  return <>{cell.map(({ text, style }) => (style ? <span class={style}>{text}</span> : text))}</>;
}

export function Status({ run }: { run: RunSummary }): VNode {
  return (
    <span class={`status ${isSolved(run) ? 'solved' : 'failure'}`}>
      <Icon name={isSolved(run) ? 'check' : 'close'} />
      {statusName(run.status)}
    </span>
  );
}

/** Stands in for a run that has not finished. */
export function Pending({ index }: { index: number }): VNode {
  const scene = useScene();
  if (scene.session.activity !== 'running') return <span class="pending">not run</span>;

  return <span class="pending">{liveTrace(scene, index) ? 'running…' : '…'}</span>;
}

export function SoFar({ index, measure }: { index: number; measure: Measure }): VNode | null {
  const trace = liveTrace(useScene(), index);
  const latest = trace?.[measure === 'iterations' ? 'iteration' : measure].at(-1);
  return latest === undefined ? null : <span class="pending">{formatMeasure(latest, measure)}</span>;
}

export function ChangeMark({ index }: { index: number }): VNode | null {
  const change = changeOf(useScene().subject.results, index);
  if (!change) return null;
  return (
    <span class={`change ${change.better ? 'better' : 'worse'}`} title={change.sentence}>
      {change.brief}
    </span>
  );
}

export function MethodName({ method }: { method: number }): VNode {
  return (
    <span class="method">
      <Swatch method={method} />
      <span class="name">{useScene().plan.methods[method].label}</span>
    </span>
  );
}

/** A column title that shortens in a narrow panel. */
export function Title({ long, short }: { long: string; short: string }): VNode {
  return (
    <>
      <span class="wide-only">{long}</span>
      <span class="narrow-only">{short}</span>
    </>
  );
}

export function runTooltip(
  { subject: { results } }: Scene,
  { index, compared, column }: RunRow,
): string | undefined {
  const lines = [
    results.runs[index]?.message,
    compared.elsewhere[column] && FLAG_NOTE,
    changeOf(results, index)?.sentence,
  ];
  return lines.filter(Boolean).join('\n') || undefined;
}

export function Notes({ notes }: { notes: (string | false | undefined)[] }): VNode {
  return <p class="note">{notes.filter(Boolean).join(' ')}</p>;
}
