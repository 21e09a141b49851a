import type { Arena, Vector } from '../../wasm/arena';

/** Room in an arena that only grows, so that using it again allocates nothing. */
export class Scratch {
  address = 0 as Vector;
  private capacity = 0;

  constructor(private readonly arena: Arena) {}

  /** What it held is lost if it grows. */
  reserve(length: number): Vector {
    if (length <= this.capacity) return this.address;
    this.capacity = Math.max(length, 2 * this.capacity);
    return (this.address = this.arena.allocate(this.capacity));
  }
}

export function copy(arena: Arena, length: number, from: Vector, to: Vector): void {
  arena.doubles.copyWithin(to / 8, from / 8, from / 8 + length);
}
