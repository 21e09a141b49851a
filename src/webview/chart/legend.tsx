import type { VNode } from 'preact';
import { GLYPHS, type Glyph } from '../../report/figures/marks';
import { lineStyle } from '../../report/figures/palette';
import { roveFocus } from '../roving';
import { useScene } from '../scene';

/** A method's colour and dash. */
export function Swatch({ method }: { method: number }): VNode {
  const { subject, theme } = useScene();
  const { color, dash } = lineStyle(subject.slots[method], theme.shade);
  return (
    <svg class="swatch" viewBox="0 0 26 10" aria-hidden="true">
      <path d="M0 5h26" stroke={color} stroke-width="2" stroke-dasharray={dash.join(' ')} />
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

interface LegendProps {
  glyphs?: Glyph[];
  /** With the slot of the method under the pointer. */
  onPoint?(slot: number | undefined): void;
}

/** Chooses the methods of every view. */
export function Legend({ glyphs = [], onPoint }: LegendProps): VNode {
  const { plan, subject, update } = useScene();
  const shown = new Set(subject.methods);

  function toggle(method: number, alone: boolean): void {
    const isLast = shown.size === 1 && shown.has(method);
    const hide = (other: number): boolean =>
      alone ? other !== method : shown.has(other) === (other === method);
    update({
      hidden: isLast ? [] : plan.methods.filter((_, other) => hide(other)).map(({ label }) => label),
    });
    onPoint?.(undefined);
  }

  return (
    <div class="legend" role="toolbar" aria-label="Methods" onKeyDown={roveFocus}>
      {plan.methods.length > 1 &&
        plan.methods.map(({ label, call }, method) => (
          <button
            aria-pressed={shown.has(method)}
            tabIndex={method === 0 ? 0 : -1}
            title={`${call}\nClick to show or hide it; Alt+click to show it alone.`}
            onClick={(event) => toggle(method, event.altKey)}
            onPointerEnter={() => shown.has(method) && onPoint?.(subject.slots[method])}
            onPointerLeave={() => onPoint?.(undefined)}
          >
            <Swatch method={method} />
            <span>{label}</span>
          </button>
        ))}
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
