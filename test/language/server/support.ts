import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Workspace } from '../../../src/language/server/workspace';

/** Opens a text in which ¦ marks the cursor. */
export function open(marked, folder = path.resolve('nowhere'), workspace = new Workspace()) {
  const text = marked.replace('¦', '');
  const uri = pathToFileURL(path.join(folder, 'main.nadir')).href;
  workspace.roots = [folder];
  workspace.update(uri, text);
  const document = TextDocument.create(uri, 'nadir', 1, text);
  const position = document.positionAt(Math.max(0, marked.indexOf('¦')));
  return { text, uri, workspace, position, document, snapshot: workspace.snapshot(uri) };
}

export function applyEdits(text, edits) {
  return TextDocument.applyEdits(TextDocument.create('', 'nadir', 1, text), edits);
}
