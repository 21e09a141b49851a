/** Writes finished results in the forms that were asked for. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../package.json';
import type { ExperimentPlan, ExperimentResults, ProblemInfo } from '../experiment/api/results';
import { withBudget } from '../report/budget';
import { exportPieces } from '../report/export/exports';
import { picturedProblems, requestedPictures } from '../report/export/picture-export';
import type { ChartKind, ExportContext, ReportAssets, Selection } from '../report/export-request';
import { scaleNote } from '../report/pictures';
import { allProblems, noiseLevels, plainLabel, unseededLabel } from '../report/runs';
import { drawableProblems, refuseUnknownMeasures } from '../report/selection';
import type { ResultSource } from '../report/source';
import { refuse } from './failure';
import { emit, printable, printMessage, printStatus } from './output';
import { chartOf, type RunOptions } from './run-options';
import { screenOf } from './screen';
import { summary } from './summary';

const LABELS_LISTED = 12;

interface Finished {
  experiments: ExperimentResults[];
  source: ResultSource;
  file: string;
  spec?: string;
}

export async function present(
  options: RunOptions,
  { experiments, source, file, spec = '' }: Finished,
): Promise<void> {
  const { format, output, report, cells, cost, quantity, tolerance, perDimension, scale, details } = options;
  const chart = chartOf(options);
  const assets = async (): Promise<ReportAssets> => {
    const bundle = (name: string): string => readFileSync(join(import.meta.dirname, name), 'utf8');
    return { file, spec, version, script: bundle('webview.js'), style: bundle('webview.css') };
  };
  const context: ExportContext = { experiments, source, assets, isShard: options.shard !== undefined };
  const selection = chooseShown(experiments, options);
  const [drawn, ...others] = chart ? drawable(experiments[0].plan, selection, chart) : [];
  if (others.length > 0) {
    const label = unseededLabel(experiments[0].plan.problems[drawn]);
    const rivals = chart === 'fit' ? ', and any rival models' : '';
    printMessage(
      'warning',
      `The chart shows only ${label}${rivals}. --show-problem chooses another problem.`,
    );
  }
  if (format === 'png') {
    await writePictures(experiments[0], selection, source, options);
  } else if (format !== 'table') {
    await emit(
      exportPieces(
        { format, ...selection, cells, chart, cost, quantity, tolerance, perDimension, scale, details },
        context,
      ),
      output,
    );
  } else if (!options.shard) {
    await emit(tables(context, selection, options), output);
  }
  if (report !== undefined) await emit(exportPieces({ format: 'report' }, context), report);
}

/** A PNG file has no captions, so stderr says what each row holds. */
async function writePictures(
  results: ExperimentResults,
  selection: Selection,
  source: ResultSource,
  { picture, output, quiet }: RunOptions,
): Promise<void> {
  const { plan } = results;
  const rows = await requestedPictures(results, { ...selection, pictures: picture }, source);
  const { png } = await import('../report/formats/png');
  await emit(png(rows.map(({ pictures }) => pictures)), output);
  for (const { problem, pictures } of quiet ? [] : rows) {
    const titles = pictures.map(({ title }) => title).join(' | ');
    printStatus(printable(`${plan.problems[problem].label}: ${titles}. ${scaleNote(pictures)}`));
  }
}

async function* tables(
  { experiments, source }: ExportContext,
  selection: Selection,
  options: RunOptions,
): AsyncGenerator<string> {
  refuseUnknownMeasures(experiments, { ...selection, cells: options.cells, cost: options.cost });
  const screen = await screenOf(options.output === undefined ? process.stdout : undefined);
  for (const [position, results] of experiments.entries()) {
    if (position > 0) yield '\n';
    yield* summary(
      withBudget(results),
      { ...selection, cells: options.cells, cost: options.cost },
      source,
      screen,
    );
  }
}

