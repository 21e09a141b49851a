/** The way into the solver: pairs a method with a problem, makes the run, and completes its outcome. */
import { once } from '../compiler/execute/once';
import type { Problem } from '../compiler/problem';
import { featuresOf } from '../compiler/algorithm';
import { type Algorithm, keywordsOf, mapAlgorithms } from '../language/algorithm';
import { forArguments, forSystem } from '../language/algorithm/specialize';
import { placeName } from '../language/source';
import { ProgramError, statusOf } from '../program/types';
import { type Arena, OutOfMemory, type Vector } from '../wasm/arena';
import { activeSet, describeViolations } from './analysis/active-set';
import { sizesAtEnd } from './analysis/end-sizes';
import { leastMultipliers } from './analysis/free-space';
import { kinkAtEnd } from './analysis/kink';
import { autoMethod } from './auto/method';
import { withEvidence } from './claims';
import { insideLagrangian } from './constrained/augmented-lagrangian';
import { MultiplierEstimate } from './constrained/multipliers';
import { compiledMethod } from './methods/compiled';
import { nativeMethod } from './methods/native';
import { outsideMethod } from './methods/outside';
import { Lagrangian } from './problem/lagrangian';
import { offsetAdvice } from './fit/offsets';
import { pair } from './problem/pairing';
import { MAX_LISTED } from './result';
import { MethodError, UnsuitedProblem } from './run/faults';
import type { Judge } from './run/judge';
import { projectionSentence } from './run/messages';
import { notRun, outcomeOf } from './run/outcome';
import { type Method, Run } from './run/run';
import type { Criteria, End, Observer, Outcome, Settings } from './run/types';

/**
 * Runs one method on one problem. It allocates in the problem's arena and frees nothing: call it inside
 * `arena.scoped`, and read `x` there. What the objective throws passes through.
 */
export function solve(problem: Problem, arena: Arena, settings: Settings, observer: Observer = {}): Outcome {
  let method: Method;
  try {
    method = methodOf(settings, problem);
  } catch (error) {
    if (error instanceof ProgramError) return notRun(statusOf(error), error.message);
    throw error;
  }
  return solveWith(
    method,
    problem,
    arena,
    { ...settings, stop: settings.stop && forProblem(settings.stop, problem) },
    observer,
  );
}

function forProblem(algorithm: Algorithm, { n, equations }: Problem): Algorithm {
  return featuresOf(algorithm).has('square_system')
    ? forSystem(algorithm, equations?.count === n)
    : algorithm;
}

function methodOf({ method: written, program }: Settings, problem: Problem): Method {
  if (written.algorithm.body.kind === 'outside')
    return outsideMethod(written.algorithm.name, { ...program!, parameters: keywordsOf(written) }, problem);
  const call = mapAlgorithms({ ...written, algorithm: forArguments(written) }, (algorithm) =>
    forProblem(algorithm, problem),
  );
  const { name, body } = call.algorithm;
  if (body.kind !== 'native') return compiledMethod(call, problem);
  return name === 'auto' ? autoMethod(call, problem) : nativeMethod(name, call);
}

/** The same for any `Method`, such as one that runs another program. */
export function solveWith(
  given: Method,
  problem: Problem,
  arena: Arena,
  criteria: Criteria,
  observer: Observer = {},
): Outcome {
  try {
    const pairing = pair(problem, given, criteria.stop, criteria.noise !== undefined);
    if (pairing.kind === 'skip') return notRun('skipped', pairing.reason);
    const method = pairing.kind === 'lagrangian' ? insideLagrangian(given) : given;
    const run = new Run(problem, arena, method, criteria, observer);
    const end = withEvidence(run, runMethod(method, run));
    if (end.status === 'skipped' || (end.status === 'error' && run.k === 0))
      return notRun(end.status, end.message!);
    const outcome = outcomeOf(run, end);
    const kink = kinkAtEnd(run, given, end);
    if (kink) outcome.message = withCause(outcome.message, end, kink);
    const remarks = [run.meter?.describe(end), run.truth && exactPartSentence(run)];
    outcome.message = [outcome.message, ...remarks].filter(Boolean).join(' ');
    const impossible = outcome.x !== undefined && problem.explainImpossible?.(outcome.x);
    if (impossible) {
      const status = ['converged', 'stalled'].includes(outcome.status) ? 'undefined' : outcome.status;
      Object.assign(outcome, { status, message: impossible, f: Infinity });
    }
    const advice = outcome.status !== 'cancelled' && offsetAdvice(problem, outcome.status === 'converged');
    if (advice) outcome.message = `${advice} ${outcome.message}`.trim();
    return completed(outcome, run);
  } catch (error) {
    if (error instanceof ProgramError) return notRun(statusOf(error), error.message);
    if (!(error instanceof OutOfMemory)) throw error;
    return notRun(
      'error',
      `${error.message} Try a smaller n, or a method that keeps fewer vectors, such as hz.`,
    );
  }
}

