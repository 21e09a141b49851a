/** Sizes that must agree. What cannot be told while typing is left to the call, and then to the run. */
import type { Term } from '../algorithm';
import { type Part, reach } from '../algorithm/walk';
import { CONSTANT_STEPS, SIZE_STEPS } from '../default-arguments';
import { indexFault, Interpreter, NotComputable } from '../interpreter';
import { DIMENSION, type Span } from '../model';
import { reachedNames } from '../operands';
import { SIZE_MESSAGES, withSizes } from '../size-messages';
import { SourceError } from '../source-error';
import type { Checker } from './checker';
import { formulaOf } from './formulas';
import {
  combine,
  CONDITION,
  CONSTANT,
  FREE,
  isWhole,
  literal,
  make,
  NUMBER,
  type Size,
  type Type,
  type Typed,
} from './types';

/** A prime, so that two different formulas in n are unlikely to agree at it. */
const SAMPLE_N = 1009;

type Fixed = Size & { kind: 'fixed' };

export function sizeN(span: Span): Size {
  const { term } = make({ kind: 'state', name: 'n' }, NUMBER, span);
  return { kind: 'fixed', term, text: 'n', sample: SAMPLE_N, usesN: true, usesParameters: false };
}

export function sizeOfCount(count: number, span: Span): Fixed {
  const { term } = literal(count, span);
  return { kind: 'fixed', term, text: String(count), sample: count, usesN: false, usesParameters: false };
}

export function vectorOfN(span: Span): Type {
  return { kind: 'vector', rows: sizeN(span) };
}

/** A number as a size, if it is a constant that can be worked out. Messages call it `written`, or by its own text. */
export function sample({ term, varies }: Typed, checker: Checker, written?: string): Fixed | undefined {
  if (varies !== CONSTANT) return undefined;
  if (term.kind === 'number') return { ...sizeOfCount(term.value, term.span), term };
  const { expression, definitions } = formulaOf(term, checker);
  try {
    const inputs = {
      arguments: { ...Object.fromEntries(checker.samples), [DIMENSION]: SAMPLE_N },
      maxSteps: checker.inModel ? SIZE_STEPS : CONSTANT_STEPS,
    };
    const value = new Interpreter(definitions, inputs).evaluate(expression);
    const names = reachedNames(expression, definitions);
    const [usesN, usesParameters] = [
      names.has(DIMENSION),
      [...checker.samples.keys()].some((name) => names.has(name)),
    ];
    const text =
      usesN || usesParameters
        ? written
          ? `the length of ${written}`
          : checker.text(term.span)
        : String(value);
    return { kind: 'fixed', term, text, sample: value, usesN, usesParameters };
  } catch (error) {
    if (error instanceof NotComputable || error instanceof SourceError) return undefined;
    throw error;
  }
}

/** A size as a term that holds anywhere in the algorithm, if there is one. */
export function sizeTerm(size: Size | undefined, checker: Checker): Term | undefined {
  if (size?.kind !== 'fixed') return undefined;
  if (!size.usesN && !size.usesParameters) return literal(size.sample, size.term.span).term;
  const isLocal = (part: Part): boolean =>
    part.kind === 'call' || (part.kind === 'variable' && !checker.samples.has(part.name));
  return reach([size.term]).some(isLocal) ? undefined : size.term;
}

/** The vector or matrix of zeros of a type, if its sizes are known. */
export function zerosOf(type: Type, span: Span, checker: Checker): Term | undefined {
  const sizes = type.kind === 'matrix' ? [type.rows, type.columns] : [type.rows];
  const axes = sizes
    .flatMap((size) => sizeTerm(size, checker) ?? [])
    .map((length) => ({ index: '#', length }));
  if (axes.length < sizes.length) return undefined;
  return make({ kind: 'fill', axes, body: literal(0, span).term }, type, span).term;
}

function isLiteral(size?: Size): size is Fixed & { usesN: false } {
  return size?.kind === 'fixed' && !size.usesN && !size.usesParameters;
}

function demand(condition: Term, message: string, span: Span, { place }: Checker): void {
  if (!place.guarded) place.findings.conditions.push({ condition, message, span });
}

/** Checks a number that decides how much memory something takes. */
export function asSize(value: Typed, checker: Checker, written?: string): Size | undefined {
  // Those of an objective are checked with its arguments.
  if (checker.inModel) return sample(checker.constant(value, 'A size'), checker, written);
  const { term } = value;
  const { span } = term;
  if (value.varies === FREE)
    checker.refuse(
      span,
      'A size cannot depend on the state of the iteration, since memory is set aside before the run. It may use parameters, n and len(h).',
    );
  const size = sample(value, checker, written);
  if (!size) return undefined;
  if (term.kind === 'variable') checker.sizes.add(term.name);
  const rule = 'A size must be a whole number, and not negative';
  if (isLiteral(size) && !(Number.isInteger(size.sample) && size.sample >= 0))
    return void checker.refuse(span, `${rule}, but this is ${size.sample}.`);
  const zero = literal(0, span).term;
  const natural = make({ kind: 'compare', operator: '>=', left: term, right: zero }, CONDITION, span);
  if (!isLiteral(size) && term.kind !== 'state')
    demand(
      combine(isWhole(value), 'and', natural, CONDITION).term,
      `${rule}, but ${size.text} is not.`,
      span,
      checker,
    );
  return size;
}

