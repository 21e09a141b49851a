/** One SIF file as the checker sees it. Each part is read when it is first needed, and kept until the file changes. */
import path from 'node:path';
import { DataError } from '../../data/data-error';
import { decodeText } from '../../data/decode';
import type { Host } from '../../data/host';
import { Decoder, parseSif, type ParsedSif } from '../../sif/decode';
import { MAX_SIF_BYTES } from '../../sif/limits';
import {
  type Adjustable,
  adjustablesIn,
  type Classification,
  classificationIn,
  hasObjective,
} from '../../sif/outline';
import { type Kind, kindOf } from '../../sif/problem';
import { SifError } from '../../sif/sif-error';
import type { Arguments } from '../model';
import { scalarFunctions } from '../scalar-functions';
import { Source } from '../source';
import { inFileSpelling, spelled } from './names';

/** The classification is looked for within this. */
const HEAD_BYTES = 1 << 15;

/** To filter a larger file, its classification is trusted. */
const QUICK_BYTES = 1 << 20;

const KEPT_FILES = 10_000;
const KEPT_SIZES = 200;

export interface Summary {
  kind: Kind;
  n: number;
  m: number;
  hasIntegers: boolean;
}

const kept = new Map<string, SifFile>();

/** Only one is kept, as it is ten times the size of its text. */
let latest: { file: SifFile; parsed: ParsedSif } | undefined;

export function isSifPath(file: string): boolean {
  return /\.sif$/i.test(file);
}

/** Throws a `DataError` if there is no such file. */
export function openSif(file: string, host: Host): SifFile {
  const { size, version } = host.status(file);
  let opened = kept.get(file);
  if (opened?.version !== version) {
    if (kept.size >= KEPT_FILES) kept.clear();
    kept.set(file, (opened = new SifFile(file, version, size, host)));
  }
  return opened;
}

/** A fault of the file is returned, not thrown. */
export class SifFile {
  readonly name: string;
  private readonly known = new Map<string, unknown>();

  constructor(
    readonly path: string,
    readonly version: string,
    private readonly size: number,
    private readonly host: Host,
  ) {
    this.name = nameOf(path);
  }

  get source(): Source {
    const text = this.text();
    return this.once('source', () => new Source(this.path, text instanceof SifError ? '' : text)) as Source;
  }

  get classification(): Classification | undefined {
    const found = this.once('classification', () =>
      classificationIn(
        this.size <= HEAD_BYTES ? this.source.text : decodeText(this.host.bytes(this.path, HEAD_BYTES)),
      ),
    );
    return found instanceof SifError ? undefined : found;
  }

  get parameters(): Adjustable[] {
    const found = this.once('parameters', () =>
      this.source.text.includes('$-PARAMETER') ? adjustablesIn(this.parse().sections) : [],
    );
    return found instanceof SifError ? [] : found;
  }

  /** At its own parameters. It checks the whole file. */
  summary(): Summary | SifError {
    return this.once('summary', () => {
      const problem = this.decoder({}).decode();
      const { unknowns, groups, hasIntegers } = problem;
      return {
        kind: kindOf(problem),
        n: unknowns.length,
        m: groups.filter(({ kind }) => kind !== 'N').length,
        hasIntegers,
      };
    });
  }

  /** A damaged file with no classification may be of any kind. */
  mayBe(kind: Kind): boolean {
    const stated = this.classification?.kind;
    if (!stated) {
      const summary = this.summary();
      return summary instanceof SifError || summary.kind === kind;
    }
    if (stated !== 'equations' || (kind !== 'equations' && kind !== 'constrained')) return stated === kind;
    const minimizes = this.once('objective', () => hasObjective(this.parse().sections));
    return kind === (minimizes === true ? 'constrained' : 'equations');
  }

  /** Of unknowns, at its own parameters. Unless `exactly`, only those that it declares are counted. */
  hasMoreThan(limit: number, exactly: boolean): boolean {
    const stated = this.classification?.n;
    const n =
      (this.size > QUICK_BYTES && stated) || this.once('declared', () => this.decoder({}).countDeclared());
    if (n instanceof SifError) return (stated ?? 0) > limit;
    if (n > limit || !exactly) return n > limit;
    const all = this.unknownsAt({});
    return typeof all === 'number' && all > limit;
  }

  unknownsAt(values: Arguments): number | SifError {
    if (this.known.size > KEPT_SIZES) this.known.clear();
    return this.once(JSON.stringify(values), () => {
      for (const { name, integer, line } of this.parameters)
        if (integer && !Number.isInteger(values[spelled(name)] ?? 0))
          throw new SifError(`${spelled(name)} must be a whole number.`, line);
      return this.decoder(values).countUnknowns();
    });
  }

  private text(): string | SifError {
    return this.once('text', () => {
      if (this.size > MAX_SIF_BYTES)
        throw new SifError(`The limit for a SIF file is ${MAX_SIF_BYTES >> 20} MB.`, 1);
      return decodeText(this.host.bytes(this.path)).replace(/\r\n?/g, '\n');
    });
  }

  private parse(): ParsedSif {
    const text = this.text();
    if (text instanceof SifError) throw text;
    if (latest?.file !== this) latest = { file: this, parsed: parseSif(text) };
    return latest.parsed;
  }

  private decoder(values: Arguments): Decoder {
    return new Decoder(this.parse(), inFileSpelling(this.parameters, values), scalarFunctions);
  }

  private once<Result>(key: string, compute: () => Result): Result | SifError {
    if (!this.known.has(key)) {
      try {
        this.known.set(key, compute());
      } catch (error) {
        if (!(error instanceof SifError || error instanceof DataError)) throw error;
        this.known.set(key, error instanceof DataError ? new SifError(error.reason, 1) : error);
      }
    }
    return this.known.get(key) as Result | SifError;
  }
}

function nameOf(file: string): string {
  return spelled(path.basename(file).replace(/\.sif$/i, ''));
}
