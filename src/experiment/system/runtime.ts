/** Fits V8 to the work, and to the limits of the machine. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { attempt } from './paths';

const GIGABYTE = 2 ** 30;
/** With this flag a WebAssembly memory checks its bounds, where it would reserve 10 GB of addresses. */
const BOUNDS_CHECKS = '--disable-wasm-trap-handler';
/** The addresses that a worker takes without that flag: it has a memory for runs, and one for constants. */
const UNCHECKED_WORKER_BYTES = 21 * GIGABYTE;
/** With that flag: the addresses that the process and each thread take, and the least memory for a worker. */
const ADDRESSES = { process: 1.5 * GIGABYTE, thread: 0.3 * GIGABYTE, leastMemory: 0.7 * GIGABYTE };
const PROBE_MS = 10_000;
const PAGE_BYTES = 65_536;
/** The major version of V8 in the Node.js of scripts/current-node.mjs. */
const LATEST_TESTED_V8 = 14;
const v8 = parseInt(process.versions.v8);

/** Without these flags V8 starts with slow baseline code and compiles at the first call, inside a run's time. */
export function tieringFlags(): string[] {
  const flags = ['--no-liftoff', '--no-wasm-dynamic-tiering', '--no-wasm-lazy-compilation'];
  // Inlining makes a method's code 2% faster, and its compiling two to five times as slow.
  if (v8 >= 13) flags.push('--no-wasm-deopt', '--no-wasm-inlining');
  // Most of the compiler's own functions are done with before their optimizing would pay.
  if (v8 >= 13) flags.push('--invocation-count-for-maglev=2500');
  // From V8 14 on, branch hints are read without a flag.
  if (v8 < 14) flags.push('--experimental-wasm-branch-hinting');
  return flags;
}

/**
 * A flag that is set in a running process does not set those that it implies, and V8 crashes if one is missing.
 * So that is done only in the versions where it is tested, to spare the command line a second start.
 */
export const canSetFlagsLate = v8 <= LATEST_TESTED_V8;

/** The flags that this Node.js accepts, found by starting it with them. */
export async function acceptedFlags(flags: string[]): Promise<string[]> {
  const options = { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' }, timeout: PROBE_MS };
  const starts = (some: string[]): Promise<boolean> =>
    new Promise((resolve) =>
      execFile(process.execPath, [...some, '--eval', '0'], options, (error) => resolve(!error)),
    );
  if (flags.length === 0 || (await starts(flags))) return flags;
  const accepted: string[] = [];
  for (const flag of flags) if (await starts([...accepted, flag])) accepted.push(flag);
  return accepted;
}

/** Call before anything is compiled, in a process of our own that will have at most this many workers. */
export function shareAddressSpace(workers = availableParallelism()): void {
  if (addressSpaceFlags().length === 0) return;
  // A memory reserves addresses for its largest size, and V8 aborts if none are left for the next thread.
  const share =
    (addressSpaceLimit() - ADDRESSES.process) / Math.min(workers, mostWorkers()) - ADDRESSES.thread;
  const bytes = Math.min(4 * GIGABYTE, Math.max(share, GIGABYTE / 16));
  setFlagsFromString(`--wasm-max-mem-pages=${Math.floor(bytes / PAGE_BYTES)}`);
  workerLimit = Math.min(workers, mostWorkers());
}

/** In bytes: the heap that workers may take together. Electron keeps those of all its threads within one 4 GB. */
export function sharedHeapBudget(): number {
  return process.versions.electron
    ? Math.min(4 * GIGABYTE, getHeapStatistics().heap_size_limit) / 2
    : Infinity;
}

let workerLimit = Infinity;

/** How many workers fit into the address space. */
export function mostWorkers(): number {
  const each =
    addressSpaceFlags().length > 0 ? ADDRESSES.thread + ADDRESSES.leastMemory : UNCHECKED_WORKER_BYTES;
  return Math.min(workerLimit, Math.max(1, Math.floor((addressSpaceLimit() - ADDRESSES.process) / each)));
}

/** In bytes: what `ulimit -v` says on Linux. */
function addressSpaceLimit(): number {
  const limits = attempt(() => readFileSync('/proc/self/limits', 'utf8')) ?? '';
  return Number(/^Max address space\s+(\d+)/m.exec(limits)?.[1] ?? Infinity);
}

/** The options that a process needs to work under that limit. */
export function addressSpaceFlags(): string[] {
  const tight = addressSpaceLimit() < UNCHECKED_WORKER_BYTES * (availableParallelism() + 4);
  return tight && process.allowedNodeEnvironmentFlags.has(BOUNDS_CHECKS) ? [BOUNDS_CHECKS] : [];
}
