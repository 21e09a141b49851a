import { createWriteStream, lstatSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { uniqueName } from '../experiment/store/segments';
import { attempt, isLocked, retrying } from '../experiment/system/paths';
import { EXIT, Failure, signalStatus, STOP_SIGNALS } from './failure';

/** Text in pieces, or a whole binary file. */
type Pieces = Iterable<string> | AsyncIterable<string> | Uint8Array;

const CHUNK_LENGTH = 65_536;
const STYLES = { bold: '1', dim: '2', red: '31', yellow: '33', best: '1;32' };

export type Colorize = (style: keyof typeof STYLES | undefined, text: string) => string;

// A write that matters reports its own failure; progress on a closed stream is simply lost.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

export const unpainted: Colorize = (_, text) => text;

export function painter(stream: NodeJS.WriteStream): Colorize {
  if (!stream.isTTY || !stream.hasColors()) return unpainted;
  return (style, text) => (style && text ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
}

/** Replaces control characters, so that a user's text cannot send commands to the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

export function printStatus(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** What another program has printed. */
export function printOutput(text: string): void {
  process.stderr.write(printable(text.replace(/\r\n?/g, '\n')));
}

export function severityLabel(severity: 'error' | 'warning'): string {
  return painter(process.stderr)(severity === 'error' ? 'red' : 'yellow', `${severity}:`);
}

export function printMessage(severity: 'error' | 'warning', message: string): void {
  printStatus(`${severityLabel(severity)} ${printable(message)}`);
}

/** Writes to the file, or else to stdout. A reader that closes the pipe, such as `head`, is no failure. */
export async function emit(pieces: Pieces, file?: string): Promise<void> {
  try {
    await (file === undefined ? writeAll(pieces, process.stdout) : save(pieces, file));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw writeFailure(error, file);
  }
}

/** A fault of the system in plain words; any other error as it is. */
export function writeFailure(error: unknown, file = 'The output'): unknown {
  const { message, syscall } = error as NodeJS.ErrnoException;
  if (!syscall) return error;
  const reason = isLocked(error)
    ? 'it is open in another program, or protected'
    : (/^\w+: ([^,]+)/.exec(message)?.[1] ?? message);
  return new Failure(EXIT.badInput, `${file} cannot be written: ${reason}.`);
}

export async function drained(): Promise<void> {
  await Promise.allSettled([write(process.stdout, ''), write(process.stderr, '')]);
}

/** Writes through a temporary file, so that a failed or interrupted export leaves the earlier file as it was. */
async function save(pieces: Pieces, file: string): Promise<void> {
  const earlier = attempt(() => lstatSync(file));
  const replaceable = earlier?.isFile() ?? true;
  const target = replaceable ? join(dirname(file), `.nadir-${uniqueName()}.tmp`) : file;
  const abandon = (signal: NodeJS.Signals): never => {
    attempt(() => rmSync(target));
    process.exit(signalStatus(signal));
  };
  if (replaceable) for (const signal of STOP_SIGNALS) process.on(signal, abandon);
  let stream: Writable | undefined;
  try {
    // A stream would open the file later, perhaps after it has been removed.
    const fd = openSync(target, 'w', earlier?.isFile() ? earlier.mode : undefined);
    stream = createWriteStream(target, { fd });
    await Promise.all([finished(stream), writeAll(pieces, stream).then(() => stream?.end())]);
    if (replaceable) retrying(() => renameSync(target, file));
  } finally {
    stream?.destroy();
    if (replaceable) attempt(() => rmSync(target));
    for (const signal of STOP_SIGNALS) process.off(signal, abandon);
  }
}

async function writeAll(pieces: Pieces, stream: Writable): Promise<void> {
  if (pieces instanceof Uint8Array) return write(stream, pieces);
  let chunk = '';
  for await (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    await write(stream, chunk);
    chunk = '';
  }
  await write(stream, chunk);
}

function write(stream: Writable, chunk: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) =>
    stream.write(chunk, (error) => (error ? reject(error) : resolve())),
  );
}
