/** A job's folder: the checked experiments, their data and the program itself, so later edits cannot reach it. */
import * as fs from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Objective } from '../../language/model';
import type { Experiment } from '../../language/program';
import type { PlannedProgram } from '../plan/programs';
import type { LoadedData } from '../plan/tables';

export const SCRIPT = 'task.sh';
/** A task that meets an error in the input leaves it here. */
export const FAULT_FILE = 'fault.json';
const SNAPSHOT = 'snapshot.bin';
const BUNDLES = ['cli.js', 'commands.js', 'library.js', 'thread.js', 'worker.js'];

export interface JobSnapshot {
  file: string;
  experiments: Experiment[];
  data: Map<Objective, LoadedData>;
  /** Python's files are held as text. What else a program consists of must still be the same on the node. */
  programs: PlannedProgram[];
  version: string;
  /** The runs of each task, the first being task 1. */
  shares: Uint32Array[];
  retime?: boolean;
  /** A task does not compute what the store holds. */
  readsStore: boolean;
  storeMegabytes?: number;
}

export function writeSnapshot(folder: string, snapshot: JobSnapshot, bundles: string): void {
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(join(folder, SNAPSHOT), serialize(snapshot));
  const forPrograms =
    snapshot.programs.length > 0 ? fs.readdirSync(bundles).filter((name) => /\.(py|mjs)$/.test(name)) : [];
  for (const name of [...BUNDLES, ...forPrograms]) fs.copyFileSync(join(bundles, name), join(folder, name));
  // The user's project may declare its .js files to be ES modules.
  fs.writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');
  fs.writeFileSync(join(folder, SCRIPT), taskScript(folder));
}

export function readSnapshot(folder: string): JobSnapshot {
  return deserialize(fs.readFileSync(join(folder, SNAPSHOT)));
}

export function segmentPrefix(jobName: string): string {
  return `job-${jobName}-`;
}

export function logOf(folder: string, task: number): string {
  return join(folder, `task-${task}.log`);
}

/** The script names its own log, since Slurm would read a `%` or `\` in the path as a pattern. */
function taskScript(folder: string): string {
  return [
    '#!/bin/sh',
    `cd ${quote(folder)} || exit 1`,
    'exec >"task-$SLURM_ARRAY_TASK_ID.log" 2>&1',
    `node=${quote(process.execPath)}`,
    '[ -x "$node" ] || node=node',
    'export ELECTRON_RUN_AS_NODE=1',
    'exec "$node" cli.js slurm-task "$SLURM_ARRAY_TASK_ID" --jobs "${SLURM_CPUS_PER_TASK:-1}"',
    '',
  ].join('\n');
}

function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
