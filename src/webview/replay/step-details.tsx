/** What happened on the way from the present iterate to the next. */
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { ProblemInfo, Span } from '../../experiment/api/results';
import { lineName } from '../../report/fallbacks';
import { stepFigure, wolfeConditions } from '../../report/figures/step';
import { formatCount, formatValue } from '../../report/numbers';
import { messageOf } from '../../report/runs';
import { shownValue } from '../../report/shown-value';
import type { ReplayEvent, StepDetail, VariableValue } from '../../solver/result/replay';
import { Chart } from '../chart/chart';
import { SourceLink } from '../components/controls';
import { Icon } from '../components/icons';
import { RunMessage } from '../components/run-message';
import type { ShownValues } from '../protocol';
import { OfferButton } from '../scene/asking';
import { useScene } from '../scene/scene';
import type { GridColumn } from '../table/column';
import { Grid } from '../table/grid';
import { isQuick } from './replays';
import type { Stepping } from './stepping';
import { valueText } from './values';

const EVENT_NAMES: Record<ReplayEvent['kind'], string> = {
  restart: 'A restart',
  fallback: 'A fallback to −g',
  not_finite: 'The step is not finite',
  loop: 'The run ended in this loop',
};

function eventsAt({ events }: Stepping, iteration: number | undefined): ReplayEvent[] {
  return events.filter((event) => event.iteration === iteration);
}

function Holds({ holds }: { holds?: boolean }): VNode {
  if (holds === undefined) return <span class="pending">–</span>;
  return (
    <span class={holds ? 'solved' : 'failure'} role="img" aria-label={holds ? 'holds' : 'fails'}>
      <Icon name={holds ? 'check' : 'close'} />
    </span>
  );
}

function Trials({ detail, problem }: { detail: StepDetail; problem: ProblemInfo }): VNode {
  const { sign } = problem;
  const shown = shownValue(problem);
  const { trials, step } = detail;
  const { c1, c2, strong } = step?.conditions ?? {};
  const condition = (key: 'decrease' | 'curvature', title: string, hint: string): GridColumn<number> => ({
    key,
    title,
    hint,
    cell: (at) => (
      <Holds holds={trials[at].isOnLine ? wolfeConditions(detail, trials[at], sign)[key] : undefined} />
    ),
  });
  const columns: GridColumn<number>[] = [
    {
      key: 'trial',
      title: 'Trial',
      align: 'left',
      cell: (at) => (trials[at].accepted ? <span class="best">{at + 1} taken</span> : at + 1),
    },
    {
      key: 'alpha',
      title: step ? 'α' : 'α / α₁',
      hint: step ? undefined : 'No step was taken, so these are relative to the first trial',
      cell: (at) =>
        `${trials[at].isOnLine || Number.isNaN(trials[at].alpha) ? '' : '≈ '}${formatValue(trials[at].alpha, 4)}`,
      tooltip: (at) =>
        trials[at].isOnLine ? undefined : 'The point is off the line; this is its projection.',
    },
    {
      key: 'f',
      title: shown.name,
      cell: (at) => formatValue(shown.of(trials[at].f), 6),
      tooltip: (at) => String(shown.of(trials[at].f)),
    },
  ];
  if (trials.some(({ f, seen }) => seen && seen.f !== f))
    columns.push({
      key: 'seen',
      title: 'Seen',
      hint: 'The value with noise, which the method was given',
      cell: (at) => (trials[at].seen ? formatValue(shown.of(trials[at].seen.f), 6) : '–'),
    });
  if (c1 !== undefined) columns.push(condition('decrease', 'Decr.', `Sufficient decrease, with c1 = ${c1}`));
  if (c2 !== undefined)
    columns.push(
      condition('curvature', 'Curv.', `The ${strong ? 'strong ' : ''}curvature condition, with c2 = ${c2}`),
    );
  return <Grid label="Trial points" columns={columns} rows={[...trials.keys()]} />;
}

function Values({
  variables,
  showSource,
}: {
  variables: VariableValue[];
  showSource(line: Span): void;
}): VNode {
  const { state, update } = useScene();
  const [all, setAll] = useState(false);
  const own = variables.filter((each) => each.own !== false);
  const others = variables.filter((each) => each.own === false);
  const chart = ({ name }: VariableValue): void =>
    update({ view: 'convergence', quantity: `report:${name}` });
  const columns: GridColumn<VariableValue>[] = [
    {
      key: 'name',
      title: 'Name',
      align: 'left',
      cell: ({ name }) => <span class="link">{name}</span>,
      tooltip: ({ span }) => `Show the values beside ${lineName(span)}`,
      open: ({ span }) => showSource(span),
    },
    {
      key: 'value',
      title: 'Value',
      align: 'left',
      cell: ({ value }) =>
        value.type === 'number' ? (
          [<Icon name="chart" />, ' ', valueText(value)]
        ) : (
          <span class="name">{valueText(value)}</span>
        ),
      tooltip: ({ value }) => (value.type === 'number' ? 'Chart it over the run' : valueText(value)),
      open: (row) => row.value.type === 'number' && chart(row),
      selected: ({ name }) => state.view === 'convergence' && state.quantity === `report:${name}`,
    },
  ];
  const rows = all ? [...own, ...others] : own;
  return (
    <>
      {rows.length > 0 && <Grid label="Values of the method" columns={columns} rows={rows} />}
      {others.length > 0 && (
        <button class="link more" onClick={() => setAll(!all)}>
          {all ? 'Hide' : 'Show'} the values of its search and functions
        </button>
      )}
    </>
  );
}

