import { type CompiledObjective, compileObjective } from '../compiler/objective';
import { Arena } from '../compiler/wasm/arena';
import { paced } from '../experiment/pacing';
import { Planner } from '../experiment/planner';
import { loadData } from '../experiment/tables';
import { analyzeFile } from '../language/analyze';
import { defaultArguments } from '../language/default-arguments';
import type { Arguments, Objective, Tables } from '../language/model';
import type { Diagnostic, Program } from '../language/program';
import { SourceError } from '../language/source-error';
import { inputFile, printDiagnostics } from './diagnostics';
import { EXIT, Failure } from './failure';
import { complain } from './output';

const PROBLEMS_OF_A_SWEEP = 1000;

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

/** What only the data can show, such as an empty cell or an index past the last row. */
async function planningFaults({ experiments, objectives }: Program): Promise<Diagnostic[]> {
  const planner = new Planner('', loadData);
  try {
    for (const experiment of experiments) await paced(planner.plan(experiment));
    const chosen = experiments.flatMap(({ problems }) =>
      problems.filter(({ skipped }) => skipped === undefined),
    );
    const indices = new IndexCheck();
    for (const { objective, arguments: values } of chosen) indices.check(objective, values);
    // One that no experiment names can still be solved alone.
    for (const objective of objectives.filter(
      (each) => !chosen.some(({ objective }) => objective === each),
    )) {
      loadData(objective);
      if (objective.parameters.every((each) => each.default))
        indices.check(objective, defaultArguments(objective));
    }
    return [];
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    return [{ severity: 'error', message: error.message, span: error.span }];
  }
}

/** Sets up problems that read data as a run would, which checks their indices. The checker has seen to the others. */
class IndexCheck {
  private readonly seen = new Map<
    Objective,
    { compiled: CompiledObjective; tables: Tables; count: number }
  >();
  private arena?: Arena;

  check(objective: Objective, values: Arguments): void {
    if (!objective.definitions.some(({ kind }) => kind === 'table')) return;
    const entry = this.seen.get(objective) ?? {
      compiled: compileObjective(objective),
      tables: loadData(objective).tables,
      count: 0,
    };
    this.seen.set(objective, entry);
    if (++entry.count > PROBLEMS_OF_A_SWEEP) return;
    const arena = (this.arena ??= new Arena());
    arena.scoped(() => entry.compiled.instantiate(arena, values, entry.tables));
  }
}
