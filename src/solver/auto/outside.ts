import { Descent } from '../descent/descent';
import { DifferenceLbfgs } from '../descent/difference-lbfgs';
import { limitedMemory } from '../descent/lbfgsb';
import type { Solver } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';

/** L-BFGS keeps between `least` and `most` pairs, of about these `numbers` in all. */
const PAIRS = { least: 10, most: 30, numbers: 1e6 };

/** `auto` for another program's objective. Its calls are dear, so L-BFGS has a long memory and ends at the stop test. */
export function outsideAuto(run: Run, options: CallOptions): Solver {
  const { differences } = run.source.outside!;
  if (differences && !options.given.search) return new DifferenceLbfgs(run, differences);
  const memory = Math.min(Math.max(Math.floor(PAIRS.numbers / run.space.n), PAIRS.least), PAIRS.most);
  const [descent, direction] = [new Descent(run, options), limitedMemory(run, memory)];
  return { strategy: run.box ? 'L-BFGS-B' : 'L-BFGS', step: () => descent.step(direction) };
}
