/**
 * How often `infeasible` and `unbounded` are claimed on CUTEst's constrained problems, which nearly all have a solution; and
 * how often a planted conflict is found. Takes --sif FOLDER, --methods with ; between them, and --only REGEX.
 */
import type { Bounds, Problem } from '../../src/compiler/problem';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { Space } from '../../src/linalg/space';
import { intervalsOf, projected, violationOf } from '../../src/solver/bounds/intervals';
import { Random } from '../../src/solver/fit/random';
import { Lagrangian } from '../../src/solver/problem/lagrangian';
import type { Arena } from '../../src/wasm/arena';
import { trial } from '../auto/trial';
import { type Options, printTable } from '../measure';
import { problemsIn } from '../sif/folder';

/** The planted box reaches this share of each unknown's size from the start. */
const RADIUS = 0.01;
const SAMPLES = 50;

export default function claims(_: string, { sif, methods = 'auto;lbfgsb', only = '' }: Options): void {
  if (!sif) return console.log('\nThe claims need a folder of SIF files: --sif FOLDER');
  const problems = problemsIn(sif, ', kind = constrained').filter(
    ({ name, skipped }) => !skipped && new RegExp(only).test(name),
  );
  const rows = methods.split(';').flatMap((method) =>
    [false, true].map((isPlanted) => {
      const runs = problems.flatMap((choice) => {
        let isPosed = !isPlanted;
        const bound = (problem: Problem, arena: Arena): Bounds | undefined => {
          const box = isPlanted ? infeasibleBox(problem, arena) : undefined;
          isPosed ||= box !== undefined;
          return box;
        };
        if (isPlanted) trial(choice, methodCallFrom(method), { bound, seconds: 0 });
        return isPosed ? { name: choice.name, ...trial(choice, methodCallFrom(method), { bound }) } : [];
      });
      const odd = runs.filter(({ status }) =>
        isPlanted ? status !== 'infeasible' : /infeasible|unbounded/.test(status),
      );
      for (const { name, status, conflict } of odd)
        console.log(
          `${method} on ${name}${isPlanted ? ', boxed in' : ''}: ${status}${conflict?.isProof ? ', proved' : ''}`,
        );
      const counts = [
        runs,
        runs.filter(({ conflict }) => conflict),
        runs.filter(({ conflict }) => conflict?.isProof),
        runs.filter(({ conflict }) => conflict?.isIrreducible),
        runs.filter(({ status }) => status === 'unbounded'),
      ];
      return [method, isPlanted ? 'boxed in' : 'as written', ...counts.map(({ length }) => String(length))];
    }),
  );
  printTable(
    'Claims',
    ['method', 'problems', 'runs', 'infeasible', 'proved', 'irreducible', 'unbounded'],
    rows,
  );
}

/** A small box around the start, if some constraint is violated there by far more than it varies in the box. */
function infeasibleBox(problem: Problem, arena: Arena): Bounds | undefined {
  const space = new Space(arena, problem.n);
  const [lagrangian, random, declared] = [
    new Lagrangian(problem, space),
    new Random(),
    intervalsOf(problem, arena),
  ];
  const [x, lower, upper] = space.vectors(3);
  problem.writeStart(x);
  const start = projected(declared, space.view(x));
  const around = (share: () => number): Float64Array =>
    projected(
      declared,
      start.map((value) => value + share() * RADIUS * (1 + Math.abs(value))),
    );
  const violations = (point: Float64Array): Float64Array => {
    space.view(x).set(point);
    return lagrangian
      .values(x)
      .map((value, i) => violationOf(value, lagrangian.lower[i], lagrangian.upper[i]));
  };
  const samples = Array.from({ length: SAMPLES }, () =>
    violations(around(() => Math.sign(random.uniform() - 0.5))),
  );
  const isFar = (centre: number, i: number): boolean =>
    samples.every((each) => 10 * Math.abs(each[i] - centre) < centre);
  if (!violations(start).some(isFar)) return undefined;
  space.view(lower).set(around(() => -1));
  space.view(upper).set(around(() => 1));
  return { lower, upper, origin: () => undefined };
}