/** Keeps the editor's values in step with the scrubber. Returns what opens the source at a line. */
function useEditorValues(stepping: Stepping): (line: Span) => void {
  const { method, detail } = stepping;
  const { host, plan, state, update } = useScene();
  const shown: ShownValues | undefined = detail && {
    title: `${plan.methods[method].label}, iteration ${detail.iteration}`,
    values: detail.variables.map(({ name, span, value }) => ({ name, span, text: valueText(value) })),
    lines: eventsAt(stepping, detail.iteration).flatMap(({ span }) => span ?? []),
  };
  const sought = detail !== undefined && state.event === detail.iteration;
  useLayoutEffect(() => host.editor?.showValues(shown), [detail]);
  useLayoutEffect(() => {
    if (!sought) return;
    if (shown?.lines.length) host.editor?.showValues({ ...shown, open: true });
    update({ event: undefined });
  }, [sought]);
  useLayoutEffect(() => () => host.editor?.showValues(undefined), []);
  return (line) => host.editor?.showValues(shown && { ...shown, lines: [line], open: true });
}

export function StepDetails({ stepping }: { stepping: Stepping }): VNode {
  const { host, plan, subject } = useScene();
  const { problem, method, trace, at, detail } = stepping;
  const info = plan.problems[problem];
  const shown = shownValue(info);
  const { place, iteration } = at!;
  const showSource = useEditorValues(stepping);
  const figure = useMemo(() => detail && stepFigure(detail, info, subject.styles[method]), [detail]);
  const variables = [
    ...new Map(detail?.variables.map((each) => [`${each.own} ${each.name}`, each])).values(),
  ];
  // The trace's values may be interpolated.
  const { f, gradientNorm, seen } =
    detail?.iteration === iteration
      ? detail
      : { f: trace!.f[place], gradientNorm: trace!.gradientNorm[place], seen: undefined };
  const withSeen = (digits: number, value: number, other = value): string =>
    formatValue(value, digits) + (Object.is(other, value) ? '' : ` (seen as ${formatValue(other, digits)})`);
  const facts = {
    [shown.name]: withSeen(8, shown.of(f), seen && shown.of(seen.f)),
    ...(!info.equations &&
      !(info.outside && Number.isNaN(gradientNorm)) && {
        '‖g‖∞': withSeen(3, gradientNorm, seen?.gradientNorm),
      }),
    ...(trace!.violation && { violation: formatValue(trace!.violation[place], 2) }),
    [info.epochs ? 'epochs' : 'evaluations']: formatCount(trace!.evaluations[place]),
  };
  const run = subject.results.runs[stepping.index];
  const isAwaited =
    !stepping.offer &&
    !isQuick(run) &&
    stepping.replays.of(method)?.trace &&
    !stepping.error &&
    detail?.iteration !== iteration;
  const isEnd = place === trace!.f.length - 1 && iteration === run?.iterations;
  return (
    <section class="step" aria-label="Step" data-iteration={detail?.iteration}>
      <p class="step-facts">
        {Object.entries(facts).map(([name, value]) => (
          <span>
            <span class="label">{name}</span> {value}
          </span>
        ))}
        {eventsAt(stepping, iteration).map(({ kind, span, name }) => (
          <span class={kind === 'restart' ? '' : 'caution'}>
            {name ? `${name} is not finite` : EVENT_NAMES[kind]}
            {span && [': ', <SourceLink span={span} text={lineName(span)} />]}
          </span>
        ))}
      </p>
      {isAwaited && (
        <p class="note replaying">
          Replaying up to this step…
          <button class="link" onClick={() => host.editor?.stopReplay()}>
            Stop the replay
          </button>
        </p>
      )}
      {isEnd && (messageOf(run) ? <RunMessage index={stepping.index} /> : <p>The run ends here.</p>)}
      <OfferButton
        offer={stepping.offer}
        action="Show this step"
        reason="It runs the method again as far as here."
      />
      {host.editor && !stepping.offer && (
        <div class={isAwaited ? 'columns awaited' : 'columns'}>
          {!isEnd && (
            <section>
              <Chart name="Step" figure={figure} ifEmpty="" small />
            </section>
          )}
          <section>
            {detail && detail.trials.length > 0 && <Trials detail={detail} problem={info} />}
            {variables.length > 0 && <Values variables={variables} showSource={showSource} />}
          </section>
        </div>
      )}
    </section>
  );
}
