/** Times of runs as the command line reports them, so that any build of Nadir can be measured in the same way. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Options } from './measure';
import { pythonEnvironment, type Timing } from './peers';

// prettier-ignore
export const PROBLEMS = [
  'ext_rosenbrock', 'ext_powell', 'tridia', 'engval1', 'arwhead', 'perturbed_quadratic', 'raydan1', 'ext_trigonometric',
  'cosine', 'dixmaanf',
];
export const TOLERANCE = 1e-6;

export interface Run extends Timing {
  problem: string;
  method: string;
  status: string;
  f: number;
  products?: number;
  violation?: number;
}

export interface Study {
  declarations?: string;
  problems: string[];
  methods: string[];
  /** The stop test and the limits. */
  clauses: string;
  repeats: number;
}

export function sizes(options: Options, usual = '100,10000,1000000'): number[] {
  return (options.sizes ?? usual).split(',').map(Number);
}

/** Runs of a large problem are cut short, and those of a small one repeated until their code is warm. */
export function effortAt(n: number): { iterations: number; repeats: number } {
  if (n > 1e5) return { iterations: 12, repeats: 2 };
  return n > 1e3 ? { iterations: 200, repeats: 5 } : { iterations: 200, repeats: 200 };
}

export function studyAt(n: number, methods: string[], problems = PROBLEMS): Study {
  const { iterations, repeats } = effortAt(n);
  const clauses = `stop when norm_inf(g) <= ${TOLERANCE}  limit iterations = ${iterations}`;
  return { problems: problems.map((name) => `${name}(n = ${n})`), methods, clauses, repeats };
}

/** `build` is a folder with dist/cli.js. */
export function nadirJson<Answer>(build: string, ...words: string[]): Answer {
  const command = [join(build, 'dist', 'cli.js'), ...words, '--format', 'json'];
  return JSON.parse(
    execFileSync(process.execPath, command, {
      env: pythonEnvironment,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      stdio: 'pipe',
    }),
  );
}

/** Every repeat of every run, on one worker. Each method is labelled by its text. */
export function timeRuns(scratch: string, study: Study, build = '.'): Run[] {
  const { declarations = '', problems, methods, clauses, repeats } = study;
  const file = join(scratch, 'timed.nadir');
  writeFileSync(
    file,
    `${declarations}
    experiment timed {
      problems ${problems.join(', ')}
      methods ${methods.map((method) => `${method} as "${method}"`).join(', ')}
      starts random(count = ${repeats}, radius = 0)
      ${clauses}
    }`,
  );
  type Results = { experiments: { runs: Run[] }[] };
  const { experiments } = nadirJson<Results>(build, 'run', file, '--no-cache', '--jobs', '1');
  return experiments[0].runs.map((run) => ({ ...run, converged: run.status === 'converged' }));
}

export function fastest<Timed extends { seconds: number }>(timings: Timed[]): Timed {
  return timings.reduce((best, next) => (next.seconds < best.seconds ? next : best));
}

export function fastestRun(runs: Run[], problem: string, method: string): Run {
  return fastest(runs.filter((run) => run.problem === problem && run.method === method));
}

export const perIteration = ({ seconds, iterations }: Timing): number => seconds / iterations;
export const perEvaluation = ({ seconds, evaluations }: Timing): number => seconds / evaluations;
