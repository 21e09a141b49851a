/** The library's methods and searches as the build translated them: see `scripts/precompile.ts`. */
import { brotliDecompressSync } from 'node:zlib';
import type { CodeExchange } from '../../wasm/cache';

/** By the key in the cache of compiled code. */
export type PrecompiledIndex = Record<string, { facts: object; start: number; end: number }>;

/** `packed` is Brotli, in base64, of a line with the index as JSON, and then the modules' bytes. */
export function unpackPrecompiled(packed: string): CodeExchange['find'] {
  const archive = brotliDecompressSync(Buffer.from(packed, 'base64'), { chunkSize: 2 ** 22 });
  const indexLength = archive.indexOf('\n') + 1;
  const index: PrecompiledIndex = JSON.parse(archive.toString('utf8', 0, indexLength));
  const modules = archive.subarray(indexLength);
  return (key) => {
    const entry = index[key];
    return (
      entry && { ...entry.facts, module: new WebAssembly.Module(modules.subarray(entry.start, entry.end)) }
    );
  };
}
