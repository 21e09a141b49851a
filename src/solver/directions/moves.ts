import { dot, kernel } from '../../compiler/kernel';
import type { Space } from '../space';
import type { Iteration, Vector } from '../types';

const alongKernel = kernel(['d', 'g', 'v'], ['a'], ({ g, v, a }) => {
  const d = a.times(v);
  return { d, slope: dot(g, d), dd: dot(d, d) };
});
const conjugateKernel = kernel(['d', 'g', 'v'], ['beta'], ({ g, v, beta }) => {
  const d = beta.times(v).minus(g);
  return { d, slope: dot(g, d), dd: dot(d, d) };
});

/** The usual ways to write a new direction, each in one pass that also finds its slope and length. */
export class Moves {
  private readonly alongPass;
  private readonly conjugatePass;

  constructor(space: Space) {
    this.alongPass = space.bind(alongKernel);
    this.conjugatePass = space.bind(conjugateKernel);
  }

  /** d ← a·v */
  along(iteration: Iteration, a: number, v: Vector): void {
    const { slope, dd } = this.alongPass(iteration.d, iteration.g, v, a);
    iteration.report(slope, dd);
  }

  /** d ← −g + β·v */
  conjugate(iteration: Iteration, beta: number, v: Vector): void {
    const { slope, dd } = this.conjugatePass(iteration.d, iteration.g, v, beta);
    iteration.report(slope, dd);
  }

  /** Along −g, as far as the last step went: for a method that tries the unit step and has no curvature to go by. */
  downhill(iteration: Iteration): void {
    this.along(iteration, -Math.sqrt(iteration.ss / iteration.gg), iteration.g);
  }
}
