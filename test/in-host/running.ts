import assert from 'node:assert/strict';
import { cpSync, existsSync } from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import {
  bowl,
  eventually,
  execute,
  expectHints,
  expectPanel,
  folder,
  lens,
  lenses,
  open,
  replace,
  repository,
  withSetting,
  write,
} from './support';

const endless = `experiment endless {
  problems ext_rosenbrock(n = 100000..200000 step 1000)
  methods steepest
  stop when k < 0
}`;

export const running = {
  async 'runs an untitled file, and stores nothing'() {
    const document = await vscode.workspace.openTextDocument({ language: 'nadir', content: bowl(7) });
    await vscode.window.showTextDocument(document);
    assert.equal((await execute('nadir.run')).outcome, 'finished');
    await expectHints(document, ['2: → 7']);
    assert.equal(existsSync(path.join(folder, '.nadir-results')), false);
  },

  async 'solves one objective from its lens, and shows the solution in the code'() {
    const { document, uri } = await open(
      'solve.nadir',
      `objective ramp {
        var top = 0
        var x[200] = 0
        maximize 5 - (top - 2)^2 - sum((x[i] - i)^2 for i in 1..200)
      }
      experiment other { problems rosenbrock }`,
    );
    const solve = await lens(uri, /Solve/);
    await solve();
    await lens(uri, /f = 5, converged/);
    await expectHints(document, ['2: → 2', '3: → [1, 2, 3, 4, …]']);

    await replace(document, 'top - 2', 'top - 3');
    await lens(uri, /out of date/);
    await expectHints(document, []);
  },

  async 'counts the runs of an experiment, and runs it alone'() {
    const { uri } = await open(
      'count.nadir',
      `experiment a { problems rosenbrock, wood methods lbfgs(m = [3, 5]), hz }
       experiment b { problems rosenbrock methods lbfgs stop when f < 1e-9 limit iterations = 2 }`,
    );
    await lens(uri, /^6 runs$/);
    const run = await lens(uri, /Run$/);
    await run();
    await lens(uri, /^6 of 6 converged$/);
    await lens(uri, /^1 run$/);
    await execute('nadir.run');
    await lens(uri, /^0 of 1 converged$/);
  },

  async 'writes a comparison for a method, once, and runs it'() {
    const { document, uri } = await open(
      'method.nadir',
      'method mine { beta = max(dot(g, y)/dot(d, y), 0) }\n',
    );
    const compare = await lens(uri, /Compare with the standard methods/);
    await compare();
    assert.match(document.getText(), /experiment[^]*methods mine, /);
    await lens(uri, /\d+ of \d+ converged/);

    await replace(document, 'andrei75(n = 1000)', 'wood');
    await compare();
    await lens(uri, /^\d of \d converged$/);
    assert.equal(document.getText().match(/experiment/g).length, 1);
  },

  async 'stops from the lens'() {
    const { uri } = await open('stop.nadir', endless);
    const run = execute('nadir.run');
    const stop = await lens(uri, /Stop/);
    await stop();
    assert.equal((await run).outcome, 'stopped');
    await lens(uri, /Rerun/);
  },

  async 'keeps a long run going while another file runs, and shows the file in front'() {
    const first = await open('one.nadir', endless);
    const run = execute('nadir.run');
    await lens(first.uri, /Stop/);
    const second = await open('two.nadir', bowl(2));
    assert.equal((await execute('nadir.run')).outcome, 'finished');
    await expectPanel('Results: two.nadir');
    await expectHints(second.document, ['2: → 2']);
    await vscode.window.showTextDocument(first.document, vscode.ViewColumn.One);
    await expectPanel('Results: one.nadir');
    await (
      await lens(first.uri, /Stop/)
    )();
    assert.deepEqual([(await run).outcome, (await run).replaced], ['stopped', undefined]);
  },

  async 'keeps a long run going when a typo is saved'() {
    const { document, uri } = await open('typo.nadir', endless);
    let ended = false;
    const run = execute('nadir.run').then((outcome) => ((ended = true), outcome));
    await lens(uri, /Stop/);
    await replace(document, 'steepest', 'stepest');
    assert.equal((await execute('nadir.run')).outcome, 'invalid');
    assert.equal(ended, false);
    await lens(uri, /Stop/);
    await replace(document, endless.replace('steepest', 'stepest'), 'experiment endless { problems wood }');
    await document.save();
    assert.equal((await run).replaced, true);
    await lens(uri, /^1 of 1 converged$/);
  },

  async 'offers Stop on an objective that an experiment is running'() {
    const { uri } = await open(
      'own.nadir',
      `objective stiff { var x[20000] = 1 minimize sum(i^4 * x[i]^2 for i in 1..20000) }
       experiment e { methods hz stop when k < 0 limit iterations = 1e8, evaluations = 1e8 }`,
    );
    const run = execute('nadir.run');
    await eventually(async () =>
      assert.match((await lenses(uri)).map(({ title }) => title).join(), /Stop.*Stop/),
    );
    await execute('nadir.stop');
    assert.equal((await run).outcome, 'stopped');
  },

  async 'shows multipliers and reported values beside the code'() {
    const { document } = await open(
      'fenced.nadir',
      `objective fenced {
        var x = 0
        var y = 0
        minimize (x - 3)^2 + (y - 3)^2
        subject to x + y <= 3  # the budget
        subject to y <= 1
        subject to x >= -5
        report total = x + y
      }`,
    );
    await execute('nadir.run');
    await expectHints(document, [
      '2: → 2',
      '3: → 1',
      '5: → active, λ = -2',
      '6: → y <= 1 is active, λ = -2',
      '8: → 3',
    ]);
  },

  async 'shows the residual of equations, and the zeros of a penalty, beside the code'() {
    const { document } = await open(
      'kinds.nadir',
      `objective root {
        var x = 3
        equation x == 3
      }
      objective sparse {
        var w[2] = 1
        minimize (w[1] - 3)^2 + w[2]^2
        penalty 2*norm_1(w)
      }
      method shrink { iterate { move prox(x - smooth.g/2, 1/2) } }
      experiment e { methods shrink }`,
    );
    await execute('nadir.run');
    await expectHints(document, ['2: → 3', '3: → ‖F‖ = 0', '6: → [2, 0]', '8: → 1 of 2 unknowns is 0']);
  },

  async 'reads the folder that nadir.sifFolder names'() {
    cpSync(path.join(repository, 'examples/sif'), path.join(folder, 'collection'), { recursive: true });
    const { uri } = await open('cutest.nadir', 'suite all = sif()\nexperiment e { problems all }');
    await withSetting('nadir.sifFolder', 'collection', async () => {
      await eventually(() => assert.deepEqual(vscode.languages.getDiagnostics(uri), []));
      await execute('nadir.run');
      await lens(uri, /^3 of 3 converged$/);
    });
  },

  async 'marks a bad cell of data until it is mended'() {
    const table = write('bad.csv', 'y\n1\noops\n3\n');
    const { uri } = await open(
      'bad.nadir',
      'objective o { data t = csv("bad.csv") var m = 0 minimize sum((m - t.y[i])^2 for i in 1..rows(t)) }',
    );
    const messages = () =>
      [uri, table].flatMap((file) => vscode.languages.getDiagnostics(file)).map((d) => d.message);
    assert.equal((await execute('nadir.run')).outcome, 'invalid');
    assert.match(messages().join(), /oops/);
    write('bad.csv', 'y\n1\n2\n3\n');
    await eventually(() => assert.deepEqual(messages(), []));
  },

  async 'keeps the last outcome after a fault that only a run finds'() {
    write('picks.csv', 'at\n1\n');
    const { document, uri } = await open(
      'late.nadir',
      'objective o { data t = csv("picks.csv") var x[2] = 1 minimize x[t.at[1]]^2 + 7 }',
    );
    await execute('nadir.run');
    await replace(document, 't.at[1]', 't.at[1] + 5');
    assert.equal((await execute('nadir.run')).outcome, 'invalid');
    await lens(uri, /f = 7, converged.*out of date/);
  },

  async 'shows an error once, though the run finds it too'() {
    const { uri } = await open('once.nadir', 'experiment e { problems nonesuch }');
    assert.equal((await execute('nadir.run')).outcome, 'invalid');
    await lens(uri, /Run$/);
    await eventually(() => assert.equal(vscode.languages.getDiagnostics(uri).length, 1));
  },

  async 'goes on working after a change of nadir.jobs'() {
    const { document } = await open('jobs.nadir', bowl(4));
    await execute('nadir.run');
    await withSetting('nadir.jobs', 1, async () => {
      await eventually(async () => assert.equal((await execute('nadir.rerun')).outcome, 'finished'));
      await expectHints(document, ['2: → 4']);
    });
  },
};
