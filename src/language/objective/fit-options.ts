/** What follows the `with` of a fit. */
import type { Checker } from '../check/checker';
import type { Scope } from '../check/scope';
import type { Span } from '../model';
import { builtinMeaning } from '../modules/context';
import { listed } from '../reporter';
import type { FitNode, FitOption, Node } from '../syntax/tree';
import { type Builtin, FAMILIES, FIT_OPTIONS, LOSSES } from '../vocabulary';

/** A loss or a family. */
export interface NamedCall {
  name: string;
  argument?: Node;
  span: Span;
}

export interface CheckedFitOptions {
  sigma?: Node;
  weight?: Node;
  loss?: NamedCall;
  family?: NamedCall;
  /** Each `sigma(column) = value`. */
  columns: { column: Node; value: Node }[];
}

export function readFitOptions(
  { options, observed }: FitNode,
  scope: Scope,
  checker: Checker,
): CheckedFitOptions {
  const { context, source } = scope;
  const given = new Map<string, FitOption>();
  const known = [...FIT_OPTIONS.keys()];
  const refuse = (option: FitOption, message: string): void =>
    void checker.refuse(scope.span(option.name), message);
  for (const option of options) {
    const { name, column } = option;
    const { text } = name;
    const summary = FIT_OPTIONS.get(text);
    if (!summary) {
      const unknown = `A fit has no option '${text}'.`;
      context.reporter.unknown(scope.span(name), text, unknown, known, `It has ${listed(known)}.`);
      continue;
    }
    context.note(source, name, { role: 'parameter', signature: text, summary });
    const isOfOther = column && source.inline(column) !== source.inline(observed);
    const key = isOfOther ? `${text}(${source.inline(column)})` : text;
    if (column && text !== 'sigma') refuse(option, `Only 'sigma' takes a column. Write: ${text} = ...`);
    else if (given.has(key)) refuse(option, `'${key}' is given twice.`);
    else given.set(key, option);
  }

  const [sigma, weight, loss, family] = ['sigma', 'weight', 'loss', 'family'].map((key) => given.get(key));
  const columns = [...given].filter(([key]) => !FIT_OPTIONS.has(key));
  const [ofColumn, first] = columns[0] ?? [];
  if (family && (sigma ?? first))
    refuse(
      sigma ?? first,
      `A family gives each row its variance, so it takes no '${sigma ? 'sigma' : ofColumn}'.`,
    );
  else if (loss && (family ?? first))
    refuse(
      loss,
      `A loss cannot go with ${family ? 'a family' : `'${ofColumn}'`}. Leave outliers out with 'where'.`,
    );
  else if (first && !sigma)
    refuse(first, `'${ofColumn}' needs the sigma of '${source.inline(observed)}' too. Add: sigma = ...`);

  const callOf = ({ value }: FitOption, names: Map<string, Builtin>, rule: string): NamedCall | undefined => {
    const name = value.kind === 'call' || value.kind === 'name' ? value.name : undefined;
    const signature = name && names.get(name.text);
    const { items = [], loops = [] } = value.kind === 'call' ? value : {};
    if (!signature || items.length > signature.parameters.length || loops.length > 0)
      return void checker.refuse(scope.span(value), rule);
    context.note(source, name, builtinMeaning(name.text, signature));
    return { name: name.text, argument: items[0]?.value, span: scope.span(value) };
  };
  const losses = listed(
    [...LOSSES.keys()].map((name) => `${name}(c)`),
    'or',
  );
  return {
    sigma: sigma?.value,
    weight: weight?.value,
    loss:
      loss &&
      callOf(loss, LOSSES, `A loss is ${losses}, where c is the size from which a residual counts as large.`),
    family:
      family &&
      callOf(
        family,
        FAMILIES,
        'A family is poisson, for counts, or binomial(trials), for successes among trials.',
      ),
    columns: columns.map(([, { column, value }]) => ({ column: column!, value })),
  };
}
