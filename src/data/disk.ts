import { closeSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { DataError, MissingFile } from './data-error';
import type { FileStatus, Host } from './host';

/** The files of this machine. `sifFolder` is the user's setting, if there is one. */
export function diskHost(sifFolder?: string): Host {
  return { status, bytes, list, sifFolder: sifFolder || process.env.MASTSIF || undefined };
}

function status(file: string): FileStatus {
  const stats = guarded(file, () => statSync(file));
  if (!stats.isFile()) throw new DataError('This is a folder or a device, not a file.', file);
  return {
    size: stats.size,
    realPath: () => guarded(file, () => realpathSync.native(file)),
    version: [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join(),
  };
}

function bytes(file: string, count = Infinity): Uint8Array {
  const buffer = Buffer.allocUnsafe(Math.min(status(file).size, count));
  return guarded(file, () => {
    const descriptor = openSync(file, 'r');
    try {
      let filled = 0;
      for (let read = 1; read > 0 && filled < buffer.length; filled += read)
        read = readSync(descriptor, buffer, filled, buffer.length - filled, filled);
      return buffer.subarray(0, filled);
    } finally {
      closeSync(descriptor);
    }
  });
}

function list(folder: string): string[] {
  return guarded(folder, () => readdirSync(folder));
}

function guarded<Result>(file: string, access: () => Result): Result {
  try {
    return access();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') throw new MissingFile(file);
    throw new DataError(`The file cannot be read (${code}).`, file);
  }
}
