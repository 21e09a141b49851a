import * as vscode from 'vscode';
import type { Engine, RunEvent, RunOutcome, RunRequest, RunScope } from '../experiment/api/engine';
import { EngineClient } from '../experiment/engine/client';
import type { EditorServices } from '../webview/connection';
import { FileResults, type ResultsObserver } from './file-results';
import { isWhole } from './outcomes';
import type { EditorPrograms } from './programs';
import { positiveSetting, sifFolder } from './settings';

export type EditorRunOptions = RunScope &
  Pick<RunRequest, 'store' | 'slurm' | 'others' | 'computesOthers' | 'mayAsk'>;

/** Owns the engine and the results of each document. Each document has at most one run in progress. */
export class Runner implements vscode.Disposable {
  private engine: Engine;
  private readonly files = new Map<string, FileResults>();
  private readonly stateChanges = new vscode.EventEmitter<void>();
  private readonly events = new vscode.EventEmitter<{ results: FileResults; event: RunEvent }>();
  private readonly observer: ResultsObserver = {
    event: (results, event) => this.events.fire({ results, event }),
    stateChanged: () => this.stateChanges.fire(),
  };
  /** A run has lasted long enough to show as running, or has ended. */
  readonly onDidChangeState = this.stateChanges.event;
  readonly onEvent = this.events.event;

  constructor(
    private readonly bundles: string,
    readonly programs: EditorPrograms,
    private readonly editor: (results: FileResults) => EditorServices,
  ) {
    this.engine = this.createEngine();
  }

  /** The documents that have a run in progress. */
  get running(): FileResults[] {
    return [...this.files.values()].filter(({ active }) => active);
  }

  find(uri: vscode.Uri): FileResults | undefined {
    return this.files.get(uri.toString());
  }

  resultsOf(uri: vscode.Uri): FileResults {
    const results = this.find(uri) ?? new FileResults(uri, this.engine, this.observer, this.editor);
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

  /** Replaces the document's run in progress, unless the text has errors. Running a part keeps the other results. */
  run(document: vscode.TextDocument, options: EditorRunOptions): Promise<RunOutcome> {
    const results = this.resultsOf(document.uri);
    const text = document.getText();
    const scope = { experiment: options.experiment, objective: options.objective };
    const listener = results.listen({ activity: 'running', text, scope, onSlurm: Boolean(options.slurm) });
    const store = document.isUntitled ? 'off' : options.store;
    const others = isWhole(scope) ? undefined : (options.others ?? [...results.scopes.values()]);
    const request = { ...options, file: results.path, text, store, others, sifFolder: sifFolder() };
    return this.engine.run(request, listener);
  }

  /** Stops the run of one document, or of all. */
  stop(results?: FileResults): Promise<void> {
    return this.engine.stop(results?.path);
  }

  /** Returns the bytes freed. */
  async clearStore(file: vscode.Uri): Promise<number> {
    const folder = (uri: vscode.Uri): string => vscode.Uri.joinPath(uri, '..').toString();
    await Promise.all(
      this.running.filter(({ uri }) => folder(uri) === folder(file)).map((results) => this.stop(results)),
    );
    return this.engine.clearStore(file.fsPath);
  }

  /** Takes up new settings. Results belong to the engine that gave them, so they go too. */
  restart(): void {
    void this.engine.dispose();
    this.engine = this.createEngine();
    this.files.clear();
    this.stateChanges.fire();
  }

  /** Resolves when the workers have ended. A Slurm job goes on. */
  dispose(): Promise<void> {
    return this.engine.dispose();
  }

  private createEngine(): Engine {
    return new EngineClient(
      {
        bundles: this.bundles,
        jobs: positiveSetting('jobs'),
        storeMegabytes: positiveSetting('storeMegabytes'),
      },
      this.programs,
    );
  }
}
