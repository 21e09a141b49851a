/** Fits V8 to the work, and to the limits of the machine. */
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

const GIGABYTE = 2 ** 30;
/** With this flag a WebAssembly memory checks its bounds, where it would reserve 10 GB of addresses. */
const BOUNDS_CHECKS = '--disable-wasm-trap-handler';
/** The addresses that a worker takes with its memory, by default and with bounds checks. */
const WORKER_BYTES = { usual: 11 * GIGABYTE, checked: 5 * GIGABYTE };

/**
 * Call before anything is compiled, in a process of our own. V8 would start with slow baseline code and compile
 * at the first call, both inside a run's time.
 */
export function tuneWebAssembly(): void {
  for (const flag of ['--no-liftoff', '--no-wasm-lazy-compilation']) setFlagsFromString(flag);
}

/** In bytes: what `ulimit -v` says on Linux. */
export function addressSpaceLimit(): number {
  try {
    return Number(
      /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity,
    );
  } catch {
    return Infinity;
  }
}

/** The options that a process needs to work under that limit, unless this one has them. */
export function addressSpaceFlags(): string[] {
  const tight = addressSpaceLimit() < WORKER_BYTES.usual * (availableParallelism() + 4);
  return tight && process.allowedNodeEnvironmentFlags.has(BOUNDS_CHECKS) ? [BOUNDS_CHECKS] : [];
}
