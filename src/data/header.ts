/** Finds a table's separator and header, below whatever title and comments the file starts with. */
import { type Candidate, candidatesIn } from './candidates';
import { quote } from './cells';
import { DataError } from './data-error';
import { CODE_PAGES } from './decode';
import { fold } from './names';
import { isSpaces, SEPARATORS, type Separator } from './rows';
import { columnNumber } from './types';

const LISTED_NAMES = 20;
const TITLE_ODDS = 0.45;

export interface Header extends Candidate {
  codePage?: string;
  /** The start of the file, as far as it was examined. */
  head: string;
}

interface Choices {
  headers: Header[];
  /** By each of their names, folded. */
  byName: Map<string, Header[]>;
  /** The best, if none has a name that is wanted. */
  fallback: Header[];
}

/** The start of a file is examined once, however many columns are asked for. */
export class HeaderFinder {
  private readonly candidates = new Map<string | undefined, Choices>();
  private readonly folded = new Map<string | undefined, string>();
  private readonly positions = new Map<string[], Map<string, number[]>>();

  constructor(
    private readonly path: string,
    private readonly decodeHead: (codePage?: string) => string,
    /** The option `header`. */
    private readonly forced?: number,
    private readonly separators: readonly Separator[] = SEPARATORS,
  ) {}

  /** The `wanted` columns help to tell the header from a title, and one code page from another. */
  find(wanted: readonly string[], isForCells = true): Header {
    const { path, forced } = this;
    const keys = wanted.filter((key) => columnNumber(key) === undefined).map(fold);
    const { headers, byName, fallback } = this.headersFor(keys);
    // Only a row with a wanted name can do better than the best of those without.
    const contenders =
      keys.length === 0 ? headers : new Set([...keys.flatMap((key) => byName.get(key) ?? []), ...fallback]);
    const header = this.best(contenders, keys);
    if (!header && forced)
      throw new DataError(
        `This line is to be the header, but it is empty or past the end of the file.`,
        path,
        forced,
      );
    if (!header)
      throw new DataError(
        this.decodeHead().trim() ? 'The file has no rows of numbers.' : 'The file is empty.',
        path,
      );

    const isUnaided = keys.length === 0 && forced === undefined && isForCells;
    if (isUnaided && header.mayBeData)
      throw new DataError(
        `This row has text among its numbers, so it could be the header or damaged data. If it is the header, add header = ${header.line} after the file's name.`,
        path,
        header.line,
      );
    if (isUnaided && header.dataAbove !== undefined)
      throw new DataError(
        `This row could be the header, but row ${header.dataAbove} holds numbers too. Add header = ${header.line} after the file's name to begin here.`,
        path,
        header.line,
      );
    if (forced === undefined) this.checkFit(header, headers);
    return header;
  }

  /** Where each wanted column lies. A name in the exact spelling beats one in another case. */
  locate(header: Header, wanted: readonly string[]): number[] {
    const owners = new Map<number, string>();
    return wanted.map((key) => {
      const number = columnNumber(key);
      const fail = (reason: string): never => {
        throw new DataError(
          reason,
          this.path,
          header.line || undefined,
          number === undefined ? key : undefined,
        );
      };
      const { names } = header;
      if (number !== undefined) {
        const exists = Number.isInteger(number) && number >= 1 && number <= names.length;
        return exists ? number - 1 : fail(`There is no column ${number}: the file has ${names.length}.`);
      }
      const alike = this.positionsIn(names).get(fold(key)) ?? [];
      const exact = alike.filter((position) => names[position] === key);
      const [position, twin] = exact.length > 0 ? exact : alike;
      if (position === undefined) fail(whyMissing(header));
      if (twin !== undefined)
        fail(
          `Columns ${position + 1} and ${twin + 1} both have this name. Choose one by its number, as in [${position + 1}].`,
        );
      const owner = owners.get(position) ?? key;
      if (owner !== key)
        fail(`This and "${owner}" are the same column, as letter case and spaces are ignored.`);
      owners.set(position, key);
      return position;
    });
  }

