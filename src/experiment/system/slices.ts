import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 20;

/** Work that may pause at each yield, and must if it yields a promise. */
export type SlicedWork<T> = Generator<void | Promise<void>, T>;

export function* waitFor<T>(promise: Promise<T>): SlicedWork<T> {
  let result!: T;
  yield promise.then((value) => void (result = value));
  return result;
}

/** Runs the steps to their end. Throws the signal's reason on an abort. */
export async function runInSlices<T>(steps: SlicedWork<T>, signal?: AbortSignal): Promise<T> {
  for (let sliceEnd = performance.now() + SLICE_MS; ;) {
    signal?.throwIfAborted();
    const step = steps.next();
    if (step.done) return step.value;
    if (!step.value && performance.now() < sliceEnd) continue;
    await (step.value ?? nextTurn());
    sliceEnd = performance.now() + SLICE_MS;
  }
}
