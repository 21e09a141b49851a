/** Loads a bundle with the bytecode that an earlier start left beside it, as Python does. */
import { createHash, randomUUID } from 'node:crypto';
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, wrap } from 'node:module';
import { dirname } from 'node:path';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';
import { attempt, stampOf } from './paths';

const CHECKSUM_BYTES = 32;

export interface Bundle<Exports> {
  exports: Exports;
  /** Saves the bytecode of all that has run so far, unless there is some already or the folder is read-only. */
  saveBytecode(): void;
}

/** Node's own compile cache holds only a file's top level, where most time goes to compiling its functions. */
export function loadBundle<Exports>(file: string): Bundle<Exports> {
  const cacheFile = `${file}.${cachedDataVersionTag()}.cache`;
  // V8 checks only the lengths of the source and of the bytecode, and crashes if either has changed.
  const stamp = stampOf(file);
  const checksum = (bytecode: Buffer): Buffer => createHash('sha256').update(stamp).update(bytecode).digest();
  const saved = attempt(() => readFileSync(cacheFile)) ?? Buffer.alloc(0);
  const bytecode = saved.subarray(CHECKSUM_BYTES);
  const cachedData = checksum(bytecode).equals(saved.subarray(0, CHECKSUM_BYTES)) ? bytecode : undefined;
  const script = new Script(wrap(readFileSync(file, 'utf8')), { filename: file, cachedData });
  const loaded = { exports: {} as Exports };
  script.runInThisContext()(loaded.exports, createRequire(file), loaded, file, dirname(file));
  let isSaved = script.cachedDataRejected === false;
  return {
    exports: loaded.exports,
    saveBytecode() {
      if (isSaved) return;
      isSaved = true;
      const temporary = `${cacheFile}.${randomUUID()}`;
      attempt(() => {
        // In a read-only folder this fails before the work of making the bytecode.
        writeFileSync(temporary, '');
        const made = script.createCachedData();
        writeFileSync(temporary, Buffer.concat([checksum(made), made]));
        renameSync(temporary, cacheFile);
      });
      attempt(() => rmSync(temporary));
    },
  };
}
