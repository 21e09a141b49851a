import { compileMethod, compileStopTest } from '../src/compiler/formula';
import { defaultArguments, libraryMethod, stopTestFrom } from '../src/language/from-text';
import { configureMethod } from '../src/solver/method';
import { solve } from '../src/solver/solve';
import type { LineSearchMethod } from '../src/solver/types';
import { evaluationSeconds, withProblem } from './loaded-problem';
import { bestSeconds, figure, geometricMean, printTable } from './measure';
import { Peers, type Task, type Timing } from './peers';

// prettier-ignore
const PROBLEMS = [
  'ext_rosenbrock', 'ext_powell', 'tridia', 'engval1', 'arwhead', 'perturbed_quadratic', 'raydan1', 'ext_trigonometric',
  'cosine', 'dixmaanf',
];
const SIZES = (process.env.SIZES ?? '100,10000,1000000').split(',').map(Number);
const TOLERANCE = 1e-6;
const BUDGET = 0.3;
const ROUNDS = 3;

const stop = compileStopTest(stopTestFrom(`norm_inf(g) <= ${TOLERANCE}`));

function onEachProblem<T>(n: number, work: (task: Task) => T): T[] {
  // Thousands of iterations at the largest size would take the peers an hour.
  const iterations = n > 1e5 ? 40 : 10_000;
  return PROBLEMS.map((name) =>
    withProblem(name, n, (loaded) => work({ loaded, iterations, tolerance: TOLERANCE, budget: BUDGET })),
  );
}

export function gradients(folder: string): void {
  const peers = new Peers(folder);
  const columns = SIZES.map((n) =>
    onEachProblem(n, (task) => {
      const [ours, theirs] = [evaluationSeconds(task.loaded, BUDGET), peers.c(task, 'evaluate').seconds];
      return { nanoseconds: (1e9 * ours) / n, ratio: theirs / ours };
    }),
  );
  printTable(
    'f and gradient: how many times faster than C (and our nanoseconds for an element)',
    ['problem', ...SIZES.map((n) => `n = ${n}`)],
    [
      ...PROBLEMS.map((name, row) => [
        name,
        ...columns.map((column) => `${figure(column[row].ratio)} (${figure(column[row].nanoseconds)})`),
      ]),
      ['geometric mean', ...columns.map((column) => geometricMean(column.map(({ ratio }) => ratio)))],
    ],
  );
}

function ours({ loaded: { arena, problem }, iterations, budget }: Task, method: LineSearchMethod): Timing {
  const settings = { method, stop, limits: { iterations, evaluations: 1e6, seconds: 600 } };
  const run = (): ReturnType<typeof solve> => arena.scoped(() => solve(problem, arena, settings));
  const outcome = run();
  return {
    seconds: bestSeconds(run, budget),
    iterations: outcome.iterations,
    converged: outcome.status === 'converged',
  };
}

/** The best time of each. They take turns, since the speed of a shared machine drifts. */
function inTurns(rounds: number, contenders: (() => Timing)[]): Timing[] {
  const timings = Array.from({ length: rounds }, () => contenders.map((contend) => contend()));
  return timings.reduce((best, round) =>
    best.map((own, i) => (round[i].seconds < own.seconds ? round[i] : own)),
  );
}

const perIteration = ({ seconds, iterations }: Timing): number => seconds / iterations;

export function solvers(folder: string): void {
  const peers = new Peers(folder);
  const formula = libraryMethod('prp_plus');
  const lbfgs = configureMethod({ name: 'lbfgs', arguments: { m: 5 } });
  const prpPlus = configureMethod(
    { name: formula.name, arguments: defaultArguments(formula) },
    compileMethod(formula),
  );
  const header = [
    'problem',
    'lbfgs / liblbfgs',
    'lbfgs / L-BFGS-B',
    'prp_plus / SciPy CG',
    'prp_plus / fmin',
  ];

  for (const n of SIZES) {
    const pairs = onEachProblem(n, (task) => {
      const [quasiNewton, liblbfgs, lbfgsb, conjugate, scipyCg] = inTurns(n > 1e5 ? 1 : ROUNDS, [
        () => ours(task, lbfgs),
        () => peers.c(task, 'lbfgs'),
        () => peers.scipy(task, 'L-BFGS-B'),
        () => ours(task, prpPlus),
        () => peers.scipy(task, 'CG'),
      ]);
      return [
        [quasiNewton, liblbfgs],
        [quasiNewton, lbfgsb],
        [conjugate, scipyCg],
        [conjugate, peers.fmin(task)],
      ];
    });
    const table = (
      title: string,
      ratio: (pair: Timing[]) => number,
      note: (pair: Timing[]) => string,
    ): void => {
      const means = header
        .slice(1)
        .map((_, column) => pairs.map((row) => ratio(row[column])).filter(Number.isFinite));
      printTable(`n = ${n}: how many times faster ${title}`, header, [
        ...PROBLEMS.map((name, row) => [
          name,
          ...pairs[row].map((pair) => `${figure(ratio(pair))} (${note(pair)})`),
        ]),
        [
          'geometric mean',
          ...means.map((ratios) => `${figure(geometricMean(ratios))} (of ${ratios.length})`),
        ],
      ]);
    };
    table(
      'an iteration is (our µs)',
      ([a, b]) => perIteration(b) / perIteration(a),
      ([a]) => figure(1e6 * perIteration(a)),
    );
    table(
      'the solution comes (our and their iterations; * did not converge)',
      ([a, b]) => (a.converged && b.converged ? b.seconds / a.seconds : NaN),
      (pair) => pair.map(({ iterations, converged }) => `${iterations}${converged ? '' : '*'}`).join(', '),
    );
  }
}
