/** The programs that this thread keeps running, so that each starts once for many runs. */
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { ProgramChannel, type Patience, type Received } from './channel';
import type { Start } from './keeper.mjs';
import type { MessageKind } from './messages';
import { type Launch, type ProgramCall, type ProgramDescription, ProgramError } from './types';

const MAX_PROCESSES = 8;
/** File systems keep times coarsely, so a file may have changed this long after its time of change. */
const FILE_TIME_MS = 20;

const ENVIRONMENT = {
  OMP_NUM_THREADS: '1',
  OPENBLAS_NUM_THREADS: '1',
  MKL_NUM_THREADS: '1',
  BLIS_NUM_THREADS: '1',
  VECLIB_MAXIMUM_THREADS: '1',
  GFORTRAN_UNBUFFERED_PRECONNECTED: 'y',
  PYTHONUNBUFFERED: '1',
  PYTHONIOENCODING: 'utf-8',
  PYTHONDONTWRITEBYTECODE: '1',
  ELECTRON_RUN_AS_NODE: undefined,
};

export interface ProgramListener {
  output(text: string, launch: Launch): void;
  fault(error: ProgramError, launch: Launch): void;
}

let listener: ProgramListener | undefined;

export function listenToPrograms(given: ProgramListener): void {
  listener = given;
}

/** The path of a file that is shipped beside this code. */
export function libraryFile(name: string): string {
  return join(import.meta.dirname, name);
}

type ProgramRole = 'solver' | 'objective';

/** The JSON of an INFO or a FAIL. It comes from outside, so any field may be missing or of any type. */
type Fields = Record<string, unknown>;

export interface LoadedProgram {
  process: ProgramProcess;
  description: ProgramDescription;
  fields: Fields;
  numbers: Float64Array;
}

export const stringsIn = (value: unknown): string[] => (Array.isArray(value) ? value.map(String) : []);

/** One process serves one file or command in one role. */
export class ProgramProcess {
  readonly channel: ProgramChannel;
  /** What it has last loaded. */
  call?: ProgramCall;
  private readonly folder: string;
  readonly startedAt = Date.now();
  /** Each file that it has read, with its time of change. */
  private readonly stamps = new Map<string, number | undefined>();

  constructor(launch: Launch) {
    const isPython = launch.kind === 'python';
    const command = isPython ? [...launch.interpreter, libraryFile('loader.py')] : launch.command;
    this.folder = isPython ? dirname(launch.file) : launch.folder;
    const start: Start = { command, cwd: this.folder, env: { ...process.env, ...ENVIRONMENT } };
    const name = basename(isPython ? launch.file : command[0]);
    this.channel = new ProgramChannel(start, name, (text) => listener?.output(text, this.call!.launch));
    // An argument of a command may be its script.
    if (!isPython) this.watch(command);
  }

  get isCurrent(): boolean {
    return this.channel.isOpen && [...this.stamps].every(([file, stamp]) => changedAt(file) === stamp);
  }

  load(call: ProgramCall, role: ProgramRole): LoadedProgram {
    // It keeps the sources that it was last sent.
    const sources = call.sources && call.sources === this.call?.sources ? {} : call.sources;
    const { launch, parameters } = (this.call = call);
    const source = launch.kind === 'python' && { file: launch.file, function: launch.function, sources };
    const text = JSON.stringify({ role, ...source, parameters });
    this.channel.allowOutput();
    this.channel.send('LOAD', [Object.values(parameters).map(Number)], text);
    const answer = this.receive(['INFO'])!;
    const fields = answer.text.trim() ? fieldsOf(answer.text) : {};
    if (!fields) throw this.broken('described itself with a text that is no JSON object.');
    const packages = Object.entries(fields.packages ?? {}).map(([name, version]) => [name, String(version)]);
    const description = {
      files: this.watch(stringsIn(fields.files)),
      sources: source ? (call.sources ?? (fields.sources as Record<string, string>)) : {},
      installed: this.watch(stringsIn(fields.installed)),
      packages: Object.fromEntries(packages),
    };
    return { process: this, description, fields, numbers: answer.numbers };
  }

  /** The same as the channel's, but a FAIL or a SKIP is thrown. */
  receive(expected: readonly MessageKind[], isPatient?: Patience): Received | undefined {
    const message = this.channel.receive([...expected, 'FAIL', 'SKIP'], isPatient);
    if (message?.kind === 'SKIP') throw new ProgramError(message.text, { isUnsuited: true });
    if (message?.kind !== 'FAIL') return message;
    const { message: text = message.text, file, line, missing, files } = fieldsOf(message.text) ?? {};
    const place = Number.isInteger(line) && { file: resolve(this.folder, String(file)), line: Number(line) };
    throw new ProgramError(String(text) || 'The program failed, and gave no reason.', {
      ...(place && { place }),
      ...(typeof missing === 'string' && { missing }),
      files: this.watch(stringsIn(files)),
    });
  }

  broken(what: string): ProgramError {
    return this.channel.broken(what);
  }

  /** Gives the absolute paths. */
  private watch(names: string[]): string[] {
    const files = names.map((name) => resolve(this.folder, name));
    for (const file of files.filter((one) => !this.stamps.has(one))) {
      const stamp = changedAt(file);
      // The program may have read a file before or after a change that came while it ran.
      const isInDoubt = stamp! > this.startedAt - FILE_TIME_MS && stamp! < Date.now() + FILE_TIME_MS;
      this.stamps.set(file, isInDoubt ? NaN : stamp);
    }
    return files;
  }
}

function changedAt(file: string): number | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() ? stats.ctimeMs : undefined;
  } catch {
    return undefined;
  }
}

function fieldsOf(text: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return value instanceof Object ? (value as Fields) : undefined;
  } catch {
    return undefined;
  }
}

/** The one that was used last comes last. */
const processes = new Map<string, ProgramProcess>();

/** Has a process make the call ready, and describe it. */
export function load(call: ProgramCall, role: ProgramRole): LoadedProgram {
  const key = JSON.stringify([role, { ...call.launch, function: undefined }]);
  const kept = processes.get(key);
  processes.delete(key);
  const current = kept?.isCurrent && kept.startedAt >= (call.notBefore ?? 0) ? kept : undefined;
  if (!current) kept?.channel.close();
  const program = current ?? new ProgramProcess(call.launch);
  processes.set(key, program);
  if (processes.size > MAX_PROCESSES) {
    const [[oldKey, oldest]] = processes;
    oldest.channel.close();
    processes.delete(oldKey);
  }
  try {
    return program.load(call, role);
  } catch (error) {
    // It may have ended since its last run.
    if (current && !current.channel.isOpen) return load(call, role);
    throw error;
  }
}

/** Passes a program's failure to the listener too. */
export function reporting<T>({ launch }: ProgramCall, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof ProgramError && !error.isUnsuited) listener?.fault(error, launch);
    throw error;
  }
}
