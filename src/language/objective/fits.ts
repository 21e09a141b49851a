// A `fit` becomes an ordinary sum of squares over the rows, and keeps its parts for the views.
import type { Term } from '../algorithm';
import type { Checker } from '../check/checker';
import { commonShape } from '../check/elementwise';
import type { Scope } from '../check/scope';
import type { Elementwise } from '../check/types';
import { ExpressionBuilder } from '../expression-builder';
import { TOP } from '../index-form/converter';
import { elementsIn } from '../index-form/elementwise';
import type { IndexForm } from '../index-form/index-form';
import { noneMissing } from '../index-form/statistics';
import type { Writer } from '../index-form/writer';
import type { Expression, Fit, LossName, Range, Span } from '../model';
import { builtinMeaning } from '../modules/context';
import { listed } from '../reporter';
import type { Item, Node, StatementNode } from '../syntax/tree';
import { FIT_OPTIONS, LOSSES } from '../vocabulary';

/** What is fitted, the model, the `where`, the sigma and the weight. */
type Parts = [Expression, Expression, ...(Expression | undefined)[]];

/** Returns nothing after an error. */
export function checkFit(
  statement: StatementNode,
  scope: Scope,
  checker: Checker,
  form: IndexForm,
): { fit: Fit; sum: Expression } | undefined {
  const written = statement.fit;
  if (!written) return undefined;
  const options = readOptions(written.options, scope);
  const each: Elementwise = { form: 'reduction', arrays: [] };
  const errors = checker.reporter.errors;
  const check = (node: Node | undefined, what?: string): Term | undefined => {
    const value = node && checker.typed(node, scope, node === written.where ? 'condition' : 'number', each);
    return value && (what ? checker.constant(value, what) : value).term;
  };
  const terms = [
    check(written.observed, 'What is fitted'),
    check(written.model),
    check(written.where, `A 'where'`),
    check(options.get('sigma'), 'A sigma'),
    check(options.get('weight'), 'A weight'),
  ];
  const loss = options.has('loss') ? checkLoss(options.get('loss')!, scope, checker, form) : undefined;
  const elements =
    commonShape(each, checker).kind === 'vector' &&
    elementsIn(
      form,
      terms.filter((term) => term !== undefined),
      TOP,
    );
  if (!elements) {
    if (checker.reporter.errors === errors && !checker.incomplete)
      checker.refuse(
        scope.span(written.observed),
        `A fit runs over whole columns, with no index: fit obs.y to a*obs.x + b`,
      );
    return undefined;
  }
  return form.writer.loops(elements.axes, ([row], [rows]) => {
    const filtered = (form.definitions.filteredRow = written.where && { ...row });
    const parts = terms.map(
      (term) => term && form.number(term, elements.at([(term !== terms[2] && filtered) || row])),
    );
    return sumOfSquares(statement, rows, parts as Parts, loss, scope, form.writer);
  });
}

function sumOfSquares(
  statement: StatementNode,
  rows: Range,
  parts: Parts,
  loss: Fit['loss'],
  scope: Scope,
  writer: Writer,
): { fit: Fit; sum: Expression } {
  const written = statement.fit!;
  const span = scope.span(statement);
  const build = new ExpressionBuilder(span);
  const [observed, model, where, sigma, weight] = parts;
  const given = parts.filter((part) => part !== undefined);
  const complete = noneMissing(given, writer.definitions, (table) => (table.keepMissing = true));
  const difference = build.chain('-', model, observed);
  const scaled = sigma ? build.chain('/', difference, sigma) : difference;
  const square = build.square(
    loss ? build.call(defineLoss(loss.name, span, writer), scaled, loss.scale) : scaled,
  );
  const term = build.if(build.all([complete, where]), weight ? build.chain('*', weight, square) : square, 0);
  const response = scope.source.inline(written.observed);
  const condition = written.where && scope.source.inline(written.where);
  const optional = Object.entries({ complete, where, condition, sigma, weight, loss }).filter(
    ([, part]) => part,
  );
  return {
    fit: { rows, observed, response, model, span, ...Object.fromEntries(optional) },
    sum: build.sum([{ ...rows, samples: true }], term),
  };
}

