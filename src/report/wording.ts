/** Pieces of English that many messages share. */

import { formatCount } from './numbers';

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Keeps the sentences that apply, from a list of `condition && sentence`. */
export function sentences(...candidates: (string | false | 0 | undefined)[]): string[] {
  return candidates.filter((each): each is string => Boolean(each));
}

/** It follows the name of a seed that was picked for its result. */
export function bestOfSeeds(seeds = 1): string {
  return seeds > 1 ? `, the best of ${seeds}` : '';
}
