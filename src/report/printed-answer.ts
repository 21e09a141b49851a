/** The tables of a solution: its values, and its active constraints. */
import type { ExperimentResults } from '../experiment/results';
import {
  activeSentence,
  answers,
  constraintState,
  fitFacts,
  MULTIPLIER_NOTE,
  uncertaintyNotes,
  valueRows,
  type Answer,
} from './answers';
import type { Cell } from './cells';
import type { Selection } from './export-request';
import { formatValue } from './numbers';
import { left, right, text, type PrintedTable } from './printed-table';
import type { ResultSource } from './source';

const CONSTRAINTS_LISTED = 20;

const numeric = (value: string): Cell => [{ text: value, numeric: true }];

/** The statistics of a fit in a line, then its warnings. */
export function answerConclusions({ detail }: Answer): string[] {
  if (!detail?.fit) return [];
  const facts = fitFacts(detail.fit).map(
    ([name, value], at) =>
      `${at > 0 && !/^[A-Z][A-Z²]/.test(name) ? name[0].toLowerCase() + name.slice(1) : name} ${value}`,
  );
  return [`${facts.join('; ')}.`, ...detail.fit.warnings];
}

export function answerNotes({ detail }: Answer): string[] {
  return detail ? [...uncertaintyNotes(detail), ...(detail.verdict ? [detail.verdict.sentence] : [])] : [];
}

function valuesTable(answer: Answer): PrintedTable {
  const { problem, method, run, long, detail } = answer;
  const rows = valueRows(problem, run, long ? [] : (detail?.x ?? run.x ?? []), detail);
  const hasErrors = rows.some(({ error }) => error);
  return {
    kind: 'solution',
    caption: `Solution of ${problem.label} by ${method}`,
    columns: [
      left('Name'),
      right('Value'),
      ...(hasErrors ? [right('Standard error'), right('95% interval')] : []),
    ],
    keyColumns: 1,
    rows: rows.map(({ name, value, error, interval }) => {
      if (!hasErrors) return [text(name), numeric(value)];
      if (!interval) return [text(name), numeric(value), text(error), []];
      const range = [...numeric(interval[0]), ...text(' to '), ...numeric(interval[1])];
      return [text(name), numeric(value), numeric(error.replace('± ', '')), range];
    }),
    footer: [],
    conclusions: answerConclusions(answer),
    notes: answerNotes(answer),
  };
}

export function constraintsTable({ problem, run: { active, violation } }: Answer): PrintedTable | undefined {
  if (!active) return undefined;
  const listed = active.listed
    .toSorted((a, b) =>
      active.listed.length > CONSTRAINTS_LISTED ? Math.abs(b.multiplier) - Math.abs(a.multiplier) : 0,
    )
    .slice(0, CONSTRAINTS_LISTED);
  const partial = listed.length < active.bounds + active.constraints;
  return {
    kind: 'solution',
    caption: `Constraints of ${problem.label}`,
    columns: [left('Constraint'), right('Line'), left('State'), right('Multiplier')],
    keyColumns: 1,
    rows: listed.map((each) => [
      text(each.label),
      text(each.span?.line ?? ''),
      text(constraintState(each)),
      numeric(formatValue(each.multiplier)),
    ]),
    footer: [],
    conclusions: [activeSentence(active, violation)],
    notes: [
      ...(partial ? [`The ${listed.length} with the largest multipliers are listed.`] : []),
      ...(listed.length > 0 ? [MULTIPLIER_NOTE] : []),
    ],
  };
}

/** For fits and constrained problems. A comparison of methods on anything else is printed without its solutions. */
export async function answerTables(
  results: ExperimentResults,
  selection: Selection,
  source: ResultSource,
): Promise<PrintedTable[]> {
  return (await answers(results, selection, source))
    .filter(({ run, detail }) => run.active ?? detail?.uncertainty)
    .flatMap((answer) => [valuesTable(answer), constraintsTable(answer) ?? []].flat())
    .filter(({ rows }) => rows.length > 0);
}
