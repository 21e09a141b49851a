// @ts-check
// The thread that holds a program's pipes. Node can use a pipe only through an event loop, and a run blocks its own.
import { fork } from 'node:child_process';
import { workerData } from 'node:worker_threads';

/** @typedef {Uint8Array | string | import('./keeper.mjs').Exit} RelayEvent Bytes of stdout, text of stderr, or the end. */
/**
 * @typedef {object} RelayData
 * @property {import('./keeper.mjs').Start} start
 * @property {import('node:worker_threads').MessagePort} port It takes bytes for stdin or null for the end, and gives events.
 * @property {Int32Array} cells How many events were sent, and how many more characters of text may be.
 */

const { start, port, cells } = /** @type {RelayData} */ (workerData);
/** How long the pipes are still read after the keeper has gone. */
const DRAIN_MS = 10;

/** @param {RelayEvent} event */
function post(event) {
  port.postMessage(event);
  Atomics.add(cells, 0, 1);
  Atomics.notify(cells, 0);
}

const keeper = fork(new URL('keeper.mjs', import.meta.url), { execArgv: [], silent: true, detached: true });
/** @type {import('./keeper.mjs').Exit | undefined} */
let exit;
keeper.send(start);
keeper.on('message', (/** @type {import('./keeper.mjs').Exit} */ message) => (exit = message));
keeper.on('error', (/** @type {NodeJS.ErrnoException} */ { code }) => post({ startError: code }));
keeper.on('exit', (code, signal) => setTimeout(() => post(exit ?? { code, signal }), DRAIN_MS));
// A write fails only if the program has gone, which its exit tells.
keeper.stdin?.on('error', () => {});
// What was printed before an answer goes first.
keeper.stdout?.on('data', (bytes) => setImmediate(post, bytes));
keeper.stderr?.setEncoding('utf8').on('data', (text) => {
  if (Atomics.load(cells, 1) <= 0) return;
  const isLast = Atomics.sub(cells, 1, text.length) <= text.length;
  post(isLast ? `${text}\n[The rest of this run's output is left out.]\n` : text);
});
port.on('message', (bytes) => (bytes ? keeper.stdin?.write(bytes) : port.close()));
port.on('close', () => keeper.connected && keeper.disconnect());
