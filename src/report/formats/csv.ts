import Papa from 'papaparse';
import {
  locateRun,
  type Estimate,
  type ExperimentPlan,
  type ExperimentResults,
  type ProblemInfo,
} from '../../experiment/api/results';
import { endPoint } from '../answers';
import { reportedValue, reportsOf } from '../costs';
import type { Selection } from '../export-request';
import { profileRemarks, profileShare } from '../profile-intervals';
import { allMethods } from '../runs';
import { selectedRuns } from '../selection';
import { variableNames } from '../solution';
import { eachDetail, type ResultSource } from '../source';
import { versionList } from '../versions';

type CsvField = string | number | boolean | undefined;

/** Text that a spreadsheet would take for a formula gets a leading apostrophe. Numbers stay numbers. */
function lines(rows: CsvField[][]): string {
  if (rows.length === 0) return '';
  return `${Papa.unparse(rows, { newline: '\n', escapeFormulae: /^\s*[=+\-@]|^[\t\r]/ })}\n`;
}

function settingsText(entries: [name: string, value: number][]): string {
  return entries.map(([name, value]) => `${name} = ${value}`).join('; ');
}

const ROWS_AT_ONCE = 10_000;

export interface CsvRequest {
  experiments: ExperimentResults[];
  selection: Selection;
  warnings(results: ExperimentResults): string[];
}

/**
 * The last columns, which a file has only if it needs them. CSV has no comments, so results that are unfinished or
 * out of date say so in one.
 */
function lastColumns({ experiments, warnings }: CsvRequest): {
  heading: CsvField[];
  fields(experiment: number, index: number): CsvField[];
} {
  const texts = experiments.map((results) => warnings(results).join(' '));
  const has = (field: keyof ProblemInfo): boolean =>
    experiments.some(({ plan }) => plan.problems[0]?.[field]);
  const hasVersions = experiments.some(({ plan }) => versionList(plan, allMethods(plan)));
  const needed = [has('startLabel'), has('seed'), has('noise'), hasVersions, texts.some(Boolean)];
  const keep = (fields: CsvField[]): CsvField[] => fields.filter((_, at) => needed[at]);
  return {
    heading: keep(['startLabel', 'seed', 'noise', 'versions', 'warning']),
    fields(experiment, index) {
      const { plan } = experiments[experiment];
      const { problem, method } = locateRun(plan, index);
      const { startLabel, seed, noise } = plan.problems[problem];
      const versions = hasVersions && versionList(plan, [method], [problem]);
      const deviations = Object.entries(noise ?? {}).filter(([, value]) => value > 0);
      return keep([
        startLabel,
        seed,
        noise && (settingsText(deviations) || 'none'),
        versions,
        texts[experiment],
      ]);
    },
  };
}

const KEY_COLUMNS = ['experiment', 'problem', 'n', 'parameters', 'start', 'method'];

function keyFields(plan: ExperimentPlan, index: number): CsvField[] {
  const { problem, method } = locateRun(plan, index);
  const { name, n, parameters, start } = plan.problems[problem];
  return [plan.name, name, n, settingsText(Object.entries(parameters)), start, plan.methods[method].label];
}

const RUN_COLUMNS = [
  'status',
  'iterations',
  'evaluations',
  'restarts',
  'fallbacks',
  'f',
  'gradientNorm',
  'seconds',
  'cached',
  'machine',
  'strategy',
  'message',
  'gradients',
  'rejected',
  'violation',
] as const;

/** A column for one kind of problem is left out where there is none such. */
function ifAny<Name>({ experiments }: CsvRequest, kind: 'equations' | 'penalized', name: Name): Name[] {
  return experiments.some(({ plan }) => plan.problems.some((problem) => problem[kind])) ? [name] : [];
}

