/** The parameters of a method or a search, and what `require` says of them. */
import type { Term } from '../algorithm';
import { parameterMeaning } from '../check/block';
import type { Meaning } from '../check/context';
import type { Module } from '../check/module';
import { type Bounds, describeDomain, type Domain } from '../domain';
import type { Comparison } from '../model';
import { STATEMENTS } from '../statements';
import type { Node, Parameter, Statement } from '../syntax/tree';
import { checkWord } from './arithmetic';
import type { Checker } from './checker';
import type { AlgorithmDeclaration, Argument, Condition, DeclaredParameter } from './declaration';
import { readDocumentation } from './documentation';
import type { Environment } from './environment';
import { declare, find } from './names';
import { sample } from './sizes';
import { CONDITION, CONSTANT, make, NUMBER, type Value } from './types';
import { METHOD_OPTIONS } from './vocabulary';
import { reach } from './walk';

/** For a parameter without a default. */
const SAMPLE = 7;

export function constant(value: Value, what: string, checker: Checker): Value {
  if (value.varies === CONSTANT) return value;
  const parts = reach([value.term]);
  const calls = parts.some(({ kind }) => kind === 'call') && !parts.some(({ kind }) => kind === 'state');
  const cause = calls
    ? 'call a function that has a block or reads the iteration'
    : 'depend on the state of the iteration';
  return checker.refuse(value.term.span, `${what} cannot ${cause}.`);
}

/** The parameter as a hover shows it. */
export function documentedMeaning(
  module: Module,
  statement: Statement,
  parameter: Parameter,
  domain?: Domain,
): Meaning {
  const meaning = parameterMeaning({ module }, parameter);
  const limited = domain && (domain.kind !== 'number' || Object.keys(domain.range).length > 0);
  const summary = [
    readDocumentation(statement).names.get(parameter.name.text),
    limited && `It must be ${describeDomain(domain)}.`,
  ]
    .filter(Boolean)
    .join(' ');
  return summary ? { ...meaning, summary } : meaning;
}

/** A value for a parameter or an option, in terms of the parameters in `env`. */
export function checkArgument(
  node: Node,
  domain: Domain,
  what: string,
  env: Environment,
  checker: Checker,
): Argument {
  if (domain.kind !== 'choice')
    return {
      term: constant(checker.typed(node, env, domain.kind === 'flag' ? 'condition' : 'number'), what, checker)
        .term,
    };
  const words = domain.choices.map(({ name }) => name);
  const found = node.kind === 'name' ? find(node.name, env, checker) : undefined;
  const own = typeof found === 'object' && found.value?.type.words;
  if (own) return { term: checker.expression(node, env).term, words: own };
  const { term } = checkWord(node, domain.name, words, env, checker);
  const choice = term.kind === 'number' && domain.choices[term.value];
  if (choice)
    checker.context.note(env.source, node, {
      role: 'word',
      signature: `${domain.name} = ${choice.name}`,
      summary: choice.summary,
    });
  return { term, words };
}

/** Declares them one by one, so that a default sees only those before it. */
export function checkParameters(
  statement: Statement,
  env: Environment,
  checker: Checker,
): DeclaredParameter[] {
  const { names } = readDocumentation(statement);
  const { parameters = [] } = statement;
  const unique = parameters.map(({ name }) => checker.fresh(name.text));
  return parameters.map((parameter, position) => {
    const { name, value: node, choices } = parameter;
    const at = env.span(name);
    if (statement.keyword === 'method' && METHOD_OPTIONS.some((option) => option.name === name.text))
      checker.refuse(at, `Every method takes '${name.text}' already. Choose another name.`);
    const words = choices?.map(({ text }) => text);
    const heading = { name: name.text, summary: names.get(name.text) ?? '' };
    let value =
      node &&
      (words
        ? checkWord(node, name.text, words, env, checker)
        : constant(checker.expression(node, env), 'A default', checker));
    const isFlag = value?.type.kind === 'condition';
    value &&= isFlag ? value : checker.expect(value, 'number');
    if (choices && words) declareWords(parameter, words, names, env, checker);
    const domain: Domain = words
      ? {
          ...heading,
          kind: 'choice',
          choices: words.map((word) => ({ name: word, summary: names.get(word) ?? '' })),
        }
      : isFlag
        ? { ...heading, kind: 'flag' }
        : { ...heading, kind: 'number', range: {} };
    const variable = make(
      { kind: 'variable', name: unique[position] },
      isFlag ? CONDITION : { ...NUMBER, words },
      at,
    );
    declare(
      { name, role: 'parameter', home: env, value: variable },
      documentedMeaning(env.module, statement, parameter),
      checker,
    );
    checker.samples.set(name.text, (value && sample(value, checker)?.sample) ?? SAMPLE);
    return { ...domain, ...(value && { default: { term: value.term, ...(words && { words }) } }) };
  });
}

