/** What the results page asks of the editor. */
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import type { Span } from '../experiment/results';
import type { Editor } from '../webview/connection';
import { reportingErrors } from './commands';
import type { FileResults } from './file-results';
import { documentAt, spanRange, spanUri } from './locations';
import type { ResultsPanel } from './results-panel';

export function pageEditor(
  context: vscode.ExtensionContext,
  panel: ResultsPanel,
  results: FileResults,
): Editor {
  const bundle = (name: string): Promise<string> =>
    readFile(context.asAbsolutePath(path.join('dist', name)), 'utf8');
  let exportFolder = path.dirname(results.path);

  async function save(name: string, content: () => Promise<Uint8Array>): Promise<void> {
    const ending = path.extname(name).slice(1);
    const target = await vscode.window.showSaveDialog({
      title: 'Export',
      defaultUri: vscode.Uri.file(path.join(exportFolder, path.basename(name))),
      filters: { [ending.toUpperCase()]: [ending] },
    });
    if (!target) return;
    if (target.scheme === 'file') exportFolder = path.dirname(target.fsPath);
    const progress = { location: vscode.ProgressLocation.Window, title: 'Exporting' };
    await vscode.window.withProgress(progress, async () =>
      vscode.workspace.fs.writeFile(target, await content()),
    );
    const choice = await vscode.window.showInformationMessage(`Saved ${path.basename(target.path)}.`, 'Open');
    if (choice) await openExport(target);
  }

  async function openExport(file: vscode.Uri): Promise<void> {
    const inBrowser = file.path.endsWith('.html') && !vscode.env.remoteName;
    if (inBrowser) await vscode.env.openExternal(file);
    else await vscode.commands.executeCommand('vscode.open', file, codeColumn());
  }

  async function reveal(span: Span): Promise<void> {
    const document = await documentAt(spanUri(span, results.uri));
    const { start } = spanRange(span, document);
    await vscode.window.showTextDocument(document, {
      viewColumn: codeColumn(document),
      selection: new vscode.Range(start, start),
    });
  }

  /** Where a document can open without covering the panel. */
  function codeColumn(document?: vscode.TextDocument): vscode.ViewColumn {
    const editors = vscode.window.visibleTextEditors.filter(({ viewColumn }) => viewColumn);
    const editor = editors.find((editor) => editor.document === document) ?? editors[0];
    const { One, Two } = vscode.ViewColumn;
    return editor?.viewColumn ?? (panel.column === One ? Two : One);
  }

  return {
    post: (message) => panel.post(results, message),
    command: (command) => void vscode.commands.executeCommand(`nadir.${command}`, results.uri, results.scope),
    reveal: reportingErrors(reveal),
    save: reportingErrors(save),
    assets: async () => ({
      file: results.path,
      spec: results.text ?? '',
      version: context.extension.packageJSON.version,
      script: await bundle('webview.js'),
      style: await bundle('webview.css'),
    }),
  };
}
