import { max } from 'd3-array';
import { type ExperimentResults, runIndex } from '../../experiment/api/results';
import { rangeCell } from '../cells';
import { wins } from '../comparison';
import { bestEnd, costName, isReported } from '../costs';
import { fallbackNotes } from '../fallbacks';
import { formatP, formatRatio } from '../numbers';
import { machineWarning, noiseLevels } from '../runs';
import { contests, contestUnit } from '../seeds';
import { isSignificant, winsAndLosses, type Standing, type Standings } from '../standings';
import { versionNotes } from '../versions';
import { plural, sentences } from '../wording';
import { methodColumn } from './columns';
import { text, type Column, type ResultTable } from './table';

/** A method that works from the problem's data, as ADMM does, pays only for its start. */
function unevaluatedNote(
  { plan, runs }: ExperimentResults,
  problems: number[],
  methods: number[],
): string | false {
  const labels = methods
    .filter((method) =>
      problems.some((problem) => {
        const run = runs[runIndex(plan, problem, method)];
        return run?.evaluations === 1 && run.iterations > 1 && !plan.problems[problem].epochs;
      }),
    )
    .map((method) => plan.methods[method].label);
  return (
    labels.length > 0 &&
    `Evaluations do not measure ${labels.join(' or ')}, whose moves need none: compare by iterations or by time.`
  );
}

function ratioColumns({ baseline }: Standings): Column<Standing>[] {
  return [
    {
      key: 'ratio',
      title: 'Ratio',
      hint: 'Its cost over the baseline’s',
      cell: (row) => text(row === baseline ? 1 : row.ratio === undefined ? '–' : formatRatio(row.ratio)),
      order: ({ ratio }) => ratio,
    },
    {
      key: 'interval',
      title: '95% interval',
      cell: (row) =>
        text(row === baseline ? 'baseline' : (row.interval?.map(formatRatio).join(' – ') ?? '–')),
    },
  ];
}

function valueColumns({ baseline, cost }: Standings): Column<Standing>[] {
  const value: Column<Standing> = {
    key: 'value',
    title: costName(cost),
    cell: ({ values, quartiles }) =>
      Number.isFinite(quartiles![1]) ? rangeCell(quartiles![1], values!, cost) : text('–'),
    order: ({ quartiles }) => quartiles![1],
  };
  return [
    ...(baseline.values ? [value] : []),
    {
      key: 'rank',
      title: 'Mean rank',
      short: 'Rank',
      hint: 'Its mean place among the methods, where 1 is the best',
      cell: ({ meanRank }) => text(meanRank?.toFixed(2) ?? '–'),
      order: ({ meanRank }) => meanRank,
    },
    {
      key: 'record',
      title: 'Won–lost',
      hint: 'How often it was better than the baseline, and how often worse',
      cell: (row) => text(row === baseline ? 'baseline' : winsAndLosses(row).join('–')),
      order: (row) => -winsAndLosses(row)[0],
    },
  ];
}

/** How the columns were worked out, and what counts once in them. */
function methodNote(
  { plan }: ExperimentResults,
  { cost, byValue, baseline, problems, ranked }: Standings,
): string {
  const { label } = plan.methods[baseline.method];
  const unit = ranked.some((row) => row.unit === 'seed') ? 'seed' : 'function';
  const units = plural(
    max(ranked, ({ differences }) => differences.length)!,
    unit,
  );
  const counted =
    unit === 'seed'
      ? `runs are paired by their seed (${units}), so the test speaks only of this function`
      : `the sizes${plan.seeds ? ', starts and seeds' : ' and starts'} of a function count once (${units})`;
  const columns = byValue
    ? `${baseline.values && problems.length > 1 ? 'Ranked by the median of the seeds, with their range in brackets. ' : ''}` +
      `Every run is placed by its final ${costName(cost)}, converged or not, and one without a value comes last. Won–lost: against ${label}`
    : `Ratio: the geometric mean of ${costName(cost)} over ${label}’s where both converged`;
  return `${columns}; ${counted}. p: Wilcoxon’s signed-rank test, with Holm’s correction.`;
}

/** A row for each method, the best first. */
export function standingsTable(results: ExperimentResults, standings: Standings): ResultTable<Standing> {
  const { plan } = results;
  const { cost, byValue, baseline, methods, problems, ranked } = standings;
  const counted = contests({ results, problems });
  const won = wins(counted.results, methods, counted.problems, cost);
  const winsOf = ({ method }: Standing): number => won[methods.indexOf(method)];
  const fallbacks = fallbackNotes(results, problems, methods);
  const solved: Column<Standing> = {
    key: 'solved',
    title: 'Converged',
    short: 'Solved',
    optional: byValue,
    hint: `The runs that converged, of ${problems.length}`,
    cell: ({ solved }) => [...text(solved), { text: ` of ${problems.length}`, optional: true }],
    order: ({ solved }) => -solved,
  };
  const levels = [...noiseLevels(plan, problems).keys()];
  const level =
    levels.length > 1 ? ', over all noise levels' : levels.length > 0 ? `, with ${levels[0]}` : '';
  const end = byValue && isReported(cost) ? `, ${bestEnd(cost) ?? 'lowest'} first` : '';
  return {
    caption: `Standings by ${costName(cost)}${end}${level}`,
    columns: [
      methodColumn(plan, fallbacks),
      ...(!results.fixedBudget || !byValue || ranked.some((row) => row.solved > 0) ? [solved] : []),
      ...(byValue ? valueColumns : ratioColumns)(standings),
      {
        key: 'p',
        title: 'p',
        hint: 'Bold below 0.05, where the difference from the baseline is unlikely to be chance',
        cell(row) {
          if (row === baseline) return [];
          if (row.differences.length < 2) return text('–');
          return [{ text: formatP(row.pAdjusted!), style: isSignificant(row) ? 'best' : undefined }];
        },
        order: ({ pAdjusted }) => pAdjusted,
      },
      {
        key: 'wins',
        title: 'Times best',
        hint: `The ${contestUnit(counted.results.plan)}s on which no method beat it in ${costName(cost)}`,
        optional: true,
        cell: (row) => text(winsOf(row)),
        order: (row) => -winsOf(row),
      },
    ],
    rows: ranked,
    fallbacks,
    notes: sentences(
      methodNote(results, standings),
      !byValue &&
        isReported(cost) &&
        'The lowest is ranked first, and values that are not positive are left out.',
      ranked.some(({ unreliable }) => unreliable) &&
        'Methods that solved under nine tenths of the most are ranked last, whatever their ratio.',
      (cost === 'evaluations' || cost === 'epochs') && unevaluatedNote(results, problems, methods),
      cost === 'seconds' && machineWarning(results),
      ...versionNotes(plan, methods, problems),
    ),
  };
}
