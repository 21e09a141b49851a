/** The tables of the point at which a run ended: its values, and its active, violated or conflicting constraints. */
import { sum } from 'd3-array';
import type {
  ActiveConstraint,
  ActiveSet,
  Conflict,
  ConflictMember,
  FitStatistics,
  ProblemInfo,
  RunDetail,
  RunSummary,
} from '../../experiment/api/results';
import {
  fitFacts,
  penaltyNotes,
  uncertaintyNotes,
  unlistedNotes,
  valueRows,
  type ValueRow,
} from '../answers';
import { formatValue } from '../numbers';
import { betterFitWarnings } from '../profile-intervals';
import { endedInfeasible, FEASIBLE, isSolved, showsMultipliers } from '../runs';
import { plural, sentences } from '../wording';
import { numeric, text, type Column, type ResultTable } from './table';

const ERROR_COLUMNS: Column<ValueRow>[] = [
  {
    key: 'error',
    title: 'Standard error',
    short: 'Error',
    cell: ({ error, interval }) => (interval ? [...text('± '), ...numeric(error)] : text(error)),
  },
  {
    key: 'interval',
    title: '95% interval',
    cell: ({ interval }) =>
      interval ? [...numeric(interval[0]), ...text(' to '), ...numeric(interval[1])] : [],
  },
];

const PROFILE_COLUMN: Column<ValueRow> = {
  key: 'profile',
  title: 'Profile interval',
  cell: ({ profile = [] }) => profile,
};

export type PlacedConstraint = Pick<ActiveConstraint, 'label' | 'span'>;

const PLACE_COLUMNS: Column<PlacedConstraint>[] = [
  { key: 'constraint', title: 'Constraint', align: 'left', pinned: true, cell: ({ label }) => text(label) },
  { key: 'line', title: 'Line', optional: true, cell: ({ span }) => text(span?.line ?? '') },
];

/** After more unknowns than this, the reports would be out of sight, so they come first. */
const SHORT_LIST = 12;

/** `x` is the solution, or as much of it as is to be listed. */
export function solutionTable(
  problem: ProblemInfo,
  run: RunSummary,
  x: number[],
  detail?: RunDetail,
  elements?: number,
  hasProfileColumn = false,
): ResultTable<ValueRow> {
  const rows = valueRows(problem, run, x, detail, elements);
  if (rows.length > SHORT_LIST) rows.sort((a, b) => Number(b.reported) - Number(a.reported));
  return {
    caption: isSolved(run) ? 'Solution' : 'Best point reached',
    columns: [
      { key: 'name', title: 'Name', align: 'left', pinned: true, cell: ({ name }) => text(name) },
      { key: 'value', title: 'Value', cell: ({ value }) => numeric(value) },
      ...(detail?.uncertainty ? ERROR_COLUMNS : []),
      ...(detail?.uncertainty && (hasProfileColumn || rows.some(({ profile }) => profile))
        ? [PROFILE_COLUMN]
        : []),
    ],
    rows,
    conclusions: betterFitWarnings(detail?.uncertainty, problem.sign),
    notes: sentences(
      ...penaltyNotes(problem, run),
      ...unlistedNotes(problem, rows, detail),
      ...(detail ? uncertaintyNotes(detail, rows) : []),
    ),
  };
}

/** The statistics of several fits, a row for each. */
export function fitsTable(fits: [label: string, fit: FitStatistics][]): ResultTable<Map<string, string>> {
  const rows = fits.map(([label, fit]) => new Map([['Problem', label], ...fitFacts(fit)]));
  const titles = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  return {
    caption: 'Quality of the fits',
    columns: titles.map((title, at) => ({
      key: title,
      title,
      short: title.replace(/ (?=freedom|used|left)/, '\n'),
      ...(at === 0 && { align: 'left', pinned: true }),
      cell: (row) => text(row.get(title) ?? '–'),
    })),
    rows,
    conclusions: fits.flatMap(([label, { warnings }]) => warnings.map((warning) => `${label}: ${warning}`)),
    notes: [],
  };
}

/** Where a run found no feasible point, any violation counts: it may be small only because of its units. */
export function isViolated(run: RunSummary, each: ActiveConstraint): boolean {
  return each.isViolated ?? each.violation > (endedInfeasible(run) ? 0 : FEASIBLE);
}

