import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';

export const folder = vscode.workspace.workspaceFolders[0].uri.fsPath;

export const repository = vscode.extensions.getExtension('nadir.nadir').extensionPath;

export const execute = (command, ...parameters) =>
  vscode.commands.executeCommand<never>(command, ...parameters);

export function write(name, text) {
  writeFileSync(path.join(folder, name), text);
  return vscode.Uri.file(path.join(folder, name));
}

/** Writes a file and shows it. A `|` in the text marks a position. */
export async function open(name, marked) {
  const document = await vscode.workspace.openTextDocument(write(name, marked.replace('|', '')));
  await vscode.window.showTextDocument(document, { preview: false, viewColumn: vscode.ViewColumn.One });
  return { document, uri: document.uri, cursor: document.positionAt(marked.indexOf('|')) };
}

export async function replace(document, before, after) {
  const start = document.getText().indexOf(before);
  assert.ok(start >= 0, `${before} is not in the document`);
  const edit = new vscode.WorkspaceEdit();
  const range = new vscode.Range(document.positionAt(start), document.positionAt(start + before.length));
  edit.replace(document.uri, range, after);
  await vscode.workspace.applyEdit(edit);
}

/** Repeats a check until it passes, and returns its value. */
export async function eventually(check) {
  const deadline = Date.now() + 20_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

export async function lenses(uri): Promise<vscode.Command[]> {
  const found: vscode.CodeLens[] = await execute('vscode.executeCodeLensProvider', uri);
  return found.map(({ command }) => command);
}

/** Waits for a lens whose title matches, and returns a function that clicks it. */
export function lens(uri, title: RegExp) {
  return eventually(async () => {
    const all = await lenses(uri);
    const found = all.find((command) => title.test(command.title));
    assert.ok(found, `no lens matches ${title} among: ${all.map(({ title }) => title).join(' | ')}`);
    return () => execute(found.command, ...(found.arguments ?? []));
  });
}

export async function hints(document) {
  const everything = new vscode.Range(0, 0, document.lineCount, 0);
  const found: vscode.InlayHint[] = await execute(
    'vscode.executeInlayHintProvider',
    document.uri,
    everything,
  );
  return found.map(({ position, label }) => `${position.line + 1}: ${label}`);
}

export function expectHints(document, expected) {
  return eventually(async () => assert.deepEqual(await hints(document), expected));
}

export function resultTabs() {
  return vscode.window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .filter(({ input }) => input instanceof vscode.TabInputWebview);
}

export function expectPanel(...titles) {
  const labels = () => resultTabs().map(({ label }) => label);
  return eventually(() => assert.deepEqual(labels(), titles));
}

export async function withSetting(name, value, action) {
  const set = (value) =>
    vscode.workspace.getConfiguration().update(name, value, vscode.ConfigurationTarget.Workspace);
  await set(value);
  try {
    await action();
  } finally {
    await set(undefined);
  }
}

export const bowl = (centre) => `objective bowl {\n  var x = 0\n  minimize (x - ${centre})^2\n}\n`;
