import assert from 'node:assert/strict';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import {
  bowl,
  eventually,
  execute,
  expectHints,
  expectPanel,
  folder,
  hints,
  lens,
  open,
  replace,
  repository,
  resultTabs,
  withSetting,
  write,
} from './support';

/** Long enough for a run to have shown itself, had there been one. */
const pause = () => sleep(1000);

export const saving = {
  async 'runs on save, beside the editor, which keeps the focus'() {
    const { document } = await open('save.nadir', bowl(1));
    await replace(document, '- 1', '- 3');
    await document.save();
    await expectHints(document, ['2: → 3']);
    await expectPanel('Results: save.nadir');
    assert.equal(resultTabs()[0].group.viewColumn, vscode.ViewColumn.Two);
    assert.equal(vscode.window.activeTextEditor.document, document);
  },

  async 'runs whole algorithms on a save'() {
    const source = readFileSync(path.join(repository, 'test/fixtures/algorithms.nadir'), 'utf8');
    const methods = [...source.matchAll(/^method (\w+)/gm)].map(([, name]) => name);
    const { document, uri } = await open(
      'algorithms.nadir',
      `${source}\nexperiment all { problems tridia(n = 10) methods ${methods} stop when f < 1e-3 }`,
    );
    await replace(document, 'n = 10)', 'n = 20)');
    await document.save();
    await lens(uri, /^11 of 11 converged$/);
  },

  async 'does not run on save when told not to'() {
    const { document } = await open('off.nadir', bowl(1));
    await withSetting('nadir.runOnSave', false, async () => {
      await replace(document, '- 1', '- 3');
      await document.save();
      await pause();
      assert.deepEqual([resultTabs(), await hints(document)], [[], []]);
    });
  },

  async 'follows auto-save, but leaves a closed panel closed'() {
    const { document } = await open('auto.nadir', bowl(1));
    await execute('nadir.run');
    await withSetting('files.autoSave', 'afterDelay', async () => {
      await replace(document, '- 1', '- 2');
      await expectHints(document, ['2: → 2']);
      await vscode.window.tabGroups.close(resultTabs());
      await replace(document, '- 2', '- 3');
      await eventually(() => assert.equal(document.isDirty, false));
      await pause();
      await expectPanel();
      await execute('workbench.action.files.save');
      await expectPanel('Results: auto.nadir');
    });
  },

  async 'turns the panel to a new file under auto-save only once its text can run'() {
    await open('shown.nadir', bowl(1));
    await execute('nadir.run');
    const { document } = await open('typing.nadir', 'let a = 1\n');
    await withSetting('files.autoSave', 'afterDelay', async () => {
      await replace(document, 'let a = 1', bowl('?'));
      await eventually(() => assert.equal(document.isDirty, false));
      await pause();
      await expectPanel('Results: shown.nadir');
      await replace(document, '?', '2');
      await expectPanel('Results: typing.nadir');
    });
  },

  async 'runs again when its data is saved under another spelling of the path'() {
    const table = await open('real.csv', 'y\n1\n3\n');
    // Where case counts, a link gives the file its second spelling.
    if (!existsSync(path.join(folder, 'REAL.CSV'))) symlinkSync('real.csv', path.join(folder, 'REAL.CSV'));
    const { document } = await open(
      'spelling.nadir',
      'objective o { data t = csv("REAL.CSV") var m = 0 minimize sum((m - t.y[i])^2 for i in 1..rows(t)) }',
    );
    await execute('nadir.run');
    await expectHints(document, ['1: → 2']);
    await replace(table.document, '3', '5');
    await table.document.save();
    await expectHints(document, ['1: → 3']);
  },

  async 'runs what is on show when its data changes, in the editor or outside it'() {
    const table = await open('mean.csv', 'y\n1\n3\n');
    const { document } = await open(
      'mean.nadir',
      'objective o { data t = csv("mean.csv") var m = 0 minimize sum((m - t.y[i])^2 for i in 1..rows(t)) }',
    );
    await execute('nadir.run');
    await expectHints(document, ['1: → 2']);
    await replace(table.document, '3', '5');
    await table.document.save();
    await expectHints(document, ['1: → 3']);
    write('mean.csv', 'y\n10\n20\n');
    await expectHints(document, ['1: → 15']);
  },

  async 'runs what is on show, not the imported file, when that is saved'() {
    const imported = await open('parts.nadir', `let centre(i) = 4*i\n${bowl(9).replace('bowl', 'unused')}`);
    const { document } = await open('whole.nadir', `import "./parts.nadir"\n${bowl('centre(1)')}`);
    await execute('nadir.run');
    await expectHints(document, ['3: → 4']);
    await replace(imported.document, '4*i', '6*i');
    await imported.document.save();
    await expectHints(document, ['3: → 6']);
    await expectPanel('Results: whole.nadir');
  },
};
