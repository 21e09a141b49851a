/** A problem as a method sees it under `noise`. */
import type { Problem } from '../../compiler/problem';
import type { Noise } from '../../language/program';
import { HASHES } from '../../math/hash';
import { valueFunction } from '../../math/values';
import type { Arena, Vector } from '../../wasm/arena';
import { overriding } from './overriding';

/** The language's `uniform` and `normal` start their hashes from 0, 1 and 2, so a method's own draws are independent. */
const STREAM = -1;

export interface NoiseWatcher {
  evaluations(): number;
  /** `isPaid`: it is the first since the count of evaluations rose. `gradient` is the noisy one. */
  saw(x: Vector, exact: number, seen: number, gradient: Vector | undefined, isPaid: boolean): void;
}

/**
 * The draws are functions of the seed, the count of evaluations, and the number of calls since that count rose. So the
 * k-th evaluation of any method has the same ones, and a gradient that only a replay computes shifts none of the later.
 * It offers no residuals, since they would give f away. Hessians and constraints stay exact.
 */
export function noisy(
  problem: Problem,
  arena: Arena,
  noise: Noise,
  seed: number,
  watcher: NoiseWatcher,
): Problem {
  const [hash, log, sin, cos] = (['hash', 'log', 'sin', 'cos'] as const).map(valueFunction);
  const first = hash(STREAM, seed);
  let [count, calls, key] = [NaN, 0, 0];
  const uniform = (index: number): number => (hash(key, index) + 0.5) / HASHES;
  // Box and Muller (1958): these give two independent normals for each even index.
  const radius = (index: number): number => Math.sqrt(-2 * log(uniform(index)));
  const angle = (index: number): number => 2 * Math.PI * uniform(index + 1);

  /** Adds noise to the gradient, and returns that of f. */
  const draw = (f: number, gradient?: Vector): number => {
    calls = count === watcher.evaluations() ? calls + 1 : 0;
    count = watcher.evaluations();
    key = hash(hash(first, count), calls);
    if (gradient !== undefined && noise.gradient > 0)
      for (let i = 0, at = gradient / 8; i < problem.n; i += 2) {
        const size = noise.gradient * radius(i);
        const turn = angle(i);
        arena.doubles[at + i] += size * cos(turn);
        if (i + 1 < problem.n) arena.doubles[at + i + 1] += size * sin(turn);
      }
    if (!Number.isFinite(f)) return 0;
    const turn = angle(-2);
    return radius(-2) * (f * noise.relative * cos(turn) + noise.absolute * sin(turn));
  };

  /** `rest` is what the whole f has beyond this part. Without it, the part only stands in for f. */
  const wrap = (part: Problem, rest?: (x: Vector) => number): Problem => {
    const { structure, penalty, samples, roundKinks } = part;
    const blurred = (x: Vector, value: number, gradient?: Vector): number => {
      const f = value + (rest?.(x) ?? 0);
      const error = draw(f, gradient);
      if (rest) watcher.saw(x, f, f + error, gradient, calls === 0);
      return value + error;
    };
    return overriding(part, {
      value: (x) => blurred(x, part.value(x)),
      evaluate: (x, gradient) => blurred(x, part.evaluate(x, gradient), gradient),
      native: undefined,
      equations: undefined,
      fits: undefined,
      kinks: undefined,
      structure: structure && { squares: () => undefined, sparsity: structure.sparsity },
      samples: samples && {
        count: samples.count,
        load(capacity) {
          const onBatch = samples.load(capacity);
          return (x, batch, size, gradient) => {
            const value = onBatch(x, batch, size, gradient);
            return value + draw(value + (rest?.(x) ?? 0), gradient);
          };
        },
      },
      // All the noise goes to the smooth part, so that a prox stays exact.
      penalty: penalty && { ...penalty, loadSmooth: () => wrap(penalty.loadSmooth(), penalty.loadValue()) },
      roundKinks() {
        const round = roundKinks?.();
        return round && ((width) => wrap(round(width)));
      },
    });
  };
  return wrap(problem, () => 0);
}
