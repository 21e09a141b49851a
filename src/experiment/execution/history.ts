/** Stores a file's last good text and the last two versions of each experiment, so that they survive a reload. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { cached } from '../../data/cached';
import { runIndex } from '../api/results';
import { digest } from '../plan/digest';
import { rowDigest } from '../plan/plan';
import { HISTORY_FOLDER, prepareStore } from '../store/segments';
import type { ResultStore } from '../store/store';
import { attempt } from '../system/paths';
import { counterparts, differ, type Headings, headingsOf } from './comparison';
import type { RunTable } from './run-table';

/** A larger experiment is compared with its last version only until the editor reloads. */
const MAX_RUNS = 100_000;

/** By experiment: its latest form, and then the one before. */
type History = Map<string, Headings[]>;

/** Gives each table of `unknown` its `previous` from the store. With `record`, the tables become the latest forms. */
export function* loadPrevious(
  store: ResultStore,
  file: string,
  tables: RunTable[],
  unknown: RunTable[],
  record: boolean,
): Generator<void> {
  const path = historyPath(store, file, 'json');
  const history: History = attempt(() => new Map(JSON.parse(readFileSync(path, 'utf8')))) ?? new Map();
  const wanted = new Map<string, [RunTable, number][]>();
  let changed = false;
  for (const table of tables.filter(({ plan }) => plan.size <= MAX_RUNS)) {
    const { name } = table.plan.outline;
    const now = headingsOf(table.plan);
    const [latest, earlier] = attempt(() => history.get(name)?.slice()) ?? [];
    const edited = attempt(() => differ(now, latest)) ?? true;
    const before = edited ? latest : earlier;
    if (edited) history.set(name, latest ? [now, latest] : [now]);
    changed ||= edited;
    if (before && unknown.includes(table)) attempt(() => addKeys(wanted, table, now, before));
  }
  if (changed && record) attempt(() => write(store, path, [...history]));
  if (wanted.size === 0) return;
  const newest = new Map<string, number>();
  yield* store.read((key, decode) => {
    const run = wanted.has(key) ? decode() : undefined;
    if (!run || run.written < (newest.get(key) ?? 0)) return;
    newest.set(key, run.written);
    for (const [table, index] of wanted.get(key) ?? [])
      (table.previous ??= new Array(table.plan.size))[index] = run.summary;
  });
}

function addKeys(
  wanted: Map<string, [RunTable, number][]>,
  table: RunTable,
  now: Headings,
  before: Headings,
): void {
  const { problems, methods } = counterparts(now, before);
  for (const [problem, oldProblem] of problems.entries()) {
    for (const [method, oldMethod] of methods.entries()) {
      if (oldProblem < 0 || oldMethod < 0) continue;
      const [row, column] = [before.problems[oldProblem], before.methods[oldMethod]];
      const key = rowDigest(row, column.isRandom) + (row.links?.[column.digest] ?? column.digest);
      cached(wanted, key, () => []).push([table, runIndex(table.plan.outline, problem, method)]);
    }
  }
}

/** Keeps the texts of a file and its imports as they last ran. */
export function saveSources(store: ResultStore, file: string, sources: Record<string, string>): void {
  const saved = Object.entries(sources).map(([path, text]) => [relative(dirname(file), path), text]);
  attempt(() => write(store, historyPath(store, file, 'sources.json'), saved));
}

export function savedSources(store: ResultStore, file: string): Record<string, string> | undefined {
  return attempt(() => {
    const saved: [string, string][] = JSON.parse(
      readFileSync(historyPath(store, file, 'sources.json'), 'utf8'),
    );
    return Object.fromEntries(saved.map(([path, text]) => [resolve(dirname(file), path), String(text)]));
  });
}

function historyPath({ folder }: ResultStore, file: string, ending: string): string {
  return join(
    folder,
    HISTORY_FOLDER,
    `${Buffer.from(digest(basename(file)), 'latin1').toString('hex')}.${ending}`,
  );
}

function write(store: ResultStore, path: string, content: unknown): void {
  prepareStore(store.folder);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, JSON.stringify(content));
}
