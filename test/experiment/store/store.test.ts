import * as fs from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mergeStores } from '../../../src/experiment/store/merge';
import { decodeDetail, encodeDetail } from '../../../src/experiment/store/payloads';
import { frame } from '../../../src/experiment/store/record';
import { listSegments } from '../../../src/experiment/store/segments';
import { ResultStore } from '../../../src/experiment/store/store';
import { clearStore, keepWithinBounds } from '../../../src/experiment/store/cleanup';
import { folderWith } from '../harness';

const key = (number) => String(number).padStart(32, 'k');
const summary = (number) => ({
  status: 'stalled',
  message: 'β ≈ 0',
  iterations: number,
  evaluations: 2 ** 40,
  gradients: 2 ** 40,
  rejected: 0,
  restarts: 1,
  fallbacks: 2,
  f: -0,
  f0: Infinity,
  gradientNorm: NaN,
  seconds: 0.25,
  repeats: 3,
  machine: 'node-1 (CPU)',
  cached: true,
  strategy: 'Newton',
  x: [0.1, 5e-324],
});
const detail = {
  trace: {
    iteration: [0, 7],
    evaluations: [1, 9],
    seconds: [0, 0.5],
    f: [24.2, NaN],
    gradientNorm: [215.6, 1e-9],
    stepLength: [0, 1],
    restart: [false, true],
    path: [
      [-1.2, 1],
      [1, 1],
    ],
  },
  x: [1, 1],
};

const newStore = () => join(folderWith(), '.nadir-results');

function fill(folder, numbers, options = {}) {
  const store = new ResultStore(folder, options);
  for (const number of numbers) {
    store.addSummary(key(number), summary(number));
    store.addDetail(key(number), encodeDetail(detail));
  }
  expect(store.flush()).toBeUndefined();
  return store;
}

function contents(folder, positions?) {
  const found = new Map();
  const visit = (name, decode) => {
    const run = decode();
    if (run) found.set(name, run.summary);
  };
  Array.from(new ResultStore(folder).read(visit, '', positions));
  return found;
}

const range = (count, from = 0) => Array.from({ length: count }, (_, at) => from + at);

describe('the format', () => {
  it('keeps every bit of a summary and a detail', () => {
    const store = fill(newStore(), [1]);
    expect(contents(store.folder).get(key(1))).toEqual(summary(1));
    expect(decodeDetail(store.readDetails([key(1)]).get(key(1)))).toEqual(detail);
    expect(fs.readFileSync(join(store.folder, '.gitignore'), 'utf8')).toBe('*\n');
  });

  it('keeps the fields that version 0.1.0 did not have', () => {
    const store = new ResultStore(newStore());
    const fuller = {
      ...summary(1),
      status: 'infeasible',
      evaluations: 19 + 2 / 3,
      gradients: 1 / 7,
      rejected: 6,
      violation: 0.1,
      multipliers: [-0, NaN, -Infinity],
      reports: { β: 1e-320 },
    };
    const traced = {
      ...detail,
      trace: { ...detail.trace, violation: [1, 0], reports: { radius: [NaN, 2] } },
    };
    store.addSummary(key(1), fuller);
    store.addSummary(key(2), summary(2));
    store.flush();
    expect([...contents(store.folder).values()]).toEqual([fuller, summary(2)]);
    expect(decodeDetail(encodeDetail(traced))).toEqual(traced);
  });

  it('opens a store that version 0.1.0 wrote', () => {
    const folder = newStore();
    fs.cpSync(join(import.meta.dirname, '../../fixtures/store-format-1'), folder, { recursive: true });
    expect([...contents(folder)]).toEqual([1, 2].map((number) => [key(number), summary(number)]));
    expect(decodeDetail(new ResultStore(folder).readDetails([key(2)]).get(key(2)))).toEqual(detail);
  });

  it.each([0, 100, 5000])('frames %i bytes with the standard CRC-32', (length) => {
    const record = frame(key(1), Buffer.alloc(length, 'payload'));
    expect(record.toString('latin1', 0, 4)).toBe('NDR1');
    expect(record.readUInt32LE(4)).toBe(crc32(record.subarray(8)));
    expect(record.readUInt32LE(8)).toBe(length);
    expect(record.length).toBe(44 + length);
  });
});

