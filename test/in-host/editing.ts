import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { bowl, eventually, execute, folder, open } from './support';

export const editing = {
  async 'stays inactive until a .nadir file is opened'() {
    const extension = vscode.extensions.getExtension('nadir.nadir');
    await open('notes.txt', 'Nothing to do with Nadir.');
    assert.equal(extension.isActive, false);
    const { document } = await open('wake.nadir', bowl(1));
    assert.equal(document.languageId, 'nadir');
    await eventually(() => assert.ok(extension.isActive));
  },

  async 'registers every command of its manifest'() {
    const { commands } = vscode.extensions.getExtension('nadir.nadir').packageJSON.contributes;
    const registered = await vscode.commands.getCommands();
    for (const { command } of commands) assert.ok(registered.includes(command), command);
  },

  async 'completes methods, and no problems, after `methods`'() {
    const { uri, cursor } = await open(
      'complete.nadir',
      'experiment e {\n  problems rosenbrock\n  methods |\n}',
    );
    await eventually(async () => {
      const { items } = await execute('vscode.executeCompletionItemProvider', uri, cursor);
      const labels = items.map(({ label }) => label.label ?? label);
      assert.ok(labels.includes('lbfgs') && labels.includes('acghes') && !labels.includes('rosenbrock'));
    });
  },

  async 'shows the source of a method on hover'() {
    const { uri, cursor } = await open('hover.nadir', 'experiment e { problems rosenbrock methods acg|hes }');
    await eventually(async () => {
      const [hover] = await execute('vscode.executeHoverProvider', uri, cursor);
      assert.match(hover.contents[0].value, /Andrei/);
    });
  },

  async 'goes to a definition in the library'() {
    const { uri, cursor } = await open('define.nadir', 'experiment e { problems rosen|brock }');
    const target = await eventually(async () => {
      const [found] = await execute('vscode.executeDefinitionProvider', uri, cursor);
      return { uri: found.targetUri ?? found.uri, range: found.targetSelectionRange ?? found.range };
    });
    const library = await vscode.workspace.openTextDocument(target.uri);
    assert.equal(library.uri.scheme, 'nadir-library');
    assert.equal(library.languageId, 'nadir');
    assert.match(library.lineAt(target.range.start.line).text, /^objective rosenbrock\b/);
  },

  async 'mends a misspelt name with a quick fix'() {
    const { document, uri } = await open('fix.nadir', 'experiment e { problems rosenbrok }');
    const fix = await eventually(async () => {
      const [{ range }] = vscode.languages.getDiagnostics(uri);
      const [first] = await execute('vscode.executeCodeActionProvider', uri, range, 'quickfix', 1);
      return first.edit;
    });
    await vscode.workspace.applyEdit(fix);
    assert.equal(document.getText(), 'experiment e { problems rosenbrock }');
    await eventually(() => assert.deepEqual(vscode.languages.getDiagnostics(uri), []));
  },

  async 'copies an example with its data, and keeps changes to the copy'() {
    await execute('nadir.openExample', 'curve-fit.nadir');
    const { document } = vscode.window.activeTextEditor;
    assert.ok(document.uri.fsPath.startsWith(folder));
    assert.equal((await execute('nadir.run')).outcome, 'finished');
    await vscode.window.activeTextEditor.edit((edit) => edit.insert(new vscode.Position(0, 0), '# Mine\n'));
    await document.save();
    await execute('nadir.openExample', 'curve-fit.nadir');
    assert.match(String(Buffer.from(await vscode.workspace.fs.readFile(document.uri))), /^# Mine/);
  },
};
