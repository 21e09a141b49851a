/** Orders and divides the runs of several experiments, which are numbered through from 0. */
import TinyQueue from 'tinyqueue';
import { locateRun } from '../api/results';
import type { Plan } from '../plan/plan';

/** An objective's runs are kept together if they cost at most this fraction of one worker's work. */
const SMALL_SHARE = 1 / 8;

export class Schedule {
  readonly size: number = 0;
  private readonly firsts: number[] = [];

  constructor(readonly plans: readonly Plan[]) {
    for (const plan of plans) {
      this.firsts.push(this.size);
      this.size += plan.size;
    }
  }

  locate(run: number): { experiment: number; index: number } {
    let experiment = this.firsts.length - 1;
    while (this.firsts[experiment] > run) experiment--;
    return { experiment, index: run - this.firsts[experiment] };
  }

  cost(run: number): number {
    const { experiment, index } = this.locate(run);
    return this.plans[experiment].cost(index);
  }

  /** Every run but the copies, the costliest first. Costs take few values, so this is a counting sort. */
  longestFirst(): Uint32Array {
    const next = new Map<number, number>();
    for (let run = 0; run < this.size; run++) {
      const cost = this.cost(run);
      next.set(cost, (next.get(cost) ?? 0) + 1);
    }
    let position = 0;
    for (const cost of Float64Array.from(next.keys()).sort().reverse()) {
      const count = next.get(cost) as number;
      next.set(cost, position);
      position += count;
    }
    const order = new Uint32Array(this.size);
    for (let run = 0; run < this.size; run++) {
      const turned = this.rotateMethods(run);
      const cost = this.cost(turned);
      const at = next.get(cost) as number;
      order[at] = turned;
      next.set(cost, at + 1);
    }
    return order.filter((run) => {
      const { experiment, index } = this.locate(run);
      return !this.plans[experiment].isCopy(index);
    });
  }

  /**
   * Brings together the runs of each objective that is a small part of the work, at the place of its costliest,
   * so that one worker compiles it. `follows[i]` is 1 if run i belongs with the one before.
   */
  group(runs: Uint32Array, workers: number): { order: Uint32Array; follows: Uint8Array } {
    const families = new Map<object, { cost: number; size: number; next?: number }>();
    let total = 0;
    for (const run of runs) {
      const family = families.get(this.objective(run)) ?? { cost: 0, size: 0 };
      families.set(this.objective(run), family);
      family.cost += this.cost(run);
      family.size++;
      total += this.cost(run);
    }
    const [order, follows] = [new Uint32Array(runs.length), new Uint8Array(runs.length)];
    let free = 0;
    for (const run of runs) {
      const family = families.get(this.objective(run))!;
      if (family.cost > (SMALL_SHARE * total) / workers) {
        order[free++] = run;
      } else if (family.next === undefined) {
        order[free] = run;
        family.next = free + 1;
        free += family.size;
      } else {
        follows[family.next] = 1;
        order[family.next++] = run;
      }
    }
    return { order, follows };
  }

  /** Gives each run in turn to the share that has least so far, and returns the share of each, from 0. */
  divide(runs: Uint32Array, count: number): Uint32Array {
    const loads = new Float64Array(Math.min(count, runs.length));
    const lightestFirst = new TinyQueue([...loads.keys()], (a, b) => loads[a] - loads[b] || a - b);
    return runs.map((run) => {
      const share = lightestFirst.pop()!;
      loads[share] += this.cost(run);
      lightestFirst.push(share);
      return share;
    });
  }

  private objective(run: number): object {
    const { experiment, index } = this.locate(run);
    const { problems, outline } = this.plans[experiment];
    return problems[locateRun(outline, index).problem].choice.objective;
  }

  /** Rotates the methods by an irregular amount in each row, so that no share gets one method throughout. */
  private rotateMethods(run: number): number {
    const { experiment, index } = this.locate(run);
    const { outline } = this.plans[experiment];
    const { problem, method } = locateRun(outline, index);
    const shift = Math.floor((Math.imul(problem, 0x9e3779b9) >>> 0) * 2 ** -32 * outline.methods.length);
    return run - method + ((method + shift) % outline.methods.length);
  }
}
