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
import type { Expression, FamilyName, Fit, LossName, Objective } from '../model';
import { operandsOf } from '../operands';
import type { Node, StatementNode } from '../syntax/tree';
import { type NamedCall, readFitOptions } from './fit-options';
import { devianceResidual, lossResidual, stabilized } from './residuals';
import { columnRead, TrueValues } from './true-values';

/** A fit, and its residual in each of the objective's sums. */
interface FitResiduals {
  fit: Fit;
  residual: Expression;
  stabilized?: Expression;
  withExactColumns?: Expression;
}

/** The `sums` add up to f. A fit that has an error is left out. */
export function checkFits(
  statements: StatementNode[],
  scope: Scope,
  checker: Checker,
  form: IndexForm,
): { sums: Expression[] } & Pick<Objective, 'fits' | 'stabilized' | 'withExactColumns'> {
  const trueValues = new TrueValues(form.writer);
  const errors = checker.reporter.errors;
  const fits = statements.flatMap((statement) => checkFit(statement, scope, checker, form) ?? []);
  if (fits.length === 0) return { sums: [] };
  const unscaled = fits.some(({ family }) => family) && fits.find(({ family, sigma }) => !family && !sigma);
  if (unscaled && checker.reporter.errors === errors)
    checker.refuse(
      unscaled.span,
      `This fit is added to a deviance, so its variance must be known too. Add 'with sigma = ...', or a family.`,
    );
  const all = fits.map((fit) =>
    fit.family ? ofFamily(fit, form.writer) : ofMeasurements(fit, trueValues, form.writer, checker),
  );
  const other = (kind: 'stabilized' | 'withExactColumns'): Partial<Objective> | false => {
    const [first, ...rest] = all.map((each) => sumOver(each.fit, each[kind] ?? each.residual));
    const more = kind === 'stabilized' ? trueValues.sums() : [];
    const total = new ExpressionBuilder(first.span).chain('+', first, ...rest, ...more);
    return all.some((each) => each[kind]) && { [kind]: total };
  };
  return {
    sums: [...all.map(({ fit, residual }) => sumOver(fit, residual)), ...trueValues.sums()],
    fits: all.map(({ fit }) => fit),
    ...other('stabilized'),
    ...other('withExactColumns'),
  };
}

function checkFit(
  statement: StatementNode,
  scope: Scope,
  checker: Checker,
  form: IndexForm,
): Fit | undefined {
  const written = statement.fit;
  if (!written) return undefined;
  const errors = checker.reporter.errors;
  const options = readFitOptions(written, scope, checker);
  const each: Elementwise = { form: 'reduction', arrays: [] };
  const terms = new Map<Node | undefined, Term>();
  const check = (node: Node | undefined, what?: string): void => {
    const value = node && checker.typed(node, scope, node === written.where ? 'condition' : 'number', each);
    if (value) terms.set(node, (what ? checker.constant(value, what) : value).term);
  };
  const trials = options.family?.argument;
  const successes = trials && numeratorOver(trials, written.observed, scope);
  const observed = successes ?? written.observed;
  check(observed, 'What is fitted');
  check(written.model);
  check(written.where, `A 'where'`);
  check(options.sigma, 'A sigma');
  check(options.weight, 'A weight');
  check(trials, 'The number of trials');
  for (const { column, value } of options.columns) {
    check(column, 'A column with a sigma');
    check(value, 'A sigma');
  }
  const loss = options.loss && checkLoss(options.loss, scope, checker, form);
  const elements = commonShape(each, checker).kind === 'vector' && elementsIn(form, [...terms.values()], TOP);
  if (!elements) {
    if (checker.reporter.errors === errors && !checker.incomplete)
      checker.refuse(
        scope.span(written.observed),
        `A fit runs over whole columns, with no index: fit obs.y to a*obs.x + b`,
      );
    return undefined;
  }
  const span = scope.span(statement);
  return form.writer.loops(elements.axes, ([row], [rows]) => {
    const filtered = (form.definitions.filteredRow = written.where && { ...row });
    const parts = new Map(
      [...terms].map(([node, term]) => [
        node,
        form.number(term, elements.at([(node !== written.where && filtered) || row])),
      ]),
    );
    const optional = {
      complete: noneMissing(
        [...parts.values()],
        form.writer.definitions,
        (table) => (table.keepMissing = true),
      ),
      where: parts.get(written.where),
      condition: written.where && scope.source.inline(written.where),
      sigma: parts.get(options.sigma),
      weight: parts.get(options.weight),
      loss,
      family: options.family && {
        name: options.family.name as FamilyName,
        ...(trials && { trials: parts.get(trials), trialsText: scope.source.inline(trials) }),
        ...(successes && { isQuotient: true }),
      },
      uncertain:
        options.columns.length > 0 &&
        options.columns.map(({ column, value }) => ({ column: parts.get(column), sigma: parts.get(value) })),
    };
    return {
      rows,
      observed: parts.get(observed)!,
      response: scope.source.inline(observed),
      model: parts.get(written.model)!,
      span,
      ...Object.fromEntries(Object.entries(optional).filter(([, part]) => part)),
    };
  });
}

