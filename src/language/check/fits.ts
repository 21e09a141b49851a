// A `fit` becomes an ordinary sum of squares over the rows, and keeps its parts for the views.
import type { Expression, Fit, LossName, Span } from '../model';
import { listed } from '../reporter';
import type { Item, Node, Statement } from '../syntax/tree';
import { ExpressionBuilder } from '../expression-builder';
import { FIT_OPTIONS, LOSSES } from '../vocabulary';
import { builtinMeaning } from './calls';
import { Elementwise, noneMissing } from './elementwise';
import type { Lowering } from './lowering';
import type { Scope } from './scope';
import type { Demand } from './types';

/** Returns nothing after an error. */
export function lowerFit(
  statement: Statement,
  scope: Scope,
  lowering: Lowering,
  demands: Demand[],
): { fit: Fit; sum: Expression } | undefined {
  const written = statement.fit;
  if (!written) return undefined;
  const span = scope.span(statement);
  const build = new ExpressionBuilder(span);
  const options = readOptions(written.options, scope, lowering);
  const elements = new Elementwise();
  const errors = lowering.reporter.errors;
  const nodes = [written.observed, written.model, written.where, options.get('sigma'), options.get('weight')];
  const parts = lowering.each(elements, () =>
    nodes.map((node) => {
      elements.isFiltered = written.where !== undefined && node !== written.where;
      return node && lowering.expression(node, scope);
    }),
  );
  const [observed, model, where, sigma, weight] = parts as [
    Expression,
    Expression,
    ...(Expression | undefined)[],
  ];
  const loss = options.has('loss') ? lowerLoss(options.get('loss')!, scope, lowering) : undefined;
  if (elements.axes?.length !== 1) {
    if (lowering.reporter.errors === errors && !lowering.incomplete)
      lowering.reporter.error(
        scope.span(written.observed),
        `A fit runs over whole columns, with no index: fit obs.y to a*obs.x + b`,
      );
    return undefined;
  }

  const [rows] = elements.axes;
  const demand = (part: Expression | undefined, fixed?: string): void =>
    void (part && demands.push({ expression: part, type: part === where ? 'condition' : 'number', fixed }));
  demand(observed, 'What is fitted');
  demand(model);
  demand(where, `A 'where'`);
  demand(sigma, 'A sigma');
  demand(weight, 'A weight');
  demand(loss?.scale, 'The scale of a loss');
  const given = parts.filter((part) => part !== undefined);
  const complete = noneMissing(given, lowering.definitions, (table) => (table.keepMissing = true));
  const difference = build.chain('-', model, observed);
  const scaled = sigma ? build.chain('/', difference, sigma) : difference;
  const square = build.square(
    loss ? build.call(defineLoss(loss.name, span, lowering), scaled, loss.scale) : scaled,
  );
  const term = build.if(build.all([complete, where]), weight ? build.chain('*', weight, square) : square, 0);
  const response = scope.source.inline(written.observed);
  const condition = written.where && scope.source.inline(written.where);
  const optional = Object.entries({ complete, where, condition, sigma, weight, loss }).filter(
    ([, part]) => part,
  );
  return {
    fit: { rows, observed, response, model, span, ...Object.fromEntries(optional) },
    sum: build.sum([rows], term),
  };
}

function readOptions(items: Item[], scope: Scope, { reporter, context }: Lowering): Map<string, Node> {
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

function lowerLoss(node: Node, scope: Scope, lowering: Lowering): Fit['loss'] {
  const name = node.kind === 'call' || node.kind === 'name' ? node.name : undefined;
  const signature = name && LOSSES.get(name.text);
  const items = node.kind === 'call' ? node.items : [];
  const span = scope.span(node);
  if (!name || !signature || items.length > 1 || (node.kind === 'call' && node.loops.length > 0)) {
    const forms = listed(
      [...LOSSES.keys()].map((loss) => `${loss}(c)`),
      'or',
    );
    return void lowering.reporter.error(
      span,
      `A loss is ${forms}, where c is the size from which a residual counts as large.`,
    );
  }
  lowering.context.note(scope.source, name, builtinMeaning(name.text, signature));
  const build = new ExpressionBuilder(span);
  const scale = items[0] ? lowering.expression(items[0].value, scope) : build.of(1);
  lowering.requirements.push({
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
function defineLoss(loss: LossName, span: Span, lowering: Lowering): string {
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
  const name = lowering.freshName(`${loss}(…)`);
  lowering.definitions.push({ kind: 'function', name, span, parameters: ['r', 'c'], body });
  return name;
}
