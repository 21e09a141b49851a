/** Smooth residuals whose squares are a robust loss or a deviance, so that every fit is a sum of squares. */
import { ExpressionBuilder } from '../expression-builder';
import type { Writer } from '../index-form/writer';
import type { Expression, LossName, Span } from '../model';

/** A mean count this near the edge of its range is as good as on it. */
const EDGE = 1e-10;
/** The weight, beside Pearson's, that draws an impossible mean back to its count. No deviance reaches it. */
const IMPOSSIBLE = 1e6;

/** The count of a row, and the model's mean count or probability. */
export interface CountedRow {
  count: Expression;
  model: Expression;
  /** Absent for Poisson counts. */
  trials?: Expression;
}

/** Calls a function of the model, which is defined once for each name. */
function called(
  name: string,
  operands: Record<string, Expression>,
  writer: Writer,
  span: Span,
  bodyOf: (build: ExpressionBuilder, ...parameters: Expression[]) => Expression,
): Expression {
  const build = new ExpressionBuilder(span);
  const parameters = Object.keys(operands);
  const body = bodyOf(build, ...parameters.map((parameter) => build.name(parameter)));
  const defined = writer.intern({ kind: 'function', name: `${name}(…)`, span, parameters, body });
  return build.call(defined, ...Object.values(operands));
}

function polynomial(
  build: ExpressionBuilder,
  operator: '+' | '-',
  z: Expression,
  terms: number[],
): Expression {
  return terms
    .map((term) => build.of(term))
    .reduceRight((rest, term) => build.chain(operator, term, build.chain('*', z, rest)));
}

/** Its square is c²·ρ(r²/c²), for the residual r and the scale c. */
export function lossResidual(
  loss: LossName,
  operands: { r: Expression; c: Expression },
  writer: Writer,
  span: Span,
): Expression {
  return called(loss, operands, writer, span, (build, r, c) => {
    const ratio = build.chain('/', r, c);
    const [size, z] = [build.builtin('abs', ratio), build.square(ratio)];
    const timesRoot = (factor: Expression, radicand: Expression): Expression =>
      build.chain('*', factor, build.builtin('sqrt', radicand));
    const signedScale = build.chain('*', build.builtin('sign', r), c);
    return {
      huber: build.if(
        build.compare(size, '<=', 1),
        r,
        timesRoot(signedScale, build.chain('-', build.chain('*', 2, size), 1)),
      ),
      soft_l1: timesRoot(r, build.chain('/', 2, build.chain('+', 1, build.builtin('hypot', 1, ratio)))),
      // log(1 + z)/z, by its series where the quotient's derivatives would cancel.
      cauchy: build.if(
        build.compare(z, '<', 1e-3),
        timesRoot(r, polynomial(build, '-', z, [1, 1 / 2, 1 / 3, 1 / 4, 1 / 5])),
        timesRoot(signedScale, build.builtin('log1p', z)),
      ),
    }[loss];
  });
}

/** The Poisson deviance 2(y·log(y/μ) + μ − y), divided by (μ − y)². It is 0 for y = 0, whose deviance is 2μ. */
function devianceRatio(count: Expression, mean: Expression, writer: Writer, span: Span): Expression {
  return called('deviance', { count, mean }, writer, span, (build, y, mu) => {
    const [gap, total] = [build.chain('-', mu, y), build.chain('+', mu, y)];
    const slope = build.chain('/', build.builtin('log', build.chain('/', mu, y)), gap);
    const direct = build.chain('/', build.chain('-', 1, build.chain('*', y, slope)), gap);
    // Near μ = y that cancels, and the series of log(μ/y) = 2·atanh(v) takes its place (Loader 2000).
    const v = build.chain('/', gap, total);
    const odd = [3, 5, 7, 9, 11, 13, 15, 17].map((k) => 1 / k);
    const tail = build.chain('*', v, build.chain('-', 1, v), polynomial(build, '+', build.square(v), odd));
    const series = build.chain('/', build.chain('-', 1, tail), total);
    const inRange = build.chain('*', 2, build.if(build.compare(build.square(v), '<', 0.01), series, direct));
    const ofCount = build.if(build.compare(mu, '<=', 0), build.chain('/', IMPOSSIBLE, y), inRange);
    return build.if(build.compare(y, '>', 0), ofCount, 0);
  });
}

/** √deviance, which is continued along its tangent where a mean past the edge of its range makes the deviance negative. */
function rootAtEdge(deviance: Expression, writer: Writer, span: Span): Expression {
  return called('root', { deviance }, writer, span, (build, d) =>
    build.if(
      build.compare(d, '>', 0),
      build.builtin('sqrt', build.chain('+', d, EDGE)),
      build.chain('/', build.chain('+', d, 2 * EDGE), 2 * Math.sqrt(EDGE)),
    ),
  );
}

/**
 * With the sign of model − observed. The binomial deviance is the Poisson deviance of the successes plus that of the
 * failures. It is finite for any model, and draws one that is out of range back in.
 */
export function devianceResidual(row: CountedRow, writer: Writer, span: Span): Expression {
  return called(row.trials ? 'binomial' : 'poisson', { ...row }, writer, span, (build, y, model, n) => {
    const mean = row.trials ? build.chain('*', n, model) : model;
    const gap = build.chain('-', mean, y);
    const ofSuccesses = devianceRatio(y, mean, writer, span);
    const failures = row.trials && [build.chain('-', n, y), build.chain('*', n, build.chain('-', 1, model))];
    const ratio = failures
      ? build.chain('+', ofSuccesses, devianceRatio(failures[0], failures[1], writer, span))
      : ofSuccesses;
    const isInside = build.all([y, failures?.[0]].map((part) => part && build.compare(part, '>', 0)));
    const side = build.if(build.compare(y, '>', 0), -1, 1);
    const atEdge = build.chain(
      '*',
      gap,
      build.chain('+', build.chain('*', gap, ratio), build.chain('*', 2, side)),
    );
    return build.if(
      isInside,
      build.chain('*', gap, build.builtin('sqrt', ratio)),
      build.chain('*', side, rootAtEdge(atEdge, writer, span)),
    );
  });
}

/**
 * The transform of the model that stabilizes the variance: 2√μ, or 2√n·asin √p. Its gradient is ∇μ/√V(μ), so with these
 * as residuals JᵀJ is the expected information.
 */
export function stabilized({ count, model, trials }: CountedRow, span: Span): Expression {
  const build = new ExpressionBuilder(span);
  const mean = trials ? build.chain('*', trials, model) : model;
  const root = build.builtin('sqrt', model);
  const margins = [mean, trials && build.chain('-', trials, mean)];
  const transformed = build.if(
    build.all(margins.map((margin) => margin && build.compare(margin, '>', EDGE))),
    build.chain('*', 2, ...(trials ? [build.builtin('sqrt', trials), build.builtin('asin', root)] : [root])),
    build.chain('/', mean, Math.sqrt(EDGE)),
  );
  // With the count in it, each row keeps a residual of its own though the model is the same in all.
  return build.chain('-', transformed, count);
}
