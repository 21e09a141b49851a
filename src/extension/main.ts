import * as vscode from 'vscode';
import { LIBRARY_SCHEME } from '../language/server/requests';
import { CodeLenses } from './code-lenses';
import { reportingErrors } from './commands';
import { Controller } from './controller';
import { followEdits } from './follow-edits';
import { InlineValues } from './inline-values';
import { Language } from './language';
import { LANGUAGE, RUNNABLE } from './locations';
import { pageEditor } from './page-editor';
import { EditorPrograms } from './programs';
import { restorePanel } from './restore-panel';
import { ResultsPanel } from './results-panel';
import { registerRunCommands } from './run-commands';
import { showRunDiagnostics } from './run-diagnostics';
import { runOnSave } from './run-on-save';
import { Runner } from './runner';
import { SolutionHints } from './solution-hints';
import { showStatus } from './status-bar';
import { registerWelcomeCommands } from './welcome-commands';

let shutDown: (() => Promise<unknown>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const language = new Language(context.asAbsolutePath('dist/server.js'));
  const panel = new ResultsPanel(context.extensionUri);
  const values = new InlineValues();
  const programs = new EditorPrograms(context.workspaceState);
  const runner = new Runner(context.asAbsolutePath('dist'), programs, (results) =>
    pageEditor(context, panel, values, results),
  );
  const controller = new Controller(runner, panel);
  shutDown = () => Promise.allSettled([runner.dispose(), language.dispose()]);

  context.subscriptions.push(
    vscode.workspace.registerTextDocumentContentProvider(LIBRARY_SCHEME, language),
    vscode.languages.registerCodeLensProvider(RUNNABLE, new CodeLenses(language, runner)),
    vscode.languages.registerInlayHintsProvider(RUNNABLE, new SolutionHints(language, runner)),
    vscode.languages.registerInlayHintsProvider(LANGUAGE, values),
    registerRunCommands(controller, runner, language),
    registerWelcomeCommands(context, controller),
    runOnSave(controller, runner, panel),
    followEdits(controller, runner),
    restorePanel(context.workspaceState, controller, runner, panel),
    showStatus(runner, panel),
    showRunDiagnostics(runner),
    values,
    programs,
    panel.onDidChangeShown(() => values.clear()),
    panel.onDidHide(() => values.clear()),
    vscode.window.onDidChangeActiveTextEditor((editor) => controller.follow(editor?.document)),
    vscode.workspace.onDidGrantWorkspaceTrust(() => controller.trustGranted()),
    vscode.workspace.onDidCloseTextDocument((document) => controller.documentClosed(document)),
    vscode.workspace.onDidChangeConfiguration((change) => {
      const ofEngine = ['nadir.jobs', 'nadir.storeMegabytes'].some((name) =>
        change.affectsConfiguration(name),
      );
      if (ofEngine) void reportingErrors(() => controller.restartWhenIdle())();
      if (change.affectsConfiguration('nadir.sifFolder')) void language.sendSifFolder();
    }),
  );
  if (vscode.workspace.isTrusted) runner.warmUp();
  controller.follow(vscode.window.activeTextEditor?.document);
}

export async function deactivate(): Promise<void> {
  await shutDown?.();
}
