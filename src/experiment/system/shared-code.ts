/** Lets the workers of a process use the code that any of them has compiled. */
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { type CodeExchange, type CompiledCode, compiledCode, exchangeCodeWith } from '../../wasm/cache';

type CodeEntry = [key: string, code: CompiledCode];

const keep = ([key, code]: CodeEntry): void => void compiledCode.set(key, code);
const workers = new Set<MessagePort>();

/** The port for a new worker. This thread passes code on, and keeps it for the workers that start later. */
export function openCodePort(): MessagePort {
  const { port1: near, port2: far } = new MessageChannel();
  for (const entry of compiledCode.rentries()) near.postMessage(entry);
  near.on('message', (entry: CodeEntry) => {
    keep(entry);
    for (const other of workers) if (other !== near) other.postMessage(entry);
  });
  near.on('close', () => workers.delete(near)).unref();
  workers.add(near);
  return far;
}

/** In a worker. `elsewhere` is asked for what no other worker has sent. */
export function shareCompiledCode(port: MessagePort, elsewhere: CodeExchange['find']): void {
  port.on('message', keep);
  const offer = (key: string, code: CompiledCode): void => port.postMessage([key, code]);
  exchangeCodeWith({
    find(key) {
      // A worker gets no events during a batch of runs.
      for (let sent; (sent = receiveMessageOnPort(port));) keep(sent.message);
      if (compiledCode.has(key)) return compiledCode.get(key);
      const code = elsewhere(key);
      if (code) offer(key, code);
      return code;
    },
    offer,
  });
}