  /** Between spaces, names must agree with the columns in number or in position. */
  private checkFit({ names, line, separator, values }: Header, headers: readonly Header[]): void {
    const data = headers.find((other) => other.line === 0 && other.separator === separator);
    if (values > 0 || !isSpaces(separator) || !data || data.lastLine < line) return;
    const reason = `The header has ${names.length} names for ${data.names.length} columns, and they do not stand above them.`;
    throw new DataError(`${reason} Choose a column by its number, as in [2].`, this.path, line);
  }

  /** Compared from the left; higher is more like the header. Of equals, the lowest row wins. */
  private rank(
    { names, foreign, line, lastLine, values, misfits, likely }: Header,
    keys: readonly string[],
  ): number[] {
    const found = keys.filter((key) => this.positionsIn(names).has(key)).length;
    const hasAll = found > 0 && found === keys.length;
    const isSound = values > 0 && (hasAll || (likely && (line > 0 || keys.length === 0)));
    // A line of text above the data is more likely a header than a title, unless it would name a single column.
    const needsTitle = line === 0 ? lastLine > 0 : names.length === 1 && names[0].includes(' ');
    // With the names in hand text counts for nothing, lest a repeated header hide the rows above it.
    const support = hasAll ? values : (needsTitle ? TITLE_ODDS : 1) * values - 2 * misfits;
    // With no numbers below any row, the first is the likeliest.
    return [
      isSound,
      hasAll,
      values > 0,
      found,
      hasAll && !foreign,
      values > 0 ? support : -line,
      !foreign,
      line > 0,
    ].map(Number);
  }

  private best(headers: Iterable<Header>, keys: readonly string[]): Header | undefined {
    let best: { header: Header; rank: number[] } | undefined;
    for (const header of headers) {
      const rank = this.rank(header, keys);
      if (!best || outranks(rank, best.rank)) best = { header, rank };
    }
    return best?.header;
  }

  private headersFor(keys: readonly string[]): Choices {
    const foreign = keys.filter((key) => /[\u0080-\uFFFF]/.test(key));
    const hasAll = (codePage?: string): boolean =>
      foreign.every((key) => this.foldedHead(codePage).includes(key));
    const codePage = hasAll() ? undefined : CODE_PAGES.find(hasAll);
    if (!this.candidates.has(codePage)) {
      const { forced } = this;
      const head = this.decodeHead(codePage);
      const all = this.separators.flatMap((separator) => candidatesIn(head, separator, forced));
      const kept = forced === undefined ? all : all.filter(({ line }) => line === forced);
      const headers = kept.map((candidate) => ({ ...candidate, head, codePage }));
      const byName = new Map<string, Header[]>();
      for (const header of headers)
        for (const key of this.positionsIn(header.names).keys())
          if (!byName.get(key)?.push(header)) byName.set(key, [header]);
      const fallback = this.best(headers, ['']);
      this.candidates.set(codePage, { headers, byName, fallback: fallback ? [fallback] : [] });
    }
    return this.candidates.get(codePage)!;
  }

  private foldedHead(codePage?: string): string {
    if (!this.folded.has(codePage)) this.folded.set(codePage, fold(this.decodeHead(codePage)));
    return this.folded.get(codePage)!;
  }

  private positionsIn(names: string[]): Map<string, number[]> {
    let positions = this.positions.get(names);
    if (!positions) {
      this.positions.set(names, (positions = new Map()));
      for (const [position, key] of names.map(fold).entries())
        if (key && !positions.get(key)?.push(position)) positions.set(key, [position]);
    }
    return positions;
  }
}

function outranks(rank: readonly number[], other: readonly number[]): boolean {
  const first = rank.findIndex((value, place) => value !== other[place]);
  return first >= 0 && rank[first] > other[first];
}

function whyMissing({ names, line }: Header): string {
  if (line === 0)
    return 'The file has no header. Choose a column by its number, as in [2], or give the line of the names, as in header = 1.';
  const named = names.filter(Boolean);
  const more = named.length > LISTED_NAMES ? ` and ${named.length - LISTED_NAMES} more` : '';
  return `There is no such column. The header has ${named.slice(0, LISTED_NAMES).map(quote).join(', ')}${more}.`;
}
