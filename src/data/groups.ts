/** Columns whose cells name groups. */
import { isMissing } from './cells';
import type { RawCell } from './layout';
import { INVISIBLE, readNumber } from './numbers';
import type { GroupName } from './types';

/** A double tells apart all numbers of this many digits. Longer ones, such as bar codes, stay text. */
const MAX_DIGITS = 15;

/** The name in a cell. 2 and 2.0 are one name, and so are texts that differ only in spacing or in Unicode form. */
export function groupName(cell: RawCell): GroupName {
  if (typeof cell === 'number') return Number.isNaN(cell) ? '' : cell;
  const text = cell
    .normalize()
    .replace(INVISIBLE, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  const reading = readNumber(text);
  const isNumber =
    reading &&
    Number.isFinite(reading.value) &&
    reading.ambiguous !== ',' &&
    !(/^\d+$/.test(text) && text.length > MAX_DIGITS);
  return isNumber ? reading.value : text;
}

/** Beside other texts, "none" and "-" name a group, as of an untreated control. */
export function withoutMissing(names: readonly GroupName[]): GroupName[] {
  const isMark = (name: GroupName): boolean => typeof name === 'string' && isMissing(name);
  const hasText = names.some((name) => typeof name === 'string' && !isMissing(name));
  return names.filter((name) => !isMark(name) || (hasText && /^(none|-)$/i.test(`${name}`)));
}
