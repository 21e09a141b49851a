/** L-BFGS as a user would copy it from a textbook, against the library's. Options: --sizes 100,10000 */
import { figure, type Options, printRatios, type Ratio } from '../measure';
import { fastestRun, perIteration, PROBLEMS, sizes, studyAt, timeRuns } from '../timed-runs';

const METHODS = ['plain_lbfgs(m = 5)', 'lbfgs(m = 5)'];

/** Nocedal and Wright, Numerical Optimization, algorithms 7.4 and 7.5. */
const SOURCE = `let plain_two_loop(S, Y, v) {
  let m = len(S)
  var q = v
  var a[m] = 0
  for i in m..1 step -1 {
    a[i] = dot(S[i], q)/dot(S[i], Y[i])
    q = q - a[i]*Y[i]
  }
  q = if m > 0 then dot(S[m], Y[m])/dot(Y[m], Y[m])*q else q/norm(q)
  for i in 1..m { q = q + (a[i] - dot(Y[i], q)/dot(S[i], Y[i]))*S[i] }
  return q
}

method plain_lbfgs(m = 5) {
  search strong_wolfe(c2 = 0.9)
  var S = history(m)
  var Y = history(m)
  iterate {
    move search(-plain_two_loop(S, Y, g))
    if dot(s, y) > 0 { push s to S  push y to Y }
  }
}`;

export default function twoLoop(scratch: string, options: Options): void {
  const columns = sizes(options).map((n) => {
    const study = { ...studyAt(n, METHODS), declarations: SOURCE };
    const runs = [1, 2].flatMap(() => timeRuns(scratch, study));
    return PROBLEMS.map((name): Ratio => {
      const [plain, library] = METHODS.map((method) => perIteration(fastestRun(runs, name, method)));
      return [plain / library, figure(1e6 * plain)];
    });
  });
  const header = ['problem', ...sizes(options).map((n) => `n = ${n}`)];
  printRatios(
    `The plain two-loop L-BFGS: an iteration's time over that of lbfgs (its µs)`,
    header,
    PROBLEMS,
    columns,
  );
}
