/** Every export, by format. */
import type { ExperimentResults } from '../experiment/results';
import type { ExportContext, ExportRequest } from './export-request';
import { csv, solutionCsv, tracesCsv } from './formats/csv';
import { json } from './formats/json';
import { latex } from './formats/latex';
import { markdown } from './formats/markdown';
import { answerTables } from './printed-answer';
import { printedTables, standingsTable, type PrintedExperiment } from './printed-table';
import { ExportError, refuseUnknownReports, selectedExperiments } from './selection';
import type { ResultSource } from './source';

export * from './export-request';
export { ExportError };

function printed(
  experiments: ExperimentResults[],
  request: ExportRequest,
  source: ResultSource,
): Promise<PrintedExperiment[]> {
  return Promise.all(
    experiments.map(async (results) => ({
      name: results.plan.name,
      tables: request.format.startsWith('standings')
        ? [standingsTable(results, request)]
        : [...printedTables(results, request), ...(await answerTables(results, request, source))],
    })),
  );
}

/** Any export, in pieces, so that a million runs can be streamed. It throws `ExportError` for what cannot be made. */
export async function* exportPieces(request: ExportRequest, context: ExportContext): AsyncGenerator<string> {
  const experiments = selectedExperiments(context.experiments, request);
  refuseUnknownReports(experiments, request);
  switch (request.format) {
    case 'csv':
      return yield* csv(experiments, request);
    case 'json':
      return yield* json(experiments, request, context.source);
    case 'markdown':
    case 'standings-markdown':
      return yield* markdown(await printed(experiments, request, context.source));
    case 'latex':
    case 'standings-latex':
      return yield* latex(await printed(experiments, request, context.source));
    case 'traces':
      return yield* tracesCsv(experiments, request, context.source);
    case 'solution':
      return yield* solutionCsv(experiments, request, context.source);
    case 'svg':
    case 'pgfplots': {
      const figure = await (await import('./chart-export')).requestedFigure(request, context);
      if (request.format === 'svg') return yield (await import('./formats/svg')).svg(figure);
      return yield (await import('./formats/pgfplots')).pgfplots(figure);
    }
    case 'report': {
      const assets = await context.assets();
      const data = await (await import('./report-data')).reportData(experiments, context.source, assets);
      return yield await (await import('./formats/html')).html(data, assets);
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
