import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { RecordCursor } from './record';
import { FORMAT_FOLDER, listSegments, readRange, STORE_NAME, writeSegment } from './segments';

export interface MergeCounts {
  /** Summaries that the target did not have under the same segment name. */
  added: number;
  present: number;
  /** Segments that were damaged, unfinished or unreadable in part. Their intact records are merged. */
  damaged: number;
}

/** The store that a folder is or holds. */
export function findStore(folder: string): string | undefined {
  return [join(folder, STORE_NAME), folder].find((store) => existsSync(join(store, FORMAT_FOLDER)));
}

/** Segments keep their names, which are unique, so merging twice adds nothing and one is in memory at a time. */
export function mergeStores(sources: readonly string[], target: string): MergeCounts {
  const counts = { added: 0, present: 0, damaged: 0 };
  for (const kind of ['runs', 'traces'] as const) {
    for (const { name, path, size } of sources.flatMap((source) => listSegments(source, kind))) {
      const bytes = readRange(path, 0);
      const theirs = intactPart(bytes);
      const ours = intactPart(readRange(join(target, FORMAT_FOLDER, name), 0));
      if (theirs.records > ours.records) writeSegment(target, name, bytes);
      if (theirs.size < size) counts.damaged++;
      if (kind !== 'runs') continue;
      counts.added += Math.max(0, theirs.records - ours.records);
      counts.present += Math.min(theirs.records, ours.records);
    }
  }
  return counts;
}

function intactPart(bytes: Buffer): { records: number; size: number } {
  const part = { records: 0, size: 0 };
  for (const cursor = new RecordCursor(bytes); cursor.next();) {
    if (!cursor.intact) continue;
    part.records++;
    part.size += cursor.end - cursor.start;
  }
  return part;
}
