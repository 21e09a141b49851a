/** What `auto` solves, by kind of problem, with the two halves of the folder apart. */
import { AUTO, trial } from '../auto/trial';
import { figure, type Options, printTable } from '../measure';
import { type Entry, problemsIn } from './folder';

const KINDS = ['unconstrained', 'bounds', 'constrained', 'equations'];

/** Two values of f closer than this, relative to the larger of 1 and |f|, are a tie. */
const TIE = 1e-5;

interface Solve extends Entry {
  kind: string;
  status: string;
  f: number;
  seconds: number;
}

export function checkSolves(folder: string, entries: Entry[], options: Options): void {
  const solves = KINDS.filter((kind) => (options.kind ?? kind) === kind).flatMap((kind) => {
    const byName = new Map(entries.map((entry) => [entry.choice.name, entry]));
    return problemsIn(folder, `, kind = ${kind}`)
      .filter(({ name, skipped }) => byName.has(name) && !skipped)
      .map((choice) => solveOne({ ...byName.get(choice.name)!, choice }, kind, options));
  });
  const share = (some: Solve[]): string => `${some.filter(isSolved).length} of ${some.length}`;
  const byHalf = (some: Solve[], show: (half: Solve[]) => string): string[] =>
    ['even', 'odd'].map((half) => show(some.filter((solve) => solve.half === half)));
  const withPeer = solves.filter(({ reference }) => reference?.scipy !== undefined);
  const tally = (some: Solve[]): string =>
    [-1, 0, 1].map((side) => some.filter((solve) => againstScipy(solve) === side).length).join(' / ');
  printTable(
    'Solved by auto',
    ['problems', 'even half', 'odd half'],
    [
      ...KINDS.map((kind) => [
        kind,
        ...byHalf(
          solves.filter((solve) => solve.kind === kind),
          share,
        ),
      ]),
      ['with a result from SciPy', ...byHalf(withPeer, share)],
      [
        '  solved by SciPy',
        ...byHalf(withPeer, (half) => `${half.filter(({ reference }) => reference!.scipy !== null).length}`),
      ],
      ['  f lower / same / higher', ...byHalf(withPeer, tally)],
      ['seconds', ...byHalf(solves, (half) => figure(half.reduce((sum, { seconds }) => sum + seconds, 0)))],
    ],
  );
  printTable(
    "Not solved, or at a higher f than SciPy's",
    ['problem', 'half', 'kind', 'status', 'f', "SciPy's f"],
    solves
      .filter((solve) => !isSolved(solve) || againstScipy(solve) === 1)
      .map(({ choice, half, kind, status, f, reference }) => [
        choice.name,
        half,
        kind,
        status,
        f,
        reference?.scipy ?? NaN,
      ]),
  );
}

function solveOne(entry: Entry, kind: string, options: Options): Solve {
  try {
    const { status, f, seconds } = trial(entry.choice, AUTO, { seconds: Number(options.seconds ?? 2) });
    return { ...entry, kind, status, f, seconds };
  } catch (error) {
    return { ...entry, kind, status: `error: ${(error as Error).message.slice(0, 60)}`, f: NaN, seconds: 0 };
  }
}

function isSolved({ status }: Solve): boolean {
  return status === 'converged';
}

function againstScipy(solve: Solve): number | undefined {
  const theirs = solve.reference?.scipy;
  if (typeof theirs !== 'number' || !isSolved(solve)) return undefined;
  return Math.abs(solve.f - theirs) <= TIE * Math.max(1, Math.abs(theirs)) ? 0 : Math.sign(solve.f - theirs);
}
