import type { ExperimentPlan } from '../../experiment/results';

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

export const SLOTS = DASHES.length;

export interface LineStyle {
  color: string;
  dash: number[];
}

/** Past ten methods the colours repeat, each time with another dash. */
export function lineStyle(slot: number, theme: keyof typeof COLORS): LineStyle {
  return { color: COLORS[theme][slot % SLOTS], dash: DASHES[(slot + Math.floor(slot / SLOTS)) % SLOTS] };
}

/** For each method of `plan`, its slot: where it can, the one that the label has in the file's earlier experiments. */
export function styleSlots(plans: ExperimentPlan[], plan: ExperimentPlan): number[] {
  const earlier = new Map<string, number>();
  for (const each of plans) {
    const taken = new Set<number>();
    const kept = each.methods.map(({ label }) => {
      const slot = earlier.get(label);
      if (slot === undefined || slot >= SLOTS || taken.has(slot)) return undefined;
      taken.add(slot);
      return slot;
    });
    let free = 0;
    const slots = kept.map((slot) => {
      if (slot !== undefined) return slot;
      while (taken.has(free)) free++;
      return free++;
    });
    if (each.name === plan.name) return slots;
    each.methods.forEach(({ label }, at) => earlier.set(label, earlier.get(label) ?? slots[at]));
  }
  return [...plan.methods.keys()];
}
