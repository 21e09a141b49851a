import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import { EngineClient } from '../../src/experiment/engine/client';
import { DIST, folderWith, SLOW, VALLEY } from './harness';

export const engine = new EngineClient({ bundles: DIST, jobs: 2 });
afterAll(() => engine.dispose());

export const experiment = (body) => `${VALLEY}${SLOW}experiment e { ${body} }`;
export const newFile = (files?) => join(folderWith(files), 'a.nadir');

/** Gathers the events of a run as they come. */
export function start(file, text, request = {}, client = engine) {
  const seen = { runs: [], previous: [], events: [] };
  const done = client.run({ file, text, ...request }, (event) => {
    seen.events.push(event);
    seen[event.kind === 'previous' ? 'previousEvent' : event.kind] = event;
    const list = { results: seen.runs, previous: seen.previous }[event.kind];
    if (list) for (const { index, summary } of event.runs) list[index] = summary;
  });
  return { seen, done: done.then((outcome) => ({ ...seen, ...outcome })) };
}

export const run = (...parameters) => start(...parameters).done;
export const cached = ({ runs }) => runs.map((summary) => summary.cached);

export function ownEngine(options) {
  const client = new EngineClient({ bundles: DIST, ...options });
  onTestFinished(() => client.dispose());
  return client;
}

/** An engine whose workers first run `prelude`. */
export function patchedEngine(prelude, jobs = 1, options = {}) {
  const bundles = folderWith({ 'worker.js': `${prelude}\n${readFileSync(join(DIST, 'worker.js'), 'utf8')}` });
  for (const name of ['commands.js', 'engine.js', 'library.js', 'thread.js'])
    copyFileSync(join(DIST, name), join(bundles, name));
  return ownEngine({ bundles, jobs, ...options });
}
