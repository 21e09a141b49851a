import type { Checker } from '../check/checker';
import { ExpressionBuilder } from '../expression-builder';
import type { Writer } from '../index-form/writer';
import type { Expression, Objective, Range } from '../model';
import { operandsOf, partsOf, reachedNames } from '../operands';

type Sum = Expression & { range: Range };

function markedIn(roots: Expression[]): Sum[] {
  const parts = [...roots];
  // The loop also visits what it adds.
  for (const part of parts) for (const operand of operandsOf(part)) parts.push(operand);
  return parts.filter((part): part is Sum => 'range' in part && part.range.samples === true);
}

/** The ranges that batches come from. A sum that does not depend on the unknowns is a constant, and takes all samples. */
export function checkSamples(
  { value, penalty, fits = [], reports = [] }: Pick<Objective, 'value' | 'penalty' | 'fits' | 'reports'>,
  writer: Writer,
  checker: Checker,
): Range[] {
  const { definitions, requirements } = writer;
  const rangesOf = (root: Expression): Range[] => {
    const reached = reachedNames(root, definitions);
    const used = definitions.filter(({ name }) => reached.has(name));
    // The unknowns may come into a function through its arguments.
    const ofFunctions = markedIn(used.filter(({ kind }) => kind === 'function').flatMap(partsOf));
    const varying = markedIn([root, ...used.flatMap(partsOf)]).filter((sum) => writer.varies(sum));
    return [...new Set([...varying, ...ofFunctions])].map(({ range }) => range);
  };
  for (const { to } of penalty ? rangesOf(penalty.value) : [])
    checker.refuse(
      to.span,
      `A batch takes the whole penalty, so it has no samples. Write a plain range, such as 1..m.`,
    );

  const ranges = rangesOf(value);
  const roots = [value, ...reports.map((report) => report.value), ...definitions.flatMap(partsOf)];
  const [idle] = ranges.length === 0 && checker.reporter.errors === 0 ? markedIn(roots) : [];
  if (idle)
    checker.reporter.warning(
      idle.range.to.span,
      'This objective has no samples: batches come only from a sum that is part of f and depends on the unknowns.',
    );
  const written = ranges.filter(({ to }) => !fits.some(({ rows }) => rows.to === to));
  for (const { to } of written) {
    const { span } = to;
    if (writer.localsOf(to).length > 0) {
      checker.refuse(
        span,
        'An objective has one number of samples, so it cannot depend on an index or an argument.',
      );
      return [];
    }
    const build = new ExpressionBuilder(span);
    requirements.push({
      condition: build.compare(to, '==', build.builtin('max', 1, build.builtin('floor', to))),
      message: 'The number of samples must be a whole number, 1 or more.',
      span,
    });
    const first = written[0].to;
    const message = `An objective has one number of samples, but this is $1, and that on line ${first.span.line} is $2. Write a plain range, such as 1..m, for a sum that batches do not come from.`;
    writer.checked(to, [to, first], message, span);
  }
  return ranges;
}
