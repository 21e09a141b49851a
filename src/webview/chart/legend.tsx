import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ExperimentPlan, MethodInfo } from '../../experiment/api/results';
import { dataSets, type Figure, type Glyph, type Style } from '../../report/figures/figure';
import { GLYPHS } from '../../report/figures/marks';
import { lineStyle } from '../../report/figures/palette';
import { formatValue } from '../../report/numbers';
import { methodSweeps, type Sweep } from '../../report/sweeps';
import { roveFocus } from '../components/roving';
import { useScene } from '../scene/scene';

/** A colour and dash. */
export function Swatch({ style, short }: { style: Style; short?: boolean }): VNode {
  const { color, dash } = lineStyle(style, useScene().theme.shade);
  const width = short ? 10 : 26;
  return (
    <svg class="swatch" width={width} height="10" aria-hidden="true">
      <path
        d={`M0 5h${width}`}
        stroke={color}
        stroke-width={short ? 8 : 2}
        stroke-dasharray={short ? '' : dash.join(' ')}
      />
    </svg>
  );
}

function GlyphKey({ glyph }: { glyph: Glyph }): VNode {
  const { path, width } = GLYPHS[glyph]([[5, 5]], 'ink');
  return (
    <span class="glyph">
      <svg viewBox="0 0 10 10" aria-hidden="true">
        <path d={path} stroke-width={width} />
      </svg>
      {glyph}
    </span>
  );
}

/** Names the sets of dots of a figure that has several, and its kinds of line. */
export function DataKeys({ figure }: { figure: Figure }): VNode | null {
  const sets = dataSets(figure);
  const { keys = [] } = figure;
  if (sets.length + keys.length === 0) return null;
  return (
    <div class="legend">
      {[...sets, ...keys].map(({ label, style }, at) => (
        <span class="glyph">
          <Swatch style={style} short={at < sets.length} />
          {label}
        </span>
      ))}
    </div>
  );
}

/** A long sweep is listed by its name and then by its values alone, if they tell its methods apart. */
function isListedByValues(plan: ExperimentPlan, { methods, parameters }: Sweep): boolean {
  const texts = new Set(methods.map((method) => valuesText(plan.methods[method], parameters)));
  return methods.length > 3 && texts.size === methods.length;
}

/** Chooses the methods of every view. */
export function Legend({ glyphs = [] }: { glyphs?: Glyph[] }): VNode {
  const { plan, subject, update, setHovered } = useScene();
  const shown = new Set(subject.methods);
  const sweeps = useMemo(() => methodSweeps(plan).filter((sweep) => isListedByValues(plan, sweep)), [plan]);

  function toggle(chosen: number[], alone: boolean): void {
    const isOn = chosen.some((method) => shown.has(method));
    const hide = (other: number): boolean =>
      chosen.includes(other) ? isOn && !alone : alone || !shown.has(other);
    const hidden = plan.methods.filter((_, other) => hide(other)).map(({ label }) => label);
    const wasAlone = alone && hidden.length === plan.methods.length - shown.size && isOn;
    update({ hidden: wasAlone || hidden.length === plan.methods.length ? [] : hidden });
    setHovered(undefined);
  }

  function entry(methods: number[], text: string, short = false): VNode {
    const [first] = methods;
    const { label, call } = plan.methods[first];
    const style = methods.length > 1 ? { ...subject.styles[first], tint: undefined } : subject.styles[first];
    const bringForward = (): void => setHovered(methods.length === 1 ? first : undefined);
    return (
      <button
        class={short ? 'value' : ''}
        aria-label={methods.length > 1 ? text : label}
        aria-pressed={methods.some((method) => shown.has(method))}
        tabIndex={first === 0 && !short ? 0 : -1}
        title={`${methods.length > 1 ? 'The whole sweep' : call}\nClick to show or hide it; Alt+click to show it alone.`}
        onClick={(event) => toggle(methods, event.altKey)}
        onPointerEnter={bringForward}
        onPointerLeave={() => setHovered(undefined)}
      >
        <Swatch style={style} short={short} />
        <span>{text}</span>
      </button>
    );
  }

  const entries = plan.methods.flatMap((info, method) => {
    const sweep = sweeps.find(({ methods }) => methods.includes(method));
    if (!sweep) return entry([method], info.label);
    const value = entry([method], valuesText(info, sweep.parameters), true);
    return method === sweep.methods[0]
      ? [entry(sweep.methods, `${sweep.name}, ${sweep.parameters.join(', ')} =`), value]
      : value;
  });
  return (
    <div class="legend" role="toolbar" aria-label="Methods" onKeyDown={roveFocus}>
      {plan.methods.length > 1 && entries}
      {glyphs.map((glyph) => (
        <GlyphKey glyph={glyph} />
      ))}
      {shown.size < plan.methods.length && (
        <button class="link" tabIndex={-1} onClick={() => update({ hidden: [] })}>
          Show all
        </button>
      )}
    </div>
  );
}

function valuesText({ sweep }: MethodInfo, parameters: string[]): string {
  return parameters.map((parameter) => formatValue(sweep!.values[parameter])).join(', ');
}
