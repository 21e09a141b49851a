import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Slider, SliderValues } from '../../experiment/api/queries';
import { Swatch } from '../chart/legend';
import { Banner } from '../components/banners';
import { Toggle } from '../components/controls';
import { OfferButton } from '../scene/asking';
import { useFetched, useLatest } from '../scene/fetching';
import { useScene } from '../scene/scene';
import { sliderValues, tryValues } from './preview';
import { sliderStops, typedValue } from './stops';

interface SliderRowProps {
  slider: Slider;
  /** The file's value. */
  written: number;
  value: number;
  onMove(value: number): void;
  /** Resolves with the value, if it was taken. */
  onType(text: string): Promise<number | undefined>;
}

function SliderRow({ slider, written, value, onMove, onType }: SliderRowProps): VNode {
  // A typed value becomes the new middle, so any value can be reached.
  const [typed, setTyped] = useState<number>();
  // What is being typed must outlast the renders that results bring.
  const [draft, setDraft] = useState<string>();
  const { styles } = useScene().subject;
  const stops = sliderStops(slider, typed ?? written);
  const next = stops.findIndex((stop) => stop >= value);
  const owner = slider.kind === 'start' ? 'start' : slider.owner;
  const name = `${owner}: ${slider.name}`;
  async function commit(text: string): Promise<void> {
    const taken = await onType(text);
    setTyped(taken ?? typed);
    setDraft((now) => (now === text ? undefined : now));
  }
  return (
    <div class={value === written ? 'slider' : 'slider changed'}>
      <span class="slider-name" title={name}>
        {slider.methods?.length === 1 && <Swatch style={styles[slider.methods[0]]} short />}
        <span class="label">{owner}</span>
        <span>{slider.name}</span>
      </span>
      <input
        type="range"
        aria-label={name}
        aria-valuetext={String(value)}
        max={stops.length - 1}
        value={next < 0 ? stops.length - 1 : next}
        onInput={({ currentTarget }) => onMove(stops[currentTarget.valueAsNumber])}
      />
      <input
        aria-label={`Value of ${name}`}
        inputMode="decimal"
        value={draft ?? String(value)}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onChange={({ currentTarget }) => void commit(currentTarget.value)}
      />
    </div>
  );
}

export function SlidersToggle(): VNode | null {
  if (!useScene().host.editor) return null;
  return (
    <Toggle label="Sliders" title="Try other values of the parameters and the start" setting="sliders" />
  );
}

/** The sliders stand above the chart, so that a change in its size cannot move them from under the pointer. */
export function Sliders({ problem }: { problem: number }): VNode | null {
  const scene = useScene();
  const { host, plan, subject, state } = scene;
  const values = sliderValues(scene, problem);
  const fetch = async (tried?: SliderValues): Promise<Slider[] | undefined> =>
    state.sliders ? host.editor?.sliders(plan.name, problem, tried) : undefined;
  const { value: all, error } = useFetched(fetch, [plan, problem, state.sliders]);
  // Starts, defaults and ranges may depend on the values that are tried.
  const { value: tried } = useLatest(
    async () => values && { plan, problem, sliders: await fetch(values) },
    [values, state.sliders],
  );
  const [refusal, setRefusal] = useState<{ values?: SliderValues; message: string }>();
  const latest = useRef(scene);
  latest.current = scene;
  if (!state.sliders) return null;
  if (!all) return error ? <Banner kind="warning">{error}</Banner> : null;
  const sliders = all.filter(
    ({ methods }) => methods?.some((each) => subject.methods.includes(each)) ?? true,
  );
  if (sliders.length === 0)
    return <p class="note">There is no number to vary. Give the objective or a method a parameter.</p>;
  const isTried = values && tried?.plan === plan && tried.problem === problem;
  const current = new Map(isTried ? tried.sliders?.map((slider) => [slider.id, slider]) : []);

  async function type(slider: Slider, text: string): Promise<number | undefined> {
    try {
      const value = typedValue(text, slider);
      await fetch({ ...values, [slider.id]: value });
      setRefusal(undefined);
      tryValues(latest.current, problem, { [slider.id]: value });
      return value;
    } catch (error) {
      setRefusal({ values: sliderValues(latest.current, problem), message: (error as Error).message });
      return undefined;
    }
  }
  return (
    <>
      <div class="sliders">
        {sliders.map(({ id, value: written }, at) => {
          const slider = current.get(id) ?? sliders[at];
          return (
            <SliderRow
              key={`${id} ${written}`}
              {...{ slider, written }}
              value={values?.[id] ?? slider.value}
              onMove={(value) => tryValues(scene, problem, { [id]: value })}
              onType={(text) => type(slider, text)}
            />
          );
        })}
      </div>
      {refusal && refusal.values === values && <Banner kind="warning">{refusal.message}</Banner>}
    </>
  );
}

/** The choice to keep or discard what has been tried. */
export function KeepOrDiscard({ problem }: { problem: number }): VNode | null {
  const scene = useScene();
  const { host, plan, setMoved, previewError } = scene;
  const values = sliderValues(scene, problem);
  const [refusal, setRefusal] = useState<{ values: SliderValues; message: string }>();
  if (!values) return null;
  const error = refusal?.values === values ? refusal.message : previewError;
  const keep = (): void =>
    void host
      .editor!.keep(plan.name, problem, values)
      .catch(({ message }: Error) => setRefusal({ values, message }));
  return (
    <>
      <OfferButton
        offer={scene.previewOffer}
        action="Run with these values"
        reason="The runs on show are still the file's."
      />
      <p class="trial">
        <span>These values are only being tried.</span>
        <button class="primary" title="Write them into the file, as one edit" onClick={keep}>
          Keep
        </button>
        <button class="link" onClick={() => setMoved(undefined)}>
          Discard
        </button>
      </p>
      {error && <Banner kind="warning">{error}</Banner>}
    </>
  );
}
