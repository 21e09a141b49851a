/** Every export, by format. */
import type { ExperimentResults } from '../../experiment/api/results';
import { answers } from '../answers';
import { caveatsOf, unfinishedCaveat } from '../caveats';
import type { ExportContext, ExportRequest } from '../export-request';
import { csv, solutionCsv, tracesCsv } from '../formats/csv';
import { json } from '../formats/json';
import { latex } from '../formats/latex';
import { markdown } from '../formats/markdown';
import { hasEndPoint } from '../runs';
import { ExportError, refuseUnknownMeasures, selectedExperiments, selectedRuns } from '../selection';
import type { PrintedExperiment } from '../tables/printed';
import { answerTables, printout, rivalTables } from '../tables/printout';

async function printed(
  results: ExperimentResults,
  request: ExportRequest,
  { source, outOfDate }: ExportContext,
): Promise<PrintedExperiment> {
  const only = request.format.startsWith('standings') ? 'standings' : request.only;
  const found = printout(results, { ...request, only }, outOfDate);
  const all = only ? [] : await answers(results, { ...request, problems: found.scope.problems }, source);
  const solutions = answerTables(found, all, request.solutionBy !== undefined);
  const rivals = rivalTables(all, found.caveats);
  const tables = [...found.tables, ...rivals.tables];
  tables.at(-1)!.notes.push(...rivals.notes);
  return { name: results.plan.name, tables: [...tables, ...solutions] };
}

/** Any export, in pieces, so that a million runs can be streamed. It throws `ExportError` for what cannot be made. */
export async function* exportPieces(request: ExportRequest, context: ExportContext): AsyncGenerator<string> {
  const experiments = selectedExperiments(context.experiments, request);
  refuseUnknownMeasures(experiments, request);
  const tables = (): Promise<PrintedExperiment[]> =>
    Promise.all(experiments.map((results) => printed(results, request, context)));
  const warnings = (results: ExperimentResults): string[] =>
    caveatsOf(context.outOfDate, unfinishedCaveat(results, request.methods, request.problems)).map(
      ({ sentence }) => sentence,
    );
  const rows = { experiments, selection: request, warnings: context.isShard ? () => [] : warnings };
  const hasPoints = (results: ExperimentResults): boolean =>
    selectedRuns(results, request).some((index) => hasEndPoint(results.runs[index]));
  if (['traces', 'solution'].includes(request.format) && !context.isShard && !experiments.some(hasPoints))
    throw new ExportError(
      'No run reached a point, so this export would be empty. The table, CSV and JSON say how each ended.',
    );
  switch (request.format) {
    case 'csv':
      return yield* csv(rows);
    case 'json':
      return yield* json(experiments, request, context.source, warnings);
    case 'markdown':
    case 'standings-markdown':
      return yield* markdown(await tables());
    case 'latex':
    case 'standings-latex':
      return yield* latex(await tables());
    case 'traces':
      return yield* tracesCsv(rows, context.source);
    case 'solution':
      return yield* solutionCsv(rows, context.source);
    case 'svg':
    case 'pgfplots': {
      const figure = await (await import('./chart-export')).requestedFigure(request, context);
      if (request.format === 'svg') return yield (await import('../formats/svg')).svg(figure);
      return yield (await import('../formats/pgfplots')).pgfplots(figure);
    }
    case 'report': {
      const assets = await context.assets();
      const data = await (
        await import('../formats/report-data')
      ).reportData(experiments, context.source, assets);
      const shown = { ...data, outOfDate: context.outOfDate, opening: request.opening };
      return yield await (await import('../formats/html')).html(shown, assets);
    }
  }
}

/** Under the longest string that JavaScript can hold. */
const LONGEST = 500e6;

export async function exportResults(request: ExportRequest, context: ExportContext): Promise<string> {
  let text = '';
  for await (const piece of exportPieces(request, context)) {
    if (text.length + piece.length > LONGEST) {
      throw new ExportError('This export would be over 500 MB. Choose fewer problems or methods.');
    }
    text += piece;
  }
  return text;
}
