import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { conjugateGradient } from 'fmin/src/conjugateGradient.js';
import { findPython } from '../../scripts/python.mjs';
import type { LoadedProblem } from '../loaded-problem';
import { bestSeconds } from '../measure';

export interface Timing {
  seconds: number;
  iterations: number;
  evaluations: number;
  converged: boolean;
}

export interface Task {
  loaded: LoadedProblem;
  iterations: number;
  tolerance: number;
  /** Seconds to spend on repeats. */
  budget: number;
}

export const python: string = findPython('scipy') ?? 'python3';

/** OpenBLAS picks its best kernel, on one thread. */
export const pythonEnvironment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_'))),
  OPENBLAS_NUM_THREADS: '1',
  OMP_NUM_THREADS: '1',
  NADIR_PYTHON: python,
};

const OPTIMIZED = ['-O3', '-march=native', '-DNDEBUG'];
const LIBRARIES = ['-I/usr/include/eigen3', '-lceres', '-lglog', '-llbfgs', '-lm'];

/** Builds a C++ program of this folder into `scratch`. */
export function buildPeer(name: string, scratch: string, ...objects: string[]): string {
  const program = join(scratch, name);
  execFileSync('c++', [...OPTIMIZED, '-o', program, `bench/peers/${name}.cpp`, ...objects, ...LIBRARIES]);
  return program;
}

/** Runs a peer, which prints JSON. */
export function askPeer<Answer>([command, ...words]: (string | number)[]): Answer {
  return JSON.parse(
    execFileSync(String(command), words.map(String), { encoding: 'utf8', env: pythonEnvironment }),
  );
}

export class Peers {
  private program?: string;

  constructor(private readonly folder: string) {}

  native(task: Task, mode: 'evaluate' | 'LBFGS++' | 'Ceres' | 'liblbfgs'): Timing {
    return this.ask([(this.program ??= this.build()), mode], task);
  }

  /** -ffast-math lets the compiler vectorize sums, and call glibc's vector exp, sin and cos. The solvers go without it. */
  private build(): string {
    const objectives = join(this.folder, 'objectives.o');
    execFileSync('cc', [...OPTIMIZED, '-ffast-math', '-c', '-o', objectives, 'bench/peers/objectives.c']);
    return buildPeer('solvers', this.folder, objectives);
  }

  /** fmin calls Nadir's compiled objective. Its own stop test, ‖g‖₂ ≤ 1e-5, cannot be turned off. */
  fmin({ loaded, iterations: maxIterations, tolerance, budget }: Task): Timing {
    const { arena, problem, start, gradient } = loaded;
    const point = arena.allocate(problem.n);
    const [x0, x, g] = [start, point, gradient].map((vector) => arena.view(vector, problem.n));
    let evaluations = 0;
    const solved = new Error('The stop test holds.');
    const objective = (at: number[], slope: number[]): number => {
      evaluations++;
      x.set(at);
      const f = problem.evaluate(point, gradient);
      let largest = 0;
      for (let i = 0; i < g.length; i++) largest = Math.max(largest, Math.abs((slope[i] = g[i])));
      if (largest <= tolerance) throw solved;
      return f;
    };
    const initial = Array.from(x0);
    const solve = (history?: { push(): void }): boolean => {
      try {
        const { fxprime } = conjugateGradient(objective, initial, { maxIterations, history });
        return fxprime.reduce((sum: number, slope: number) => sum + slope * slope, 0) <= 1e-10;
      } catch (error) {
        if (error !== solved) throw error;
        return true;
      }
    };
    // Keeping a history copies vectors, so the run that counts is not timed.
    let iterations = 0;
    const converged = solve({ push: () => void iterations++ });
    return {
      iterations: Math.max(1, iterations),
      evaluations,
      converged,
      seconds: bestSeconds(solve, budget),
    };
  }

  private ask(command: string[], { loaded, iterations, tolerance, budget }: Task): Timing {
    const { name, arena, problem, start, gradient } = loaded;
    const file = join(this.folder, 'start');
    writeFileSync(file, arena.view(start, problem.n));
    const answer = askPeer<Timing & { f0: number; checksum: number }>([
      ...command,
      name,
      problem.n,
      file,
      iterations,
      tolerance,
      budget,
    ]);

    const f0 = problem.evaluate(start, gradient);
    const checksum = arena
      .view(gradient, problem.n)
      .reduce((sum, slope, i) => sum + (1 + (i % 7)) * slope, 0);
    const differs = (theirs: number, ours: number): boolean =>
      !(Math.abs(theirs - ours) <= 1e-8 * Math.abs(ours));
    if (differs(answer.f0, f0) || differs(answer.checksum, checksum))
      throw new Error(`${command.join(' ')} has another ${name}.`);
    return answer;
  }
}
