/** What hovers, completions and signatures say of a name, in Markdown. */
import {
  CONJUGATE_GRADIENT_DEFAULTS,
  describeDomain,
  type Entry,
  formatCall,
  formatDefaults,
  formatSource,
  type MethodEntry,
  NOTATION,
  signature,
} from '../../registry';
import type { Context, Meaning } from '../check/context';
import type { Declared } from '../check/module';
import { type Keyword, STATEMENTS } from '../statements';

const MAX_LINES = 25;
const MAX_LINE_LENGTH = 160;

function code(text: string, language = 'nadir'): string {
  const lines = text
    .split(/\r\n?|\n/)
    .map((line) => (line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)} …` : line));
  const shown = (lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), '  …'] : lines).join('\n');
  const fence = '`'.repeat(Math.max(2, ...(shown.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}${language}\n${shown}\n${fence}`;
}

/** Prose stays as it is written, but for `code` in backticks. */
export function prose(text: string): string {
  const escaped = text.replace(/`[^`\n]+`|[\\`*_<>[\]#&~|]/g, (match) =>
    match.length > 1 ? match : `\\${match}`,
  );
  return escaped.replace(/\n(?=Source:)/g, '\n\n');
}

function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

export function describe(meaning: Meaning, context: Context): string {
  if (meaning.entry) return describeEntry(meaning.entry);
  if (meaning.declared) return describeDeclared(meaning.declared, context);
  const { role, summary = role === 'index' ? 'An index.' : 'A parameter.' } = meaning;
  return paragraphs(code(meaning.signature ?? ''), prose(summary));
}

export function describeKeyword(keyword: Keyword): string {
  return paragraphs(code(STATEMENTS[keyword].example), prose(STATEMENTS[keyword].summary));
}

function describeEntry(entry: Entry | MethodEntry): string {
  const parameters = entry.parameters.map(
    (p) => `- \`${p.name} = ${p.default}\`: ${prose(`${p.summary} (${describeDomain(p)})`)}`,
  );
  return paragraphs(
    code(signature(entry)),
    prose(entry.summary),
    entry.formula && code([entry.formula, ...operatorsIn(entry.formula)].join('\n'), 'text'),
    parameters.join('\n'),
    'defaults' in entry && `Defaults: \`${formatDefaults(entry.defaults)}\``,
    ...entry.sources.map((source) => prose(`Source: ${formatSource(source)}`)),
  );
}

/** The definitions of the shared operators, such as U(H; s, y, τ), that a formula uses. */
function operatorsIn(formula: string): string[] {
  const used = NOTATION.filter(([symbol]) => symbol.includes('(') && formula.includes(symbol.slice(0, 2)));
  return used.map(([symbol, meaning]) => `\n${symbol}: ${meaning}`);
}

function describeDeclared(declared: Declared, context: Context): string {
  const { module, statement } = declared;
  const { keyword, value, body, documentation } = statement;
  const base =
    keyword === 'objective' &&
    value &&
    'name' in value &&
    context.find(module, 'problem', value.name, declared);
  const { search } = CONJUGATE_GRADIENT_DEFAULTS;
  const searches = body?.some((inner) => inner.keyword === 'search');
  return paragraphs(
    code(module.source.slice(statement)),
    documentation && prose(documentation),
    base && code(base.module.source.slice(base.statement)),
    keyword === 'var' && !documentation && 'An unknown, with its starting value.',
    keyword === 'method' && !searches && `Default search: \`${formatCall(search.name, search.arguments)}\``,
  );
}

/** One line, for the list of completions. */
export function outline({ entry, declared, signature: line }: Meaning): string {
  if (entry) return signature(entry);
  if (!declared) return line ?? '';
  const { keyword, name, parameters = [] } = declared.statement;
  const { source } = declared.module;
  const list = parameters.map(({ name, value }) => name.text + (value ? ` = ${source.inline(value)}` : ''));
  return `${keyword} ${name.text}${list.length > 0 ? `(${list.join(', ')})` : ''}`;
}
