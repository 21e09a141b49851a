import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { caveatsOf, isOutOfDate } from '../../report/caveats';
import { decimated } from '../../report/figures/decimation';
import { contains, zoomed, type Figure, type Zoom } from '../../report/figures/figure';
import { glyphsUsed } from '../../report/figures/marks';
import { versionNotes } from '../../report/versions';
import { hasModifier } from '../components/roving';
import { useSoFar } from '../components/so-far';
import { useScene } from '../scene/scene';
import { recall, remember } from '../view-state';
import { DataKeys, Legend } from './legend';
import { Plot, type Overlay, type PlotHandlers } from './plot';

const KEYS: Record<string, [factor: number, right: number, up: number]> = {
  '+': [1.25, 0, 0],
  '=': [1.25, 0, 0],
  '-': [0.8, 0, 0],
  ArrowLeft: [1, -0.1, 0],
  ArrowRight: [1, 0.1, 0],
  ArrowUp: [1, 0, 0.1],
  ArrowDown: [1, 0, -0.1],
};

const HELP =
  'Drag or scroll to zoom, Shift+drag to pan, and double-click to reset. Keys: +, −, the arrows and 0.';

/** A zoom belongs to one chart with one pair of axes. It expires when the figure changes and no point is in view. */
export function useZoom(name: string, figure: Figure | undefined): [Zoom | undefined, (zoom?: Zoom) => void] {
  const { state, update } = useScene();
  const axes = [figure?.x, figure?.y];
  const key = JSON.stringify([name, figure?.title, ...axes.map((axis) => [axis?.title, axis?.scale])]);
  const home = JSON.stringify(axes.map((axis) => axis?.range));
  const kept = recall(state.zooms, key);
  const hasExpired = useMemo(
    () =>
      kept &&
      kept.home !== home &&
      !figure?.series.some(({ points }) => points.some((point) => contains(kept, point))),
    [kept, figure?.series],
  );
  return [
    hasExpired ? undefined : kept,
    (zoom) => update({ zooms: remember(state.zooms, key, zoom && { ...zoom, home }) }),
  ];
}

interface ChartProps extends Pick<PlotHandlers, 'dragStart'> {
  /** What the Export menu calls it. */
  name: string;
  figure?: Figure;
  /** The conclusions from the figure. The view shows these itself, and an export takes them along. */
  conclusions?: string[];
  overlay?: Overlay;
  /** Why the figure, or part of it, is missing. */
  error?: string;
  /** What to say when it has no points. */
  ifEmpty?: string;
  /** Its series are methods, which the legend switches and hovering highlights. */
  legend?: boolean;
  /** The chart is short, and the wheel scrolls the page rather than zooming. */
  small?: boolean;
  /** The method to highlight while the pointer is on no other. */
  featured?: number;
}

export function Chart(props: ChartProps): VNode {
  const {
    name,
    figure,
    conclusions = [],
    overlay,
    error,
    ifEmpty,
    legend,
    small,
    featured,
    dragStart,
  } = props;
  const { theme, charts, session, plan, subject, preview, hovered = featured, setHovered } = useScene();
  const soFar = useSoFar();
  const [zoom, setZoom] = useZoom(name, figure);
  const canvas = useRef<HTMLCanvasElement>(null);
  const plot = useRef<Plot>(null);
  const shown = useMemo(() => figure && decimated(zoomed(figure, zoom), 1200), [figure, zoom]);
  const curves = shown?.series.filter(({ points }) => points.length > 0).length ?? 0;
  const isHovered =
    legend && hovered !== undefined && subject.methods.length > 1 && subject.methods.includes(hovered);
  const emphasis = isHovered ? subject.styles[hovered] : undefined;

  useLayoutEffect(() => {
    plot.current = new Plot(canvas.current!);
    return () => plot.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    const hover = (label?: string): void => {
      const method = plan.methods.findIndex((each) => each.label === label);
      setHovered(method < 0 ? undefined : method);
    };
    // A few curves are told apart well enough without fading the rest.
    const isCrowded = legend && subject.methods.length > 4;
    plot.current!.handlers = {
      zoom: setZoom,
      wheelScrollsPage: small,
      dragStart,
      onHover: isCrowded ? hover : undefined,
    };
  });

  useLayoutEffect(() => {
    if (shown && curves > 0) plot.current?.show({ figure: shown, theme, emphasis });
  }, [shown, theme, emphasis]);

  useLayoutEffect(() => {
    if (!shown || curves === 0) return undefined;
    const warnings = caveatsOf(isOutOfDate(session), legend ? soFar : undefined).map(
      ({ sentence }) => sentence,
    );
    if (preview) warnings.push('With values that are being tried, not those of the file.');
    const notes = [...conclusions, ...shown.notes, ...versionNotes(plan, subject.methods)];
    charts.set(name, { ...shown, notes, warnings });
    return () => void charts.delete(name);
  });

  useLayoutEffect(() => plot.current?.showOverlay(overlay), [overlay]);

  function press(event: KeyboardEvent): void {
    if (hasModifier(event)) return;
    if (event.key === '0') setZoom(undefined);
    else if (event.key in KEYS) plot.current?.zoomAndPan(...KEYS[event.key]);
    else return;
    event.preventDefault();
  }

  const waiting =
    ifEmpty ?? (session.activity ? 'Waiting for the first results…' : figure && 'There is nothing to draw.');
  return (
    <figure class="chart">
      <div class={small ? 'plot small' : 'plot'}>
        <canvas
          ref={canvas}
          class={curves > 0 ? '' : 'blank'}
          role="img"
          tabIndex={0}
          aria-label={shown && `${shown.title}: ${shown.y.title} against ${shown.x.title}`}
          aria-description={HELP}
          data-curves={curves}
          data-layers={shown?.behind?.length}
          data-start={shown?.start?.join()}
          data-range={shown && JSON.stringify([shown.x.range, shown.y.range])}
          onDblClick={() => setZoom(undefined)}
          onKeyDown={press}
        />
        {curves === 0 && <p class="placeholder">{error ?? waiting}</p>}
        {!zoom && !small && curves > 0 && (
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
        {legend && <Legend glyphs={shown && glyphsUsed(shown)} />}
        {shown && !small && <DataKeys figure={shown} />}
        {curves > 0 && <p class="note">{[...shown!.notes, error].join(' ').trim()}</p>}
      </figcaption>
    </figure>
  );
}
