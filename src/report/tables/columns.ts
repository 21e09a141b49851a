/** The columns that name a problem or a method, which several tables begin with. */
import type { ExperimentPlan, ProblemInfo } from '../../experiment/api/results';
import { FALLBACK_MARK, problemName } from '../cells';
import type { FallbackNote } from '../fallbacks';
import { plainLabel } from '../runs';
import { text, type Column } from './table';

/** A noise level and a seed have their own columns, which a long name cannot push out of sight. */
export function problemColumns<Row>(
  { problems }: ExperimentPlan,
  problemOf: (row: Row) => ProblemInfo,
): Column<Row>[] {
  const nameOf = (problem: ProblemInfo): string => problemName({ ...problem, label: plainLabel(problem) });
  const noise: Column<Row> = {
    key: 'noise',
    title: 'Noise',
    align: 'left',
    pinned: true,
    cell: (row) => text(problemOf(row).noiseLabel!.replace('no noise', 'none').replace('noise ', '')),
    order: (row) => problemOf(row).noiseLabel,
  };
  const seed: Column<Row> = {
    key: 'seed',
    title: 'Seed',
    pinned: true,
    cell: (row) => text(problemOf(row).seed!),
    order: (row) => problemOf(row).seed,
  };
  return [
    {
      key: 'problem',
      title: 'Problem',
      align: 'left',
      pinned: true,
      cell: (row) => [{ text: nameOf(problemOf(row)), name: true }],
      order: (row) => problemOf(row).label,
    },
    {
      key: 'n',
      title: 'n',
      pinned: true,
      cell: (row) => text(problemOf(row).n),
      order: (row) => problemOf(row).n,
    },
    ...(problems[0]?.noise ? [noise] : []),
    ...(problems[0]?.seed ? [seed] : []),
  ];
}

/** A method that has one of the `fallbacks` is marked. */
export function methodColumn<Row extends { method: number }>(
  { methods }: ExperimentPlan,
  fallbacks: FallbackNote[] = [],
): Column<Row> {
  const marked = new Set(fallbacks.map(({ method }) => method));
  return {
    key: 'method',
    title: 'Method',
    align: 'left',
    pinned: true,
    cell: ({ method }) => [
      { text: methods[method].label, method },
      ...(marked.has(method) ? [{ text: FALLBACK_MARK, style: 'flag' as const }] : []),
    ],
    order: ({ method }) => methods[method].label,
  };
}
