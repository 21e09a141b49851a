import type { Fault } from '../../compiler/algorithm/emit/layout';
import type { Span } from '../../language/model';
import { brief } from './messages';

/** A mistake in a method that shows only when it runs. */
export class MethodError extends Error {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }
}

/** The problem fails a method's `require`, and is skipped. */
export class UnsuitedProblem extends Error {}

/** Each is given the two numbers that compiled code reports. */
export const FAULT_MESSAGES: Record<Fault, (a: number, b: number) => string> = {
  lengths: (a, b) => `The sizes do not match: one is ${a}, and the other ${b}.`,
  index: (index, length) =>
    !Number.isInteger(index)
      ? `The index ${brief(index, 8)} is not a whole number.`
      : `The index ${index} is out of range: ${length === 0 ? 'there are no items yet' : `it may be from 1 to ${length}`}.`,
  size: (size) => `A size must be a whole number, 0 or more, and this is ${brief(size, 8)}.`,
  step: (step) => `The step of a range cannot be ${step}.`,
  empty: () => 'There are no items yet. Push one first, or test len(...) > 0.',
  range: (from, to) => `The range ${from}..${to} runs backwards. An empty one ends just before its start.`,
  reshape: (wanted, given) => `The new shape holds ${wanted} numbers, and the vector has ${given}.`,
  square: (rows, columns) => `The matrix must be square, and this one is ${rows} by ${columns}.`,
  proxStep: (t) => `The step of 'prox' cannot be negative, and this is ${brief(t, 8)}.`,
  sample: (index, samples) =>
    `A batch holds whole numbers from 1 to ${samples}, the number of samples, and this one has ${brief(index, 8)}.`,
  batchSize: (size) =>
    `The size of a batch must be a whole number, 1 or more, and this is ${brief(size, 8)}.`,
  batchResiduals: () => 'The point of a batch has no residuals. Those of all samples are at(v).residuals.',
  symmetric: () =>
    'eigen needs a symmetric matrix, and this one is not. Its symmetric part is (A + transpose(A))/2.',
};
