/** The default output of `nadir run`: tables, why runs failed, and the solutions of a few problems. */
import { type ExperimentResults, locateRun } from '../experiment/api/results';
import {
  type Answer,
  answerConclusions,
  answerRuns,
  answers,
  areFew,
  penaltyNotes,
  uncertaintyNotes,
  unlistedNotes,
  valueRows,
} from '../report/answers';
import type { PrintOptions } from '../report/export-request';
import { allMethods, allProblems, firstSeeds, messageOf } from '../report/runs';
import { pooled } from '../report/seeds';
import { selectedRuns } from '../report/selection';
import type { ResultSource } from '../report/source';
import {
  answerTables,
  answerTitle,
  printedConstraints,
  printout,
  rivalTables,
} from '../report/tables/printout';
import type { TableScope } from '../report/tables/table';
import { betterFitWarnings } from '../report/profile-intervals';
import { plural } from '../report/wording';
import { printable } from './output';
import { displayWidth, noteLines, textLines, type Screen } from './screen';
import { tableLines } from './table';

const MESSAGES_SHOWN = 5;
const CONSTRAINTS_SHOWN = 20;
const ANSWERS_SHOWN = 20;

export async function* summary(
  results: ExperimentResults,
  options: PrintOptions,
  source: ResultSource,
  screen: Screen,
): AsyncGenerator<string> {
  const { plan } = results;
  const { problems = allProblems(plan), methods = allMethods(plan) } = options;
  const { length } = firstSeeds(plan, problems);
  const seeds = plan.seeds && length > 0 ? ` × ${plural(problems.length / length, 'seed')}` : '';
  const size = `${plural(length, 'problem')} × ${plural(methods.length, 'method')}${seeds}`;
  yield `${screen.paint('bold', printable(plan.name))}: ${size}\n`;
  // For one problem, the table of runs says all that the comparison would.
  const printed = printout(results, { ...options, layout: length === 1 ? 'runs' : undefined });
  for (const { sentence } of printed.caveats) yield* textLines(sentence, screen);
  // A note that several tables share is printed under the first.
  const said = new Set<string>();
  for (const table of printed.tables) {
    const notes = table.notes.filter((note) => !said.has(note));
    for (const note of notes) said.add(note);
    yield* tableLines({ ...table, notes }, screen);
  }
  yield* messages(pooled({ results, problems, methods }), screen);
  if (answerRuns(results, options).length > ANSWERS_SHOWN) {
    yield '\n';
    return yield* noteLines(
      'There are too many solutions to list. Use --show-problem, or --format markdown or solution.',
      screen,
    );
  }
  const found = await answers(results, options, source);
  const rivals = rivalTables(found, printed.caveats);
  for (const table of rivals.tables) yield* tableLines(table, screen);
  for (const note of rivals.notes) yield* ['\n', ...noteLines(note, screen)];
  if (!areFew(plan, problems)) {
    for (const table of answerTables(printed, found)) yield* tableLines(table, screen);
    return;
  }
  for (const answer of found) {
    if (answer.x.length > 0) yield* solution(answer, methods.length > 1, screen);
    for (const table of printedConstraints(answer, printed.caveats, CONSTRAINTS_SHOWN))
      yield* tableLines(table, screen);
  }
}

function* messages(scope: TableScope, screen: Screen): Generator<string> {
  const { plan, runs } = scope.results;
  const noted = selectedRuns(scope.results, scope).filter(
    (index) => messageOf(runs[index]) && runs[index]!.status !== 'skipped',
  );
  const shown =
    noted.length <= MESSAGES_SHOWN
      ? noted
      : noted.filter((index) => runs[index]?.status === 'error').slice(0, MESSAGES_SHOWN);
  if (noted.length > 0) yield '\n';
  for (const index of shown) {
    const { problem, method } = locateRun(plan, index);
    const text = `${plan.methods[method].label} on ${plan.problems[problem].label}: ${messageOf(runs[index])}`;
    yield `${screen.wrap(printable(text), 2).join('\n  ')}\n`;
  }
  if (shown.length === noted.length) return;
  const more = `${noted.length - shown.length} ${shown.length > 0 ? 'more ' : ''}runs have a message`;
  yield* noteLines(
    `${more}. To read them, narrow the table with --show-problem or --show-method, or use --format csv.`,
    screen,
  );
}

function* solution(answer: Answer, namesMethod: boolean, screen: Screen): Generator<string> {
  const { problem, method, run, x, detail, elements } = answer;
  const rows = valueRows(problem, run, x, detail, elements).map((row) => ({
    ...row,
    estimate: `${row.value} ${row.interval ? `± ${row.error}` : row.error && `(${row.error})`}`,
    range: row.interval ? `  95%: ${row.interval.join(' to ')}` : '',
  }));
  const widest = (field: 'name' | 'estimate' | 'range'): number =>
    Math.max(...rows.map((row) => displayWidth(row[field])));
  const [names, estimates, ranges] = [widest('name'), widest('estimate'), widest('range')];
  yield printable(`\n${answerTitle(answer)}${namesMethod ? `, by ${method}` : ''}\n`);
  for (const { name, estimate, range, profile } of rows) {
    const linear = range && screen.paint('dim', range);
    const beside = profile
      ? `${' '.repeat(ranges - range.length)}  profile: ${profile.map(({ text }) => text).join('')}`
      : '';
    const padding = ' '.repeat(names - displayWidth(name));
    yield `${`  ${printable(name)}${padding} = ${estimate.padEnd(estimates)}${linear}${beside}`.trimEnd()}\n`;
  }
  for (const text of betterFitWarnings(detail?.uncertainty, problem.sign)) yield* textLines(text, screen);
  for (const text of answerConclusions(answer)) yield* textLines(text, screen);
  for (const note of [...penaltyNotes(problem, run), ...unlistedNotes(problem, rows, detail)])
    yield* noteLines(note, screen);
  for (const note of detail ? uncertaintyNotes(detail, rows) : []) yield* noteLines(note, screen);
  if (detail?.verdict) yield* noteLines(detail.verdict.sentence, screen);
}
