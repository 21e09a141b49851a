/** Where a program keeps, for one run, its inputs, the addresses of its stores and values without a local. */
export class Frame {
  /** The position of each named double. */
  readonly slots = new Map<string, number>();
  /** In doubles. */
  length = 0;

  /** The byte offset of a named double. */
  offsetOf(name: string): number {
    const slot = this.slots.get(name) ?? this.length++;
    this.slots.set(name, slot);
    return 8 * slot;
  }

  /** The byte offset of room for a pair. */
  spill(): number {
    this.length += 2;
    return 8 * (this.length - 2);
  }
}
