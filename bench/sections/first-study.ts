// The README's example, from the request that a save makes to its last result, with an empty store.
// `--against FOLDER` also measures the command line of another build.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { EngineClient } from '../../src/experiment/engine/client';
import { median, type Options, printTable } from '../measure';
import { readmeStudy, usageOf } from '../usage';

const ROUNDS = 5;

export default async function firstStudy(scratch: string, { against }: Options): Promise<void> {
  const text = readmeStudy();
  const freshFile = (): string => {
    const file = join(mkdtempSync(join(scratch, 'study-')), 'study.nadir');
    writeFileSync(file, text);
    return file;
  };
  const builds = ['dist', ...(against ? [join(against, 'dist')] : [])];
  const [saves, commands] = [[] as number[], builds.map((): number[] => [])];
  for (let round = 0; round < ROUNDS; round++) {
    saves.push(await afterSave(freshFile()));
    builds.forEach((dist, at) => {
      commands[at].push(
        usageOf(scratch, [process.execPath, join(dist, 'cli.js'), 'run', freshFile(), '--format=csv'])
          .seconds,
      );
    });
  }
  printTable(
    `The README's example: medians of ${ROUNDS}`,
    ['from', 's'],
    [
      ['a save, in an engine that has warmed up', median(saves)],
      ...builds.map((dist, at) => [`the start of ${dist}/cli.js`, median(commands[at])]),
    ],
  );
}

async function afterSave(file: string): Promise<number> {
  const engine = new EngineClient({ bundles: resolve('dist') });
  await engine.warmUp();
  await sleep(1000);
  const began = performance.now();
  const { outcome, message } = await engine.run({ file }, () => undefined);
  const seconds = (performance.now() - began) / 1000;
  await engine.dispose();
  if (outcome !== 'finished') throw new Error(message ?? outcome);
  return seconds;
}
