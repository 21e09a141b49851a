import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SourceError } from '../../language/source-error';
import type { RunListener } from '../engine-api';
import { Ledger } from '../ledger';
import { paced } from '../pacing';
import { Planner } from '../planner';
import { Pool } from '../pool/pool';
import { Reporter } from '../reporter';
import { Sitting } from '../sitting';
import { Store } from '../store/store';
import { type LoadedData, shareTable } from '../tables';
import { FAULT_FILE, readSnapshot, segmentPrefix } from './snapshot';

/** Computes one task's share of the job in `folder`, into the store that holds that folder. */
export async function runTask(
  folder: string,
  task: number,
  jobs: number,
  listener: RunListener,
): Promise<void> {
  const { experiments, data, version, shares, retime, storeMegabytes: megabytes } = readSnapshot(folder);
  const store = new Store(dirname(dirname(folder)), { megabytes, prefix: segmentPrefix(basename(folder)) });
  const pool = new Pool(join(folder, 'worker.js'), jobs);
  const reporter = new Reporter(listener, store);
  const planner = new Planner(version, (objective) => {
    const { tables, digest } = data.get(objective) as LoadedData;
    const shared = Object.entries(tables).map(([name, table]) => [name, shareTable(table)]);
    return { tables: Object.fromEntries(shared), digest };
  });
  try {
    const ledgers: Ledger[] = [];
    for (const experiment of experiments) ledgers.push(new Ledger(await paced(planner.plan(experiment))));
    const { signal } = new AbortController();
    const sitting = new Sitting(ledgers, { pool, store, reporter, signal, delegated: true });
    const runs = shares[task - 1];
    reporter.begin(runs.length);
    await sitting.compute(runs);
    if (retime) await sitting.retime(runs);
  } catch (error) {
    if (error instanceof SourceError) {
      writeFileSync(join(folder, FAULT_FILE), JSON.stringify({ message: error.message, span: error.span }));
    }
    throw error;
  } finally {
    reporter.close();
    await pool.dispose();
  }
}
