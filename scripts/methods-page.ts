/** Rewrites the generated parts of docs/methods.md. Run it with `npx tsx scripts/methods-page.ts`. */
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { format, resolveConfig } from 'prettier';
import {
  describeDomain,
  type Domain,
  type Entry,
  formatDefaults,
  formatSource,
  METHOD_OPTIONS,
  type MethodEntry,
  METHODS,
  NOTATION,
  SEARCHES,
  signature,
} from '../src/registry';

export const PAGE = resolve('docs', 'methods.md');
const FORMULAS = resolve('src', 'library', 'methods.nadir');

/** Plain text as Markdown. An underscore inside a name needs no escape. */
const prose = (text: string): string => text.replace(/[\\`*[\]<|]/g, '\\$&');
const code = (text: string): string => `\`${text.replaceAll('|', '\\|')}\``;
const block = (language: string, text: string): string => `\`\`\`${language}\n${text}\n\`\`\``;
const link = (name: string): string => `[${code(name)}](#${name})`;
const paragraphs = (...parts: string[]): string => parts.filter(Boolean).join('\n\n');

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function list(title: string, items: readonly string[]): string {
  if (items.length <= 1) return items.map((item) => `**${title}.** ${prose(item)}`).join('');
  return paragraphs(`**${title}.**`, items.map((item) => `- ${prose(item)}`).join('\n'));
}

function domainItem(domain: Domain): string {
  const head = `- ${code(domain.name)}`;
  if (domain.kind !== 'choice') return `${head} (${describeDomain(domain)}): ${prose(domain.summary)}`;
  const choices = domain.choices.map(({ name, summary }) => `  - ${code(name)}: ${prose(summary)}`);
  return [`${head}: ${prose(domain.summary)}`, ...choices].join('\n');
}

function section(entry: Entry, usage = ''): string {
  return paragraphs(
    `### ${entry.name}`,
    prose(entry.summary),
    block('text', entry.formula),
    entry.parameters.length > 0 ? `The defaults are ${code(signature(entry))}.` : '',
    entry.parameters.map(domainItem).join('\n'),
    usage,
    list('Source', entry.sources.map(formatSource)),
    list('Departures', entry.departures),
  );
}

function methodSection(entry: MethodEntry): string {
  const options = `Its options default to ${code(formatDefaults(entry.defaults))}.`;
  return section(entry, `${options} A restart ${prose(entry.onRestart)}.`);
}

interface Formula {
  name: string;
  comments: string[];
  declaration: string;
}

function readFormulas(): Formula[] {
  const text = readFileSync(FORMULAS, 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(/^((?:#.*\n)*)(method (\w+)[^]*?^\})/gm)].map(
    ([, comments, declaration, name]) => ({
      name,
      comments: comments.replace(/^# ?/gm, '').trimEnd().split('\n'),
      declaration,
    }),
  );
}

function formulaSection({ name, comments, declaration }: Formula): string {
  const [description, source] = comments.join(' ').split(' Source: ');
  return paragraphs(
    `### ${name}`,
    prose(description),
    block('nadir', declaration),
    list('Source', source ? [source] : []),
  );
}

function generatedParts(): Record<string, string> {
  const formulas = readFormulas();
  return {
    contents: paragraphs(
      table(
        ['native method', 'memory', 'what it is'],
        METHODS.map(({ name, memory, summary }) => [link(name), memory, prose(summary)]),
      ),
      `Formula methods, all O(n): ${formulas.map(({ name }) => link(name)).join(', ')}.`,
      `Line searches: ${SEARCHES.map(({ name }) => link(name)).join(', ')}.`,
    ),
    options: METHOD_OPTIONS.map(domainItem).join('\n'),
    notation: table(
      ['symbol', 'meaning'],
      NOTATION.map((row) => row.map(prose)),
    ),
    native: paragraphs(...METHODS.map(methodSection)),
    formulas: paragraphs(...formulas.map(formulaSection)),
    searches: paragraphs(...SEARCHES.map((entry) => section(entry))),
  };
}

/** The page with each part between `<!-- generated: NAME -->` and `<!-- end -->` made afresh. */
export async function refreshed(page: string): Promise<string> {
  const parts = generatedParts();
  const filled = page.replace(/(<!-- generated: (\w+) -->)[^]*?(<!-- end -->)/g, (_, open, name, close) =>
    paragraphs(open, parts[name], close),
  );
  return format(filled, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

if (basename(process.argv[1] ?? '') === 'methods-page.ts')
  void refreshed(readFileSync(PAGE, 'utf8')).then((page) => writeFileSync(PAGE, page));
