/** The tasks that come before an outside program's runs. */
import { type BinaryLike, createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { relative, resolve, dirname } from 'node:path';
import { cached } from '../../data/cached';
import {
  describeSolver,
  libraryFile,
  openObjective,
  type ProgramCall,
  type ProgramDescription,
  ProgramError,
} from '../../program';
import { checkGradient } from '../../solver/analysis/gradient-check';
import { attempt, stampOf } from '../system/paths';
import { openOutside, type WorkerContext } from './context';
import { type AnswerOf, type DescribedProgram, faultOf, setupSeconds, type TaskOf } from './tasks';

/** By path and stamp, since an executable may be large. */
const hashes = new Map<string, string>();

function hashOf(...parts: BinaryLike[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('base64');
}

function hashFile(file: string): string {
  const stamp = stampOf(file);
  return stamp && cached(hashes, file + stamp, () => attempt(() => hashOf(readFileSync(file))) ?? stamp);
}

export function describe(
  { role, call, seconds }: TaskOf<'describe'>,
  context: WorkerContext,
): AnswerOf<'describe'> {
  context.allow(seconds);
  try {
    if (role === 'method') {
      const description = describeSolver(call);
      return { ...identityOf(call, description), usesSeed: description.usesSeed };
    }
    const { description } = openObjective(call);
    const { x0, lower, upper, names, hasGradient } = description;
    const isBounded = lower.some(Number.isFinite) || upper.some(Number.isFinite);
    const hash = hashOf(x0, lower, upper);
    return {
      ...identityOf(call, description),
      unknowns: { n: x0.length, hash, names, isBounded, hasGradient },
    };
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error;
    return faultOf(error);
  }
}

export function gradientCheck(
  { problem, seconds }: TaskOf<'gradientCheck'>,
  context: WorkerContext,
): string | undefined {
  context.allow(setupSeconds(seconds));
  const objective = openOutside(problem, context);
  context.allow(seconds);
  return checkGradient(objective);
}

function identityOf(
  { launch, parameters }: ProgramCall,
  { files: listed, installed, packages, sources }: ProgramDescription,
): DescribedProgram {
  const isPython = launch.kind === 'python';
  const folder = isPython ? dirname(launch.file) : launch.folder;
  const named = isPython ? [] : launch.command.map((word) => resolve(folder, word));
  const files = [...new Set([...named, ...listed])];
  const isPinned = (file: string): boolean => Object.hasOwn(sources, file);
  // A file may have been saved again since the program read it.
  const stamp = (file: string): string =>
    [
      stampOf(file),
      isPinned(file) && attempt(() => readFileSync(file, 'latin1')) !== sources[file] ? 'stale' : '',
    ].join('');
  // No absolute path enters, so that stores from other machines can be merged.
  const contents = files.map((file, at) => [
    at === 0 ? '' : relative(folder, file).replaceAll('\\', '/'),
    isPinned(file) ? hashOf(sources[file]) : hashFile(file),
  ]);
  const entry = isPython
    ? [launch.function, hashFile(libraryFile('loader.py'))]
    : [launch.command.slice(1), Object.keys(parameters)];
  return {
    hash: hashOf(JSON.stringify([entry, contents.filter(([, hash]) => hash), packages])),
    packages,
    sources,
    files: files.filter((file) => stampOf(file)),
    stamps: Object.fromEntries([...files, ...installed].map((file) => [file, stamp(file)])),
  };
}
