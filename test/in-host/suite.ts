/** Runs inside the extension host, with the real `vscode`. Leaves each case's outcome in a file. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { editing } from './editing';
import { running } from './running';
import { saving } from './saving';
import { execute, folder } from './support';

export async function run() {
  const outcomes = [];
  for (const [name, test] of Object.entries({ ...editing, ...running, ...saving })) {
    try {
      await test();
      outcomes.push({ name });
    } catch (error) {
      outcomes.push({ name, error: error.stack ?? String(error) });
    }
    for (const document of vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty)) {
      await vscode.window.showTextDocument(document);
      await execute('workbench.action.revertAndCloseActiveEditor');
    }
    await execute('workbench.action.closeAllEditors');
  }
  writeFileSync(path.join(folder, '..', 'outcomes.json'), JSON.stringify(outcomes));
}
