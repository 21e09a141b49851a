import { runTask } from '../experiment/slurm/task';
import { shareAddressSpace } from '../experiment/system/runtime';
import { Progress } from './progress';

/** A job's folder holds its own copy of this program. */
export async function slurmTask(task: number, jobs: number): Promise<void> {
  shareAddressSpace(jobs);
  const progress = new Progress(false);
  await runTask(import.meta.dirname, task, jobs, (event) => progress.show(event), progress.print).finally(
    () => progress.end(),
  );
}
