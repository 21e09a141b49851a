import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Slider, TrialValues } from '../../experiment/view-queries';
import { Banner } from '../banners';
import { Toggle } from '../controls';
import { useFetched } from '../fetching';
import { useScene } from '../scene';
import { trialValues, tryValues } from './trying';

/** Positions run from −1 to 1, with `centre` at 0. */
interface SliderScale {
  value(position: number): number;
  position(value: number): number;
}

/** A positive parameter moves by factors, up to thirty each way; anything else by twice its size. */
function sliderScale({ kind, whole }: Pick<Slider, 'kind' | 'whole'>, centre: number): SliderScale {
  const tidy = (value: number): number => (whole ? Math.round(value) : Number(value.toPrecision(3)));
  if (centre > 0 && kind !== 'start') {
    const reach = Math.log(whole ? 10 : 30);
    return {
      value: (position) =>
        position === 0 ? centre : Math.max(Number(whole), tidy(centre * Math.exp(reach * position))),
      position: (value) => Math.log(value / centre) / reach,
    };
  }
  const reach = Math.max(2 * (Math.abs(centre) || 1), whole ? 10 : 0);
  return {
    value: (position) => (position === 0 ? centre : tidy(centre + reach * position)),
    position: (value) => (value - centre) / reach,
  };
}

function SliderRow({
  slider,
  value,
  onChange,
}: {
  slider: Slider;
  value: number;
  onChange(value: number): void;
}): VNode {
  // A typed value becomes the new middle, so any value can be reached.
  const [centre, setCentre] = useState(slider.value);
  const scale = sliderScale(slider, centre);
  const name = `${slider.kind === 'start' ? 'start' : slider.owner}: ${slider.name}`;
  function type(text: string): void {
    const typed = text.trim() === '' ? NaN : Number(text);
    if (!Number.isFinite(typed)) return;
    setCentre(typed);
    onChange(slider.whole ? Math.round(typed) : typed);
  }
  function press(event: KeyboardEvent): void {
    const direction = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (!direction || !slider.whole) return;
    event.preventDefault();
    onChange(value + direction);
  }
  return (
    <div class={value === slider.value ? 'slider' : 'slider changed'}>
      <span class="name" title={name}>
        <span class="label">{slider.kind === 'start' ? 'start' : slider.owner}</span>
        {slider.name}
      </span>
      <input
        type="range"
        aria-label={name}
        aria-valuetext={String(value)}
        min={-1}
        max={1}
        step={0.01}
        value={scale.position(value) || 0}
        onKeyDown={press}
        onInput={({ currentTarget }) => onChange(scale.value(currentTarget.valueAsNumber))}
      />
      <input
        aria-label={`Value of ${name}`}
        inputMode="decimal"
        value={String(value)}
        onChange={({ currentTarget }) => type(currentTarget.value)}
      />
    </div>
  );
}

export function SlidersToggle(): VNode | null {
  const { host, state, update } = useScene();
  if (!host.editor) return null;
  return (
    <Toggle
      label="Sliders"
      title="Try other values of the parameters and the start"
      on={state.sliders}
      onChange={(sliders) => update({ sliders })}
    />
  );
}

/** They stand above the chart, where nothing that they change can move them from under the pointer. */
export function Sliders({ problem }: { problem: number }): VNode | null {
  const scene = useScene();
  const { host, plan, subject, state } = scene;
  const { value: all, error } = useFetched(
    async () => (state.sliders ? host.editor?.sliders(plan.name, problem) : undefined),
    [plan, problem, state.sliders],
  );
  if (!state.sliders) return null;
  if (!all) return error ? <Banner kind="warning">{error}</Banner> : null;
  const values = trialValues(scene, problem);
  const labels = new Set(subject.methods.map((method) => plan.methods[method].label));
  const sliders = all.filter(({ kind, owner }) => kind !== 'method' || labels.has(owner));
  if (sliders.length === 0)
    return <p class="note">There is no number to vary. Give the objective or a method a parameter.</p>;
  return (
    <div class="sliders">
      {sliders.map((slider) => (
        <SliderRow
          key={`${slider.id} ${slider.value}`}
          slider={slider}
          value={values?.[slider.id] ?? slider.value}
          onChange={(value) => tryValues(scene, problem, { [slider.id]: value })}
        />
      ))}
    </div>
  );
}

/** The choice to keep or discard what has been tried. */
export function TrialChoice({ problem }: { problem: number }): VNode | null {
  const scene = useScene();
  const { host, plan, setTrial, previewError } = scene;
  const values = trialValues(scene, problem);
  const [refusal, setRefusal] = useState<{ values: TrialValues; message: string }>();
  if (!values) return null;
  const error = refusal?.values === values ? refusal.message : previewError;
  const keep = (): void =>
    void host
      .editor!.keep(plan.name, problem, values)
      .catch(({ message }: Error) => setRefusal({ values, message }));
  return (
    <>
      <p class="trial">
        <span>These values are only being tried.</span>
        <button class="primary" title="Write them into the file, as one edit" onClick={keep}>
          Keep
        </button>
        <button class="link" onClick={() => setTrial(undefined)}>
          Discard
        </button>
      </p>
      {error && <Banner kind="warning">{error}</Banner>}
    </>
  );
}
