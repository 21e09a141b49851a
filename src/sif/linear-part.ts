/** The sections that SIF shares with MPS: unknowns, groups, their coefficients, bounds and starts. */
import { type Card, type SifSection, unknownCode } from './cards';
import { DEFAULT, type FieldReader, plainCode } from './fields';
import { checkRoom } from './names';
import type { Group, SifProblem, SifUnknown } from './problem';
import { SifError } from './sif-error';

const SCALE = "'SCALE'";
const MARKS = /^'?(INTEGER|ZERO-ONE)'?$/;

/** A bound of this size is no bound. */
const INFINITE = 1e20;

// prettier-ignore
const BOUND_CODES: Partial<Record<string, string>> = {
  LO: 'LO', XL: 'LO', ZL: 'LO', UP: 'UP', XU: 'UP', ZU: 'UP', FX: 'FX', XX: 'FX', ZX: 'FX',
  FR: 'FR', XR: 'FR', MI: 'MI', XM: 'MI', PL: 'PL', XP: 'PL',
};

export class LinearPart {
  /** Until `finish`, NaN stands for the default in these and in the groups. */
  readonly unknowns: SifUnknown[] = [];
  private readonly groups: Group[] = [];
  private readonly ranges = new Map<Group, number>();
  private readonly quadratic: SifProblem['quadratic'] = [];
  private readonly matrix: SifProblem['quadratic'] = [];
  private readonly defaults = { start: 0, lower: 0, upper: Infinity, constant: 0, range: Infinity };
  /** Of several named sets in a section, the first holds. */
  private readonly firstSets = new Map<string, string>();
  private readonly combinations: { target: Group; source: Group; factor: number; card: Card }[] = [];
  private readonly binary = new Set<SifUnknown>();
  private hasIntegers = false;

  constructor(private readonly fields: FieldReader) {}

  /** What to do with each card of a section, if it is one of these. */
  handler({ keyword }: SifSection): ((card: Card) => void) | undefined {
    const inFirstSet = (handle: (card: Card) => void) => (card: Card) => {
      if (!this.firstSets.has(keyword)) this.firstSets.set(keyword, card.f2);
      if (this.firstSets.get(keyword) === card.f2) handle(card);
    };
    const handlers: Partial<Record<string, (card: Card) => void>> = {
      VARIABLES: (card) => this.variable(card),
      GROUPS: (card) => this.group(card),
      CONSTANTS: inFirstSet((card) => this.constant(card)),
      RANGES: inFirstSet((card) => this.range(card)),
      BOUNDS: inFirstSet((card) => this.bound(card)),
      'START POINT': inFirstSet((card) => this.start(card)),
      QUADRATIC: (card) => this.product(card, this.quadratic),
      QMATRIX: (card) => this.product(card, this.matrix),
    };
    return handlers[keyword];
  }

  /** The position of an unknown, which is declared by its first mention. */
  declare(field: string, card: Card): number {
    const name = this.fields.name(field, card);
    if (name.variable !== undefined) return name.variable;
    checkRoom(this.unknowns.length, 'unknowns', card);
    return (name.variable = this.unknowns.push({ name: name.text, start: NaN, lower: NaN, upper: NaN }) - 1);
  }

  finish(): SifProblem {
    this.combine();
    const { defaults, unknowns, groups, hasIntegers } = this;
    for (const unknown of unknowns) {
      const isBinary = this.binary.has(unknown);
      unknown.start = or(unknown.start, defaults.start);
      unknown.lower = asBound(or(unknown.lower, isBinary ? 0 : defaults.lower));
      unknown.upper = asBound(or(unknown.upper, isBinary ? 1 : defaults.upper));
    }
    for (const group of groups) {
      group.constant = or(group.constant, defaults.constant);
      const range = asBound(this.ranges.get(group) ?? (group.kind === 'E' ? 0 : defaults.range));
      // As in MPS, the sign of an equation's range says on which side it lies.
      if (group.kind === 'L' || (group.kind === 'E' && range < 0)) group.lower = -Math.abs(range);
      else group.upper = Math.abs(range);
    }
    // QUADRATIC gives one triangle of H, and QMATRIX as a rule both.
    const both =
      this.matrix.some(({ row, column }) => row < column) &&
      this.matrix.some(({ row, column }) => row > column);
    for (const term of this.quadratic) if (term.row === term.column) term.value /= 2;
    for (const term of this.matrix) if (both || term.row === term.column) term.value /= 2;
    return { unknowns, groups, quadratic: this.quadratic.concat(this.matrix), hasIntegers };
  }

