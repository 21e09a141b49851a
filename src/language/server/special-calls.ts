/** Calls that stand only in one kind of statement. */
import type { Meaning } from '../check/context';
import type { Domain } from '../domain';
import { type Builtin, FIT_OPTIONS, LOSSES, SPECIAL_CALLS } from '../vocabulary';
import type { Cursor } from './cursor';

/** The options that follow the path. */
export const FILE_CALLS = new Map<string, readonly Domain[]>();

export const FIT_MEANINGS = new Map(
  [...FIT_OPTIONS].map(([name, summary]): [string, Meaning] => [
    name,
    { role: 'parameter', signature: name, summary },
  ]),
);

export function specialCallsAt({ keyword, place, frames }: Cursor): Map<string, Builtin> {
  if (keyword === 'fit' && frames[0].argument === 'loss') return LOSSES;
  const owners: Record<string, string> = { repeat: place === 'objective' ? 'var' : '', sif: 'suite' };
  return new Map([...SPECIAL_CALLS].filter(([name]) => keyword === (owners[name] ?? 'data')));
}
