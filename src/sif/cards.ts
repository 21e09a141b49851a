/**
 * Splits a file into its parts, sections and cards (lines of six fields).
 * The format is that of Conn, Gould, Orban and Toint, "The SIF Reference Document".
 */
import { shown, SifError } from './sif-error';

export interface Card {
  line: number;
  /** Field 1. */
  code: string;
  f2: string;
  f3: string;
  f4: string;
  f5: string;
  f6: string;
  /** Field 7: a Fortran expression, in place of fields 4 to 6. */
  formula: string;
  /** Marked `$-PARAMETER`: the user may give another value. */
  adjustable: boolean;
  /** Field 4 as a number, once it has been read. */
  number?: number;
}

export interface SifSection {
  /** One of the values of `KEYWORDS`. */
  keyword: string;
  line: number;
  cards: Card[];
}

export interface SifParts {
  data: SifSection[];
  elements: SifSection[];
  groups: SifSection[];
}

const SYNONYMS = [
  ['NAME'],
  ['GROUPS', 'ROWS', 'CONSTRAINTS'],
  ['VARIABLES', 'COLUMNS'],
  ['CONSTANTS', 'RHS', "RHS'"],
  ['QUADRATIC', 'HESSIAN', 'QUADS', 'QUADOBJ', 'QSECTION'],
  ...['RANGES', 'BOUNDS', 'START POINT', 'QMATRIX', 'OBJECT BOUND', 'ENDATA'].map((word) => [word]),
  ...['ELEMENT TYPE', 'ELEMENT USES', 'GROUP TYPE', 'GROUP USES'].map((word) => [word]),
  ...['ELEMENTS', 'TEMPORARIES', 'GLOBALS', 'INDIVIDUALS', 'FREE FORMAT', 'FIXED FORMAT'].map((word) => [
    word,
  ]),
];
const KEYWORDS = new Map(SYNONYMS.flatMap((words) => words.map((word) => [word, words[0]])));
const INDICATOR = new RegExp(`^(?:(?:ELEMENT|GROUP) TYPE|(?:${[...KEYWORDS.keys()].join('|')})(?!\\S))`);
const FUNCTION_SECTIONS = ['TEMPORARIES', 'GLOBALS', 'INDIVIDUALS'];

export function splitFile(text: string): SifParts {
  const splitter = new Splitter();
  let line = 0;
  for (let start = 0; start < text.length;) {
    let end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    line++;
    if (end > start && text[start] !== '*') splitter.add(text.slice(start, end).trimEnd(), line);
    start = end + 1;
  }
  return splitter.finish(Math.max(line, 1));
}

class Splitter {
  private readonly parts: SifParts = { data: [], elements: [], groups: [] };
  /** The part that has begun and not yet met its ENDATA. */
  private open?: SifSection[];
  private free = false;

  add(text: string, line: number): void {
    if (text === '') return;
    if (this.free) {
      for (const piece of text
        .split('$')[0]
        .split(';')
        .map((piece) => piece.trim())) {
        if (piece === '' || this.indicator(piece, line)) continue;
        this.card(freeCard(piece, line, text.includes('$-PARAMETER')));
      }
    } else if (text[0] === ' ' || text[0] === '\t') {
      if (this.open) this.fixed(text, line);
      else if (this.parts.data.length === 0) throw notSif(line);
    } else if (!this.indicator(text, line)) {
      if (this.parts.data.length === 0) throw notSif(line);
      // What follows an ENDATA may be Fortran.
      if (this.open)
        throw new SifError(`${shown(text.slice(0, 14).trim())} is not the name of a section.`, line);
    }
  }

  finish(line: number): SifParts {
    if (this.parts.data.length === 0) throw notSif(1);
    if (this.open)
      throw new SifError('The file ends before its ENDATA line. It may have been cut short.', line);
    return this.parts;
  }

  private fixed(text: string, line: number): void {
    const card = fixedCard(text, line);
    if (card.code || card.f2 || card.f3 || card.formula) this.card(card);
  }

  private card(card: Card): void {
    this.open?.at(-1)!.cards.push(card);
  }

