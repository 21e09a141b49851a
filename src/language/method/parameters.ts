/** The parameters of a method or a search, and what `require` says of them. */
import type { Term } from '../algorithm';
import { readDocumentation } from '../algorithm/documentation';
import { reach } from '../algorithm/walk';
import { checkWord } from '../check/arithmetic';
import { checkRequirement, parameterMeaning } from '../check/body';
import type { Checker } from '../check/checker';
import { formulaOf } from '../check/formulas';
import { declare, find } from '../check/names';
import type { Scope } from '../check/scope';
import { sample } from '../check/sizes';
import { CONDITION, invalid, make, NUMBER, type Typed } from '../check/types';
import { type Restrictions, describeDomain, type Domain } from '../domain';
import { METHOD_OPTIONS } from '../given-names';
import type { AlgorithmDeclaration, Argument, Condition, DeclaredParameter } from '../method-declaration';
import type { Comparison } from '../model';
import type { Meaning } from '../modules/context';
import type { Module } from '../modules/module';
import { insert } from '../reporter';
import type { Node, ParameterNode, StatementNode } from '../syntax/tree';

/** For a parameter without a default. */
const SAMPLE = 7;

export function argumentOf({ term }: Typed, checker: Checker, words?: string[]): Argument {
  return {
    ...formulaOf(term, checker),
    ...(term.type === 'condition' && { isCondition: true }),
    ...(words && { words }),
  };
}

/** The parameter as a hover shows it. */
export function documentedMeaning(
  module: Module,
  statement: StatementNode,
  parameter: ParameterNode,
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

/** A value for a parameter or an option, in terms of the parameters in `scope`. */
export function checkArgument(
  node: Node,
  domain: Domain,
  what: string,
  scope: Scope,
  checker: Checker,
): Argument {
  if (domain.kind !== 'choice')
    return argumentOf(
      checker.constant(checker.typed(node, scope, domain.kind === 'flag' ? 'condition' : 'number'), what),
      checker,
    );
  const words = domain.choices.map(({ name }) => name);
  const found = node.kind === 'name' ? find(node.name, scope, checker) : undefined;
  const own = typeof found === 'object' && found.value?.type.words;
  if (own) return argumentOf(checker.expression(node, scope), checker, own);
  const word = checkWord(node, domain.name, words, scope, checker);
  const { term } = word;
  const choice = term.kind === 'number' && domain.choices[term.value];
  if (choice)
    checker.context.note(scope.source, node, {
      role: 'word',
      signature: `${domain.name} = ${choice.name}`,
      summary: choice.summary,
    });
  return argumentOf(word, checker, words);
}

/** Declares them one by one, so that a default sees only those before it. */
export function checkParameters(
  statement: StatementNode,
  scope: Scope,
  checker: Checker,
): DeclaredParameter[] {
  const { names } = readDocumentation(statement);
  const { parameters = [] } = statement;
  const unique = (checker.parameters = parameters.map(({ name }) => checker.fresh(name.text)));
  return parameters.map((parameter, position) => {
    const { name, value: node, choices } = parameter;
    const at = scope.span(name);
    if (statement.keyword === 'method' && METHOD_OPTIONS.some((option) => option.name === name.text))
      checker.refuse(at, `Every method takes '${name.text}' already. Choose another name.`);
    const words = choices?.map(({ text }) => text);
    const heading = { name: name.text, summary: names.get(name.text) ?? '' };
    const isLoneText = node?.kind === 'text' && !words;
    if (isLoneText) {
      const written = scope.source.slice(node);
      checker.refuse(
        scope.span(node),
        `A text is one of a list of choices: ${name.text} = ${written} in [${written}, "other"]`,
        insert(node.end, ` in [${written}]`),
      );
    }
    let value = isLoneText
      ? invalid(at)
      : node &&
        (words
          ? checkWord(node, name.text, words, scope, checker)
          : checker.constant(checker.expression(node, scope), 'A default'));
    const isFlag = value?.type.kind === 'condition';
    value &&= isFlag ? value : checker.expect(value, 'number');
    if (choices && words) declareWords(parameter, words, names, scope, checker);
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
      { name, role: 'parameter', home: scope, value: variable },
      documentedMeaning(scope.module, statement, parameter),
      checker,
    );
    checker.samples.set(name.text, (value && sample(value, checker)?.sample) ?? SAMPLE);
    return { ...domain, ...(value && { default: argumentOf(value, checker, words) }) };
  });
}

function declareWords(
  { name, value, choices = [] }: ParameterNode,
  words: string[],
  summaries: Map<string, string>,
  scope: Scope,
  checker: Checker,
): void {
  const meanings = new Map<string, Meaning>();
  for (const word of choices) {
    const at = scope.span(word);
    if (meanings.has(word.text)) checker.refuse(at, `'${word.text}' is listed twice.`);
    meanings.set(word.text, {
      role: 'word',
      at,
      signature: `${name.text} = ${word.text}`,
      summary: summaries.get(word.text) ?? '',
    });
    checker.context.note(scope.source, word, meanings.get(word.text)!);
  }
  const first = value?.kind === 'name' && meanings.get(value.name.text);
  if (first) checker.context.note(scope.source, value, first);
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
  const parameterOf = (side: Term): { name: string; range: Restrictions } | undefined =>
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
  statements: StatementNode[],
  own: Pick<AlgorithmDeclaration, 'parameters' | 'ordered'>,
  scope: Scope,
  checker: Checker,
): Condition[] {
  // A parameter that only a `require` reads is still unused.
  const unread = checker.declared.filter(({ role, read }) => role === 'parameter' && !read);
  const conditions = statements.flatMap((statement): Condition[] => {
    const requirement = checkRequirement(statement, scope, checker);
    if (!requirement) return [];
    const { condition, message, hasText, readsProblem, span } = requirement;
    if (readsProblem) {
      checker.setup.push({ kind: 'require', value: condition, message, span });
      return [];
    }
    checker.restrictsN ||= reach([condition]).some((part) => part.kind === 'state');
    narrow(condition, own, checker.sizes, hasText);
    return [{ condition: formulaOf(condition, checker), message }];
  });
  for (const local of unread) local.read = false;
  return conditions;
}

/** The parameters after `inherit`. */
export function checkInherited(
  statements: StatementNode[],
  parameters: DeclaredParameter[],
  scope: Scope,
  checker: Checker,
): string[] {
  const numbers = parameters.filter(({ kind }) => kind === 'number').map(({ name }) => name);
  return statements.flatMap(({ items = [] }) =>
    items.flatMap((item) => {
      const text = scope.source.inline(item);
      if (numbers.includes(text)) checker.context.note(scope.source, item, scope.locals.get(text)!.meaning);
      else
        checker.reporter.unknown(
          scope.span(item),
          text,
          `'${text}' is not a number parameter of this search.`,
          numbers,
        );
      return numbers.includes(text) ? text : [];
    }),
  );
}
