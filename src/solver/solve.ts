import type { Problem } from '../compiler/problem';
import { type Arena, OutOfMemory } from '../compiler/wasm/arena';
import { solveAutomatically } from './auto/attempts';
import { Driver } from './driver';
import { Halt } from './halt';
import { Run } from './run';
import { Space } from './space';
import { type Observer, type Outcome, Refusal, type Settings } from './types';

/**
 * Runs one method on one problem. It allocates in the problem's arena and frees nothing: call it inside
 * `arena.scoped`, and read `x` there. What the objective throws passes through.
 */
export function solve(problem: Problem, arena: Arena, settings: Settings, observer: Observer = {}): Outcome {
  let run: Run | undefined;
  try {
    const space = new Space(arena, problem.n);
    if (settings.method.isAuto) return solveAutomatically(problem, space, settings, observer);
    run = new Run(problem, space, settings, observer);
    const driver = new Driver(run, settings.method);
    run.start();
    return driver.iterate();
  } catch (signal) {
    if (run && signal instanceof Halt) return run.outcome(signal);
    if (signal instanceof Refusal) return refused(signal.message);
    if (signal instanceof OutOfMemory)
      return refused(`${signal.message} Try a smaller n, or a method that keeps fewer vectors, such as hz.`);
    throw signal;
  }
}

function refused(message: string): Outcome {
  const counts = {
    iterations: 0,
    evaluations: 0,
    gradients: 0,
    rejected: 0,
    restarts: 0,
    fallbacks: 0,
    seconds: 0,
  };
  const trace = {
    iteration: [],
    evaluations: [],
    seconds: [],
    f: [],
    gradientNorm: [],
    stepLength: [],
    restart: [],
  };
  return { status: 'error', message, ...counts, f: NaN, f0: NaN, gradientNorm: NaN, trace };
}