  private indicator(text: string, line: number): boolean {
    const keyword = KEYWORDS.get(INDICATOR.exec(text)?.[0] ?? '');
    if (!keyword) return false;
    if (keyword.endsWith('FORMAT')) this.free = keyword === 'FREE FORMAT';
    else if (keyword === 'ENDATA') [this.open, this.free] = [undefined, false];
    else {
      if (!this.open) this.open = this.partOpenedBy(keyword, line);
      else if (!this.mayHold(keyword))
        throw new SifError(`An ENDATA line is missing before ${keyword}.`, line);
      this.open.push({ keyword, line, cards: [] });
    }
    return true;
  }

  /** Some files repeat the types in their ELEMENTS and GROUPS parts. */
  private mayHold(keyword: string): boolean {
    if (this.open !== this.parts.data) return FUNCTION_SECTIONS.includes(keyword) || keyword.endsWith('TYPE');
    return ![...FUNCTION_SECTIONS, 'NAME', 'ELEMENTS'].includes(keyword);
  }

  private partOpenedBy(keyword: string, line: number): SifSection[] {
    const { data, elements, groups } = this.parts;
    if (data.length === 0 && keyword !== 'NAME') throw notSif(line);
    const part =
      data.length === 0
        ? data
        : keyword === 'ELEMENTS'
          ? elements
          : keyword === 'GROUPS'
            ? groups
            : undefined;
    if (!part) throw new SifError(`After ENDATA comes ELEMENTS or GROUPS, not ${keyword}.`, line);
    return part;
  }
}

function notSif(line: number): SifError {
  return new SifError('This is not a SIF file: it must begin with a NAME line.', line);
}

/** Each field ends at its last column, even within a number. */
function fixedCard(whole: string, line: number): Card {
  let text = whole;
  let adjustable = false;
  if (text.includes('$')) {
    const comment = /(?<=\s|^.{14}|^.{39})\$/.exec(text);
    adjustable = comment !== null && text.startsWith('$-PARAMETER', comment.index);
    text = text.slice(0, comment?.index).trimEnd();
  }
  if (text.includes('\t'))
    throw new SifError(
      'This line has a tab. The fields of a SIF file lie in fixed columns: use spaces.',
      line,
    );
  const field = (from: number, to: number): string =>
    text.length < from ? '' : text.slice(from - 1, to).trim();
  return {
    line,
    code: field(2, 3),
    f2: field(5, 14),
    f3: field(15, 24),
    f4: field(25, 36),
    // A number may run on past its field, and into this one.
    f5: /^[\d.]{4}/.test(text.slice(35, 39)) ? '' : field(40, 49),
    f6: field(50, 61),
    formula: text.slice(24, 65),
    adjustable,
    number: undefined,
  };
}

/** Blanks separate the fields, and `_` stands for an empty one. */
function freeCard(text: string, line: number, adjustable: boolean): Card {
  const fields = (text.match(/_|[^\s_]+/g) ?? []).map((field) => (field === '_' ? '' : field));
  const [code, f2, f3, f4, f5, f6] = [2, 10, 10, 12, 10, 12].map((width, k) =>
    (fields[k] ?? '').slice(0, width),
  );
  return { line, code, f2, f3, f4, f5, f6, formula: fields.slice(3).join(''), adjustable };
}

const FORTRAN_NUMBER = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:[ED]([+-]?\d+)?|([+-]\d+))?$/i;

/** A field as Fortran reads it: blanks count for nothing, and the letter of an exponent may be left out. */
export function numberIn(field: string, { line }: Card): number {
  let value = /[a-z]/i.test(field) ? NaN : Number(field);
  if (Number.isNaN(value)) {
    const match = FORTRAN_NUMBER.exec(field.replaceAll(' ', ''));
    if (!match) throw new SifError(`${shown(field)} is not a number. Check the columns of this line.`, line);
    value = Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`);
  }
  if (!Number.isFinite(value)) throw new SifError(`${shown(field)} is too large a number.`, line);
  return value;
}

/** Of field 4. A card in a loop is read many times. */
export function numberOf(card: Card): number {
  return (card.number ??= numberIn(card.f4, card));
}

export function unknownCode({ code, line }: Card, section: string): SifError {
  return new SifError(
    `A line of ${section} cannot begin with ${code ? shown(code) : 'an empty code'}.`,
    line,
  );
}
