/** Lets the threads of a process use the code that any of them has compiled. */
import { BroadcastChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { type CompiledCode, compiledCode, exchangeCodeWith } from '../../wasm/cache';

export type CodeEntry = [key: string, code: CompiledCode];

/** `known` is what was compiled before this thread began. `elsewhere` is asked last. */
export function shareCompiledCode(
  known: CodeEntry[] = [],
  elsewhere?: (key: string) => CompiledCode | undefined,
): void {
  const keep = ([key, code]: CodeEntry): void => void compiledCode.set(key, code);
  known.forEach(keep);
  const channel = new BroadcastChannel('compiled code');
  channel.onmessage = ({ data }) => keep(data);
  channel.unref();
  exchangeCodeWith({
    find(key) {
      // A worker gets no events during a batch of runs.
      for (let sent; (sent = receiveMessageOnPort(channel as unknown as MessagePort));) keep(sent.message);
      return compiledCode.get(key) ?? elsewhere?.(key);
    },
    offer: (key, code) => channel.postMessage([key, code]),
  });
}
