import path from 'node:path';
import type * as vscode from 'vscode';
import type { Engine, RunEvent, RunListener, RunScope } from '../experiment/api/engine';
import type { ExperimentResults } from '../experiment/api/results';
import { hasNames } from '../language/element-name';
import type { Activity } from '../report/session';
import { PageConnection, type EditorServices } from '../webview/connection';
import { InputFiles } from './inputs';
import { enginePath, openDocument } from './locations';
import { bestRuns, scopeOf, countRuns, type BestRun, type RunCounts } from './outcomes';

export interface RunStart {
  activity: Activity;
  text: string;
  scope: RunScope;
  onSlurm: boolean;
}

export interface ActiveRun extends RunStart {
  /** It has lasted long enough to be shown as running. A quick run would only make the buttons flicker. */
  showsAsRunning: boolean;
  /** A newer run has replaced it, but has not sent its plans yet. */
  replaced: boolean;
  progress?: RunEvent & { kind: 'progress' };
  record: RunListener;
}

export interface ResultsObserver {
  event(results: FileResults, event: RunEvent): void;
  /** A run has lasted long enough to show as running, or has ended. */
  stateChanged(): void;
}

const SHOW_RUNNING_AFTER_MS = 150;

/** All that the editor knows of the results of one document. */
export class FileResults {
  readonly path: string;
  readonly name: string;
  readonly connection: PageConnection;
  active?: ActiveRun;
  /** The scope of the latest run. */
  scope: RunScope = {};
  /** For each experiment of the results, by name: the scope that runs it. */
  scopes = new Map<string, RunScope>();
  /** The text that gave the results. */
  text?: string;
  /** The files that the document imports or reads. */
  inputs = new InputFiles([]);
  /** The document's texts before and after each use of the sliders' Keep button. */
  readonly keptTexts = new Set<string>();
  objectives = new Map<string, BestRun>();
  experiments = new Map<string, RunCounts>();
  /** The document's text is not `text`. */
  edited = false;
  private outOfDate = false;

  constructor(
    readonly uri: vscode.Uri,
    readonly engine: Engine,
    private readonly observer: ResultsObserver,
    editor: (results: FileResults) => EditorServices,
  ) {
    this.path = enginePath(uri);
    this.name = path.basename(this.path);
    this.connection = new PageConnection(engine, this.path, editor(this));
  }

  /** The listener for a new run. One in progress stays on show until the new one has plans, and so has no errors. */
  listen(start: RunStart): RunListener {
    let run = this.active ? undefined : this.begin(start);
    const early: RunEvent[] = [];
    return (event) => {
      if (run) return run.record(event);
      early.push(event);
      const refused = event.kind === 'done' && !event.replaced;
      if (event.kind === 'plans' || (refused && (this.active?.replaced ?? true))) {
        run = this.begin(start);
        for (const each of early) run.record(each);
      } else if (refused) {
        for (const each of early) if (each.kind !== 'done') this.active?.record(each);
      }
    };
  }

  /** Repeats the runs that are too short to time. */
  retime(experiment: string): void {
    if (this.active) return;
    const listener = this.listen({
      activity: 'timing',
      text: this.text ?? '',
      scope: this.scope,
      onSlurm: false,
    });
    void this.engine.retime({ file: this.path, experiment }, listener);
  }

  /** Whether the latest run has a problem of this objective of the document. */
  isPlanned(objective: string): boolean {
    const only = this.scope.experiment ?? this.scope.objective;
    return this.connection.session.experiments.some(
      ({ plan }) =>
        plan.name === (only ?? plan.name) &&
        plan.problems.some(({ name, span }) => name === objective && span.file === this.path),
    );
  }

  /** Whether the results are those of the document and its inputs as they are. */
  get isCurrent(): boolean {
    return !this.edited && !this.outOfDate;
  }

  /** Call when the document or `text` has changed. */
  compareText(): void {
    const edited = this.text !== undefined && (openDocument(this.uri)?.getText() ?? this.text) !== this.text;
    if (edited !== this.edited) this.connection.update({ edited });
    this.edited = edited;
  }

  /** As much of the solution as the engine has at hand. */
  async solution({ experiment, index, run, problem }: BestRun): Promise<(number | undefined)[]> {
    const reference = { file: this.path, experiment };
    // Only the analysis tells that a group has no rows, and so no value.
    if (problem.variables.some(({ axes }) => hasNames(axes))) {
      const { x = [], uncertainty } =
        (await this.engine.detail(reference, index).catch(() => undefined)) ?? {};
      return x.map((value, j) => (uncertainty?.unknowns[j]?.noRows ? undefined : value));
    }
    if (run.x) return run.x;
    const [detail] = await this.engine.details(reference, [index]).catch(() => []);
    return detail?.x ?? [];
  }

  private begin(start: RunStart): ActiveRun {
    const toPage = this.connection.begin(start.activity);
    const record: RunListener = (event) => {
      if (this.active !== run) return;
      if (event.kind === 'done' && event.replaced) return void (run.replaced = true);
      toPage(event);
      this.applyEvent(event, run);
      this.observer.event(this, event);
      if (event.kind === 'done') this.observer.stateChanged();
    };
    const run: ActiveRun = {
      ...start,
      showsAsRunning: this.active?.showsAsRunning ?? false,
      replaced: false,
      record,
    };
    this.active = run;
    this.scope = start.scope;
    setTimeout(() => {
      run.showsAsRunning = true;
      if (this.active === run) this.observer.stateChanged();
    }, SHOW_RUNNING_AFTER_MS);
    return run;
  }

  private applyEvent(event: RunEvent, run: ActiveRun): void {
    switch (event.kind) {
      case 'dependencies':
        this.inputs = new InputFiles(event.files);
        break;
      case 'plans':
      case 'restored': {
        const text = event.kind === 'plans' ? run.text : event.text;
        if (text !== this.text) this.recordOutcomes([]);
        this.text = text;
        this.scopes = new Map(event.plans.map((plan) => [plan.name, scopeOf(plan)]));
        this.compareText();
        if (run.showsAsRunning) queueMicrotask(() => this.observer.stateChanged());
        break;
      }
      case 'progress':
        run.progress = event;
        run.onSlurm ||= event.note?.startsWith('Slurm job') ?? false;
        break;
      case 'done':
        this.active = undefined;
        this.outOfDate = this.connection.session.outOfDate;
        this.recordOutcomes(this.connection.session.experiments);
    }
  }

  private recordOutcomes(experiments: ExperimentResults[]): void {
    // An objective is shown at the arguments of the experiment that was asked for.
    const asked = this.scope.experiment ?? this.scope.objective;
    this.objectives = bestRuns(
      [...experiments.filter(({ plan }) => plan.name === asked), ...experiments],
      this.path,
    );
    const declared = experiments.filter(({ plan }) => scopeOf(plan).experiment !== undefined);
    const tallies = declared.map((results): [string, RunCounts] => [results.plan.name, countRuns([results])]);
    this.experiments = new Map(tallies.filter(([, { finished }]) => finished > 0));
  }
}
