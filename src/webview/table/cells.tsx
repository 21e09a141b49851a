import type { VNode } from 'preact';
import { characterStart } from '../../data/shorten';
import { locateRun, type RunSummary } from '../../experiment/api/results';
import { FALLBACK_MARK, FLAG_NOTE, formatMeasure, type Cell, type RunMeasure } from '../../report/cells';
import { changeOf } from '../../report/changes';
import { lineName, type FallbackNote } from '../../report/fallbacks';
import { hasFailed, isSolved, messageOf, statusName } from '../../report/runs';
import type { RunRow } from '../../report/tables/filter';
import { Swatch } from '../chart/legend';
import { SourceLink } from '../components/controls';
import { Icon } from '../components/icons';
import { liveTrace, useScene, type Scene } from '../scene/scene';

export function CellText({ cell }: { cell: Cell }): VNode {
  const parts = cell.map(({ text, style, name, optional, minor, method }) => {
    if (method !== undefined) return <MethodName method={method} />;
    const kind = [name && 'name', optional && 'optional', minor && 'pending', style]
      .filter(Boolean)
      .join(' ');
    return kind ? <span class={kind}>{text}</span> : text;
  });
  return <>{parts}</>;
}

export function Status({ run }: { run: RunSummary }): VNode {
  if (!isSolved(run) && !hasFailed(run)) return <span class="pending">{statusName(run)}</span>;
  return (
    <span class={`status ${isSolved(run) ? 'solved' : 'failure'}`}>
      <Icon name={isSolved(run) ? 'check' : 'close'} />
      <span class={isSolved(run) ? 'optional' : ''}>{statusName(run)}</span>
    </span>
  );
}

/** Stands in for a run that has not finished. */
export function Pending({ index }: { index: number }): VNode {
  const scene = useScene();
  if (scene.session.activity !== 'running') return <span class="pending">not run</span>;

  return <span class="pending">{liveTrace(scene, index) ? 'running…' : '…'}</span>;
}

/** The latest value of a run that is still going. */
export function LiveMeasure({ index, measure }: { index: number; measure: RunMeasure }): VNode | null {
  const scene = useScene();
  const trace = liveTrace(scene, index);
  const { equations } = scene.plan.problems[locateRun(scene.plan, index).problem];
  const columns: Partial<Record<string, unknown>> = {
    ...trace,
    iterations: trace?.iteration,
    epochs: trace?.evaluations,
    ...(equations && { f: undefined, residualNorm: trace?.f.slice(-1).map(Math.sqrt) }),
  };
  const latest = (columns[measure] as number[] | undefined)?.at(-1);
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

const LONG_LABEL = 16;
const KEPT_END = 10;

export function MethodName({ method }: { method: number }): VNode {
  const { plan, subject } = useScene();
  const { label, call } = plan.methods[method];
  // The calls of a sweep differ at their ends, so a long one is cut in the middle.
  const cut = label.length > LONG_LABEL ? characterStart(label, label.length - KEPT_END) : label.length;
  return (
    <span class="method" title={label === call ? call : `${label}: ${call}`}>
      <Swatch style={subject.styles[method]} />
      <span class={cut < label.length ? 'name start' : 'name'}>{label.slice(0, cut)}</span>
      {label.slice(cut)}
    </span>
  );
}

/** A column title that shortens in a narrow panel. */
export function Title({ long, short }: { long: string; short?: string }): VNode {
  if (!short) return <>{long}</>;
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
    messageOf(results.runs[index]),
    compared.worseMinimum[column] && FLAG_NOTE,
    changeOf(results, index)?.sentence,
  ];
  return lines.filter(Boolean).join('\n') || undefined;
}

export function FallbackNotes({ notes }: { notes: FallbackNote[] }): VNode | null {
  if (notes.length === 0) return null;
  const lines = notes.map(({ text, span }) => (
    <p>
      {FALLBACK_MARK} {text} {span && <SourceLink span={span} text={lineName(span)} />}
    </p>
  ));
  if (notes.length === 1) return <div class="note caution">{lines}</div>;
  return (
    <details class="note caution">
      <summary>
        {FALLBACK_MARK} {notes.length} methods fell back to −g in over a tenth of the iterations of a run.
      </summary>
      {lines}
    </details>
  );
}

export function Notes({ notes }: { notes: (string | false | undefined)[] }): VNode {
  return <p class="note">{notes.filter(Boolean).join(' ').replace('† ', '†\u00a0')}</p>;
}
