import path from 'node:path';
import type * as vscode from 'vscode';
import type { Engine, RunEvent, RunListener, RunRequest } from '../experiment/engine-api';
import type { Activity } from '../report/session';
import { PageConnection, type Editor } from '../webview/connection';
import { Inputs } from './inputs';
import { enginePath } from './locations';
import { bestRuns, tally, type BestRun, type Tally } from './outcomes';

/** The part of a file to run; empty for all of it. */
export type RunScope = Pick<RunRequest, 'experiment' | 'objective'>;

/** Something learnt from a run, with that run's scope. */
export interface Scoped<Value> {
  value: Value;
  scope: RunScope;
}

export interface RunStart {
  activity: Activity;
  text: string;
  scope: RunScope;
  onSlurm: boolean;
}

export interface ActiveRun extends RunStart {
  /** It has lasted long enough to be shown as running. A quick run would only make the buttons flicker. */
  noticeable: boolean;
  /** It has made way for a run that has not sent its plans yet. */
  replaced: boolean;
  progress?: RunEvent & { kind: 'progress' };
  record: RunListener;
}

export interface ResultsObserver {
  event(results: FileResults, event: RunEvent): void;
  /** A run has become noticeable, or has ended. */
  stateChanged(): void;
}

const NOTICEABLE_MILLISECONDS = 150;

/** All that the editor knows of the results of one document. */
export class FileResults {
  readonly path: string;
  readonly name: string;
  readonly connection: PageConnection;
  active?: ActiveRun;
  /** Of the latest run. */
  scope: RunScope = {};
  /** The text that gave the results. */
  text?: string;
  /** The files that the document imports or reads. */
  inputs = new Inputs([]);
  /** These outlast a run of another part of the same text. */
  objectives = new Map<string, Scoped<BestRun>>();
  experiments = new Map<string, Scoped<Tally>>();

  constructor(
    readonly uri: vscode.Uri,
    readonly engine: Engine,
    private readonly observer: ResultsObserver,
    editor: (results: FileResults) => Editor,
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

  /** Whether the latest plans have a problem of this objective of the document. */
  isPlanned(objective: string): boolean {
    return this.connection.session.experiments.some(({ plan }) =>
      plan.problems.some(({ name, span }) => name === objective && span.file === this.path),
    );
  }

  forgetOutcomes(): void {
    this.objectives = new Map();
    this.experiments = new Map();
  }

  /** As much of the solution as the engine has at hand. */
  async solution({ experiment, index, run }: BestRun): Promise<number[]> {
    if (run.x) return run.x;
    const [detail] = await this.engine.details({ file: this.path, experiment }, [index]).catch(() => []);
    return detail?.x ?? [];
  }

  private begin(start: RunStart): ActiveRun {
    const toPage = this.connection.begin(start.activity);
    const before = { text: this.text, objectives: this.objectives, experiments: this.experiments };
    const record: RunListener = (event) => {
      if (this.active !== run) return;
      if (event.kind === 'done' && event.replaced) return void (run.replaced = true);
      toPage(event);
      if (event.kind === 'restored') Object.assign(this, before);
      else this.take(event, run);
      this.observer.event(this, event);
      if (event.kind === 'done') this.observer.stateChanged();
    };
    const run: ActiveRun = {
      ...start,
      noticeable: this.active?.noticeable ?? false,
      replaced: false,
      record,
    };
    this.active = run;
    this.scope = start.scope;
    setTimeout(() => {
      run.noticeable = true;
      if (this.active === run) this.observer.stateChanged();
    }, NOTICEABLE_MILLISECONDS);
    return run;
  }

  private take(event: RunEvent, run: ActiveRun): void {
    switch (event.kind) {
      case 'dependencies':
        this.inputs = new Inputs(event.files);
        break;
      case 'plans':
        if (run.text !== this.text) this.forgetOutcomes();
        this.text = run.text;
        if (run.noticeable) queueMicrotask(() => this.observer.stateChanged());
        break;
      case 'progress':
        run.progress = event;
        run.onSlurm ||= event.note?.startsWith('Slurm job') ?? false;
        break;
      case 'done':
        this.active = undefined;
        this.recordOutcomes();
    }
  }

  private recordOutcomes(): void {
    const { scope } = this;
    const { experiments, planned } = this.connection.session;
    if (!planned) return;
    for (const [name, value] of bestRuns(experiments, this.path)) this.objectives.set(name, { value, scope });
    if (scope.objective !== undefined) return;
    for (const results of experiments) {
      const value = tally([results]);
      if (value.finished > 0) this.experiments.set(results.plan.name, { value, scope });
      else this.experiments.delete(results.plan.name);
    }
  }
}
