import { paced } from '../experiment/pacing';
import { Planner } from '../experiment/planner';
import { loadData } from '../experiment/tables';
import { analyzeFile } from '../language/analyze';
import type { Diagnostic, Program } from '../language/program';
import { SourceError } from '../language/source-error';
import { inputFile, printDiagnostics } from './diagnostics';
import { EXIT, Failure } from './failure';
import { complain } from './output';

export async function check(files: string[]): Promise<void> {
  let sound = true;
  for (const file of files) {
    try {
      const { program, diagnostics, sources } = analyzeFile(inputFile(file));
      const all = [...diagnostics, ...(program ? await planningFaults(program) : [])];
      printDiagnostics(all, files, sources);
      sound &&= all.every(({ severity }) => severity !== 'error');
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain('error', error.message);
      sound = false;
    }
  }
  if (!sound) throw new Failure(EXIT.badInput);
}

/** What only the data can show, such as an empty cell. */
async function planningFaults({ experiments, objectives }: Program): Promise<Diagnostic[]> {
  const planner = new Planner('', loadData);
  try {
    for (const experiment of experiments) await paced(planner.plan(experiment));
    // One that no experiment names can still be solved alone.
    for (const objective of objectives) loadData(objective);
    return [];
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    return [{ severity: 'error', message: error.message, span: error.span }];
  }
}
