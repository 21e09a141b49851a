/** Parsers for the values of options. */
import { InvalidArgumentError } from 'commander';
import { parseArraySize } from '../experiment/slurm/commands';

const MAX_JOBS = 1024;

export function positiveInteger(text: string): number {
  if (/^\d{1,9}$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a whole number, 1 or more.');
}

export function jobCount(text: string): number {
  if (positiveInteger(text) <= MAX_JOBS) return Number(text);
  throw new InvalidArgumentError(`Give at most ${MAX_JOBS}.`);
}

export function arraySize(text: string): { tasks: number; throttle?: number } {
  const size = parseArraySize(text);
  if (size) return size;
  throw new InvalidArgumentError('Give a whole number, 1 or more, or two as in 64%8.');
}

export function shard(text: string): { index: number; count: number } {
  const [, index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give a share and the number of shares, such as 3/16. Shares count from 1.');
}

export function finiteNumber(text: string): number {
  const value = Number(text.replaceAll('−', '-'));
  if (text.trim() !== '' && Number.isFinite(value)) return value;
  throw new InvalidArgumentError(`'${text.trim()}' is not a number.`);
}

export function point(text: string): number[] {
  return text
    .replace(/^\s*\[(.*)\]\s*$/s, '$1')
    .split(',')
    .map(finiteNumber);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
