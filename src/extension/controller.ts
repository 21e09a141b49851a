import * as vscode from 'vscode';
import type { RunOutcome, RunScope } from '../experiment/api/engine';
import { jobsOf } from '../experiment/slurm/job-record';
import { documentAt, hasRuns, isRunnable, sameUri } from './locations';
import type { ResultsPanel } from './results-panel';
import type { Runner, EditorRunOptions } from './runner';

export interface RunTarget {
  document: vscode.TextDocument;
  scope: RunScope;
}

/** Decides whether a run may start, and what the panel does about it. Every run starts here. */
export class Controller {
  /** A run that was asked for in Restricted Mode, and starts once the workspace is trusted. */
  private awaitingTrust?: RunTarget;

  constructor(
    private readonly runner: Runner,
    private readonly panel: ResultsPanel,
  ) {
    runner.onEvent(({ results, event }) => {
      const inFront =
        !panel.shown || vscode.window.activeTextEditor?.document.uri.toString() === results.uri.toString();
      if (event.kind === 'plans' && inFront && !panel.dismissed) panel.show(results);
    });
  }

  /** What a command is about: its arguments, or else the active editor, or else what is on show. */
  async target(uri?: unknown, scope?: RunScope): Promise<RunTarget> {
    const active = vscode.window.activeTextEditor?.document;
    const { shown } = this.panel;
    if (uri instanceof vscode.Uri) {
      const document = await documentAt(uri);
      // An editor's title bar passes other things in the place of a scope.
      const { experiment, objective } = scope ?? {};
      if (isRunnable(document)) return { document, scope: { experiment, objective } };
    }
    if (active && isRunnable(active)) return { document: active, scope: {} };
    if (shown) return { document: await documentAt(shown.uri), scope: shown.scope };
    throw new Error('Open a .nadir file first, or make one with "Nadir: New Experiment".');
  }

  /** A run that the user asked for by a command. */
  async run(target: RunTarget, options: EditorRunOptions = {}): Promise<RunOutcome | undefined> {
    if (!this.requireTrust(options.slurm ? undefined : target)) return undefined;
    if (this.isOnSlurm(target) && !(await confirmCancellingJob())) return undefined;
    this.requestExperiment(target);
    return this.start(target, options, true);
  }

  /** A run that a save brought about: it leaves a Slurm job alone. */
  runAfterSave(target: RunTarget, reveal: boolean, options: EditorRunOptions = {}): void {
    if (!vscode.workspace.isTrusted) this.awaitingTrust = target;
    else if (!this.isOnSlurm(target)) void this.start(target, options, reveal);
  }

  showResults(target: RunTarget): void {
    if (!this.requireTrust()) return;
    this.requestExperiment(target);
    this.showStored(target);
    this.panel.reveal();
  }

  /** Shows what is known of a document, or else what its store holds, without computing. */
  showStored({ document, scope }: RunTarget, others?: RunScope[]): void {
    const results = this.runner.resultsOf(document.uri);
    this.panel.show(results);
    const known = results.text !== undefined;
    if (known || results.active || document.isUntitled || !vscode.workspace.isTrusted) return;
    void this.runner.run(document, { ...scope, others, store: 'only' });
  }

  /** Switches an open panel to the active file. A Slurm job that was left running opens the panel. */
  follow(document: vscode.TextDocument | undefined): void {
    if (!document || !isRunnable(document) || !vscode.workspace.isTrusted) return;
    const known = this.runner.find(document.uri)?.text !== undefined;
    if (!known && (!hasRuns(document) || this.isInputOfShown(document))) return;
    const hasJob = !known && !document.isUntitled && jobsOf(document.uri.fsPath).length > 0;
    if (this.panel.isOpen || hasJob) this.showStored({ document, scope: {} });
  }

  isInputOfShown({ uri }: vscode.TextDocument): boolean {
    return uri.scheme === 'file' && (this.panel.shown?.inputs.includes(uri.fsPath) ?? false);
  }

  /** Stops the run of the named file, or else of the active or shown one, or else every run. */
  stop(uri?: unknown): Promise<void> {
    const candidates = [uri, vscode.window.activeTextEditor?.document.uri, this.panel.shown?.uri];
    const files = candidates.map((each) => (each instanceof vscode.Uri ? this.runner.find(each) : undefined));
    return this.runner.stop(files[0] ?? files.find((results) => results?.active));
  }

  /** Returns whether the workspace is trusted, and warns if not. `target` then runs once trust is granted. */
  requireTrust(target?: RunTarget): boolean {
    if (vscode.workspace.isTrusted) return true;
    this.awaitingTrust = target;
    void vscode.window
      .showWarningMessage('Nadir runs nothing in Restricted Mode.', 'Manage Workspace Trust')
      .then((choice) => choice && vscode.commands.executeCommand('workbench.trust.manage'));
    return false;
  }

  trustGranted(): void {
    this.runner.warmUp();
    if (this.awaitingTrust && !this.awaitingTrust.document.isClosed)
      this.runAfterSave(this.awaitingTrust, true);
    this.awaitingTrust = undefined;
  }

  /** Takes up the present settings, as soon as the engine is idle. */
  async restartWhenIdle(): Promise<void> {
    while (this.runner.running.length > 0) await nextEvent(this.runner.onDidChangeState);
    await this.restartEngine();
  }

  async restartEngine(): Promise<void> {
    this.runner.restart();
    if (vscode.workspace.isTrusted) this.runner.warmUp();
    const { shown } = this.panel;
    if (shown) this.showStored(await this.target(shown.uri, shown.scope), [...shown.scopes.values()]);
  }

  documentClosed({ uri }: vscode.TextDocument): void {
    const inUse = [this.panel.shown, ...this.runner.running].some((file) => file && sameUri(file.uri, uri));
    if (!inUse) this.runner.forget(uri);
  }

  /** Has the page show the part that a command names. */
  private requestExperiment({ document, scope }: RunTarget): void {
    const experiment = scope.experiment ?? scope.objective;
    if (experiment === undefined) return;
    this.runner.resultsOf(document.uri).connection.update({ requested: { experiment, time: Date.now() } });
  }

  private isOnSlurm({ document }: RunTarget): boolean {
    return this.runner.find(document.uri)?.active?.onSlurm ?? false;
  }

  private start(
    { document, scope }: RunTarget,
    options: EditorRunOptions,
    reveal: boolean,
  ): Promise<RunOutcome> {
    // A dialog that an automatic save opened could take a key that was meant for the text.
    const outcome = this.runner.run(document, { ...scope, ...options, mayAsk: reveal });
    // Without `reveal`, the panel switches to the file only once it has plans, and so not for half-typed text.
    if (reveal) {
      this.panel.show(this.runner.resultsOf(document.uri));
      this.panel.reveal();
    }
    return outcome;
  }
}

async function confirmCancellingJob(): Promise<boolean> {
  const question = 'A Slurm job is in progress. Cancel it and start this run?';
  const detail = 'The runs that it has finished are kept.';
  return Boolean(await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Cancel the Job'));
}

function nextEvent(event: vscode.Event<void>): Promise<void> {
  return new Promise((resolve) => {
    const subscription = event(() => {
      subscription.dispose();
      resolve();
    });
  });
}