/** Turns the `--show-` options into positions, or says why it cannot. */
export function chooseShown(experiments: ExperimentResults[], options: RunOptions): Selection {
  const { showProblem, showMethod, showNoise, showSeed, format } = options;
  const choosesRows = showProblem ?? showNoise ?? showSeed;
  if (!choosesRows && !showMethod && !['svg', 'pgfplots', 'png'].includes(format)) return {};
  if (experiments.length !== 1) {
    const names = experiments.map(({ plan }) => plan.name).join(', ') || 'none';
    refuse(`Choose one experiment with --experiment. The file has: ${names}.`);
  }
  const [{ plan }] = experiments;
  const selection = {
    problems: choosesRows && shownRows(plan, options),
    methods:
      showMethod &&
      positions('method', showMethod, plan.methods, ({ label, call }) => [label, call.split('(')[0]]),
  };
  if (options.chart === 'contour' && drawable(plan, selection, 'contour').length === 0)
    refuse('A contour map needs a problem of at least two variables.');
  if (format === 'png') picturedProblems(plan, selection);
  return selection;
}

function shownRows(plan: ExperimentPlan, { showProblem, showNoise, showSeed }: RunOptions): number[] {
  const { problems } = plan;
  if (showSeed && !plan.seeds) refuse("--show-seed needs an experiment with a 'seeds' clause.");
  if (showNoise && noiseLevels(plan).size === 0)
    refuse("--show-noise needs an experiment with a 'noise' clause.");
  const [rows, ...others] = [
    showProblem ? positions('problem', showProblem, problems, problemNames) : allProblems(plan),
    showNoise && positions('noise level', showNoise.map(plainNumbers), problems, noiseNames),
    showSeed && positions('seed', showSeed, problems, ({ seed }) => [String(seed)]),
  ];
  const sets = others.flatMap((each) => (each ? new Set(each) : []));
  const found = rows!.filter((row) => sets.every((set) => set.has(row)));
  if (found.length === 0) refuse('No problem matches all of the --show- options.');
  return found;
}

/** Its label, less and less of that, and at last its bare name. */
function problemNames(problem: ProblemInfo): string[] {
  return [unseededLabel(problem), problem.label, plainLabel(problem), problem.name];
}

/** Makes `1e-3` and `0.001` one text. */
function plainNumbers(text: string): string {
  return text.replace(/\d*\.?\d+(e[-+]?\d+)?/gi, (number) => String(Number(number)));
}

/** As in `relative = 0.001` and `0.001`; or `none` and `0`. */
function noiseNames({ noise, noiseLabel }: ProblemInfo): string[] {
  const given = Object.entries(noise!).filter(([, value]) => value > 0);
  const name = given.map(([kind, value]) => `${kind} = ${value}`).join(', ') || 'none';
  return [name, plainNumbers(noiseLabel!), given.map(([, value]) => value).join() || '0'];
}

function drawable(plan: ExperimentPlan, { problems }: Selection, chart: ChartKind): number[] {
  return drawableProblems(plan, problems ?? allProblems(plan), chart);
}

/** An item's names are tried in turn, so a label picks one item, and a bare name all of that name. Spaces do not matter. */
function positions<Item>(
  what: string,
  wanted: string[],
  items: Item[],
  namesOf: (item: Item) => string[],
): number[] {
  const tight = (text: string): string => text.replace(/\s/g, '');
  const names = items.map(namesOf);
  const found = wanted.flatMap((text) => {
    for (const place of names[0]?.keys() ?? []) {
      const matches = names.flatMap((own, at) => (tight(own[place]) === tight(text) ? at : []));
      if (matches.length > 0) return matches;
    }
    const labels = [...new Set(names.map(([label]) => label))];
    const rest = labels.length > LABELS_LISTED ? `; and ${labels.length - LABELS_LISTED} more` : '';
    refuse(`There is no ${what} '${text}'. There are: ${labels.slice(0, LABELS_LISTED).join('; ')}${rest}.`);
  });
  return [...new Set(found)];
}