/** Names what a method got past the noise. */
function exactPartSentence({ source, machine: { slots } }: Run): string | undefined {
  if (source.constraints) return 'The constraints, and any Hessian that it used, had no noise.';
  if (slots.products > 0) return 'The Hessian that it used had no noise.';
  const usesDifferences = source.outside?.differences && slots.gradients > 0;
  return usesDifferences ? 'The differences were of f without its noise.' : undefined;
}

/** A cause that is known takes the place of the method's own guess. */
function withCause(message: string, { cause: guess }: End, cause: string): string {
  return guess && message.includes(guess)
    ? message.replace(guess, () => cause)
    : `${message.trimEnd()} ${cause}`;
}

function runMethod(method: Method, run: Run): End {
  try {
    const end = run.solveBy(method);
    // A solver may judge by values with noise. At a gradient of 0, the test is asked about a step of 0.
    const isMistaken =
      run.truth && end.status === 'converged' && !run.holds() && !run.holds(run.x, run.shown().f);
    return isMistaken ? { status: 'stalled' } : end;
  } catch (error) {
    if (error instanceof UnsuitedProblem) return { status: 'skipped', message: error.message };
    if (error instanceof ProgramError) return { status: statusOf(error), message: error.message };
    if (!(error instanceof MethodError)) throw error;
    return { status: 'error', message: `On ${placeName(error.span)}: ${error.message}` };
  } finally {
    run.clock.run(false);
  }
}

/** Adds what is known of the end point under any method. None of it is counted. */
function completed(outcome: Outcome, run: Run): Outcome {
  const { space, machine, truth } = run;
  const [problem, judge] = [truth?.problem ?? run.source, truth?.judge ?? run.judge];
  const { x } = outcome;
  if (x === undefined) return outcome;
  const reports = [
    ...Object.entries(outcome.trace.reports ?? {}).map(([name, values]) => [name, values.at(-1) ?? NaN]),
    ...(run.reports?.valuesAt(x) ?? []),
  ];
  if (reports.length > 0) outcome.reports = Object.fromEntries(reports);
  // A gradient that a penalty, a set or a bound holds back is not one that vanishes.
  const endsAtStart =
    outcome.status === 'converged' && outcome.iterations === 0 && outcome.gradientNorm === 0;
  if (endsAtStart && judge && space.maxAbs(judge.g) > 0) outcome.message = '';
  if (!problem.bounds && !problem.constraints) return outcome;
  const lagrangian = new Lagrangian(problem, space);
  outcome.violation ??= lagrangian.violation(x);
  if (outcome.conflict) return outcome;
  const found =
    run.multipliers ?? (outcome.status === 'error' ? undefined : judgedMultipliers(judge, lagrangian, x));
  const sizes = once(() => sizesAtEnd(problem, space, x));
  const multipliers = found ? leastMultipliers(lagrangian, x, found, sizes) : new Float64Array(lagrangian.m);
  const end = {
    x,
    multipliers,
    subgradient: run.subgradient,
    hasConverged: outcome.status === 'converged',
    sizes,
  };
  outcome.active = activeSet(lagrangian, end);
  if (lagrangian.m > 0 && lagrangian.m <= MAX_LISTED)
    outcome.multipliers = Array.from(multipliers, (value) => problem.sign * value + 0);
  if (endsAtStart && outcome.active.listed.some(({ multiplier }) => multiplier !== 0)) outcome.message = '';
  const projections = machine.slots.projections;
  const sentences = [
    outcome.message,
    describeViolations(outcome.active, end),
    projections > 0 && projectionSentence(projections),
  ];
  outcome.message = sentences.filter(Boolean).join(' ');
  return outcome;
}

/** Those of the judge; or new ones for `auto`, which has none if it projects. */
function judgedMultipliers(
  judge: Judge | undefined,
  lagrangian: Lagrangian,
  x: Vector,
): Float64Array | undefined {
  const known = judge?.multipliers();
  if (known || !judge || judge.usesProx || !lagrangian.problem.hasKinkedConstraints) return known;
  const estimate = new MultiplierEstimate(lagrangian);
  estimate.update(x, judge.g);
  return estimate.multipliers;
}
