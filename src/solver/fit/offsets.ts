// A model of raw time stamps describes the year 1970: a·exp(−t/τ) then needs an amplitude that no double can hold.
import { extent } from 'd3-array';
import type { Problem } from '../../compiler/problem';
import { brief } from '../run/messages';

/** An input is far from 0 at so many times its range: for a fit that has converged, and for one that has not. */
const FAR = { converged: 300, failed: 10 };

/** Advice on an input whose offset dwarfs its range, if the model subtracts nothing from it. */
export function offsetAdvice({ columns = [], fits }: Problem, hasConverged: boolean): string | undefined {
  const ratio = hasConverged ? FAR.converged : FAR.failed;
  const isFar = (values: Float64Array): boolean =>
    !values.some((value) => ratio * Math.abs(value - values[0]) > Math.abs(values[0]));
  if (!columns.some(isFar)) return undefined;
  for (const { predictors, used, tables } of fits?.() ?? [])
    for (const { name, values, isShifted } of predictors) {
      const counted = values.filter((_, row) => used[row]);
      const [low = 0, high = 0] = extent(counted);
      if (isShifted || low === high || !isFar(counted)) continue;
      const column = tables.length === 1 && /^[a-z]\w*$/i.test(name) ? `${tables[0]}.${name}` : undefined;
      return (
        `${name} spans only ${brief(high - low)} at an offset of ${brief(low)}, so the unknowns describe the model far from the data. ` +
        `Count it from its first row${column ? `: write ${column} - min(${column}) in the model` : ', by subtracting its min'}.`
      );
    }
  return undefined;
}
