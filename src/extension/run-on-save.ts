import * as vscode from 'vscode';
import type { Controller } from './controller';
import { DependencyWatcher } from './dependency-watcher';
import { hasRuns, isRunnable } from './locations';
import type { ResultsPanel } from './results-panel';
import type { Runner } from './runner';

/** Automatic saves can follow every keystroke, so they wait for a pause. A manual save runs at once. */
const AUTO_SAVE_PAUSE_MILLISECONDS = 300;

export function runOnSave(controller: Controller, runner: Runner, panel: ResultsPanel): vscode.Disposable {
  const automatic = new WeakSet<vscode.TextDocument>();
  let pause: ReturnType<typeof setTimeout> | undefined;
  const watcher = new DependencyWatcher(() => void rerunShown());

  const enabled = (uri: vscode.Uri): boolean =>
    vscode.workspace.getConfiguration('nadir', uri).get('runOnSave', true);

  async function rerunShown(): Promise<void> {
    const { shown } = panel;
    if (!shown || !enabled(shown.uri)) return;
    // The file on show may have been deleted since.
    const target = await controller.target(shown.uri, shown.scope).catch(() => undefined);
    shown.forgetOutcomes();
    if (target) controller.runAfterSave(target, false);
  }

  function saved(document: vscode.TextDocument, manually: boolean): void {
    if (watcher.noteSave(document.uri)) return void rerunShown();
    if (!isRunnable(document) || !enabled(document.uri) || (panel.dismissed && !manually)) return;
    if (hasRuns(document) || runner.find(document.uri)) {
      controller.runAfterSave({ document, scope: {} }, manually);
    }
  }

  // Opening the file is what activates the extension, so an edit that is no longer unsaved was saved meanwhile.
  const opened = vscode.window.activeTextEditor?.document;
  if (opened && opened.version > 1 && !opened.isDirty) queueMicrotask(() => saved(opened, true));

  const follow = (): void => watcher.watch(panel.shown?.dependencies ?? []);

  return vscode.Disposable.from(
    watcher,
    new vscode.Disposable(() => clearTimeout(pause)),
    panel.onDidChangeShown(follow),
    runner.onEvent(({ event }) => event.kind === 'dependencies' && follow()),
    vscode.workspace.onWillSaveTextDocument(({ document, reason }) => {
      if (reason === vscode.TextDocumentSaveReason.Manual) automatic.delete(document);
      else automatic.add(document);
    }),
    vscode.workspace.onDidSaveTextDocument((document) => {
      const manually = !automatic.delete(document);
      if (!watcher.noteSave(document.uri) && !isRunnable(document)) return;
      clearTimeout(pause);
      if (manually) saved(document, true);
      else pause = setTimeout(() => saved(document, false), AUTO_SAVE_PAUSE_MILLISECONDS);
    }),
  );
}
