import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { locateRun, runIndex, type ProblemInfo, type RunSummary } from '../../experiment/api/results';
import { FLAG_NOTE, formatMeasure } from '../../report/cells';
import { changeOf } from '../../report/changes';
import { compareRow } from '../../report/comparison';
import { fallbackNotes } from '../../report/fallbacks';
import { formatCount, formatObjective, formatValue } from '../../report/numbers';
import { hasFailed, lacksGradient, seedRows, statusName, unseededLabel } from '../../report/runs';
import { shownValue } from '../../report/shown-value';
import { Chart } from '../chart/chart';
import { Swatch } from '../chart/legend';
import { Action, Facts, Select, SourceLink, type Fact } from '../components/controls';
import { RunMessage } from '../components/run-message';
import { useTraces } from '../scene/fetching';
import { openRun, useScene } from '../scene/scene';
import { FallbackNotes, Pending, Status } from '../table/cells';
import { ConvergenceControls, emptyReason, useConvergenceFigure } from './convergence';
import { EndPoint } from './end-point';

function RunFacts({ run, problem }: { run: RunSummary; problem: ProblemInfo }): VNode {
  const { name, of } = shownValue(problem);
  const [end, start] = [of(run.f), of(run.f0)];
  const timing = [
    run.repeats && `From ${run.repeats} repeats`,
    `Measured on ${run.machine}`,
    run.cached && 'From the store',
  ];
  const facts: Fact[] = [
    ['Iterations', run.iterations],
    [problem.epochs ? 'Epochs' : 'Evaluations', formatCount(run.evaluations)],
    ['Gradients', formatCount(run.gradients), 'The evaluations that computed the gradient'],
    ['Rejected steps', run.rejected],
    ['Restarts', run.restarts, 'By the method’s own rule'],
    ['Fallbacks', run.fallbacks, 'Steps along −g, taken because the direction or its search failed'],
    [name, formatValue(end, Math.abs(end) < 1e-3 || Math.abs(end) >= 1e10 ? 6 : 10), String(end)],
    [`${name} at the start`, formatObjective(start), String(start)],
    problem.equations
      ? ['Gradient of ‖F‖²', formatMeasure(run.gradientNorm, 'gradientNorm'), 'Its ∞-norm']
      : [
          'Gradient ∞-norm',
          lacksGradient(run) ? 'not taken' : formatMeasure(run.gradientNorm, 'gradientNorm'),
        ],
    ['Time', formatMeasure(run.seconds, 'seconds'), timing.filter(Boolean).join('\n')],
  ];
  if (run.violation !== undefined)
    facts.splice(-1, 0, ['Violation', formatMeasure(run.violation, 'violation')]);
  return <Facts facts={facts} />;
}

function SeedOfRun({ problem, method }: { problem: number; method: number }): VNode | null {
  const scene = useScene();
  const { plan, subject } = scene;
  if (!plan.seeds) return null;
  const options = seedRows(plan, problem).map((row, at): [number, string] => {
    const run = subject.results.runs[runIndex(plan, row, method)];
    return [row, `seed ${at + 1}${hasFailed(run) ? `: ${statusName(run!)}` : ''}`];
  });
  return (
    <>
      <Select
        label="Seed of the run"
        value={problem}
        options={options}
        onChange={(row) => openRun(scene, runIndex(plan, row, method))}
      />{' '}
    </>
  );
}

/** Everything about one run: beside the view where there is room, and over it where there is not. */
export function RunPane({ index }: { index: number }): VNode {
  const scene = useScene();
  const { plan, subject, update } = scene;
  const { results, methods } = subject;
  const { problem, method } = locateRun(plan, index);
  const run = results.runs[index];
  const change = changeOf(results, index);
  const worseMinimum = compareRow(results, problem, methods).worseMinimum[methods.indexOf(method)];
  const traces = useTraces([problem], [method]);
  // A member of a sweep is drawn in its full colour here, since there are no others to tell it from.
  const alone = useMemo(
    () =>
      traces.value && {
        ...traces.value,
        styles: traces.value.styles.map(({ slot }) => ({ slot, solid: true })),
      },
    [traces.value],
  );
  const figure = useConvergenceFigure(alone);
  const pane = useRef<HTMLElement>(null);
  const close = (): void => update({ run: undefined });

  function stepThrough(): void {
    const { n, seed } = plan.problems[problem];
    const stepped = plan.methods[method].label;
    update({
      view: n === 2 ? 'contour' : 'convergence',
      problem: unseededLabel(plan.problems[problem]),
      seed,
      stepped,
      iteration: 0,
      run: undefined,
    });
  }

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
          <Swatch style={subject.styles[method]} />
          <SourceLink span={plan.methods[method].span} text={plan.methods[method].label} /> on{' '}
          <SourceLink span={plan.problems[problem].span} text={unseededLabel(plan.problems[problem])} />
        </h2>
        <Action icon="close" label="Close" title="Close (Escape)" iconOnly onClick={close} />
      </div>
      <p>
        <SeedOfRun problem={problem} method={method} />
        {run ? <Status run={run} /> : <Pending index={index} />}
        {run &&
          run.iterations > 0 && [
            ' · ',
            <button class="link" onClick={stepThrough}>
              Step through
            </button>,
          ]}
      </p>
      <RunMessage index={index} />
      <FallbackNotes notes={fallbackNotes(results, [problem], [method])} />
      {worseMinimum && <p class="note">{FLAG_NOTE}</p>}
      {change && <p class={change.better ? 'better' : 'worse'}>{change.sentence}</p>}
      {run && <RunFacts run={run} problem={plan.problems[problem]} />}
      <div class="controls">
        <ConvergenceControls problem={problem} traced={traces.value} figure={figure} />
      </div>
      <Chart
        name="Curve of the run"
        figure={figure}
        error={traces.error}
        ifEmpty={emptyReason(scene, problem, [method])}
        small
      />
      <EndPoint index={index} name="Residuals of the run" />
    </aside>
  );
}
