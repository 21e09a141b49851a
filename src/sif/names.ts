/** The names in a file. Each is one object, so that a loop finds what `X(I)` stands for without building a text. */
import { cached } from '../data/cached';
import type { Card } from './cards';
import { MAX_NAMES } from './limits';
import type { Group, SifElement } from './problem';
import { shown, SifError } from './sif-error';

/** One name may stand for one thing of each kind. */
export interface SifName {
  readonly text: string;
  integer: number | undefined;
  real: number | undefined;
  /** The position of an unknown. */
  variable: number | undefined;
  group: Group | undefined;
  element: SifElement | undefined;
}

/** `X(I,J)` is the stem X and the indices I and J. */
interface IndexedName {
  stem: string;
  indices: SifName[];
  /** The names of this stem with a single index, by its value. */
  members: SifName[];
}

/** Those of unknowns, groups, elements and parameters together. */
const MAX_TEXTS = 4 * MAX_NAMES;

export class IndexedNames {
  private readonly byText = new Map<string, SifName>();
  private readonly indexed = new Map<string, IndexedName>();
  private readonly byStem = new Map<string, SifName[]>();

  plain(text: string, { line }: Card): SifName {
    let name = this.byText.get(text);
    if (name) return name;
    if (this.byText.size === MAX_TEXTS) throw new SifError(`The limit is ${MAX_TEXTS} names.`, line);
    // prettier-ignore
    name = { text, integer: undefined, real: undefined, variable: undefined, group: undefined, element: undefined };
    this.byText.set(text, name);
    return name;
  }

  /** With `expands`, `X(I,J)` becomes `X3,4`. The closing bracket ends the name, whatever follows it. */
  read(text: string, card: Card, expands: boolean): SifName {
    const parts = expands && (this.indexed.get(text) ?? this.split(text, card));
    if (!parts) return this.plain(text, card);
    const { stem, indices, members } = parts;
    if (indices.length === 1) {
      const index = integerOf(indices[0], card);
      return (members[index] ??= this.plain(stem + index, card));
    }
    let expanded = stem;
    for (let k = 0; k < indices.length; k++) expanded += (k > 0 ? ',' : '') + integerOf(indices[k], card);
    return this.plain(expanded, card);
  }

  private split(text: string, card: Card): IndexedName | undefined {
    if (!text.includes('(')) return undefined;
    const [, stem, list] = /^([^(]*)\(([^)]*)/.exec(text)!;
    const indices = list.split(',').flatMap((index) => (index.trim() ? this.plain(index.trim(), card) : []));
    const parts = { stem, indices, members: cached(this.byStem, stem, () => []) };
    this.indexed.set(text, parts);
    return parts;
  }
}

/** Before one more thing of a kind is named. */
export function checkRoom(count: number, kinds: string, { line }: Card): void {
  if (count === MAX_NAMES) throw new SifError(`The limit is ${MAX_NAMES} ${kinds}.`, line);
}

/** A name that is a whole number stands for itself, unless it is given another value. */
export function integerOf(name: SifName, card: Card): number {
  if (name.integer !== undefined) return name.integer;
  if (!/^[+-]?\d+$/.test(name.text)) throw undefinedParameter('integer', name, card);
  return (name.integer = Number(name.text));
}

export function undefinedParameter(kind: string, { text }: SifName, { line }: Card): SifError {
  const message = text
    ? `The ${kind} parameter ${shown(text)} has no value yet.`
    : 'The name of a parameter is missing.';
  return new SifError(message, line);
}