function readOptions(items: Item[], scope: Scope): Map<string, Node> {
  const { context } = scope;
  const { reporter } = context;
  const options = new Map<string, Node>();
  const known = [...FIT_OPTIONS.keys()];
  for (const item of items) {
    const name = item.name!;
    const { text } = name;
    const summary = FIT_OPTIONS.get(text);
    if (!summary) {
      reporter.unknown(
        scope.span(name),
        text,
        `A fit has no option '${text}'.`,
        known,
        `It has ${listed(known)}.`,
      );
      continue;
    }
    context.note(scope.source, name, { role: 'parameter', signature: text, summary });
    if (options.has(text)) reporter.error(scope.span(name), `'${text}' is given twice.`);
    else options.set(text, item.value);
  }
  return options;
}

function checkLoss(node: Node, scope: Scope, checker: Checker, form: IndexForm): Fit['loss'] {
  const name = node.kind === 'call' || node.kind === 'name' ? node.name : undefined;
  const signature = name && LOSSES.get(name.text);
  const items = node.kind === 'call' ? node.items : [];
  const span = scope.span(node);
  if (!name || !signature || items.length > 1 || (node.kind === 'call' && node.loops.length > 0)) {
    const forms = listed(
      [...LOSSES.keys()].map((loss) => `${loss}(c)`),
      'or',
    );
    return void checker.refuse(
      span,
      `A loss is ${forms}, where c is the size from which a residual counts as large.`,
    );
  }
  scope.context.note(scope.source, name, builtinMeaning(name.text, signature));
  const build = new ExpressionBuilder(span);
  const scale = items[0]
    ? form.number(
        checker.constant(checker.typed(items[0].value, scope, 'number'), 'The scale of a loss').term,
      )
    : build.of(1);
  form.writer.requirements.push({
    condition: build.compare(scale, '>', 0),
    message: 'The scale of a loss must be positive.',
    span,
  });
  return { name: name.text as LossName, scale };
}

/**
 * A function of a residual r and the scale c whose square is c²·ρ(r²/c²). It is smooth at 0, so a robust fit
 * is a sum of squares too, and every method for those can take it.
 */
function defineLoss(loss: LossName, span: Span, writer: Writer): string {
  const build = new ExpressionBuilder(span);
  const [r, c] = [build.name('r'), build.name('c')];
  const ratio = build.chain('/', r, c);
  const [size, z] = [build.builtin('abs', ratio), build.square(ratio)];
  const timesRoot = (factor: Expression, radicand: Expression): Expression =>
    build.chain('*', factor, build.builtin('sqrt', radicand));
  const signedScale = build.chain('*', build.builtin('sign', r), c);
  const series = [1, 1 / 2, 1 / 3, 1 / 4].reduceRight(
    (rest, coefficient) => build.chain('-', coefficient, build.chain('*', z, rest)),
    build.of(1 / 5),
  );
  const body = {
    huber: build.if(
      build.compare(size, '<=', 1),
      r,
      timesRoot(signedScale, build.chain('-', build.chain('*', 2, size), 1)),
    ),
    soft_l1: timesRoot(r, build.chain('/', 2, build.chain('+', 1, build.builtin('hypot', 1, ratio)))),
    // log(1 + z)/z, by its series where the quotient's derivatives would cancel.
    cauchy: build.if(
      build.compare(z, '<', 1e-3),
      timesRoot(r, series),
      timesRoot(signedScale, build.builtin('log1p', z)),
    ),
  }[loss];
  return writer.intern({ kind: 'function', name: `${loss}(…)`, span, parameters: ['r', 'c'], body });
}
