/** Submits runs as a job array, and picks up an array that an earlier process left running. */
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Objective } from '../../language/model';
import type { Execution } from '../execution/execution';
import { Interruption } from '../execution/request-queue';
import type { LoadedData } from '../plan/tables';
import { JOBS_FOLDER, prepareStore, uniqueName } from '../store/segments';
import { attempt } from '../system/paths';
import { cancel, hasEnded, mostTasks, submit, type SubmittedJob, taskStates } from './commands';
import { describeFailure, follow } from './follow';
import { forgetJob, jobsOf, readKeys, recordJob } from './job-record';
import { SCRIPT, type JobSnapshot, writeSnapshot } from './snapshot';

export interface ArrayRequest extends Pick<
  JobSnapshot,
  'file' | 'version' | 'retime' | 'readsStore' | 'storeMegabytes'
> {
  bundles: string;
  tasks: number;
  throttle?: number;
  options: string[];
}

/** Submits those `candidates` that are missing or, under `retime`, too short to time, and waits for them. */
export async function computeOnSlurm(
  execution: Execution,
  candidates: Uint32Array,
  request: ArrayRequest,
): Promise<void> {
  const { store, reporter, signal } = execution.context;
  const runs = request.retime ? execution.untimed(candidates) : execution.missing(candidates);
  if (runs.length === 0) return;
  if (!store) throw new Error('A run on Slurm needs the store, through which its tasks hand back results.');
  const wanted = Math.min(request.tasks, runs.length);
  const tasks = Math.min(wanted, await mostTasks(request.options));
  if (tasks < wanted)
    reporter.warn(`This cluster allows ${tasks} tasks in an array, so the runs are shared among those.`);
  signal.throwIfAborted();
  const folder = join(store.folder, JOBS_FOLDER, uniqueName());
  const snapshot = takeSnapshot(execution, runs, { ...request, tasks });
  let job: SubmittedJob;
  try {
    prepareStore(store.folder);
    writeSnapshot(folder, snapshot, request.bundles);
  } catch (error) {
    remove(folder);
    throw new Error(`A run on Slurm must be able to write to ${store.folder}: ${(error as Error).message}`, {
      cause: error,
    });
  }
  try {
    const array = `--array=1-${tasks}${request.throttle ? `%${request.throttle}` : ''}`;
    const name = `--job-name=nadir-${basename(request.file, '.nadir')}`;
    job = await submit([name, '--output=/dev/null', ...request.options, array], SCRIPT, folder);
  } catch (error) {
    remove(folder);
    throw error;
  }
  const keys = snapshot.shares.map((share) => Array.from(share, (run) => keyOf(execution, run)));
  attempt(() => recordJob(folder, { ...job, file: basename(request.file), retime: request.retime }, keys));
  reporter.describe(`Slurm job ${job.id} submitted`);
  await awaitJob(execution, job, folder, snapshot);
  remove(folder);
}

/** Waits for each job of the file that is still in the queue, and has some of the missing runs to do. */
export async function resumeJobs(execution: Execution, runs: Uint32Array, file: string): Promise<void> {
  for (const { folder, job } of jobsOf(file)) {
    // The job is ignored where Slurm is missing, as in a copy of the folder on another machine.
    const states = await taskStates(job).catch(() => undefined);
    if (!states) continue;
    const missing = new Map(Array.from(execution.missing(runs), (run) => [keyOf(execution, run), run]));
    const shares = readKeys(folder).map((keys) =>
      Uint32Array.from(keys.flatMap((key) => missing.get(key) ?? [])),
    );
    const needed = shares.some(({ length }) => length > 0);
    if ([...states.values()].every(hasEnded)) {
      // The logs stay if something went wrong.
      if (needed) forgetJob(folder);
      else remove(folder);
    } else if (needed) {
      execution.context.reporter.describe(`Slurm job ${job.id} picked up`);
      await awaitJob(execution, job, folder, { shares, retime: job.retime });
    }
  }
}

/** Throws if the job leaves runs missing. Any interruption but a shutdown cancels it. */
async function awaitJob(
  execution: Execution,
  job: SubmittedJob,
  folder: string,
  work: Pick<JobSnapshot, 'shares' | 'retime'>,
): Promise<void> {
  const states = await follow(execution, job, folder, work).catch(async (error) => {
    if (error instanceof Interruption && error.kind === 'shutdown') throw error;
    await cancel(job).then(
      () => remove(folder),
      ({ message }) => execution.context.reporter.warn(`Slurm job ${job.id} was not cancelled: ${message}`),
    );
    throw error;
  });
  const failure = describeFailure(execution, job, folder, work.shares, states);
  if (!failure) return;
  forgetJob(folder);
  throw new Error(failure);
}

function keyOf(execution: Execution, run: number): string {
  const { table, index } = execution.locate(run);
  return table.plan.key(index);
}

function remove(folder: string): void {
  attempt(() => rmSync(folder, { recursive: true, force: true }));
}

function takeSnapshot(
  { tables, schedule }: Execution,
  runs: Uint32Array,
  request: ArrayRequest,
): JobSnapshot {
  const data = new Map<Objective, LoadedData>();
  for (const { plan } of tables) {
    for (const link of plan.links.values()) data.set(link.objective, link.data);
    for (const problem of plan.problems) {
      const formula = problem.start?.formula;
      data.set(problem.choice.objective, problem.data);
      if (formula) data.set(formula.model, formula.data);
    }
  }
  const lists = Array.from({ length: request.tasks }, (): number[] => []);
  schedule.divide(runs, request.tasks).forEach((share, at) => lists[share].push(runs[at]));
  const { file, version, retime, readsStore, storeMegabytes } = request;
  const experiments = tables.map(({ plan }) => plan.experiment);
  return {
    file,
    experiments,
    data,
    programs: [...new Set(tables.flatMap(({ plan }) => plan.programs))],
    version,
    retime,
    readsStore,
    storeMegabytes,
    shares: lists.map((list) => Uint32Array.from(list)),
  };
}