describe('damage', () => {
  it('costs only the records that it touches, and never yields a wrong one', () => {
    const { folder } = fill(newStore(), range(20));
    const [{ path, size }] = listSegments(folder, 'runs');
    const sound = fs.readFileSync(path);
    const recordSize = size / 20;
    const harm = fc.tuple(fc.nat(size - 1), fc.nat(40), fc.uint8Array({ maxLength: 40 }));
    fc.assert(
      fc.property(harm, ([at, removed, inserted]) => {
        fs.writeFileSync(
          path,
          Buffer.concat([sound.subarray(0, at), inserted, sound.subarray(at + removed)]),
        );
        const found = contents(folder);
        for (const number of range(20)) {
          const touched = at < (number + 1) * recordSize && at + removed >= number * recordSize;
          if (!touched || found.has(key(number))) expect(found.get(key(number))).toEqual(summary(number));
        }
        expect([...found.keys()].filter((name) => !range(20).map(key).includes(name))).toEqual([]);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('leaves a record that is half written for the next read', () => {
    const { folder } = fill(newStore(), range(3));
    const [{ path, size }] = listSegments(folder, 'runs');
    const whole = fs.readFileSync(path);
    const positions = new Map();
    fs.truncateSync(path, size - 10);
    expect([...contents(folder, positions).keys()]).toEqual([key(0), key(1)]);
    fs.writeFileSync(path, whole);
    expect([...contents(folder, positions).keys()]).toEqual([key(2)]);
  });

  it('hides a damaged detail', () => {
    const { folder } = fill(newStore(), [1, 2]);
    const [{ path }] = listSegments(folder, 'traces');
    fs.writeFileSync(path, fs.readFileSync(path).fill(7, 60, 64));
    expect([...new ResultStore(folder).readDetails([key(1), key(2)]).keys()]).toEqual([key(2)]);
  });
});

describe('cleanup', () => {
  const age = (folder, hours) => {
    const then = new Date(Date.now() - hours * 3600_000);
    for (const kind of ['runs', 'traces']) {
      for (const { path, modified } of listSegments(folder, kind)) {
        if (modified > Date.now() - 600_000) fs.utimesSync(path, then, then);
      }
    }
  };

  it('drops traces first, then the summaries that went unused for longest', () => {
    const folder = newStore();
    for (const number of range(3)) age(fill(folder, [number]).folder, 10 - number);
    const [{ size }] = listSegments(folder, 'runs');
    expect(keepWithinBounds(folder, 3 * size)).toBeUndefined();
    expect([listSegments(folder, 'traces').length, listSegments(folder, 'runs').length]).toEqual([0, 3]);
    expect(keepWithinBounds(folder, 2 * size)).toBeUndefined();
    expect([...contents(folder).keys()]).toEqual([key(1), key(2)]);
    expect(keepWithinBounds(folder, size)).toContain('NADIR_STORE_MB');
  });

  it('stays within its bound while it is written', () => {
    const store = new ResultStore(newStore(), { megabytes: 0.05 });
    for (const number of range(1000)) {
      store.addDetail(key(number), encodeDetail(detail));
      store.flush();
      store.enforceSizeLimit('if due');
      expect(listSegments(store.folder, 'traces').reduce((sum, { size }) => sum + size, 0)).toBeLessThan(
        57_000,
      );
    }
  });

  it('joins old small segments, and leaves alone those that may have a writer', () => {
    const folder = newStore();
    for (const number of range(40)) fill(folder, [number]);
    age(folder, 2);
    const live = fill(folder, [40]);
    keepWithinBounds(folder, Infinity);
    live.addSummary(key(41), summary(41));
    live.flush();
    expect(listSegments(folder, 'runs')).toHaveLength(2);
    expect(contents(folder).size).toBe(42);
    expect(live.readDetails(range(41).map(key)).size).toBe(41);
  });

  it('clears only what it made, and a writer carries on afterwards', () => {
    const store = fill(newStore(), [1]);
    fs.writeFileSync(join(store.folder, 'notes.txt'), 'mine');
    expect(clearStore(store.folder)).toBeGreaterThan(300);
    expect(fs.readdirSync(store.folder).sort()).toEqual(['.gitignore', 'notes.txt']);
    store.addSummary(key(2), summary(2));
    expect(store.flush()).toBeUndefined();
    expect([...contents(store.folder).keys()]).toEqual([key(2)]);
  });
});

describe('merging', () => {
  it('joins stores, adds nothing twice, and takes what a segment has gained', () => {
    const [first, second, target] = [fill(newStore(), range(3)), fill(newStore(), range(2, 3)), newStore()];
    expect(mergeStores([first.folder, second.folder], target)).toEqual({ added: 5, present: 0, damaged: 0 });
    first.addSummary(key(5), summary(5));
    first.flush();
    expect(mergeStores([first.folder, target], target)).toMatchObject({ added: 1, damaged: 0 });
    expect([...contents(target).keys()].sort()).toEqual(range(6).map(key));
    expect(new ResultStore(target).readDetails(range(5).map(key)).size).toBe(5);
  });
});