  private variable(card: Card): void {
    if (!/^([XZ].?)?$/.test(card.code)) throw unknownCode(card, 'VARIABLES');
    if (card.f3 === "'MARKER'") return void (this.hasIntegers = true);
    const unknown = this.declare(card.f2, card);
    if (MARKS.test(card.f3) && !this.fields.name(card.f3, card).group) {
      if (card.f3.includes('ZERO')) this.binary.add(this.unknowns[unknown]);
      this.hasIntegers = true;
      return;
    }
    this.fields.pairs(card, (field, weight) => {
      // The scale of an unknown is advice to a solver, and leaves the problem as it is.
      if (field !== SCALE) this.addTerm(this.findGroup(field, card), unknown, weight, card);
    });
  }

  private group(card: Card): void {
    const combines = card.code[0] === 'D';
    const kind = combines ? card.code.slice(1) : plainCode(card);
    const name = this.fields.name(card.f2, card);
    if (!name.group) {
      if (kind !== 'N' && kind !== 'E' && kind !== 'L' && kind !== 'G') throw unknownCode(card, 'GROUPS');
      checkRoom(this.groups.length, 'groups', card);
      // prettier-ignore
      name.group = { name: name.text, line: card.line, kind, type: undefined, parameters: [], linear: [], uses: [], constant: NaN, scale: 1, lower: 0, upper: 0 };
      this.groups.push(name.group);
    }
    const target = name.group;
    this.fields.pairs(card, (field, value) => {
      if (combines)
        this.combinations.push({ target, source: this.findGroup(field, card), factor: value, card });
      else if (field !== SCALE) this.addTerm(target, this.findUnknown(field, card), value, card);
      else if (value === 0) throw new SifError('A group cannot have the scale 0.', card.line);
      else target.scale = value;
    });
  }

  /** Forms the groups of the D cards, whose coefficients may have come later in the file. */
  private combine(): void {
    for (const { target, source, factor, card } of this.combinations)
      for (const { unknown, weight } of [...source.linear])
        this.addTerm(target, unknown, factor * weight, card);
  }

  private addTerm(group: Group, unknown: number, weight: number, card: Card): void {
    this.fields.countTerm(card);
    if (weight !== 0) group.linear.push({ unknown, weight });
  }

  private constant(card: Card): void {
    this.fields.pairs(card, (field, value) => {
      (field === DEFAULT ? this.defaults : this.findGroup(field, card)).constant = value;
    });
  }

  private range(card: Card): void {
    this.fields.pairs(card, (field, value) => {
      if (field === DEFAULT) this.defaults.range = value;
      else this.ranges.set(this.findGroup(field, card), value);
    });
  }

  private bound(card: Card): void {
    const code = BOUND_CODES[card.code];
    if (!code) throw unknownCode(card, 'BOUNDS');
    const { defaults } = this;
    const target = card.f3 === DEFAULT ? defaults : this.unknowns[this.findUnknown(card.f3, card)];
    const [lower, upper] = [or(target.lower, defaults.lower), or(target.upper, defaults.upper)];
    const hadDefaultBounds = lower === 0 && upper === Infinity;
    if (code === 'LO' || code === 'FX') target.lower = this.fields.value(card);
    if (code === 'UP' || code === 'FX') target.upper = this.fields.value(card);
    if (code === 'MI' || code === 'FR') target.lower = -Infinity;
    if (code === 'PL' || code === 'FR') target.upper = Infinity;
    // As in SIFDecode, both MI and UP 0 turn x ≥ 0 into x ≤ 0.
    if (code === 'MI' && (hadDefaultBounds || target === defaults)) target.upper = 0;
    if (code !== 'UP' || !hadDefaultBounds) return;
    // As in MPS, a negative upper bound removes a lower bound that was never stated.
    if (target.upper === 0 || (target.upper < 0 && Number.isNaN(target.lower))) target.lower = -Infinity;
  }

  private start(card: Card): void {
    const code = plainCode(card);
    // Starts of multipliers are not used.
    if (code === 'M') return;
    if (code !== '' && code !== 'V') throw unknownCode(card, 'START POINT');
    this.fields.pairs(card, (field, value) => {
      const name = this.fields.name(field, card);
      if (field === DEFAULT) this.defaults.start = value;
      else if (name.variable !== undefined || !name.group)
        this.unknowns[this.findUnknown(field, card)].start = value;
    });
  }

  private product(card: Card, terms: SifProblem['quadratic']): void {
    const row = this.findUnknown(card.f2, card);
    this.fields.pairs(card, (field, value) => {
      this.fields.countTerm(card);
      terms.push({ row, column: this.findUnknown(field, card), value });
    });
  }

  private findUnknown(field: string, card: Card): number {
    return this.fields.find('variable', field, card);
  }

  findGroup(field: string, card: Card): Group {
    return this.fields.find('group', field, card);
  }
}

function or(value: number, fallback: number): number {
  return Number.isNaN(value) ? fallback : value;
}

function asBound(value: number): number {
  return Math.abs(value) >= INFINITE ? value * Infinity : value;
}
