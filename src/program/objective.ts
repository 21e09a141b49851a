/** An objective that another program computes. */
import type { Patience } from './channel';
import { countOf } from './messages';
import { load, type LoadedProgram, reporting, stringsIn } from './processes';
import { type ObjectiveDescription, type ProgramCall, ProgramError } from './types';

/** All of it throws a `ProgramError` if the program fails. */
export interface OutsideObjective {
  readonly description: ObjectiveDescription;
  value(x: Float64Array): number;
  /** These two only if it has a gradient. */
  evaluate(x: Float64Array, gradient: Float64Array): number;
  gradient(x: Float64Array, gradient: Float64Array): void;
  /** Once this says no, the program is ended and the call gives NaN. Without it, one that hangs is ended with its worker. */
  isPatient?: Patience;
}

export function openObjective(given: ProgramCall): OutsideObjective {
  const call = { ...given };
  const loaded = reporting(call, () => load(call, 'objective'));
  const description = reporting(call, () => described(loaded));
  const n = description.x0.length;
  let { process: program } = loaded;

  const ask = (kind: 'FUNC' | 'GRAD' | 'BOTH', x: Float64Array, count: number): Float64Array =>
    reporting(call, () => {
      // Another objective of the same program may have been opened since.
      if (program.call !== call || !program.channel.isOpen) program = load(call, 'objective').process;
      program.channel.send(kind, [x]);
      const answer = program.receive(['OKAY'], objective.isPatient);
      const numbers = answer?.numbers ?? new Float64Array(count).fill(NaN);
      if (numbers.length === count) return numbers;
      throw program.broken(`answered ${kind} with ${countOf(numbers)}, where it takes ${count}.`);
    });

  const objective: OutsideObjective = {
    description,
    value: (x: Float64Array) => ask('FUNC', x, 1)[0],
    gradient: (x: Float64Array, gradient: Float64Array) => gradient.set(ask('GRAD', x, n)),
    evaluate(x: Float64Array, gradient: Float64Array): number {
      const numbers = ask('BOTH', x, 1 + n);
      gradient.set(numbers.subarray(1));
      return numbers[0];
    },
  };
  return objective;
}

function described({ process: program, description, fields, numbers }: LoadedProgram): ObjectiveDescription {
  const n = numbers.length / 3;
  if (n === 0 || !Number.isInteger(n))
    throw program.broken(`described itself with ${countOf(numbers)}, where it takes x0, lower and upper.`);
  const [x0, lower, upper] = [0, 1, 2].map((part) => numbers.slice(part * n, (part + 1) * n));
  const names = fields.names === undefined ? undefined : stringsIn(fields.names);
  const refuse = (message: string): never => {
    throw new ProgramError(message, { files: description.files });
  };
  if (names && (names.length !== n || new Set(names).size !== n))
    refuse(`The objective has ${n} unknowns, so 'names' must hold ${n} different names.`);
  for (let i = 0; i < n; i++) {
    const unknown = names?.[i] ?? `unknown ${i + 1}`;
    if (!Number.isFinite(x0[i])) refuse(`The objective's x0 is ${x0[i]} for ${unknown}, and must be finite.`);
    if (!(lower[i] <= upper[i] && lower[i] < Infinity && upper[i] > -Infinity))
      refuse(`No value of ${unknown} lies between its bounds, ${lower[i]} and ${upper[i]}.`);
  }
  return { ...description, x0, lower, upper, ...(names && { names }), hasGradient: fields.gradient === true };
}
