/** Checks an objective at given arguments, without compiling it. */
import { writtenName } from '../algorithm';
import { findContradiction } from '../bounds';
import { defaultArguments, SIZE_STEPS } from '../default-arguments';
import { formatCall } from '../domain';
import { isHidden } from '../expression-builder';
import { Interpreter, NotComputable } from '../interpreter';
import type { Arguments, Expression, Objective, Span } from '../model';
import type { CheckContext } from '../modules/context';
import { freeNames } from '../operands';
import type { QuickFix } from '../program';
import { changeTo, counted, replace } from '../reporter';
import { LIBRARY_PREFIX } from '../source';
import { SourceError } from '../source-error';
import { findDataSizeFaults } from './data-sizes';
import { findIndexFaults, IndexError } from './indices';
import type { CheckedObjective } from './objective';

/** What takes longer is left for the run to find. */
const INDEX_STEPS = 300_000;

export interface CheckedInstance {
  arguments: Arguments;
  /** The number of unknowns, where it is known before a run. */
  n?: number;
  /** Why it cannot run with these arguments. */
  fault?: SourceError;
  /** The fault is that of a `require`. */
  required?: boolean;
}

/** Tries the requirements, the sizes and the starts. */
export function instantiate(objective: Objective, given: Arguments): CheckedInstance {
  const instance: CheckedInstance = { arguments: given };
  try {
    instance.arguments = defaultArguments(objective, given);
    const interpreter = new Interpreter(objective.definitions, {
      arguments: instance.arguments,
      maxSteps: SIZE_STEPS,
    });
    const failed = objective.requirements.find(({ condition }) => isKnownToFail(condition, interpreter));
    if (failed) return { ...instance, fault: new SourceError(failed.message, failed.span), required: true };
    if (!objective.outside) instance.n = countUnknowns(objective, interpreter);
  } catch (error) {
    if (error instanceof SourceError) instance.fault = error;
    else if (!(error instanceof NotComputable)) throw error;
    else if (instance.arguments === given)
      instance.fault = new SourceError(
        'A default must be a constant that is quick to work out.',
        objective.parameters.findLast((p) => p.default)!.default!.span,
      );
  }
  return instance;
}

function isKnownToFail(condition: Expression, interpreter: Interpreter): boolean {
  try {
    return interpreter.evaluate(condition) === 0;
  } catch (error) {
    if (error instanceof NotComputable) return false;
    throw error;
  }
}

function countUnknowns(objective: Objective, interpreter: Interpreter): number {
  const variables = interpreter.variables();
  const unknowns = objective.definitions.filter((definition) => definition.kind === 'variable');
  unknowns.forEach(({ start }, i) => {
    const { name, length } = variables[i];
    if (start.kind !== 'list' || start.items.length === length) return;
    const message = `'${name}' has ${counted(length, 'element')}, but this list has ${start.items.length}.`;
    throw new SourceError(`${message} repeat(...) fills any size.`, start.span);
  });
  const n = variables.reduce((count, { length }) => count + length, 0);
  if (n === 0 && unknowns.length > 0)
    throw new SourceError(
      `'${unknowns[0].name}' has no elements, so there is nothing to solve for.`,
      unknowns[0].span,
    );
  return n;
}

/** Reports each fault at its index. One that lies in the library is reported at the call. */
export function checkIndices(
  context: CheckContext,
  { model: objective, wholeText }: CheckedObjective,
  values: Arguments,
  call: { span: Span; given?: Arguments },
): void {
  const { faultless } = context.options;
  const key = faultless && wholeText && formatCall(wholeText, values);
  if (key && faultless.has(key)) return;
  const interpreter = new Interpreter(objective.definitions, { arguments: values, maxSteps: INDEX_STEPS });
  const faults = [...findDataSizeFaults(objective, interpreter), ...findIndexFaults(objective, interpreter)];
  const contradiction = faults.length === 0 && findContradiction(objective, interpreter);
  if (contradiction) faults.push(contradiction);
  if (key && faults.length === 0) faultless.add(key);
  for (const fault of faults) {
    const { span } = fault;
    const [message, fix] = fault instanceof IndexError ? advise(fault, context) : [fault.message];
    const shown = formatCall(objective.name, call.given ?? values);
    if (span.file.startsWith(LIBRARY_PREFIX) && span.file !== call.span.file)
      context.reporter.error(call.span, `${shown}: ${fault.message}`);
    else context.reporter.error(span, call.given ? `${message} This is in ${shown}.` : message, fix);
  }
}

function advise(fault: IndexError, context: CheckContext): [string, QuickFix?] {
  const { message, index, value, bounds, loops } = fault;
  if (!Number.isInteger(value) || bounds.length === 0) return [message];
  const text = ({ span }: Expression): string => context.sourceOf(span.file).inline(span);
  const below = value < bounds.from;
  const excess = below ? bounds.from - value : value - (bounds.from + bounds.length - 1);
  const rule = value === 0 && bounds.from === 1 ? ' Indices start at 1.' : '';
  if (index.kind === 'number')
    return rule ? ['Indices start at 1, so there is no element 0.', changeTo(index.span, '1')] : [message];

  const names = freeNames(index);
  const loop = loops.findLast(({ range }) => names.has(range.index));
  const shifted =
    index.kind === 'name' ||
    (index.kind === 'chain' &&
      index.first.kind === 'name' &&
      index.rest.every(({ operator, operand }) => '+-'.includes(operator) && operand.kind === 'number'));
  if (
    !loop ||
    !shifted ||
    isHidden(loop.range.index) ||
    loop.range.step ||
    !(below ? loop.atFirst : loop.atLast)
  )
    return [message + rule];

  const { from, to } = loop.range;
  const name = writtenName(loop.range.index);
  if (fault.recurrent)
    return [
      below
        ? `${message} Give the first element its own value: if ${name} == ${text(from)} then ... else ...`
        : message,
    ];
  const end = below ? from : to;
  const moved =
    end.kind === 'number'
      ? String(end.value + (below ? excess : -excess))
      : `${text(end)}${below ? '+' : '-'}${excess}`;
  const fix = replace(end.span, moved, `${below ? 'Start' : 'End'} the range at ${name} = ${moved}`);
  // Where the range ends in a name, the message gives both: "at i = n = 10".
  const symbolic =
    end.kind === 'number'
      ? message
      : message.replace(new RegExp(`(?<= )${name} = `), () => `${name} = ${text(end)} = `);
  return [symbolic + rule, fix];
}
