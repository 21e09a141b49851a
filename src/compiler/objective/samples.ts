import type { Interpreter } from '../../language/interpreter';
import type { Range, Tables } from '../../language/model';
import { rangeLength } from '../../language/scalar-functions';
import type { Vector } from '../../wasm/arena';
import type { Environment } from '../execute/executable';
import { addTransposes, copyInto, inputName } from '../lower/inputs';
import type { Samples } from '../problem';
import type { Programs } from './programs';

/** `programsOf` gives those of a `BatchLowering`. `prepare` is what any evaluation at x must do first. */
export function samplesOf(
  ranges: readonly Range[],
  interpreter: Interpreter,
  environment: Environment,
  tables: Tables,
  programsOf: () => Programs,
  prepare: (x: Vector) => void,
): Samples {
  const lengths = ranges.map((range) => {
    const { from, to } = interpreter.ends(range);
    return rangeLength(from, to, 1);
  });
  const distinct = [...new Set(lengths)];
  const total = (some: number[]): number => some.reduce((sum, length) => sum + length, 0);
  const count = total(distinct);
  return {
    count,
    load(capacity) {
      const { lowered, valueAndGradient } = programsOf();
      const inputs = new Map(environment.inputs).set(inputName.batchSize, capacity);
      addTransposes(environment.arena, inputs, tables, lowered.sparse);
      lowered.numbers.forEach((table, nth) =>
        inputs.set(inputName.numbers(nth), copyInto(environment.arena, table)),
      );
      lengths.forEach((length, nth) =>
        inputs.set(inputName.samplesBefore(nth), total(distinct.slice(0, distinct.indexOf(length)))),
      );
      const { frame, run, valueOnly, setInput } = valueAndGradient.loadNative({ ...environment, inputs });
      return (x, batch, size, gradient) => {
        prepare(x);
        setInput(inputName.batchSize, size);
        setInput(inputName.batchScale, count / size);
        return gradient === undefined ? valueOnly(frame, x, batch, x) : run(frame, x, batch, gradient);
      };
    },
  };
}
