import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { conjugateGradient } from 'fmin/src/conjugateGradient.js';
import type { LoadedProblem } from '../loaded-problem';
import { bestSeconds } from '../measure';

export interface Timing {
  seconds: number;
  iterations: number;
  converged: boolean;
}

export interface Task {
  loaded: LoadedProblem;
  iterations: number;
  tolerance: number;
  /** Seconds to spend on repeats. */
  budget: number;
}

/** OpenBLAS picks its best kernel, on one thread. */
export const pythonEnvironment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_'))),
  OPENBLAS_NUM_THREADS: '1',
  OMP_NUM_THREADS: '1',
};
/** Debian's packages belong to this one. */
export const python = process.env.PYTHON ?? '/usr/bin/python3';

export class Peers {
  private readonly native: string;

  constructor(private readonly folder: string) {
    this.native = join(folder, 'native');
    execFileSync('cc', ['-O3', '-march=native', '-o', this.native, 'bench/peers/native.c', '-llbfgs', '-lm']);
  }

  c(task: Task, mode: 'evaluate' | 'lbfgs'): Timing {
    return this.ask([this.native, mode], task);
  }

  scipy(task: Task, method: 'CG' | 'L-BFGS-B'): Timing {
    return this.ask([python, 'bench/peers/scipy_peer.py', method], task);
  }

  /** fmin calls Nadir's compiled objective. Its own stop test, ‖g‖₂ ≤ 1e-5, cannot be turned off. */
  fmin({ loaded, iterations: maxIterations, tolerance, budget }: Task): Timing {
    const { arena, problem, start, gradient } = loaded;
    const point = arena.allocate(problem.n);
    const [x0, x, g] = [start, point, gradient].map((vector) => arena.view(vector, problem.n));
    const solved = new Error('The stop test holds.');
    const objective = (at: number[], slope: number[]): number => {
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
    return { seconds: bestSeconds(solve, budget), iterations: Math.max(1, iterations), converged };
  }

  private ask([command, ...words]: string[], { loaded, iterations, tolerance, budget }: Task): Timing {
    const { name, arena, problem, start, gradient } = loaded;
    const file = join(this.folder, 'start');
    writeFileSync(file, arena.view(start, problem.n));
    const call = [...words, name, problem.n, file, iterations, tolerance, budget].map(String);
    const answer = JSON.parse(execFileSync(command, call, { encoding: 'utf8', env: pythonEnvironment }));

    const f0 = problem.evaluate(start, gradient);
    const checksum = arena
      .view(gradient, problem.n)
      .reduce((sum, slope, i) => sum + (1 + (i % 7)) * slope, 0);
    const differs = (theirs: number, ours: number): boolean =>
      !(Math.abs(theirs - ours) <= 1e-8 * Math.abs(ours));
    if (differs(answer.f0, f0) || differs(answer.checksum, checksum))
      throw new Error(`${command} has another ${name}.`);
    return answer;
  }
}
