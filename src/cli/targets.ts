/** Refuses, before the runs, files that could not be written after them or should not be. */
import { accessSync, constants, lstatSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt } from '../experiment/store/segments';
import { refuse } from './failure';
import { writeFailure } from './output';

interface Targets {
  output?: string;
  report?: string;
}

function named({ output, report }: Targets): string[] {
  return [output, report].filter((target) => target !== undefined);
}

export function refuseUnwritable(targets: Targets): void {
  const paths = named(targets);
  if (paths.length === 2 && isSameFile(paths[0], paths[1]))
    refuse(`--output and --report cannot both write ${paths[0]}.`);
  for (const target of paths) {
    if (isFolder(target)) refuse(`${target || '.'} is a folder, not a file to write.`);
    if (!isFolder(dirname(target))) refuse(`${target} cannot be written: its folder does not exist.`);
    try {
      if (statSync(target, { throwIfNoEntry: false })) accessSync(target, constants.W_OK);
      if (lstatSync(target, { throwIfNoEntry: false })?.isFile() ?? true)
        accessSync(dirname(target), constants.W_OK);
    } catch (error) {
      throw writeFailure(error, target);
    }
  }
}

export function refuseOverwriting(inputs: readonly string[], targets: Targets): void {
  for (const target of named(targets)) {
    if (inputs.some((input) => isSameFile(input, target)))
      refuse(`${target} is an input, and would be overwritten.`);
  }
}

/** Links, and disks that ignore letter case, give one file several paths. */
function isSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => attempt(() => statSync(path, { bigint: true })));
  if (one && !one.isFile()) return false;
  if (one?.ino && other) return one.ino === other.ino && one.dev === other.dev;
  return resolve(a) === resolve(b);
}

function isFolder(path: string): boolean {
  return attempt(() => statSync(resolve(path)).isDirectory()) ?? false;
}
