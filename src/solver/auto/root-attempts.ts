// Further attempts at a root, for a run that has ended at a minimum of ‖F‖.
import { OutOfMemory } from '../../wasm/arena';
import { intervalsOf } from '../bounds/intervals';
import { SpectralResidual } from '../equations/spectral';
import type { EquationSystem } from '../equations/system';
import { STARTS } from '../fit/constants';
import { Guesses } from '../fit/guesses';
import { Random } from '../fit/random';
import { overriding } from '../problem/overriding';
import { type InnerResult, innerRun } from '../run/inner-run';
import { minimize } from '../run/loop';
import type { CallOptions } from '../run/programs';
import { ROOT_TOLERANCE } from '../run/root-test';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import type { Attempt } from './attempts';
import { Auto } from './auto';
import { POLICY, ROOTS } from './constants';
import { AUTO_NEEDS } from './policy';
import { RootSearch, type Steps } from './root-search';

type Found = Omit<Attempt, 'isLast'>;

/**
 * From the run's start, DF-SANE and then plain minimizing; after that, Newton's method from drawn starts. Gives the
 * first root that is found, or else a minimum that is clearly lower than the iterate, if there is one.
 */
export function findOtherRoot(run: Run, system: EquationSystem, options: CallOptions): Found {
  try {
    const declared = run.space.view(run.start).slice();
    const x = system.isSquare ? rootFrom(run, declared, true) : undefined;
    if (x) return { x, how: 'a new start with DF-SANE' };
    if (run.space.n > POLICY.maxRetried) return {};
    const minimum = run.source.constraints || system.projects ? undefined : minimumFromStart(run, options);
    const isLower = minimum !== undefined && minimum.f < (1 - STARTS.clearGain) * run.f;
    const lower = isLower ? { x: minimum.x, how: 'a new start with minimizing alone' } : {};
    if (isLower && Math.sqrt(minimum.f) <= ROOT_TOLERANCE) return lower;
    return rootFromDraws(run, declared) ?? lower;
  } catch (error) {
    if (error instanceof OutOfMemory) return {};
    throw error;
  }
}

/** Newton's steps may have led into another valley than the one in which the start lies. */
function minimumFromStart(outer: Run, options: CallOptions): InnerResult {
  const problem = overriding(outer.source, { equations: undefined });
  const solve = (run: Run): End => minimize(run, new Auto(run, options));
  return innerRun(
    outer,
    problem,
    { needs: AUTO_NEEDS, solve },
    { iterations: POLICY.slowRun + POLICY.retryIterations },
  );
}

function rootFromDraws(run: Run, declared: Float64Array): Found | undefined {
  const { space, source } = run;
  const [random, bounds] = [new Random(), intervalsOf(source, space.arena)];
  const guesses = new Guesses(random, []);
  const last = run.evaluations + Math.min(ROOTS.evaluations, run.evaluationsLeft / 2);
  for (let attempt = 0; attempt < ROOTS.starts && run.evaluations < last && !run.interruption; attempt++) {
    // Starts around the declared one, ever further out, take turns with starts of any size.
    const start = declared.map((value, j) =>
      attempt % 2
        ? guesses.draw(bounds, j)
        : value + (1 + attempt / 2) * (1 + Math.abs(value)) * (random.uniform() - 0.5),
    );
    const x = rootFrom(run, start, false);
    if (x) return { x, how: 'a search for another start', hasLeftStart: true };
  }
  return undefined;
}

function rootFrom(outer: Run, start: Float64Array, isSpectral: boolean): Float64Array | undefined {
  const solve = (run: Run): End => {
    const search = new RootSearch(run);
    function* stages(): Steps<End> {
      const end = yield* search.seek(isSpectral ? new SpectralResidual(run, search.system) : undefined);
      return end ?? (search.settles() ? CONVERGED : { status: 'stalled' });
    }
    const steps = stages();
    return minimize(run, {
      start: () => search.start(),
      test: () => undefined,
      step: () => steps.next().value ?? 'moved',
    });
  };
  const problem = overriding(outer.source, { writeStart: (x) => outer.space.view(x).set(start) });
  const iterations = isSpectral ? ROOTS.spectralIterations : ROOTS.iterations;
  const { status, x, f } = innerRun(outer, problem, { needs: ['gradient'], solve }, { iterations });
  // From a wild start, a large residual can pass for rounding.
  const isSmall = Math.sqrt(f) <= ROOT_TOLERANCE || f <= ROOTS.roundingGain * outer.f;
  return status === 'converged' && isSmall ? x : undefined;
}
