/** The objective's `report`s at the iterates of a run. They are neither counted nor timed. */
import type { Vector } from '../../wasm/arena';
import type { Machine } from './machine';
import { nextKeptRow } from './trace';

export class Reports {
  private readonly routines: Map<string, (x: Vector) => number>;
  /** What is known at the iterate `k`, so that the stop test and the trace share the work. */
  private readonly latest = { k: -1, values: new Map<string, number>() };
  /** By iteration. */
  private readonly rows = new Map<number, number[]>();
  private row = 0;

  constructor(private readonly machine: Machine) {
    this.routines = new Map(machine.problem.reports!.map(({ name, loadValue }) => [name, loadValue()]));
  }

  /** x is the iterate. */
  valueAt(name: string, x: Vector): number {
    const { latest } = this;
    if (latest.k !== this.machine.slots.k) latest.values.clear();
    latest.k = this.machine.slots.k;
    if (!latest.values.has(name)) latest.values.set(name, this.routines.get(name)!(x));
    return latest.values.get(name)!;
  }

  /** To be called with each row of the trace. Compiled code counts down by itself, and calls `takeKeptRow`. */
  takeRow(x: Vector): void {
    if (--this.machine.slots.untilReport <= 0) this.takeKeptRow(x);
  }

  takeKeptRow(x: Vector): void {
    const { machine, row } = this;
    machine.offTheClock(() => {
      this.record(x);
      this.row = nextKeptRow(row);
      machine.slots.untilReport = this.row - row;
      // Slow reports must not keep Stop waiting.
      if (row > 0) machine.checkClock();
    });
  }

  /** For the latest row, which may be the last. */
  record(x: Vector): void {
    const { machine, routines, rows } = this;
    const values = machine.offTheClock(() => [...routines.keys()].map((name) => this.valueAt(name, x)));
    rows.set(machine.slots.k, values);
  }

  /** At any point. */
  valuesAt(x: Vector): [name: string, value: number][] {
    return [...this.routines].map(([name, routine]) => [name, routine(x)]);
  }

  columns(iterations: number[]): Record<string, number[]> {
    const column = (i: number): number[] => iterations.map((k) => this.rows.get(k)?.[i] ?? NaN);
    return Object.fromEntries([...this.routines.keys()].map((name, i) => [name, column(i)]));
  }
}