function declareWords(
  { name, value, choices = [] }: Parameter,
  words: string[],
  summaries: Map<string, string>,
  env: Environment,
  checker: Checker,
): void {
  const meanings = new Map<string, Meaning>();
  for (const word of choices) {
    const at = env.span(word);
    if (meanings.has(word.text)) checker.refuse(at, `'${word.text}' is listed twice.`);
    meanings.set(word.text, {
      role: 'word',
      at,
      signature: `${name.text} = ${word.text}`,
      summary: summaries.get(word.text) ?? '',
    });
    checker.context.note(env.source, word, meanings.get(word.text)!);
  }
  const first = value?.kind === 'name' && meanings.get(value.name.text);
  if (first) checker.context.note(env.source, value, first);
  checker.words.set(words, meanings);
}

const BOUNDS = { '>': 'above', '>=': 'atLeast', '<': 'below', '<=': 'atMost' } as const;
const MIRRORED: Partial<Record<Comparison, Comparison>> = { '>': '<', '>=': '<=', '<': '>', '<=': '>=' };

function literalOf(term: Term): number | undefined {
  if (term.kind === 'negate' && term.operand.kind === 'number') return -term.operand.value;
  return term.kind === 'number' ? term.value : undefined;
}

/**
 * Takes from a `require` what it plainly says of single parameters, and of their order. Its messages can then
 * name the argument and its range. One with a text of its own only tells which parameters are whole.
 */
function narrow(
  term: Term,
  own: Pick<AlgorithmDeclaration, 'parameters' | 'ordered'>,
  whole: Set<string>,
  hasText: boolean,
): void {
  if (term.kind === 'chain' && term.rest[0].operator === 'and')
    for (const part of [term.first, ...term.rest.map(({ operand }) => operand)])
      narrow(part, own, whole, hasText);
  if (term.kind !== 'compare') return;
  const parameterOf = (side: Term): { name: string; range: Bounds } | undefined =>
    own.parameters.find(
      (one): one is Domain & { kind: 'number' } =>
        side.kind === 'variable' && one.name === side.name && one.kind === 'number',
    );
  const mirrored = !parameterOf(term.left);
  const [left, right] = mirrored ? [term.right, term.left] : [term.left, term.right];
  const operator = (mirrored && MIRRORED[term.operator]) || term.operator;
  const [parameter, other, bound] = [parameterOf(left), parameterOf(right), literalOf(right)];
  if (!parameter) return;
  const floored =
    right.kind === 'builtin' && right.name === 'floor' && parameterOf(right.arguments[0]) === parameter;
  if (operator === '==' && floored) {
    whole.add(parameter.name);
    if (!hasText) parameter.range.whole = true;
  }
  if (hasText || operator === '==' || operator === '!=') return;
  if (bound !== undefined) parameter.range[BOUNDS[operator]] ??= bound;
  else if (other && operator === '<') own.ordered.push([parameter.name, other.name]);
  else if (other && operator === '>') own.ordered.push([other.name, parameter.name]);
}

export function checkRequirements(
  statements: Statement[],
  own: Pick<AlgorithmDeclaration, 'parameters' | 'ordered'>,
  env: Environment,
  checker: Checker,
): Condition[] {
  // A parameter that only a `require` reads is still unused.
  const unread = checker.declared.filter(({ role, read }) => role === 'parameter' && !read);
  const conditions = statements.flatMap((statement): Condition[] => {
    const [test, note, extra] = statement.items ?? [];
    if (!test) return [];
    if (test.name) {
      const equals = env.source.text.indexOf('=', test.name.end);
      const fix = { title: `Change to '=='`, edits: [{ start: equals, end: equals, text: '=' }] };
      checker.refuse(env.span(test), `To compare, write '=='.`, fix);
      return [];
    }
    if (extra || test.label || (note && (note.name || note.label || note.value.kind !== 'text')))
      checker.refuse(env.span(statement), `Write it like this: ${STATEMENTS.require.example}`);
    const value = constant(checker.typed(test.value, env, 'condition'), `A 'require'`, checker);
    checker.restrictsN ||= reach([value.term]).some((part) => part.kind === 'state');
    narrow(value.term, own, checker.sizes, note !== undefined);
    const message = note?.value.kind === 'text' ? note.value.value : `${env.source.inline(test)} must hold`;
    return [{ condition: value.term, message }];
  });
  for (const local of unread) local.read = false;
  return conditions;
}

/** The parameters after `inherit`. */
export function checkInherited(
  statements: Statement[],
  parameters: DeclaredParameter[],
  env: Environment,
  checker: Checker,
): string[] {
  const numbers = parameters.filter(({ kind }) => kind === 'number').map(({ name }) => name);
  return statements.flatMap(({ items = [] }) =>
    items.flatMap((item) => {
      const text = env.source.inline(item);
      if (numbers.includes(text)) checker.context.note(env.source, item, env.locals.get(text)!.meaning);
      else
        checker.reporter.unknown(
          env.span(item),
          text,
          `'${text}' is not a number parameter of this search.`,
          numbers,
        );
      return numbers.includes(text) ? text : [];
    }),
  );
}
