import { libraryEntries } from '../language/analyze';
import type { LibraryEntry } from '../language/program';
import { type Entry, formatSource, METHODS, SEARCHES, signature } from '../registry';
import { emit, painter } from './output';
import { wrap } from './table';

interface Listed {
  name: string;
  /** The call with every default. */
  signature: string;
  summary: string;
  parameters: { name: string; default?: string | number | boolean; summary?: string }[];
  members?: string[];
  formula?: string;
  sources?: string[];
}

const NAME_COLUMN = 34;

const listings = {
  problems: () => fromLibrary('objective'),
  suites: () => fromLibrary('suite'),
  methods: () => [...METHODS.map(fromRegistry), ...fromLibrary('method')],
  searches: () => SEARCHES.map(fromRegistry),
};

export async function list(what: keyof typeof listings, format: 'table' | 'json'): Promise<void> {
  const items = listings[what]();
  await emit(format === 'json' ? [`${JSON.stringify(items, undefined, 2)}\n`] : items.map(describe));
}

function fromLibrary(kind: LibraryEntry['kind']): Listed[] {
  return libraryEntries()
    .filter((entry) => entry.kind === kind)
    .map(({ name, documentation, parameters, members }) => {
      const written = parameters.map((one) =>
        one.default === undefined ? one.name : `${one.name} = ${one.default}`,
      );
      return {
        name,
        signature: written.length > 0 ? `${name}(${written.join(', ')})` : name,
        summary: documentation.replace(/\s+/g, ' ').trim(),
        parameters: parameters.map((one) => ({ name: one.name, default: asValue(one.default) })),
        members,
      };
    });
}

/** A default that is a formula stays text. */
function asValue(text: string | undefined): string | number | undefined {
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

function fromRegistry(entry: Entry): Listed {
  return {
    name: entry.name,
    signature: signature(entry),
    summary: entry.summary,
    parameters: entry.parameters.map(({ name, default: value, summary }) => ({
      name,
      default: value,
      summary,
    })),
    formula: entry.formula,
    sources: entry.sources.map(formatSource),
  };
}

/** Off a terminal each item is one line, for `grep`. */
function describe({ name, signature: call, summary }: Listed): string {
  const { isTTY, columns } = process.stdout;
  const head = painter(process.stdout)('bold', name) + call.slice(name.length);
  const indent = `\n${' '.repeat(NAME_COLUMN)}`;
  const gap = call.length < NAME_COLUMN - 1 ? ' '.repeat(NAME_COLUMN - call.length) : isTTY ? indent : '  ';
  return `${head}${gap}${wrap(summary, isTTY ? columns - NAME_COLUMN : Infinity).join(indent)}\n`;
}
