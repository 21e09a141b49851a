/** A running program, to which this thread talks without its event loop: compiled code cannot await an answer. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Exit, Start } from './keeper.mjs';
import {
  decodeMessage,
  encodeMessage,
  HEADER_BYTES,
  type MessageKind,
  messageLength,
  type ProgramMessage,
} from './messages';
import type { RelayData, RelayEvent } from './relay.mjs';
import { ProgramError } from './types';

const [EVENTS, OUTPUT_LEFT] = [0, 1];
/** Characters of output for each run. */
const MAX_OUTPUT = 1e6;
const MAX_MESSAGE_BYTES = 2 ** 31;
const POLL_MS = 20;
/** Waking an idle processor costs more than a quick answer takes, so the thread sleeps only after this long. */
const SPIN_MS = 0.2;

export interface Received extends ProgramMessage {
  /** How long we waited for it. `seconds` is no more than this, and all of it if the program does not measure. */
  waited: number;
}

/** It is asked now and then during a wait, with the seconds so far. */
export type Patience = (waited: number) => boolean;

export class ProgramChannel {
  isOpen = true;
  private readonly port: MessagePort;
  private readonly cells = new Int32Array(new SharedArrayBuffer(8));
  private chunks: Buffer[] = [];
  private pendingBytes = 0;
  private lastOutput = '';
  private sentAt = 0;

  /** `name` is what messages call the program. */
  constructor(
    private readonly start: Start,
    private readonly name: string,
    private readonly onOutput: (text: string) => void,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.allowOutput();
    const workerData: RelayData = { start, port: port2, cells: this.cells };
    const options = { workerData, transferList: [port2], resourceLimits: { codeRangeSizeMb: 16 } };
    new Worker(join(import.meta.dirname, 'relay.mjs'), { ...options, execArgv: [] }).unref();
  }

  allowOutput(): void {
    Atomics.store(this.cells, OUTPUT_LEFT, MAX_OUTPUT);
    this.lastOutput = '';
  }

  send(kind: MessageKind, parts: ArrayLike<number>[] = [], text?: string): void {
    const bytes = encodeMessage(kind, parts, text);
    this.sentAt = performance.now();
    this.port.postMessage(bytes, [bytes.buffer]);
  }

  /**
   * The next message, which must be of an `expected` kind. If patience runs out first, the program is ended.
   * Without `isPatient`, one that hangs is ended with its worker.
   */
  receive(expected: readonly MessageKind[], isPatient: Patience = () => true): Received | undefined {
    for (let askedAt = this.sentAt; ;) {
      const seen = Atomics.load(this.cells, EVENTS);
      const event: RelayEvent | undefined = receiveMessageOnPort(this.port)?.message;
      if (event === undefined) this.waitForEvent(seen);
      const message = event === undefined ? undefined : this.take(event, expected);
      const now = performance.now();
      const waited = (now - this.sentAt) / 1000;
      if (message) {
        const seconds = message.seconds > 0 ? Math.min(message.seconds, waited) : waited;
        return Object.assign(message, { seconds, waited });
      }
      if (now - askedAt < POLL_MS) continue;
      askedAt = now;
      if (!isPatient(waited)) return void this.close();
    }
  }

  /** Ends the program and its children. */
  close(): void {
    this.isOpen = false;
    // The port itself closes only when this thread is next idle, which may be many runs later.
    this.port.postMessage(null);
    this.port.close();
  }

  /** Ends a program that cannot go on, and gives the error to throw. */
  broken(what: string): ProgramError {
    this.close();
    return new ProgramError(`${this.name} ${what}`);
  }

  private waitForEvent(seen: number): void {
    while (Atomics.load(this.cells, EVENTS) === seen && performance.now() - this.sentAt < SPIN_MS);
    Atomics.wait(this.cells, EVENTS, seen, POLL_MS);
  }

  private take(event: RelayEvent, expected: readonly MessageKind[]): ProgramMessage | undefined {
    if (event instanceof Uint8Array) return this.add(event, expected);
    if (typeof event !== 'string') throw this.broken(this.explain(event));
    this.lastOutput = (this.lastOutput + event).slice(-200);
    this.onOutput(event);
    return undefined;
  }

  private add(bytes: Uint8Array, expected: readonly MessageKind[]): ProgramMessage | undefined {
    const chunk = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    // The first chunk grows until it holds the header.
    if (this.pendingBytes > 0 && this.pendingBytes < HEADER_BYTES)
      this.chunks = [Buffer.concat([this.chunks[0], chunk])];
    else this.chunks.push(chunk);
    this.pendingBytes += chunk.length;
    const [first] = this.chunks;
    const kind = first.toString('latin1', 0, 4);
    const length = first.length < HEADER_BYTES ? MAX_MESSAGE_BYTES : messageLength(first);
    const isKnown = expected.some((one) => one.startsWith(kind));
    if (!isKnown || length > MAX_MESSAGE_BYTES || this.pendingBytes > length) {
      const stray = first.toString('latin1', isKnown && length < first.length ? length : 0).slice(0, 40);
      const shown = stray.replace(/[^ -~]+/g, ' ').trim();
      throw this.broken(
        `wrote "${shown}" to stdout, where the protocol has no place for it. Anything else must go to stderr.`,
      );
    }
    if (this.pendingBytes < length) return undefined;
    const whole = this.chunks.length > 1 ? Buffer.concat(this.chunks) : first;
    [this.chunks, this.pendingBytes] = [[], 0];
    return decodeMessage(whole);
  }

  private explain({ code, signal, startError }: Exit): string {
    if (startError) {
      const reason = { ENOENT: 'was not found', EACCES: 'is not executable' }[startError];
      const { cwd, command } = this.start;
      return `could not be started: ${existsSync(cwd) ? command[0] : cwd} ${reason ?? `gave the error ${startError}`}.`;
    }
    const line = !signal && this.lastOutput.trim().split('\n').at(-1);
    const end = signal ? `was ended by ${signal}` : `exited with code ${code}`;
    return `${end} before it answered.${line ? ` Its last output was "${line}".` : ''}`;
  }
}
