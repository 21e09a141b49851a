import { type CompiledObjective, compileObjective } from '../compiler/objective';
import { Planner } from '../experiment/plan/planner';
import { loadData } from '../experiment/plan/tables';
import { runInSlices } from '../experiment/system/slices';
import { analyzeFile } from '../language/analyze';
import { defaultArguments } from '../language/default-arguments';
import type { Arguments, Objective, Tables } from '../language/model';
import type { Diagnostic, Program } from '../language/program';
import { LIBRARY_PREFIX } from '../language/source';
import { SourceError } from '../language/source-error';
import { type MapFault, mapFault } from '../solver/analysis/map-check';
import { Arena } from '../wasm/arena';
import { inputFile, printDiagnostics } from './diagnostics';
import { EXIT, Failure } from './failure';
import { printMessage } from './output';

const PROBLEMS_OF_A_SWEEP = 1000;
/** Once `project` and `prox` have been tried for this long, they are tried only for the first problem of each sweep. */
const MAP_MILLISECONDS = 1000;

export async function check(files: string[]): Promise<void> {
  let isValid = true;
  for (const file of files) {
    try {
      const { program, diagnostics, sources } = analyzeFile(inputFile(file));
      const all = [...diagnostics, ...(program ? await planningFaults(program) : [])];
      printDiagnostics(all, files, sources);
      isValid &&= all.every(({ severity }) => severity !== 'error');
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      printMessage('error', error.message);
      isValid = false;
    }
  }
  if (!isValid) throw new Failure(EXIT.badInput);
}

/** Finds the errors that depend on the data, such as an empty cell or an index past the last row. */
async function planningFaults({ experiments, objectives }: Program): Promise<Diagnostic[]> {
  const planner = new Planner('', loadData);
  const setUp = new SetUpCheck();
  const faults = new Map<string, Diagnostic>();
  const attempt = async (step: () => unknown): Promise<void> => {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      const { message, span } = error;
      const place = `${span.file}:${span.start}`;
      if (!faults.has(place)) faults.set(place, { severity: 'error', message, span });
    }
  };
  for (const experiment of experiments) await attempt(() => runInSlices(planner.plan(experiment)));
  const chosen = experiments.flatMap(({ problems }) =>
    problems.filter(({ skipped }) => skipped === undefined),
  );
  for (const { objective, arguments: values } of chosen) await attempt(() => setUp.check(objective, values));
  // An objective that no experiment names is checked too, since it can be solved alone.
  for (const objective of objectives.filter((each) => !chosen.some(({ objective }) => objective === each))) {
    await attempt(() => loadData(objective));
    if (objective.parameters.every((each) => each.default))
      await attempt(() => setUp.check(objective, defaultArguments(objective)));
  }
  const warnings = [...setUp.mapFaults.values()].map((fault): Diagnostic => ({
    severity: 'warning',
    ...fault,
  }));
  return [...faults.values(), ...warnings];
}

/** Sets up problems with data or bounds as a run would, which checks every index and bound, and tries their maps. */
class SetUpCheck {
  /** By the place of an objective's first map, which its special cases share. */
  readonly mapFaults = new Map<string, MapFault>();
  private readonly seen = new Map<
    Objective,
    { compiled: CompiledObjective; tables: Tables; count: number }
  >();
  private arena?: Arena;
  private mapMilliseconds = 0;

  check(objective: Objective, values: Arguments): void {
    if (objective.outside) return;
    const map = [objective.project, objective.prox].find(
      (one) => one && !one.span.file.startsWith(LIBRARY_PREFIX),
    );
    if (!map && !objective.bounds?.length && !objective.definitions.some(({ kind }) => kind === 'table'))
      return;
    const entry = this.seen.get(objective) ?? {
      compiled: compileObjective(objective),
      tables: loadData(objective).tables,
      count: 0,
    };
    this.seen.set(objective, entry);
    if (++entry.count > PROBLEMS_OF_A_SWEEP) return;
    const arena = (this.arena ??= new Arena());
    arena.scoped(() => {
      const problem = entry.compiled.instantiate(arena, values, entry.tables);
      const place = map && `${map.span.file}:${map.span.start}`;
      if (!place || this.mapFaults.has(place)) return;
      if (entry.count > 1 && this.mapMilliseconds > MAP_MILLISECONDS) return;
      const began = performance.now();
      const fault = mapFault(problem, arena);
      this.mapMilliseconds += performance.now() - began;
      if (fault) this.mapFaults.set(place, fault);
    });
  }
}