function activeSentence(run: RunSummary, { bounds, constraints, listed }: ActiveSet): string {
  const { violation = 0 } = run;
  const violated = listed.filter((each) => isViolated(run, each));
  const describe = (ofBounds: number, ofConstraints: number, state: string): string | false => {
    const counts = sentences(
      ofBounds > 0 && plural(ofBounds, 'bound'),
      ofConstraints > 0 && plural(ofConstraints, 'constraint'),
    );
    return (
      counts.length > 0 && `${counts.join(' and ')} ${ofBounds + ofConstraints === 1 ? 'is' : 'are'} ${state}`
    );
  };
  const ofBounds = violated.filter(({ kind }) => kind === 'bound').length;
  const ofConstraints = violated.length - ofBounds;
  // The violated ones are chosen first, so there may be more only if they fill the list.
  const parts =
    violated.length === listed.length && listed.length < bounds + constraints
      ? [describe(bounds, constraints, 'active or violated')]
      : [
          describe(bounds - ofBounds, constraints - ofConstraints, 'active'),
          describe(ofBounds, ofConstraints, 'violated'),
        ];
  const active = sentences(...parts).join(', and ') || 'No bound or constraint is active';
  return `${active}; ${violation > 0 ? `the largest violation is ${formatValue(violation, 2)}` : 'nothing is violated'}.`;
}

function multiplierNote(run: RunSummary): string | undefined {
  if (endedInfeasible(run)) return 'The point is not feasible, so it has no multipliers.';
  if (!showsMultipliers(run)) return undefined;
  return isSolved(run)
    ? 'A multiplier is the change in the best f for each unit by which its limit is raised.'
    : 'The run did not converge, so its multipliers are only estimates.';
}

/** Of more than `most`, it lists the most violated, and then those with the largest multipliers. */
export function constraintsTable(
  run: RunSummary,
  active: ActiveSet,
  most = Infinity,
): ResultTable<ActiveConstraint> {
  const excess = (each: ActiveConstraint): number => (isViolated(run, each) ? each.violation : 0);
  const byWeight = (a: ActiveConstraint, b: ActiveConstraint): number =>
    excess(b) - excess(a) || Math.abs(b.multiplier) - Math.abs(a.multiplier);
  const rows = active.listed.length > most ? active.listed.toSorted(byWeight).slice(0, most) : active.listed;
  const multipliers: Column<ActiveConstraint> = {
    key: 'multiplier',
    title: 'Multiplier',
    cell: ({ multiplier }) => numeric(formatValue(multiplier)),
  };
  return {
    caption: 'Constraints',
    columns: [
      ...PLACE_COLUMNS,
      {
        key: 'state',
        title: 'State',
        align: 'left',
        cell: (each) =>
          isViolated(run, each)
            ? [{ text: `violated by ${formatValue(each.violation, 2)}`, style: 'failure' }]
            : text('active'),
      },
      ...(showsMultipliers(run) ? [multipliers] : []),
    ],
    rows,
    conclusions: [activeSentence(run, active)],
    notes: sentences(
      rows.length < active.bounds + active.constraints && `The ${rows.length} that matter most are listed.`,
      rows.length > 0 && multiplierNote(run),
    ),
  };
}

export function conflictTable(
  { isProof, isIrreducible, count, listed }: Conflict,
  most = Infinity,
): ResultTable<ConflictMember> {
  const rows = listed.slice(0, most);
  const shown = sum(rows, (member) => member.count);
  const counts: Column<ConflictMember> = {
    key: 'count',
    title: 'Count',
    cell: (member) => text(member.count),
  };
  const these = count === 1 ? 'it' : count === 2 ? 'both' : `these ${count} together`;
  return {
    caption: 'Conflicting constraints',
    columns: [...PLACE_COLUMNS, ...(shown > rows.length ? [counts] : [])],
    rows,
    conclusions: [isProof ? `No point meets ${these}.` : `No point was found that meets ${these}.`],
    notes: sentences(
      shown < count && `The first ${shown} are listed.`,
      count > 1 &&
        (isIrreducible
          ? 'Leaving out any one of them ends this conflict, though the problem may have others.'
          : 'Some of them may not be needed for the conflict.'),
    ),
  };
}
