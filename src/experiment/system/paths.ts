/** What differs between the file systems that people have. */
import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';

const RETRY_DELAYS_MS = [10, 20, 40, 80, 160, 320];

/** The same text for all spellings of one file: through links and, on Windows and macOS, in any case. */
export function pathKey(file: string, platform = process.platform): string {
  const real = resolveLinks(file);
  if (platform === 'win32') return path.win32.normalize(real).toLowerCase();
  return platform === 'darwin' ? real.normalize('NFC').toLowerCase() : real;
}

/** Resolves the part of the path that exists: a file that is being replaced is missing for a moment. */
function resolveLinks(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    const folder = path.dirname(file);
    return folder === file || !path.isAbsolute(file)
      ? file
      : path.join(resolveLinks(folder), path.basename(file));
  }
}

/** A text that changes when the file does. It is empty for what is missing, or is no file. */
export function stampOf(file: string): string {
  const stats = attempt(() => statSync(file));
  return stats?.isFile() ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : '';
}

/** Another program has the file open. Windows reports a virus scanner's hold on it as a lack of permission. */
export function isLocked(error: unknown, platform = process.platform): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return ['EBUSY', 'ETXTBSY', ...(platform === 'win32' ? ['EPERM', 'EACCES'] : [])].includes(code);
}

/** Tries again for about half a second while the file is locked. */
export function retrying<T>(operation: () => T): T {
  for (const delay of RETRY_DELAYS_MS) {
    try {
      return operation();
    } catch (error) {
      if (!isLocked(error)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delay);
    }
  }
  return operation();
}

/** The result, or undefined if the operation throws. It is for file operations whose failure does no harm. */
export function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}
