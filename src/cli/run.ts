import type { InputFault, RunEvent, RunRequest } from '../experiment/api/engine';
import { type ExperimentResults, runCount } from '../experiment/api/results';
import { LocalEngine } from '../experiment/engine/engine';
import { shareAddressSpace } from '../experiment/system/runtime';
import { formatSeconds } from '../report/numbers';
import { engineSource } from '../report/source';
import { plural } from '../report/wording';
import { inputFile, printDiagnostics, readSource } from './diagnostics';
import { EXIT, Failure, signalStatus, STOP_SIGNALS } from './failure';
import { printMessage, printStatus } from './output';
import { present, chooseShown } from './present';
import { programHost, refusePrograms } from './programs';
import { Progress } from './progress';
import { refuseConflicts, type RunOptions, toRequest } from './run-options';
import { refuseOverwriting, refuseUnwritable } from './targets';

const SAME_KEYSTROKE_MS = 1000;

export async function run(path: string, sbatchOptions: string[], options: RunOptions): Promise<void> {
  // By convention, `-` means standard output.
  if (options.output === '-') options.output = undefined;
  refuseConflicts(sbatchOptions, options);
  refuseOverwriting([path], options);
  refuseUnwritable(options);
  const file = inputFile(path);
  const spec = options.report === undefined ? undefined : readSource(file);
  shareAddressSpace(options.jobs);
  const progress = new Progress(options.quiet ?? false);
  const engine = new LocalEngine(
    { bundles: import.meta.dirname, jobs: options.jobs },
    programHost(options.allowPrograms, progress.print),
  );
  const experiments = await runToEnd(
    engine,
    path,
    { ...toRequest(file, sbatchOptions, options), text: spec },
    options,
    progress,
  );
  const source = engineSource(engine, file, () => experiments);
  await present(options, { experiments, source, file, spec });
}

/** Returns only if every run has its result. */
async function runToEnd(
  engine: LocalEngine,
  path: string,
  request: RunRequest,
  options: RunOptions,
  progress: Progress,
): Promise<ExperimentResults[]> {
  const experiments = new Map<string, ExperimentResults>();
  const counts = { cached: 0, known: 0 };
  let diagnostics: InputFault[] = [];
  let refusal: unknown;
  const listen = (event: RunEvent): void => {
    progress.show(event);
    if (event.kind === 'diagnostics') diagnostics = event.diagnostics;
    if (event.kind === 'plans') {
      for (const plan of event.plans) experiments.set(plan.name, { plan, runs: new Array(runCount(plan)) });
    }
    // A mistake in the call should not wait for the end of a long run.
    try {
      if (event.kind === 'dependencies') refuseOverwriting(event.files, options);
      if (event.kind === 'plans') chooseShown([...experiments.values()], options);
    } catch (error) {
      refusal = error;
      void engine.stop();
    }
    if (event.kind !== 'results') return;
    const { runs } = experiments.get(event.experiment) as ExperimentResults;
    for (const { index, summary } of event.runs) {
      if (!runs[index] && summary.status !== 'cancelled') counts.known++;
      if (!runs[index] && summary.cached) counts.cached++;
      runs[index] = summary;
    }
  };
  const interruption = stopOnSignals(engine);
  const { outcome, message, seconds, wrongRequest, refusedPrograms, unstored } = await engine.run(
    request,
    listen,
  );
  const status = interruption.end();
  progress.end();
  printDiagnostics(diagnostics, [path]);
  if (refusal) throw refusal;
  if (status !== undefined) {
    const kept =
      request.store === 'off' || unstored ? '' : ' Those are stored, so running again continues from here.';
    printStatus(`Stopped after ${plural(counts.known, 'run')}.${counts.known > 0 ? kept : ''}`);
    throw new Failure(status);
  }
  if (refusedPrograms) refusePrograms(refusedPrograms);
  if (outcome !== 'finished') throw new Failure(wrongRequest ? EXIT.wrongCall : EXIT.badInput, message);
  if (unstored && request.shard && options.format === 'table')
    throw new Failure(EXIT.badInput, 'The results of this share were not all stored.');
  if (experiments.size === 0)
    printMessage('warning', `${path} has no experiment and no objective, so nothing ran.`);
  else if (!options.quiet) {
    const share = request.shard ? `Share ${request.shard.index} of ${request.shard.count}: ` : '';
    const stored = counts.cached > 0 ? `, ${counts.cached} from the store` : '';
    printStatus(`${share}${plural(counts.known, 'run')} in ${formatSeconds(seconds)}${stored}.`);
  }
  return [...experiments.values()];
}

/** A signal stops the runs and any Slurm job. One Ctrl+C can arrive twice, as under npx, so only a later one exits. */
function stopOnSignals(engine: LocalEngine): { end(): number | undefined } {
  let status: number | undefined;
  let exitAfter = Infinity;
  const end = (): number | undefined => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    return status;
  };
  const stop = (signal: NodeJS.Signals): void => {
    if (performance.now() > exitAfter) process.exit(status);
    exitAfter = Math.min(exitAfter, performance.now() + SAME_KEYSTROKE_MS);
    status = signalStatus(signal);
    // A closed terminal leaves a Slurm job running.
    void (signal === 'SIGHUP' ? engine.dispose() : engine.stop());
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  return { end };
}
