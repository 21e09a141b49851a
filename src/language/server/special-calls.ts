/** Calls that stand only in one kind of statement. */
import type { Domain } from '../domain';
import { type Builtin, SPECIAL_CALLS } from '../vocabulary';
import type { Cursor } from './cursor';

/** The options that follow the path. */
export const FILE_CALLS = new Map<string, readonly Domain[]>();

export const FIT_DOMAINS: readonly Domain[] = [];

export function specialCallsAt({ keyword, place }: Cursor): Map<string, Builtin> {
  const starts = keyword === 'var' && place === 'objective';
  return new Map([...SPECIAL_CALLS].filter(([name]) => (name === 'repeat' ? starts : keyword === 'data')));
}
