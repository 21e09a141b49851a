import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadBundle } from '../../../src/experiment/system/bundle';
import { stampOf } from '../../../src/experiment/system/paths';
import { folderWith } from '../harness';

const source = (answer: number) => `exports.answer = () => ${answer};`;

/** A bundle that has been run once. */
function started() {
  const folder = folderWith({ 'a.js': source(1) });
  const start = () => {
    const { exports, saveBytecode } = loadBundle<{ answer(): number }>(join(folder, 'a.js'));
    const answer = exports.answer();
    saveBytecode();
    return answer;
  };
  start();
  const [file, cache, ...others] = readdirSync(folder).map((name) => join(folder, name));
  expect(others).toEqual([]);
  return { start, file, cache };
}

it('takes the bytecode that it saved, and does not save it again', () => {
  const { start, cache } = started();
  const before = stampOf(cache);
  expect([start(), stampOf(cache)]).toEqual([1, before]);
});

it('runs a new source of the same length', () => {
  const { start, file } = started();
  writeFileSync(file, source(2));
  utimesSync(file, 1, 1);
  expect(start()).toBe(2);
});

it('replaces bytecode that is damaged', () => {
  const { start, cache } = started();
  const damaged = readFileSync(cache).fill(7, 100);
  writeFileSync(cache, damaged);
  expect(start()).toBe(1);
  expect(readFileSync(cache)).not.toEqual(damaged);
});