function describeSize(size: Size): string {
  if (size.kind === 'fixed') return size.text;
  return size.kind === 'items' ? 'the length of a history' : 'the number of residuals';
}

/** Whether they are equal at the defaults, or with `always`, whatever the arguments. Undefined if that is not known. */
export function sameSize(
  left: Size | undefined,
  right: Size | undefined,
  always = false,
): boolean | undefined {
  if (left?.kind !== 'fixed' || right?.kind !== 'fixed') return undefined;
  return always && !(isLiteral(left) && isLiteral(right)) ? undefined : left.sample === right.sample;
}

/** A size that is worked out from two others, if both are known. */
export function sizeFrom(
  first: Size | undefined,
  operator: '*' | 'min',
  second: Size | undefined,
  span: Span,
): Size | undefined {
  if (first?.kind !== 'fixed' || second?.kind !== 'fixed') return undefined;
  const value = operator === '*' ? first.sample * second.sample : Math.min(first.sample, second.sample);
  if (isLiteral(first) && isLiteral(second)) return sizeOfCount(value, span);
  if (operator === 'min' && first.text === second.text) return first;
  const [a, b] = [first, second].map(({ text }) => (/^\w+$/.test(text) ? text : `(${text})`));
  const { term } = make(
    operator === '*'
      ? { kind: 'chain', first: first.term, rest: [{ operator, operand: second.term }] }
      : { kind: 'builtin', name: 'min', arguments: [first.term, second.term] },
    NUMBER,
    span,
  );
  const text = operator === '*' ? `${a}*${b}` : `min(${first.text}, ${second.text})`;
  return {
    kind: 'fixed',
    term,
    text,
    sample: value,
    usesN: first.usesN || second.usesN,
    usesParameters: first.usesParameters || second.usesParameters,
  };
}

/** The size that both must have. */
export function agree(
  left: Size | undefined,
  right: Size | undefined,
  span: Span,
  checker: Checker,
  sentence = SIZE_MESSAGES.same,
): Size | undefined {
  if (!left || !right) return left ?? right;
  const message = (): string => withSizes(sentence, describeSize(left), describeSize(right));
  if (left.kind !== 'fixed' || right.kind !== 'fixed') {
    const other = left.kind === 'items' ? right : right.kind === 'items' ? left : undefined;
    const ofProblem = other?.kind === 'residuals' || (other?.kind === 'fixed' && other.text === 'n');
    if (ofProblem && !checker.place.guarded) return void checker.refuse(span, message());
    return left.kind === 'fixed' ? left : right;
  }
  const [first, second] = [left.groups, right.groups];
  if (first && second && JSON.stringify(first.names) !== JSON.stringify(second.names))
    return void checker.refuse(
      span,
      `The groups of ${first.title} and of ${second.title} differ, or come in another order.`,
    );
  if (left.sample === right.sample && left.text === right.text) return second ? right : left;
  if (isLiteral(left) && isLiteral(right)) return void checker.refuse(span, message());
  const equal = make(
    { kind: 'compare', operator: '==', left: left.term, right: right.term },
    CONDITION,
    span,
  );
  demand(equal.term, message(), span, checker);
  if (
    left.sample !== right.sample &&
    (left.usesN || right.usesN) &&
    !checker.restrictsN &&
    !checker.place.guarded
  )
    checker.reporter.warning(
      span,
      `${message()} If the method is only for problems where they agree, say so: require ${left.text} == ${right.text}`,
    );
  return right.usesN ? right : left;
}

/** The type of a sum of two vectors or matrices, or of a choice between them. */
export function agreeAll(left: Type, right: Type, span: Span, checker: Checker, sentence?: string): Type {
  const rows = agree(left.rows, right.rows, span, checker, sentence);
  return {
    kind: left.kind,
    rank: left.rank,
    rows,
    columns: agree(left.columns, right.columns, span, checker, sentence),
  };
}

/** Whether a branch on this condition may be what keeps sizes right. */
export function guardsSizes({ term, varies }: Typed): boolean {
  return varies === CONSTANT || reach([term]).some((part) => part.kind === 'state' && part.name === 'n');
}

export function checkIndex(name: string, index: Typed, size: Size | undefined, checker: Checker): void {
  // An objective's indices are tried with its arguments.
  const at = checker.inModel ? undefined : sample(index, checker);
  if (!isLiteral(at) || checker.place.guarded) return;
  const { span } = index.term;
  if (isLiteral(size) || !Number.isInteger(at.sample)) {
    const fault = indexFault(name, at.sample, { from: 1, length: isLiteral(size) ? size.sample : 0 }, {});
    if (fault) checker.refuse(span, fault);
  } else if (at.sample < 1)
    checker.refuse(span, `Indices start at 1. The last item is ${name}[len(${name})].`);
}
