/** The rows that one problem gets: one for each noise level, start and seed. */
import type { Experiment, NoiseChoice } from '../../language/program';
import { NO_NOISE } from '../../language/vocabulary';
import type { ProblemInfo } from '../api/results';
import { canonical, digest } from './digest';
import type { PlannedProblem } from './plan';
import type { PlannedStart } from './starts';

export interface PlannedRow {
  info: ProblemInfo;
  problem: PlannedProblem;
}

/** No noise, the declared start and seed 1 add nothing to a key, so adding a clause keeps the results that there are. */
export function* variantsOf(
  row: PlannedRow,
  { noise: levels, seeds }: Experiment,
  starts?: PlannedStart[],
): Generator<PlannedRow> {
  for (const noisy of levels?.map((level) => withNoise(row, level)) ?? [row]) {
    for (const [at, start] of (starts ?? [undefined]).entries()) {
      const started = start ? withStart(noisy, start, at + 1) : noisy;
      if (!seeds) yield started;
      else for (let seed = 1; seed <= seeds; seed++) yield withSeed(started, seed);
    }
  }
}

function withNoise({ info, problem }: PlannedRow, { label, noise }: NoiseChoice): PlannedRow {
  return {
    info: { ...info, label: `${info.label}, ${label}`, noise: noise ?? NO_NOISE, noiseLabel: label },
    problem: noise ? { ...problem, noise, digest: digest(problem.digest, canonical(noise)) } : problem,
  };
}

function withStart({ info, problem }: PlannedRow, start: PlannedStart, number: number): PlannedRow {
  return {
    info: { ...info, label: `${info.label}, start ${start.title}`, start: number, startLabel: start.label },
    problem: { ...problem, start, digest: start.text ? digest(problem.digest, start.text) : problem.digest },
  };
}

function withSeed({ info, problem }: PlannedRow, seed: number): PlannedRow {
  const unseededDigest = problem.noise ? undefined : problem.digest;
  return {
    info: { ...info, label: `${info.label}, seed ${seed}`, seed, unseededLabel: info.label },
    problem:
      seed > 1 ? { ...problem, digest: digest(problem.digest, `seed ${seed}`), unseededDigest } : problem,
  };
}