/** The k of `k/trials`. */
function numeratorOver(trials: Node, observed: Node, { source }: Scope): Node | undefined {
  if (observed.kind !== 'chain' || observed.rest.length > 1) return undefined;
  const [{ operator, operand }] = observed.rest;
  const bare = (node: Node): string => source.inline(node).replace(/[\s()]/g, '');
  return operator === '/' && bare(operand) === bare(trials) ? observed.first : undefined;
}

function checkLoss(
  { name, argument, span }: NamedCall,
  scope: Scope,
  checker: Checker,
  form: IndexForm,
): Fit['loss'] {
  const build = new ExpressionBuilder(span);
  if (!argument) return { name: name as LossName, scale: build.of(1) };
  const scale = form.number(
    checker.constant(checker.typed(argument, scope, 'number'), 'The scale of a loss').term,
  );
  form.writer.requirements.push({
    condition: build.compare(scale, '>', 0),
    message: 'The scale of a loss must be positive.',
    span,
  });
  return { name: name as LossName, scale };
}

/** The condition that a row is not left out, if there is any. */
function keeps({ complete, where, family, span }: Fit): Expression | undefined {
  const build = new ExpressionBuilder(span);
  return build.all([complete, where, family?.trials && build.compare(family.trials, '!=', 0)]);
}

function sumOver(fit: Fit, residual: Expression): Expression {
  const { rows, weight, span } = fit;
  const build = new ExpressionBuilder(span);
  const square = build.square(residual);
  const term = build.if(keeps(fit), weight ? build.chain('*', weight, square) : square, 0);
  return build.sum([{ ...rows, samples: true }], term);
}

function ofFamily(fit: Fit, writer: Writer): FitResiduals {
  const { observed, model, rows, span } = fit;
  const family = fit.family!;
  const build = new ExpressionBuilder(span);
  const trials = family.name === 'binomial' ? (family.trials ?? build.of(1)) : undefined;
  // Successes are whole, so one value between 0 and 1 shows that all are proportions.
  const isFraction = [build.compare(observed, '>', 0), build.compare(observed, '<', 1 - 1e-9)];
  const fractions =
    trials && !family.isQuotient
      ? writer.named(
          'fractions(…)',
          build.sum([rows], build.if(build.all([keeps(fit), ...isFraction]), 1, 0)),
        )
      : undefined;
  const count = fractions
    ? build.if(build.compare(fractions, '>', 0), build.chain('*', observed, trials!), observed)
    : observed;
  const row = { count, model, ...(trials && { trials }) };
  const residual = devianceResidual(row, writer, span);
  return {
    fit: { ...fit, residual, family: { ...family, ...(fractions && { fractions }) } },
    residual,
    stabilized: stabilized(row, span),
  };
}

function ofMeasurements(fit: Fit, trueValues: TrueValues, writer: Writer, checker: Checker): FitResiduals {
  const { observed, sigma, weight, loss, uncertain, rows, span } = fit;
  const build = new ExpressionBuilder(span);
  const residualOf = (model: Expression): Expression => {
    const difference = build.chain('-', model, observed);
    const r = sigma ? build.chain('/', difference, sigma) : difference;
    return loss ? lossResidual(loss.name, { r, c: loss.scale }, writer, span) : r;
  };
  // After an error, the model may lack the parts that read a column.
  if (!uncertain || checker.incomplete || checker.reporter.errors > 0)
    return { fit, residual: residualOf(fit.model) };

  const isUsed = build.all([keeps(fit), build.compare(weight ?? 1, '>', 0)])!;
  const nameOf = (part: Expression): string | undefined => {
    const { name, row } = columnRead(part) ?? {};
    return row?.kind === 'name' && row.name === rows.index ? name : undefined;
  };
  let { model } = fit;
  const deviations = uncertain.flatMap(({ column, sigma }) => {
    const [name, text] = [nameOf(column), `'${checker.text(column.span)}'`];
    const refuse = (message: string): [] => (checker.refuse(column.span, message), []);
    if (!name)
      return refuse(`'sigma' takes a column that the model reads, as in sigma(obs.x), but ${text} is none.`);
    const reads = (part: Expression): boolean => nameOf(part) === name || operandsOf(part).some(reads);
    if (reads(observed))
      return refuse(`What is fitted reads ${text}, so their errors would not be independent.`);
    const z = trueValues.deviation(name, rows, isUsed, weight ?? build.of(1), span);
    const shifted = trueValues.shifted(model, name, rows, build.chain('*', sigma, z));
    if (!shifted)
      return refuse(`The model does not read ${text} row by row, so it cannot take the true values.`);
    model = shifted;
    return [z];
  });
  const residual = residualOf(model);
  const distance = build.builtin(
    'sqrt',
    build.chain('+', build.square(residual), ...deviations.map((z) => build.square(z))),
  );
  return {
    fit: { ...fit, residual: build.chain('*', build.builtin('sign', residual), distance) },
    residual,
    withExactColumns: residualOf(fit.model),
  };
}
