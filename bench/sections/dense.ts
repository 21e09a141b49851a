/** A method's products and `solve` against LAPACK on one thread. Options: --sizes 100,1000 */
import { figure, type Options, printRatios, type Ratio } from '../measure';
import { askPeer, python } from '../peers';
import { fastestRun, perIteration, sizes, timeRuns } from '../timed-runs';

/** Each with its matrix A, and a vector that it computes. */
const WORKS = {
  product: ['[i in 1..n, j in 1..n] = sin(i*j*(i + 2*j))', 'let P = A*A  let u = P[1] + P[n]'],
  gram: ['[i in 1..n, j in 1..n] = sin(i*j*(i + 2*j))', 'let P = transpose(A)*A  let u = P[1] + P[n]'],
  general: ['[i in 1..n, j in 1..n] = sin(i*j*(i + 2*j))', 'let u = solve(A, g)'],
  definite: [
    '[i in 1..n, j in 1..n] = sin(i*j*(i + 2*j)) + sin(i*j*(j + 2*i)) + (if i == j then 2*n else 0)',
    'let u = solve(A, g)',
  ],
  inverse: ['[i in 1..n, j in 1..n] = sin(i*j*(i + 2*j))', 'let P = solve(A, identity)  let u = P[1] + P[n]'],
  tall: ['[i in 1..2*n, j in 1..n] = sin(i*j*(i + 2*j))', 'let u = solve(A, A[1])'],
};
const NAMES = Object.keys(WORKS);

/** A changes in each iteration, so that no factors are used again. */
const SOURCE = Object.entries(WORKS).map(
  ([name, [matrix, work]]) => `method ${name}_work {
    var A${matrix}
    iterate { A[1, 1] = A[1, 1] + 1e-3  ${work}  move x - 1e-6*g - 1e-9*u/norm(u) }
  }`,
);

export default function dense(scratch: string, options: Options): void {
  const all = sizes(options, '100,1000');
  const columns = all.map((n) => {
    const methods = NAMES.map((name) => `${name}_work`);
    const clauses = `limit iterations = ${Math.max(10, Math.round(2e8 / n ** 3))}`;
    const study = {
      declarations: SOURCE.join('\n'),
      problems: [`tridia(n = ${n})`],
      methods,
      clauses,
      repeats: 3,
    };
    const runs = timeRuns(scratch, study);
    const theirs = askPeer<Record<string, number>>([python, 'bench/peers/dense.py', n, 0.5]);
    return NAMES.map((name, i): Ratio => {
      const ours = perIteration(fastestRun(runs, 'tridia', methods[i]));
      return [ours / theirs[name], `${figure(1e3 * ours)} ms`];
    });
  });
  printRatios(`Our time over LAPACK's (ours)`, ['work', ...all.map((n) => `n = ${n}`)], NAMES, columns);
}
