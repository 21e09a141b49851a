import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SourceError } from '../../language/source-error';
import type { RunListener } from '../api/engine';
import { Execution } from '../execution/execution';
import { ProgressReporter } from '../execution/progress-reporter';
import { RunTable } from '../execution/run-table';
import { Planner } from '../plan/planner';
import { type LoadedData, shareTable } from '../plan/tables';
import { Pool } from '../pool/pool';
import { BoundedOutput } from '../programs/output';
import { ResultStore } from '../store/store';
import { runInSlices } from '../system/slices';
import { programsOfJob } from './programs';
import { FAULT_FILE, readSnapshot, segmentPrefix } from './snapshot';

/** Computes one task's share of the job in `folder`, into the store that holds that folder. */
export async function runTask(
  folder: string,
  task: number,
  jobs: number,
  listener: RunListener,
  output: (text: string) => void,
): Promise<void> {
  const {
    experiments,
    data,
    file,
    programs,
    version,
    shares,
    retime,
    readsStore,
    storeMegabytes: megabytes,
  } = readSnapshot(folder);
  const store = new ResultStore(dirname(dirname(folder)), {
    megabytes,
    prefix: segmentPrefix(basename(folder)),
  });
  const pool = new Pool(folder, jobs, new BoundedOutput(output).write);
  const reporter = new ProgressReporter(listener, store);
  const planner = new Planner(
    version,
    (objective) => {
      const { tables, digest } = data.get(objective) as LoadedData;
      const shared = Object.entries(tables).map(([name, table]) => [name, shareTable(table)]);
      return { tables: Object.fromEntries(shared), digest };
    },
    programsOfJob(programs, pool, file),
  );
  try {
    const tables: RunTable[] = [];
    for (const experiment of experiments)
      tables.push(new RunTable(await runInSlices(planner.plan(experiment))));
    const { signal } = new AbortController();
    const execution = new Execution(tables, { pool, store, reporter, signal, delegated: true });
    const runs = shares[task - 1];
    reporter.begin(runs.length);
    // Runs that only need timing are stored, and so are those of a task that Slurm has started again.
    if (readsStore && (retime || process.env.SLURM_RESTART_COUNT)) await execution.loadStored(runs);
    execution.settleUnloaded(runs);
    await execution.compute(execution.missing(runs));
    if (retime) await execution.retime(runs);
  } catch (error) {
    if (error instanceof SourceError) writeFileSync(join(folder, FAULT_FILE), JSON.stringify(error));
    throw error;
  } finally {
    reporter.close();
    await pool.dispose();
  }
}
