import type { ExperimentPlan } from '../../experiment/api/results';
import type { Style } from './figure';

// Okabe and Ito's palette, extended to ten and adjusted so that every pair stays apart under protanopia,
// deuteranopia and tritanopia as Machado, Oliveira and Fernandes (2009) simulate them.
const COLORS = {
  light: [
    '#0072b2',
    '#d55e00',
    '#009e73',
    '#a86a90',
    '#2b2b2b',
    '#eb8800',
    '#5699fc',
    '#7e3e5e',
    '#69743f',
    '#522ccf',
  ],
  dark: [
    '#4aa3f0',
    '#f47d3a',
    '#2cc79b',
    '#d184bd',
    '#e8e8e8',
    '#f0d042',
    '#9bdcf8',
    '#eb456a',
    '#accd6c',
    '#8572fc',
  ],
};

const DASHES = [
  [],
  [7, 3],
  [2, 2.5],
  [9, 3, 2, 3],
  [13, 4],
  [4, 3],
  [8, 2.5, 2, 2.5, 2, 2.5],
  [2, 5],
  [13, 3, 5, 3],
  [5, 2, 5, 6],
];

const SLOTS = DASHES.length;

export interface LineStyle {
  color: string;
  dash: number[];
}

/** Moves a colour towards white, or for a negative share towards black. */
function lightened(color: string, share: number): string {
  const channels = color.match(/\w\w/g)!.map((channel) => parseInt(channel, 16));
  const moved = channels.map((value) =>
    Math.round(value + Math.abs(share) * ((share > 0 ? 255 : 0) - value)),
  );
  return `#${moved.map((value) => value.toString(16).padStart(2, '0')).join('')}`;
}

/** Past ten slots the colours repeat, each time with another dash. A sweep's last value stands out most. */
export function lineStyle({ slot, tint = 0, solid, dash }: Style, theme: keyof typeof COLORS): LineStyle {
  return {
    color: lightened(COLORS[theme][slot % SLOTS], tint * (theme === 'light' ? -0.55 : tint < 0 ? 0.45 : 0.7)),
    dash: solid ? [] : DASHES[(dash ?? slot + Math.floor(slot / SLOTS)) % SLOTS],
  };
}

/** A slot is a colour and dash, here by the name of a method or sweep. If two names claim one, the first gets it. */
export type PaletteSlots = [name: string, slot: number][];

/** A sweep goes by the name of its method, so that it keeps its hue when its values change. */
function slotNames({ methods }: ExperimentPlan): string[] {
  const taken = new Set(methods.filter(({ sweep }) => !sweep).map(({ label }) => label));
  const sweeps = new Map<number, string>();
  return methods.map(({ label, sweep }) => {
    if (!sweep) return label;
    if (!sweeps.has(sweep.id)) {
      let name = label.split('(')[0].trim();
      while (taken.has(name)) name += '+';
      taken.add(name);
      sweeps.set(sweep.id, name);
    }
    return sweeps.get(sweep.id)!;
  });
}

/** Gives each method of the plan the slot that it had, or else the first that is free. Its names come first. */
export function assignSlots(plan: ExperimentPlan, earlier: PaletteSlots): PaletteSlots {
  const names = new Set(slotNames(plan));
  const slots = new Map<string, number>();
  const taken = new Set<number>();
  for (const [name, slot] of earlier) {
    if (!names.has(name) || slots.has(name) || taken.has(slot)) continue;
    slots.set(name, slot);
    taken.add(slot);
  }
  let free = 0;
  for (const name of names) {
    if (slots.has(name)) continue;
    while (taken.has(free)) free++;
    slots.set(name, free++);
  }
  return [...slots, ...earlier.filter(([name]) => !names.has(name))];
}

/** A style for each method of the plan. */
export function methodStyles(plan: ExperimentPlan, slots: PaletteSlots): Style[] {
  const [names, slotOf] = [slotNames(plan), new Map(slots)];
  const sizes = new Map<string, number>();
  const places = names.map((name) => sizes.set(name, (sizes.get(name) ?? 0) + 1).get(name)! - 1);
  return names.map((name, at) => {
    const last = sizes.get(name)! - 1;
    // A sweep of few values gets shades close to the base colour.
    const tint = last > 0 ? ((2 * places[at]) / last - 1) * Math.min(1, 0.45 + last / 8) : undefined;
    // The dashes of many curves side by side would be noise.
    return { slot: slotOf.get(name)!, tint, solid: last >= 3 };
  });
}
