import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { locateRun, type RunSummary } from '../../experiment/results';
import { FLAG_NOTE, formatMeasure } from '../../report/cells';
import { changeOf } from '../../report/changes';
import { compareRow } from '../../report/comparison';
import { formatObjective, formatValue } from '../../report/numbers';
import { Swatch } from '../chart/legend';
import { Action, SourceLink } from '../controls';
import { useScene } from '../scene';
import { Pending, Status } from '../table/cells';
import { ConvergenceControls, Curves } from './convergence';
import { EndPoint, RunMessage } from './end-point';

function Facts({ run }: { run: RunSummary }): VNode {
  const timing = [
    run.repeats && `From ${run.repeats} repeats`,
    `Measured on ${run.machine}`,
    run.cached && 'From the store',
  ];
  const facts: [name: string, value: string | number, hint?: string][] = [
    ['Iterations', run.iterations],
    ['Evaluations', run.evaluations],
    ['Restarts', run.restarts, 'By the method’s own rule'],
    ['Fallbacks', run.fallbacks, 'Steps along −g, taken because the direction or its search failed'],
    ['f', formatValue(run.f, Math.abs(run.f) < 1e-3 || Math.abs(run.f) >= 1e10 ? 6 : 10), String(run.f)],
    ['f at the start', formatObjective(run.f0), String(run.f0)],
    ['Gradient ∞-norm', formatMeasure(run.gradientNorm, 'gradientNorm')],
    ['Time', formatMeasure(run.seconds, 'seconds'), timing.filter(Boolean).join('\n')],
  ];
  return (
    <dl class="facts">
      {facts.map(([name, value, hint]) => (
        <div title={hint}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Everything about one run: beside the view where there is room, and over it where there is not. */
export function RunPane({ index }: { index: number }): VNode {
  const { plan, subject, update } = useScene();
  const { results, methods } = subject;
  const { problem, method } = locateRun(plan, index);
  const run = results.runs[index];
  const change = changeOf(results, index);
  const elsewhere = compareRow(results, problem, methods).elsewhere[methods.indexOf(method)];
  const pane = useRef<HTMLElement>(null);
  const close = (): void => update({ run: undefined });

  useLayoutEffect(() => {
    // A pane that comes back after a reload or a save must not take the focus from the editor.
    if (!document.hasFocus()) return undefined;
    const opener = document.activeElement as HTMLElement | null;
    pane.current?.focus();
    return () =>
      queueMicrotask(
        () => document.hasFocus() && document.activeElement === document.body && opener?.focus(),
      );
  }, []);

  return (
    <aside
      class="run"
      ref={pane}
      tabIndex={-1}
      aria-label="Run"
      onKeyDown={({ key }) => key === 'Escape' && close()}
    >
      <div class="title-row">
        <h2>
          <Swatch method={method} />
          <SourceLink span={plan.methods[method].span} text={plan.methods[method].label} /> on{' '}
          <SourceLink span={plan.problems[problem].span} text={plan.problems[problem].label} />
        </h2>
        <Action icon="close" label="Close" title="Close (Escape)" iconOnly onClick={close} />
      </div>
      <p>{run ? <Status run={run} /> : <Pending index={index} />}</p>
      <RunMessage index={index} />
      {elsewhere && <p class="note">{FLAG_NOTE}</p>}
      {change && <p class={change.better ? 'better' : 'worse'}>{change.sentence}</p>}
      {run && <Facts run={run} />}
      <div class="controls">
        <ConvergenceControls problem={problem} />
      </div>
      <Curves name="Curve of the run" problem={problem} methods={[method]} />
      <EndPoint index={index} name="Residuals of the run" />
    </aside>
  );
}
