/** Integer and real parameters. */
import { type Card, numberOf } from './cards';
import { checkRoom, integerOf, IndexedNames, undefinedParameter } from './names';
import { shown, SifError } from './sif-error';

const FUNCTIONS = {
  ABS: 'abs',
  SQRT: 'sqrt',
  EXP: 'exp',
  LOG: 'log',
  LOG10: 'log10',
  SIN: 'sin',
  COS: 'cos',
  TAN: 'tan',
  ARCSIN: 'asin',
  ARCCOS: 'acos',
  ARCTAN: 'atan',
  HYPSIN: 'sinh',
  HYPCOS: 'cosh',
  HYPTAN: 'tanh',
} as const;

/** The caller's elementary functions, so that every machine gets the same bits. */
export type ElementaryFunctions = Record<(typeof FUNCTIONS)[keyof typeof FUNCTIONS], (x: number) => number>;

const ASSIGNMENTS = new Set([
  ...Array.from('ERASMD=+-*/', (operation) => `I${operation}`),
  ...Array.from('EIASMDF=+-*/(').flatMap((operation) => [`R${operation}`, `A${operation}`]),
]);

export function isAssignment({ code }: Card): boolean {
  return ASSIGNMENTS.has(code);
}

export class Parameters {
  readonly names = new IndexedNames();
  private realCount = 0;

  constructor(
    /** Values for the cards that are marked `$-PARAMETER`. */
    private readonly given: ReadonlyMap<string, number>,
    private readonly elementary: ElementaryFunctions,
  ) {}

  integer(name: string, card: Card): number {
    return integerOf(this.names.plain(name, card), card);
  }

  /** Some files put indices where the format has none, and brackets into plain names, so both are tried. */
  real(name: string, card: Card, indexed: boolean): number {
    const first = this.names.read(name, card, indexed);
    const value = first.real ?? this.names.read(name, card, !indexed).real;
    if (value === undefined) throw undefinedParameter('real', first, card);
    return value;
  }

  assign(card: Card): void {
    const kind = card.code[0];
    const given = card.adjustable && card.code[1] === 'E' ? this.given.get(card.f2) : undefined;
    const value = given ?? this.compute(card);
    if (kind === 'I') {
      // Adding zero turns the −0 of a quotient into 0.
      const whole = Math.trunc(value) + 0;
      if (!Number.isSafeInteger(whole)) throw noValue(card);
      this.names.plain(card.f2, card).integer = whole;
    } else {
      const name = this.names.read(card.f2, card, kind === 'A');
      if (name.real === undefined) checkRoom(this.realCount++, 'parameters', card);
      // A value that is not finite is refused only where it is used.
      name.real = value;
    }
  }

  private operand(name: string, card: Card): number {
    return card.code[0] === 'I' ? this.integer(name, card) : this.real(name, card, card.code[0] === 'A');
  }

  private compute(card: Card): number {
    const { code, f3, f5 } = card;
    switch (code[1]) {
      case 'E':
        return numberOf(card);
      case 'I':
        return this.integer(f3, card);
      case 'R':
        return this.real(f3, card, false);
      case 'F':
        return this.function(card)(numberOf(card));
      case '(':
        return this.function(card)(this.operand(f5, card));
      case 'A':
        return numberOf(card) + this.operand(f3, card);
      case 'S':
        return numberOf(card) - this.operand(f3, card);
      case 'M':
        return numberOf(card) * this.operand(f3, card);
      case 'D':
        return numberOf(card) / this.operand(f3, card);
      case '+':
        return this.operand(f3, card) + this.operand(f5, card);
      case '-':
        return this.operand(f3, card) - this.operand(f5, card);
      case '*':
        return this.operand(f3, card) * this.operand(f5, card);
      case '/':
        return this.operand(f3, card) / this.operand(f5, card);
      default:
        return this.operand(f3, card);
    }
  }

  private function({ f3, line }: Card): (x: number) => number {
    if (Object.hasOwn(FUNCTIONS, f3)) return this.elementary[FUNCTIONS[f3 as keyof typeof FUNCTIONS]];
    throw new SifError(
      `There is no function ${shown(f3)}. There are ${Object.keys(FUNCTIONS).join(', ')}.`,
      line,
    );
  }
}

function noValue({ f2, line }: Card): SifError {
  return new SifError(`${shown(f2)} comes out too large, or from a division by zero.`, line);
}
