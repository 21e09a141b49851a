/** The one cache of compiled code: of objectives, methods, searches, stop tests and the engine's own routines. */
import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { ModuleBuilder } from './module';

/** A module with plain data about it, so that it can be sent to another thread. */
export type CompiledCode<Facts = object> = Facts & { module: WebAssembly.Module };

/** Code from beyond this thread: that of other workers, and of the build. */
export interface CodeExchange {
  find(key: string): CompiledCode | undefined;
  /** Is told of all that this thread compiles. */
  offer(key: string, code: CompiledCode, bytes: Uint8Array): void;
}

export const compiledCode = new LRUCache<string, CompiledCode>({ max: 1000 });
let exchange: CodeExchange | undefined;

export function exchangeCodeWith(other: CodeExchange): void {
  exchange = other;
}

/** Compiles only what is not known. `source` must hold all that decides what `translate` gives. */
export function compiledOnce<Facts extends object>(
  source: string,
  translate: () => Facts & { module: ModuleBuilder },
): CompiledCode<Omit<Facts, 'module'>> {
  const key = createHash('sha256').update(source).digest('base64url');
  let code = compiledCode.get(key) ?? exchange?.find(key);
  if (!code) {
    const translated = translate();
    const bytes = translated.module.encode();
    code = { ...translated, module: new WebAssembly.Module(bytes) };
    exchange?.offer(key, code, bytes);
  }
  compiledCode.set(key, code);
  return code as CompiledCode<Omit<Facts, 'module'>>;
}
