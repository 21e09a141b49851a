import {
  baselineColumn,
  PAIRWISE_OUTCOMES,
  headToHead,
  SAME_MINIMUM,
  type PairwiseOutcome,
} from '../comparison';
import { costName, inUnits, isByValue, isWork, valuePhrase, type Cost } from '../costs';
import { fallbackNotes } from '../fallbacks';
import { finishedProblems, machineWarning } from '../runs';
import { contestUnit } from '../seeds';
import { kindsOf } from '../shown-value';
import { versionNotes } from '../versions';
import { sentences } from '../wording';
import { methodColumn } from './columns';
import { text, type Column, type TableScope, type ResultTable } from './table';

export interface PairwiseRow {
  /** The method of the pair that names the row. */
  method: number;
  /** The outcomes are those of the first against the second. */
  pair: [method: number, rival: number];
  cost: Cost;
  problems: Record<PairwiseOutcome, number[]>;
}

export const OUTCOME_NAMES: Record<PairwiseOutcome, string> = {
  better: 'Better',
  worse: 'Worse',
  equal: 'Equal',
  different: 'Different minima',
  onlyThis: 'Rival failed',
  onlyRival: 'It failed',
  neither: 'Both failed',
};

const FAILURES: PairwiseOutcome[] = ['onlyThis', 'onlyRival', 'neither'];

function costsLess([cost, ...others]: Cost[]): string {
  if (others.length > 0) return 'cost less';
  if (!isWork(cost)) return `ended with ${valuePhrase(cost)}`;
  return `took ${cost === 'seconds' ? 'less' : 'fewer'} ${costName(cost)}`;
}

/** The `contender` against each other method, or else each method against the baseline. The scope is from `contests`. */
export function headToHeadTable(
  { results, problems, methods }: TableScope,
  wanted: Cost[],
  contender?: number,
): ResultTable<PairwiseRow> {
  const { plan } = results;
  const costs = wanted.map((cost) => inUnits(plan, cost, problems));
  const byValue = isByValue(results, costs[0]);
  const finished = finishedProblems(results, methods, problems);
  const isChosen = contender !== undefined;
  const fixed = contender ?? methods[baselineColumn(results, methods)];
  const { label } = plan.methods[fixed];
  const rows = costs.flatMap((cost) =>
    methods
      .filter((method) => method !== fixed)
      .map((method): PairwiseRow => {
        const pair: PairwiseRow['pair'] = isChosen ? [fixed, method] : [method, fixed];
        return { method, pair, cost, problems: headToHead(results, pair, cost, finished) };
      }),
  );
  const by: Column<PairwiseRow> = {
    key: 'cost',
    title: 'By',
    align: 'left',
    pinned: true,
    cell: ({ cost }) => text(costName(cost)),
  };
  const isEmpty = (outcome: PairwiseOutcome): boolean =>
    rows.every((row) => row.problems[outcome].length === 0);
  const { equations, optima } = kindsOf(plan, problems);
  const isShown = (outcome: PairwiseOutcome): boolean =>
    FAILURES.includes(outcome) ? !isEmpty(outcome) : (optima && !byValue) || outcome !== 'different';
  const counts = PAIRWISE_OUTCOMES.filter(isShown).map((outcome): Column<PairwiseRow> => ({
    key: outcome,
    title: OUTCOME_NAMES[outcome],
    short: OUTCOME_NAMES[outcome].includes(' ') ? OUTCOME_NAMES[outcome].replace(' ', '\n') : undefined,
    optional: outcome === 'different' && isEmpty(outcome),
    cell: (row) => text(row.problems[outcome].length),
    order: (row) => row.problems[outcome].length,
  }));
  const fallbacks = fallbackNotes(results, finished, methods);
  const unit = contestUnit(plan);
  const [first, second] = isChosen ? [label, 'its rival'] : ['the method', `its rival, ${label}`];
  return {
    caption: `Head to head ${isChosen ? 'of' : 'against'} ${label}${costs.length > 1 ? '' : ` by ${costName(costs[0])}`}`,
    columns: [
      { ...methodColumn<PairwiseRow>(plan, fallbacks), title: isChosen ? 'Against' : 'Method' },
      ...(costs.length > 1 ? [by] : []),
      ...counts,
    ],
    rows,
    fallbacks,
    notes: sentences(
      `“Better” counts the ${unit}s on which ${first} ${costsLess(costs)} than ${second}.`,
      results.runs.some((run) => run?.seeds) && 'Each problem counts once, with the medians of its seeds.',
      !byValue &&
        optima &&
        `A ${unit} is compared when both methods converged, to values of f less than ${SAME_MINIMUM} apart.`,
      !byValue && equations && 'Equations are compared when both methods converged, to whichever root.',
      costs.includes('seconds') && machineWarning(results),
      ...versionNotes(plan, methods, problems),
    ),
  };
}
