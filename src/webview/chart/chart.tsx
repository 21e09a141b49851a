import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { zoomed, type Figure, type Zoom } from '../../report/figures/figure';
import { glyphsUsed } from '../../report/figures/marks';
import { hasModifier } from '../roving';
import { useScene } from '../scene';
import { recall, remember } from '../view-state';
import { Legend } from './legend';
import { Plot } from './plot';

const KEYS: Record<string, [factor: number, right: number, up: number]> = {
  '+': [1.25, 0, 0],
  '=': [1.25, 0, 0],
  '-': [0.75, 0, 0],
  ArrowLeft: [1, -0.1, 0],
  ArrowRight: [1, 0.1, 0],
  ArrowUp: [1, 0, 0.1],
  ArrowDown: [1, 0, -0.1],
};

const HELP =
  'Drag or scroll to zoom, Shift+drag to pan, and double-click to reset. Keys: +, −, the arrows and 0.';

/** A zoom belongs to one chart with one pair of axes. */
export function useZoom(name: string, figure: Figure | undefined): [Zoom | undefined, (zoom?: Zoom) => void] {
  const { state, update } = useScene();
  const key = JSON.stringify([
    name,
    figure?.title,
    ...[figure?.x, figure?.y].map((axis) => [axis?.title, axis?.scale]),
  ]);
  return [recall(state.zooms, key), (zoom) => update({ zooms: remember(state.zooms, key, zoom) })];
}

interface ChartProps {
  /** What the Export menu calls it. */
  name: string;
  figure?: Figure;
  /** Why the figure, or part of it, is missing. */
  error?: string;
  /** What to say when it has no points. */
  ifEmpty?: string;
  legend?: boolean;
}

export function Chart({ name, figure, error, ifEmpty, legend }: ChartProps): VNode {
  const { theme, charts, session } = useScene();
  const [zoom, setZoom] = useZoom(name, figure);
  const [emphasis, setEmphasis] = useState<number>();
  const canvas = useRef<HTMLCanvasElement>(null);
  const plot = useRef<Plot>(null);
  const onZoom = useRef(setZoom);
  onZoom.current = setZoom;
  const shown = useMemo(() => figure && zoomed(figure, zoom), [figure, zoom]);
  const curves = shown?.series.filter(({ points }) => points.length > 0).length ?? 0;

  useLayoutEffect(() => {
    plot.current = new Plot(canvas.current!, (next) => onZoom.current(next));
    return () => plot.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    if (!shown || curves === 0) return undefined;
    plot.current?.show({ figure: shown, theme, emphasis });
    charts.set(name, shown);
    return () => void charts.delete(name);
  }, [shown, theme, emphasis]);

  function press(event: KeyboardEvent): void {
    if (hasModifier(event)) return;
    if (event.key === '0') setZoom(undefined);
    else if (event.key in KEYS) plot.current?.nudge(...KEYS[event.key]);
    else return;
    event.preventDefault();
  }

  const waiting =
    ifEmpty ?? (session.activity ? 'Waiting for the first results…' : figure && 'There is nothing to draw.');
  return (
    <figure class="chart">
      <div class="plot">
        <canvas
          ref={canvas}
          class={curves > 0 ? '' : 'blank'}
          role="img"
          tabIndex={0}
          aria-label={shown && `${shown.title}: ${shown.y.title} against ${shown.x.title}`}
          aria-description={HELP}
          data-curves={curves}
          data-contours={shown?.contours?.length}
          data-range={shown && JSON.stringify([shown.x.range, shown.y.range])}
          onDblClick={() => setZoom(undefined)}
          onKeyDown={press}
        />
        {curves === 0 && <p class="placeholder">{error ?? waiting}</p>}
        {!zoom && curves > 0 && (
          <span class="zoom-hint" title={HELP}>
            Drag or scroll to zoom
          </span>
        )}
        {zoom && curves > 0 && (
          <button class="reset-zoom" title={HELP} onClick={() => setZoom(undefined)}>
            Reset zoom
          </button>
        )}
      </div>
      <figcaption>
        {legend && <Legend glyphs={shown && glyphsUsed(shown)} onPoint={setEmphasis} />}
        {curves > 0 && <p class="note">{[...shown!.notes, error].join(' ').trim()}</p>}
      </figcaption>
    </figure>
  );
}
