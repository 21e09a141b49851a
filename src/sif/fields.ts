/** Reads the names and numbers of data cards. A code that starts with X has indexed names; with Z, a parameter too. */
import { type Card, numberIn, numberOf } from './cards';
import { MAX_TERMS } from './limits';
import type { SifName } from './names';
import type { Parameters } from './parameters';
import type { FunctionType } from './problem';
import { shown, SifError } from './sif-error';

export const DEFAULT = "'DEFAULT'";

export class FieldReader {
  private terms = 0;

  constructor(private readonly parameters: Parameters) {}

  name(field: string, card: Card): SifName {
    if (field === '') throw new SifError('A name is missing. Check the columns of this line.', card.line);
    return this.parameters.names.read(field, card, isIndexed(card));
  }

  /** The number that goes with field 3. */
  value(card: Card, blank = 0): number {
    if (card.code[0] !== 'Z') return card.f4 ? numberOf(card) : blank;
    const value = this.parameters.real(card.f5, card, true);
    if (!Number.isFinite(value))
      throw new SifError(`${shown(card.f5)} is ${value} here, not a finite number.`, card.line);
    return value;
  }

  /** Visits fields 3 and 4, then 5 and 6. */
  pairs(card: Card, visit: (field: string, value: number) => void, blank = 0): void {
    if (card.f3) visit(card.f3, this.value(card, blank));
    if (card.f5 && card.code[0] !== 'Z') visit(card.f5, card.f6 ? numberIn(card.f6, card) : blank);
  }

  find<Kind extends 'variable' | 'group' | 'element'>(
    kind: Kind,
    field: string,
    card: Card,
  ): NonNullable<SifName[Kind]> {
    const name = this.name(field, card);
    const item = name[kind] ?? this.parameters.names.read(field, card, !isIndexed(card))[kind];
    if (item === undefined) throw new SifError(`There is no ${kind} ${shown(name.text)}.`, card.line);
    return item;
  }

  /** The type that field 3 names. */
  findType(types: ReadonlyMap<string, FunctionType>, kind: string, card: Card): FunctionType {
    const { text } = this.name(card.f3, card);
    const type =
      types.get(text) ?? types.get(this.parameters.names.read(card.f3, card, !isIndexed(card)).text);
    if (!type) throw new SifError(`There is no ${kind} type ${shown(text)}.`, card.line);
    return type;
  }

  countTerm(card: Card): void {
    if (++this.terms > MAX_TERMS) throw new SifError(`The limit is ${MAX_TERMS} terms.`, card.line);
  }
}

function isIndexed({ code }: Card): boolean {
  return code[0] === 'X' || code[0] === 'Z';
}

/** The code without its X or Z. */
export function plainCode(card: Card): string {
  return isIndexed(card) ? card.code.slice(1) : card.code;
}