export function* csv(request: CsvRequest): Generator<string> {
  const { experiments, selection } = request;
  const { heading, fields } = lastColumns(request);
  const reports = [...new Set(experiments.flatMap(reportsOf))];
  const columns = [
    ...RUN_COLUMNS,
    ...ifAny(request, 'equations', 'residualNorm' as const),
    ...ifAny(request, 'penalized', 'zeros' as const),
  ];
  yield lines([[...KEY_COLUMNS, ...columns, ...reports, ...heading]]);
  for (const [position, results] of experiments.entries()) {
    for (const index of selectedRuns(results, selection)) {
      const run = results.runs[index];
      if (!run) continue;
      const reported = reports.map((name) => reportedValue(run.reports, name));
      yield lines([
        [
          ...keyFields(results.plan, index),
          ...columns.map((column) => run[column]),
          ...reported,
          ...fields(position, index),
        ],
      ]);
    }
  }
}

const TRACE_COLUMNS = [
  'iteration',
  'evaluations',
  'seconds',
  'f',
  'gradientNorm',
  'stepLength',
  'restart',
] as const;

export async function* tracesCsv(request: CsvRequest, source: ResultSource): AsyncGenerator<string> {
  const { experiments, selection } = request;
  const { heading, fields } = lastColumns(request);
  const norm = ifAny(request, 'equations', 'residualNorm');
  yield lines([[...KEY_COLUMNS, ...TRACE_COLUMNS, 'x1', 'x2', 'violation', 'reports', ...norm, ...heading]]);
  for (const [position, results] of experiments.entries()) {
    for await (const { index, detail } of eachDetail(source, results, selectedRuns(results, selection))) {
      const key = keyFields(results.plan, index);
      const { trace } = detail;
      const { equations } = results.plan.problems[locateRun(results.plan, index).problem];
      yield lines(
        trace.iteration.map((_, at) => [
          ...key,
          ...TRACE_COLUMNS.map((column) => trace[column][at]),
          ...(trace.path?.[at] ?? [undefined, undefined]),
          trace.violation?.[at],
          settingsText(Object.entries(trace.reports ?? {}).map(([name, column]) => [name, column[at]])),
          ...norm.map(() => equations && Math.sqrt(trace.f[at])),
          ...fields(position, index),
        ]),
      );
    }
  }
}

const PROFILE_COLUMNS = ['profileLow', 'profileHigh', 'profileNote'];
const NO_INTERVAL = [undefined, undefined];

const interval = (estimate?: Estimate): CsvField[] => estimate?.interval ?? NO_INTERVAL;

function profile(estimate?: Estimate): CsvField[] {
  return [...(estimate?.profileInterval ?? NO_INTERVAL), estimate && profileRemarks(estimate)];
}

/** The unknowns, and then the reports. */
export async function* solutionCsv(request: CsvRequest, source: ResultSource): AsyncGenerator<string> {
  const { experiments, selection } = request;
  const { heading, fields } = lastColumns(request);
  yield lines([
    [...KEY_COLUMNS, 'variable', 'value', 'standardError', 'low', 'high', ...heading, ...PROFILE_COLUMNS],
  ]);
  for (const [position, results] of experiments.entries()) {
    const { plan, runs } = results;
    const selected = selectedRuns(results, selection);
    for (const index of selected) {
      const detail = runs[index] && (await endPoint(source, results, index, profileShare(selected.length)));
      if (!detail || detail.x.length === 0) continue;
      const { n, variables } = plan.problems[locateRun(plan, index).problem];
      const x = detail.x.length === n ? detail.x : await source.solution(plan.name, index);
      const key = keyFields(plan, index);
      const { unknowns = [], reports = [] } = detail.uncertainty ?? {};
      const names = variableNames(variables, x.length);
      for (let first = 0; first < names.length; first += ROWS_AT_ONCE) {
        const part = names.slice(first, first + ROWS_AT_ONCE);
        yield lines(
          part.map((name, at) => [
            ...key,
            name,
            x[first + at],
            detail.standardErrors?.[first + at],
            ...interval(unknowns[first + at]),
            ...fields(position, index),
            ...profile(unknowns[first + at]),
          ]),
        );
      }
      yield lines(
        Object.entries(runs[index]!.reports ?? {}).map(([name, value]) => {
          const estimate = reports.find((each) => each.name === name);
          return [
            ...key,
            name,
            value,
            estimate?.error,
            ...interval(estimate),
            ...fields(position, index),
            ...profile(estimate),
          ];
        }),
      );
    }
  }
}
