import { valueFunction } from '../../math/values';
import { overriding } from '../problem/overriding';
import { scaled } from '../problem/scaled';
import type { Sizes } from '../problem/sizes';
import { solveReformulated } from '../run/reformulated';
import type { Run } from '../run/run';
import type { End } from '../run/types';

export type Solve = (run: Run) => End;

/** Runs a solver from `start` on the problem divided by its `sizes`, or with each unknown that is not 0 in its logarithm. */
export function solveScaled(
  run: Run,
  solve: Solve,
  sizes: Sizes,
  start: Float64Array,
  inLogarithms: boolean,
  source = run.source,
): End {
  const { space, clock } = run;
  // Powers of 2 change no digit, so an unknown on its bound stays there. Residuals take the root of f's unit.
  const [pow, log2] = clock.exclude(() => [valueFunction('pow'), valueFunction('log2')]);
  const rounded = (size: number): number => pow(2, Math.round(log2(size)));
  const root = rounded(Math.sqrt(sizes.objective));
  const units = {
    objective: root * root,
    unknowns: sizes.unknowns.map(rounded),
    constraints: sizes.constraints.map(rounded),
  };
  const started = overriding(source, {
    writeStart: (x) => space.view(x).set(start),
    unknowns: source.unknowns?.map((unknown) => ({ ...unknown, hasStart: true })),
  });
  const problem = clock.exclude(() => scaled(started, space, units, inLogarithms ? start : undefined));
  const writeMultipliers = (found: Float64Array, original: Float64Array): void => {
    for (let i = 0; i < found.length; i++) original[i] = (found[i] * units.objective) / units.constraints[i];
  };
  return solveReformulated(
    run,
    { problem, writeOriginal: problem.writeOriginal, writeMultipliers },
    { needs: ['gradient', 'hessian'], solve },
  );
}
