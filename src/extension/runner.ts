import * as vscode from 'vscode';
import { EngineClient } from '../experiment/client';
import type { Engine, RunEvent, RunOutcome, RunRequest } from '../experiment/engine-api';
import type { Editor } from '../webview/connection';
import { FileResults, type Scope } from './file-results';

export type RunOptions = Scope & Pick<RunRequest, 'store' | 'slurm'>;

export interface ActiveRun {
  results: FileResults;
  onSlurm: boolean;
  /** It has lasted long enough to be shown as running. A quick run would only make the buttons flicker. */
  noticeable: boolean;
  progress?: RunEvent & { kind: 'progress' };
}

const NOTICEABLE_MILLISECONDS = 150;

/** Owns the engine, which runs one thing at a time, and the results of each document. */
export class Runner implements vscode.Disposable {
  active?: ActiveRun;
  private engine: Engine;
  private readonly files = new Map<string, FileResults>();
  private readonly stateChanges = new vscode.EventEmitter<void>();
  private readonly events = new vscode.EventEmitter<{ results: FileResults; event: RunEvent }>();
  /** A run has become noticeable, or has ended. */
  readonly onDidChangeState = this.stateChanges.event;
  readonly onEvent = this.events.event;

  constructor(
    private readonly bundles: string,
    private readonly editor: (results: FileResults) => Editor,
  ) {
    this.engine = this.createEngine();
  }

  find(uri: vscode.Uri): FileResults | undefined {
    return this.files.get(uri.toString());
  }

  resultsOf(uri: vscode.Uri): FileResults {
    const results = this.find(uri) ?? new FileResults(uri, this.engine, this.editor);
    this.files.set(uri.toString(), results);
    return results;
  }

  forget(uri: vscode.Uri): void {
    this.files.delete(uri.toString());
  }

  warmUp(): void {
    // If the engine cannot start, the first run says why.
    this.engine.warmUp().catch(() => undefined);
  }

  /** Takes the place of the run in progress. */
  async run(document: vscode.TextDocument, options: RunOptions): Promise<RunOutcome> {
    const results = this.resultsOf(document.uri);
    const text = document.getText();
    const record = results.begin(text, { experiment: options.experiment, objective: options.objective });
    const run: ActiveRun = { results, onSlurm: Boolean(options.slurm), noticeable: false };
    this.active = run;
    const timer = setTimeout(() => {
      run.noticeable = true;
      this.stateChanges.fire();
    }, NOTICEABLE_MILLISECONDS);

    const store = document.isUntitled ? 'off' : options.store;
    const outcome = await this.engine.run({ ...options, file: results.path, text, store }, (event) => {
      record(event);
      if (event.kind === 'progress') run.progress = event;
      if (this.active === run) this.events.fire({ results, event });
    });

    clearTimeout(timer);
    if (this.active === run) this.active = undefined;
    this.stateChanges.fire();
    return outcome;
  }

  stop(): Promise<void> {
    return this.engine.stop();
  }

  /** Returns the bytes freed. */
  async clearStore(file: vscode.Uri): Promise<number> {
    await this.stop();
    return this.engine.clearStore(file.fsPath);
  }

  /** Takes up new settings. Results belong to the engine that gave them, so they go too. */
  restart(): void {
    void this.engine.dispose();
    this.engine = this.createEngine();
    this.files.clear();
    this.stateChanges.fire();
  }

  /** Resolves when the workers have ended and any Slurm job is cancelled. */
  dispose(): Promise<void> {
    return this.engine.dispose();
  }

  private createEngine(): Engine {
    const settings = vscode.workspace.getConfiguration('nadir');
    const positive = (name: string): number | undefined => {
      const value = settings.get(name);
      return typeof value === 'number' && value >= 1 ? Math.floor(value) : undefined;
    };
    return new EngineClient({
      bundles: this.bundles,
      jobs: positive('jobs'),
      storeMegabytes: positive('storeMegabytes'),
    });
  }
}
