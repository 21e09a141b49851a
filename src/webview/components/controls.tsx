import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Span } from '../../experiment/api/results';
import { costName, inUnits, type Cost } from '../../report/costs';
import { lineName } from '../../report/fallbacks';
import { noiseLevels, seedRows, unseededLabel } from '../../report/runs';
import { shownRows, useScene, viewProblems } from '../scene/scene';
import type { ViewName } from '../view-state';
import { Icon, type IconName } from './icons';

interface SelectProps<T> {
  /** The accessible name. */
  label: string;
  /** A word shown before the box. */
  prefix?: string;
  value: T;
  options: [value: NoInfer<T>, text: string][];
  onChange(value: T): void;
}

export function Select<T>({ label, prefix, value, options, onChange }: SelectProps<T>): VNode {
  return (
    <label class="select">
      {prefix && <span>{prefix}</span>}
      <select
        aria-label={label}
        title={label}
        value={String(value)}
        onChange={({ currentTarget }) => onChange(options[currentTarget.selectedIndex][0])}
      >
        {options.map(([each, text]) => (
          <option value={String(each)}>{text}</option>
        ))}
      </select>
    </label>
  );
}

export function CostSelect<T extends Cost>({
  costs,
  problems,
  ...props
}: Omit<SelectProps<T>, 'options'> & { costs: readonly T[]; problems: number[] }): VNode {
  const { plan } = useScene();
  // An edit may have removed the report that is chosen.
  const listed = [...new Set([...costs, props.value])];
  return (
    <Select {...props} options={listed.map((cost) => [cost, costName(inUnits(plan, cost, problems))])} />
  );
}

export function NoiseSelect(): VNode | null {
  const { plan, state, update } = useScene();
  const levels = useMemo(() => [...noiseLevels(plan).keys()], [plan]);
  if (levels.length < 2) return null;
  return (
    <Select<string | undefined>
      label="Noise"
      value={levels.find((level) => level === state.noise)}
      options={[[undefined, 'all noise levels'], ...levels.map((level): [string, string] => [level, level])]}
      onChange={(noise) => update({ noise })}
    />
  );
}

/** Chooses the method that the scrubber and the fit view show. A lone method needs no choice. */
export function MethodSelect(props: Pick<SelectProps<number>, 'label' | 'prefix' | 'value'>): VNode | null {
  const { plan, subject, update } = useScene();
  if (subject.methods.length <= 1) return null;
  const options = subject.methods.map((each): [number, string] => [each, plan.methods[each].label]);
  return (
    <Select {...props} options={options} onChange={(each) => update({ stepped: plan.methods[each].label })} />
  );
}

interface ToggleProps {
  label: string;
  title: string;
  /** The field of the view's state that it switches. */
  setting: 'log' | 'logX' | 'logY' | 'logRatio' | 'perDimension' | 'restarts' | 'rivals' | 'sliders';
  /** Whether it is on while that field is absent. */
  byDefault?: boolean;
}

export function Toggle({ label, title, setting, byDefault = false }: ToggleProps): VNode {
  const { state, update } = useScene();
  const isOn = state[setting] ?? byDefault;
  const toggle = (): void => update({ [setting]: !isOn });
  return (
    <button class="toggle" title={title} aria-pressed={isOn} onClick={toggle}>
      {label}
    </button>
  );
}

interface ActionProps {
  icon: IconName;
  label: string;
  title?: string;
  iconOnly?: boolean;
  disabled?: boolean;
  onClick(): void;
}

export function Action({ icon, label, title = label, iconOnly, disabled, onClick }: ActionProps): VNode {
  return (
    <button class="action" aria-label={label} title={title} disabled={disabled} onClick={onClick}>
      <Icon name={icon} />
      {!iconOnly && <span class="wide-only">{label}</span>}
    </button>
  );
}

/** A list of a million problems would stall the page; the rest are reached through the table. */
const LISTED_EACH_WAY = 1000;

/** Chooses the problem and the seed of a view of one problem. */
export function ProblemPicker({ view }: { view: ViewName }): VNode {
  const scene = useScene();
  const { plan, update, setMoved } = scene;
  const shown = shownRows(scene, view);
  const rows = seedRows(plan, shown[0]);
  const seeds = rows.map((_, at): [number, string] => [at + 1, `seed ${at + 1}`]);
  function pickSeed(seed: number | undefined): void {
    update(seed ? { seed } : { seed, iteration: undefined });
    setMoved(undefined);
  }
  return (
    <>
      {plan.problems.length > rows.length && (
        <ProblemSelect among={viewProblems(scene, view)} problem={rows[0]} />
      )}
      {rows.length > 1 && (
        <Select<number | undefined>
          label="Seed"
          value={shown.length > 1 ? undefined : plan.problems[shown[0]].seed}
          options={view === 'convergence' ? [[undefined, `median of ${rows.length} seeds`], ...seeds] : seeds}
          onChange={pickSeed}
        />
      )}
    </>
  );
}

function ProblemSelect({ among, problem }: { among: number[]; problem: number }): VNode {
  const { plan, update } = useScene();
  const at = among.indexOf(problem);
  const pick = (chosen: number): void => update({ problem: unseededLabel(plan.problems[chosen]) });
  const listed = among.slice(Math.max(0, at - LISTED_EACH_WAY), at + LISTED_EACH_WAY);
  return (
    <span class="problem-picker">
      <Select
        label="Problem"
        value={problem}
        options={listed.map((each) => [each, unseededLabel(plan.problems[each])])}
        onChange={pick}
      />
      <Action
        icon="previous"
        label="Previous problem"
        iconOnly
        disabled={at === 0}
        onClick={() => pick(among[at - 1])}
      />
      <Action
        icon="next"
        label="Next problem"
        iconOnly
        disabled={at === among.length - 1}
        onClick={() => pick(among[at + 1])}
      />
    </span>
  );
}

/** In the editor it opens the source. In a report it shows the spec, where the source is part of that. */
export function SourceLink({ span, text }: { span: Span; text: string }): VNode {
  const { host, update } = useScene();
  if (!host.editor && span.file !== host.report?.file) return <span>{text}</span>;
  const reveal = (): void =>
    host.editor ? host.editor.reveal(span) : update({ view: 'spec', line: span.line, run: undefined });
  return (
    <button class="link" title={`Go to ${lineName(span)}`} onClick={reveal}>
      {text}
    </button>
  );
}

export type Fact = [name: string, value: string | number, hint?: string];

export function Facts({ facts }: { facts: Fact[] }): VNode {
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
