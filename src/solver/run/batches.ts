/** What a method that takes batches imports. */
import { shuffler } from 'd3-array';
import type { BatchPart } from '../../compiler/algorithm/runtime/batches';
import type { Samples } from '../../compiler/problem';
import { smallFastCounter } from '../../math/random';
import type { HostFunction } from '../../wasm/module';
import type { HeapBlock, Machine } from './machine';

/** Keeps the draws apart from the other streams of a seed. */
const STREAM = 0x64726177;

export function batchImports(
  machine: Machine,
  samples: Samples,
  part: BatchPart,
): Record<string, HostFunction> {
  let capacity = 0;
  let loaded: ReturnType<Samples['load']>;
  const evaluate = (x: HeapBlock, batch: HeapBlock, g?: HeapBlock): number => {
    const size = machine.header(batch, 'length');
    if (size > capacity) {
      capacity = Math.max(samples.count, 2 * size);
      loaded = machine.offTheClock(() => samples.load(capacity));
    }
    return loaded(machine.data(x), machine.data(batch), size, g === undefined ? g : machine.data(g));
  };
  return { [`${part}BatchValue`]: evaluate, [`${part}BatchEvaluate`]: evaluate };
}

/** Fills a vector with the next indices. Their order does not depend on how it is cut into batches. */
export function drawing(machine: Machine): HostFunction {
  const order = new Uint32Array(machine.slots.samples).map((_, i) => i + 1);
  const random = smallFastCounter(machine.slots.seed, STREAM, 0);
  const shuffle = shuffler(() => (random() >>> 0) / 0x100000000);
  let next = 0;
  return (batch) => {
    const { doubles } = machine.arena;
    const first = machine.data(batch) / 8;
    for (let at = first, end = first + machine.header(batch, 'length'); at < end; at++) {
      if (next === 0) shuffle(order);
      doubles[at] = order[next];
      if (++next === order.length) next = 0;
    }
  };
}
