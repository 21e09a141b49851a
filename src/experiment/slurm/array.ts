/** Submits the missing runs as a job array, and follows its results in the store. */
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Objective } from '../../language/model';
import { SourceError } from '../../language/source-error';
import type { Execution } from '../execution';
import { attempt, prepareStore, uniqueName } from '../store/segments';
import type { ReadPositions } from '../store/store';
import { JOBS_FOLDER } from '../store/cleanup';
import type { LoadedData } from '../tables';
import { cancel, hasEnded, submit, type SubmittedJob, taskStates } from './commands';
import { FAULT_FILE, logOf, SCRIPT, segmentPrefix, type Snapshot, writeSnapshot } from './snapshot';

/** The disk and the scheduler are shared, so they are asked less often the longer the job takes. */
const STORE_POLL_MS = { least: 250, most: 5000, shareOfWait: 0.02 };
const QUEUE_POLL_MS = { least: 1000, most: 30_000, shareOfWait: 0.1 };
/** NFS may show a folder's new files this late. */
const LATE_FILES_MS = 65_000;
const FAILURES_LISTED = 5;

export interface ArrayRequest extends Pick<Snapshot, 'version' | 'retime' | 'storeMegabytes'> {
  file: string;
  bundles: string;
  tasks: number;
  options: string[];
}

export async function computeOnSlurm(
  execution: Execution,
  runs: Uint32Array,
  request: ArrayRequest,
): Promise<void> {
  const { store, reporter, signal } = execution.context;
  signal.throwIfAborted();
  if (runs.length === 0) return;
  if (!store) throw new Error('A run on Slurm needs the store, through which its tasks hand back results.');
  const name = uniqueName();
  const folder = join(store.folder, JOBS_FOLDER, name);
  const snapshot = takeSnapshot(execution, runs, request);
  let keepLogs = false;
  try {
    try {
      prepareStore(store.folder);
      writeSnapshot(folder, snapshot, request.bundles);
    } catch (error) {
      throw new Error(
        `A run on Slurm must be able to write to ${store.folder}: ${(error as Error).message}`,
        { cause: error },
      );
    }
    const options = [
      `--job-name=nadir-${basename(request.file, '.nadir')}`,
      '--output=/dev/null',
      ...request.options,
    ];
    const job = await submit([...options, `--array=1-${snapshot.shares.length}`], SCRIPT, folder);
    const states = await follow(execution, job, folder, snapshot).catch(async (error) => {
      await cancel(job).catch(({ message }) =>
        reporter.warn(`Slurm job ${job.id} was not cancelled: ${message}`),
      );
      throw error;
    });
    const failure = describeFailure(execution, job, folder, snapshot.shares, states);
    keepLogs = failure !== undefined;
    if (failure) throw new Error(failure);
  } finally {
    if (!keepLogs) attempt(() => rmSync(folder, { recursive: true, force: true }));
  }
}

function takeSnapshot({ tables, schedule }: Execution, runs: Uint32Array, request: ArrayRequest): Snapshot {
  const data = new Map<Objective, LoadedData>();
  for (const { plan } of tables)
    for (const problem of plan.problems) data.set(problem.choice.objective, problem.data);
  const lists = Array.from({ length: Math.min(request.tasks, runs.length) }, (): number[] => []);
  schedule.divide(runs, request.tasks).forEach((share, at) => lists[share].push(runs[at]));
  const { version, retime, storeMegabytes } = request;
  const experiments = tables.map(({ plan }) => plan.experiment);
  return {
    experiments,
    data,
    version,
    retime,
    storeMegabytes,
    shares: lists.map((list) => Uint32Array.from(list)),
  };
}

/** Returns the last known state of each task, once every result is in or no task can bring more. */
async function follow(
  execution: Execution,
  job: SubmittedJob,
  folder: string,
  { shares, retime }: Snapshot,
): Promise<Map<number, string>> {
  const { reporter, signal } = execution.context;
  const began = Date.now();
  const pause = ({ least, most, shareOfWait }: typeof QUEUE_POLL_MS): number =>
    Math.min(most, Math.max(least, shareOfWait * (Date.now() - began)));
  const stopped = once(signal, 'abort').then(() => undefined);
  const positions: ReadPositions = new Map();
  const states = new Map<number, string>();
  let awaited = shares.reduce((total, { length }) => total + length, 0);
  let [nextQuery, endedAt] = [began, Infinity];
  reporter.describe(`Slurm job ${job.id} submitted`);
  for (;;) {
    signal.throwIfAborted();
    if (Date.now() >= nextQuery && endedAt === Infinity) {
      nextQuery = Date.now() + pause(QUEUE_POLL_MS);
      const current = await Promise.race([taskStates(job), stopped]).catch((error: Error) => {
        signal.throwIfAborted();
        reporter.warn(
          `The state of Slurm job ${job.id} is not known, so it is still awaited: ${error.message}`,
        );
      });
      if (current) {
        for (const [task, state] of current) states.set(task, state);
        if ([...current.values()].every(hasEnded)) endedAt = Date.now();
        reporter.describe(`Slurm job ${job.id}: ${tally(current, shares.length)}`);
      }
    }
    awaited -= await execution.collect(segmentPrefix(basename(folder)), positions);
    throwReportedFault(folder);
    // Tasks repeat their short runs after the last first result.
    if (awaited <= 0 && (!retime || endedAt < Infinity)) return states;
    if (endedAt < Infinity) {
      const late = shares.some(
        (share, at) => states.get(at + 1) === 'COMPLETED' && execution.missing(share).length > 0,
      );
      if (!late || Date.now() > endedAt + LATE_FILES_MS) return states;
    }
    await sleep(pause(STORE_POLL_MS), undefined, { signal }).catch(() => signal.throwIfAborted());
  }
}

function tally(states: Map<number, string>, tasks: number): string {
  const count = (wanted: (state: string) => boolean): number => [...states.values()].filter(wanted).length;
  const [pending, active] = [count((state) => state === 'PENDING'), count((state) => !hasEnded(state))];
  return `${pending} waiting, ${active - pending} running, ${tasks - active} ended`;
}

function throwReportedFault(folder: string): void {
  const fault = attempt(() => JSON.parse(readFileSync(join(folder, FAULT_FILE), 'utf8')) as SourceError);
  if (fault) throw new SourceError(fault.message, fault.span);
}

function describeFailure(
  execution: Execution,
  job: SubmittedJob,
  folder: string,
  shares: Uint32Array[],
  states: Map<number, string>,
): string | undefined {
  const failed = shares
    .map((share, at) => ({ task: at + 1, size: share.length, missing: execution.missing(share).length }))
    .filter(({ missing }) => missing > 0);
  if (failed.length === 0) return undefined;
  const lines = failed.slice(0, FAILURES_LISTED).map(({ task, size, missing }) => {
    const state = states.get(task);
    const result = state && hasEnded(state) ? `ended as ${state}` : 'ended';
    const lastWords = attempt(() => readFileSync(logOf(folder, task), 'utf8').trim().split('\n').at(-1));
    const cause =
      lastWords ?? (state === 'CANCELLED' ? '' : 'It left no log: do the nodes share this folder?');
    return `Task ${task} of Slurm job ${job.id} ${result} with ${missing} of its ${size} runs missing. ${cause}`.trim();
  });
  if (failed.length > lines.length) lines.push(`So did ${failed.length - lines.length} more tasks.`);
  return [...lines, `Run again to submit only what is missing. The logs are in ${folder}.`].join('\n');
}
