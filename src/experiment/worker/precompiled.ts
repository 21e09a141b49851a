/** The library's methods and searches as the build translated them: see `scripts/precompile.ts`. */
import { brotliDecompressSync } from 'node:zlib';
import type { CompiledCode } from '../../wasm/cache';

/** Brotli, in base64, of a line with the `PrecompiledIndex` as JSON, and then the modules' bytes. */
declare const PRECOMPILED: string;

/** By the key in the cache of compiled code. */
export type PrecompiledIndex = Record<string, { facts: object; start: number; end: number }>;

const archive = brotliDecompressSync(Buffer.from(PRECOMPILED, 'base64'));
const modules = archive.subarray(archive.indexOf('\n') + 1);
const index: PrecompiledIndex = JSON.parse(archive.toString('utf8', 0, archive.indexOf('\n')));

export function precompiled(key: string): CompiledCode | undefined {
  const entry = index[key];
  return (
    entry && { ...entry.facts, module: new WebAssembly.Module(modules.subarray(entry.start, entry.end)) }
  );
}
