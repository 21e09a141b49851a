/** Where a program keeps, for one run, its inputs, the addresses of its stores and values without a local. */
export interface FrameLayout {
  /** The position of each named double. */
  slots: Map<string, number>;
  /** In doubles. */
  length: number;
  spills: number[];
}

/** The byte offset of a named double. */
export function slotOffset(frame: FrameLayout, name: string): number {
  const slot = frame.slots.get(name) ?? frame.length++;
  frame.slots.set(name, slot);
  return 8 * slot;
}

/** The byte offset of the room for a program's nth spilled pair. */
export function spillOffset(frame: FrameLayout, nth: number): number {
  if (nth === frame.spills.length) {
    frame.spills.push(8 * frame.length);
    frame.length += 2;
  }
  return frame.spills[nth];
}
