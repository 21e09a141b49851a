import { existsSync, readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { slurmIsInstalled, startSlurm } from '../cli/local-slurm';
import { Workbench } from './harness/workbench';

const UNTIDY_METHOD = `let scaled(S,Y,v){
let m=len(S)
if m==0{return v/norm(v)}
return dot(S[m],Y[m])/dot(Y[m],Y[m])*v
}

method steps(m=5){
search gll
var S=history(m)
var Y=history(m)
var gain=0
iterate{
# The step of Barzilai and Borwein.
let z=search(-scaled(S,Y,g))
move z if dot(s,y)>0{push s to S push y to Y}
}
report total=gain
}

experiment compare{
problems tridia(n=20)
methods steps,lbfgs
}
`;

let code: Workbench;
let slurm;

beforeAll(async () => {
  if (slurmIsInstalled) slurm = await startSlurm();
  code = await Workbench.start({
    env: slurm?.env,
    settings: { 'nadir.slurm.options': ['--hold'], 'editor.autoClosingOvertype': 'always' },
    files: {
      'steps.nadir': UNTIDY_METHOD,
      'CHAIN.SIF': readFileSync('examples/sif/CHAIN.SIF'),
      'valley.nadir': '',
      'typo.csv': 't,volts,amps\n1,2,5\n2,4,6\n3,6.O,7\n4,8,8\n',
      'strains.csv': `strain,t,y\n${[1, 2, 3, 4].map((t) => `wild,${t},${1 + 2 * t}\n<b>,${t},${5 + 2 * t}\n`).join('')}`,
      'data/line.csv': 'Time (s);Height\n0;1,0\n1;3,0\n2;5,0\n3;7,0\n',
    },
    open: 'valley.nadir',
  });
});
afterEach(async ({ task }) => {
  if (task.result?.state === 'fail') await code.screenshot(`failed ${task.name.replace(/\W+/g, ' ')}`);
});
afterAll(async () => {
  await code?.stop();
  await slurm?.stop();
});

const table = () => code.panel.getByRole('grid').first().innerText();
const source = () => code.source();
const hasEditorFocus = () =>
  code.page.evaluate(() => Boolean(document.activeElement.closest('.monaco-editor')));

describe('from a save to a chart', () => {
  // This one meets a window that is still starting, and the next four build on it. So it may try again after a reload.
  it('solves a typed objective, and draws its curve', { retry: 1, timeout: 120_000 }, async ({ task }) => {
    if (task.result.retryCount > 0) await code.reload();
    const text = 'objective valley { var x = -1.2 var y = 1 minimize 100*(y - x^2)^2 + (1 - x)^2 }';
    await code.focusEditor();
    await code.press('ControlOrMeta+A');
    await code.page.keyboard.type(text);
    await code.save();
    await expect.poll(() => code.read('valley.nadir')).toBe(text);
    await expect.poll(table).toContain('converged');
    await code.panel.locator('canvas[data-curves="1"]').first().waitFor();
    await code.statusItem('Nadir: 1 of 1 converged').waitFor();
    await expect.poll(source).toMatch(/x = -1.2\s*→ 1/);
    expect(await hasEditorFocus()).toBe(true);
  });

  it('shows new numbers after an edit', async () => {
    const before = await table();
    await code.setText(`objective valley {
  var x = -1.2
  var y = 1
  minimize 1000*(y - x^2)^2 + (2 - x)^2 + 42
}

experiment compare { problems valley methods lbfgs, acghes, mnewh }
`);
    await code.save();
    await code.panel.locator('canvas[data-curves="3"]').first().waitFor();
    // The lens must catch up even if the editor loses the focus at once.
    await code.panel.getByRole('tab', { name: 'Convergence' }).click();
    await code.lens('f = 42, converged').waitFor();
    expect(await table()).not.toBe(before);
    expect(await table()).toMatch(/42/);
    await code.screenshot('editor-saved');
  });

  it('computes again on Rerun', async () => {
    await code.focusEditor();
    await code.save();
    await code.panel.getByText(/all from the store/).waitFor();
    await code.panel.getByRole('button', { name: 'Rerun' }).click();
    await code.panel.getByText(/all from the store/).waitFor({ state: 'hidden' });
    await expect.poll(table).toContain('converged');
  });

  it('keeps the last good results while the file has errors, with no popup', async () => {
    const good = code.read('valley.nadir');
    await code.setText(good.replace('+ 42', '+ nonesuch'));
    await code.save();
    await code.panel.locator('.out-of-date').waitFor();
    await code.statusItem('the file has errors').waitFor();
    expect(await table()).toContain('converged');
    expect(await code.notifications.allInnerTexts()).toEqual([]);
    await code.screenshot('editor-errors');
    await code.setText(good);
    await code.save();
    await code.panel.locator('.out-of-date').waitFor({ state: 'hidden' });
  });

  it('has its results and change marks back after a window reload', async () => {
    await code.setText(code.read('valley.nadir').replace('methods lbfgs', 'methods lbfgs(m = 1)'));
    await code.save();
    await code.panel.locator('.change').first().waitFor();
    await code.reload();
    await code.panel.locator('.change').first().waitFor();
    await code.panel.locator('canvas[data-curves="3"]').first().waitFor();
    await code.lens('f = 42, converged').waitFor();
  });

  it.runIf(slurmIsInstalled)('runs on Slurm, unharmed by a reload or a save during the job', async () => {
    await code.setText('experiment study { problems rosenbrock methods hs, prp, dy, hz }');
    await code.save();
    await code.statusItem('Nadir: 4 of 4 converged').waitFor();
    await code.command('Nadir: Clear Stored Results');
    await code.page.getByRole('button', { name: 'Clear', exact: true }).click();
    await code.command('Nadir: Run on Slurm');
    await code.page.getByText('how many tasks?').waitFor();
    await code.page.keyboard.type('2');
    await code.page.keyboard.press('Enter');
    await code.statusItem('Nadir on Slurm: 0 of 4 runs').waitFor();
    const queued = () => slurm.command('squeue', '--noheader', '--format=%F');
    await expect.poll(queued).not.toBe('');
    await code.reload();
    await code.statusItem('Nadir on Slurm: 0 of 4 runs').waitFor();

    await code.setText('experiment study { problems wood }');
    await code.save();
    await expect.poll(() => code.read('valley.nadir')).toContain('wood');
    // The file is written before the editor ends the save. One that ends after the job would start a run.
    await code.page.locator('.tab.active.dirty').waitFor({ state: 'hidden' });
    await code.screenshot('editor-slurm');
    slurm.command('scontrol', 'release', queued());
    await code.statusItem('Nadir: 4 of 4 converged').waitFor();
    await code.panel.locator('canvas[data-curves="4"]').first().waitFor();
  });

  it('shows progress, and stops and starts from the title bar and the keys', async () => {
    await code.setText(`experiment long {
  problems ext_rosenbrock(n = 100000..200000 step 1000)
  methods steepest
}`);
    await code.save();
    await code.statusItem(/\d+ of 101 runs/).waitFor();
    await code.screenshot('editor-running');
    const good = code.read('valley.nadir');
    await code.setText(good.replace('steepest', 'stepest'));
    await code.save();
    await code.panel.getByText(/goes on/).waitFor();
    await code.statusItem(/\d+ of 101 runs/).waitFor();
    await code.screenshot('editor-typo');
    await code.setText(good);
    await code.save();
    await code.panel.getByText(/goes on/).waitFor({ state: 'hidden' });
    await code.page.locator('.editor-actions .codicon-debug-stop').click();
    await code.statusItem(/not run/).waitFor();
    await code.focusEditor();
    await code.page.keyboard.press('F5');
    await code.statusItem(/\d+ of 101 runs/).waitFor();
    await code.page.keyboard.press('Shift+F5');
    await code.statusItem(/not run/).waitFor();
    // The runs take every core from the browser.
  }, 150_000);

  it('clears the store', async () => {
    await code.command('Nadir: Clear Stored Results');
    await code.page.getByRole('button', { name: 'Clear', exact: true }).click();
    await code.notifications.getByText(/Cleared \d+ kB/).waitFor();
  });
});

describe('writing a method', () => {
  const hoverAt = async (line, column) => {
    await code.goTo(line, column);
    await code.command('Show or Focus Hover');
    return code.page.locator('.monaco-hover:not(.hidden)').first();
  };
  const suggestions = () => code.page.locator('.suggest-widget .monaco-list-row .label-name').allInnerTexts();
  const press = (key) => code.page.keyboard.press(key);

  it('formats its blocks, and shows the types of its names', async () => {
    await code.command('View: Close All Editors');
    await code.open('steps.nadir');
    await code.lens('Compare with the standard methods').waitFor();
    await press(process.platform === 'linux' ? 'Control+Shift+I' : 'Shift+Alt+F');
    await expect.poll(source).toContain('    if dot(s, y) > 0 { push s to S  push y to Y }');
    await (await hoverAt(16, 34)).getByText('history of vectors').waitFor();
    await code.screenshot('editor-type');
    await press('Escape');
  });

  it('completes the fields of a point', async () => {
    await code.goTo(14, 100);
    await code.page.keyboard.type('\nlet fall = f - z.');
    await expect.poll(suggestions).toEqual(expect.arrayContaining(['x', 'f', 'g', 'slope']));
    await code.screenshot('editor-fields');
    await code.page.keyboard.type('f ');
  });

  it('mends a habit from another language', async () => {
    await code.page.keyboard.type('\ngain += fall ');
    await code.page.locator('.squiggly-error').first().waitFor();
    await code.goTo(16, 11);
    // The squiggle may be from before the last key.
    await code.page.locator('.monaco-editor [class*="lightbulb"]').first().waitFor();
    await press('ControlOrMeta+.');
    await code.page.locator('.action-widget').getByText("Change to 'gain = gain + fall'").waitFor();
    await code.screenshot('editor-fix');
    await press('Enter');
    await expect.poll(source).toContain('gain = gain + fall');
    await code.page.locator('.squiggly-error').first().waitFor({ state: 'hidden' });
  });

  it('describes a method of the library from its comment, and copies it', async () => {
    await (await hoverAt(25, 20)).getByText('How many of the latest pairs').waitFor();
    await code.screenshot('editor-method');
    await press('Escape');
    await press('ControlOrMeta+.');
    await code.page.locator('.action-widget').getByText("Copy 'lbfgs' from the library").waitFor();
    await press('Enter');
    await code.save();
    await expect.poll(() => code.read('steps.nadir')).toContain('method lbfgs(m = 5) {');
    await code.statusItem('Nadir: 2 of 2 converged').waitFor();
    await code.screenshot('editor-copy');
  });

  it('describes a SIF problem, and opens its file', async () => {
    await code.setText('import "CHAIN.SIF"\nexperiment e { problems CHAIN }\n');
    await (await hoverAt(2, 27)).getByText('classification').waitFor();
    await code.screenshot('editor-sif');
    await press('Escape');
    await press('F12');
    await code.tab('CHAIN.SIF').waitFor();
    await code.command('View: Close Editor');
    await code.setText('experiment long {\n  problems ext_rosenbrock\n}');
    await code.save();
  });
});

describe('a newcomer', () => {
  it('cannot change the library, reached by Go to Definition', async () => {
    await code.goTo(2, 15);
    await code.page.keyboard.press('F12');
    await code.tab('andrei-blocks.nadir').waitFor();
    await expect.poll(source).toContain('objective ext_rosenbrock');
    await code.page.keyboard.type('x');
    await code.page.getByText('Cannot edit in read-only editor').first().waitFor();
  });

  it('gets a tick for each step of the walkthrough, by doing what it says', async () => {
    const steps = [
      ['first', 'Open the Example', 'Results: first.nadir'],
      ['steps', 'Open the Zigzag', 'Results: zigzag.nadir'],
      ['method', 'Start a Method', 'my-method.nadir'],
      ['sweep', 'Open a Sweep', 'Results: new-beta.nadir'],
      [
        'data',
        'Start a Fit',
        'Results: cooling-fit',
        'Fit a model to a sample table',
        'minutes',
        'Straight line',
      ],
      ['objective', 'Start an Objective', 'Results: my-objective.nadir'],
      ['publish', 'Open a Paper', 'moghrabi-2013.nadir', 'Moghrabi (2013)'],
    ];
    await code.command('Nadir: Get Started');
    for (const [index, [id, button, tab, ...picks]] of steps.entries()) {
      await code.page.locator(`.getting-started-step[data-step-id$="#${id}"] .step-title`).click();
      await code.page.getByRole('button', { name: button }).last().click();
      for (const label of picks) await code.pick(label);
      await code.tab(tab).first().waitFor();
      await code.tab(/Welcome|Walkthrough/).click();
      await expect
        .poll(() => code.page.locator('.getting-started-step .codicon.complete').count())
        .toBe(index + 1);
    }
    expect(existsSync(code.path('nadir-examples/cooling.csv'))).toBe(true);
    await code.command('View: Close All Editors');
  }, 120_000);

  it('starts a new experiment, which runs as it stands', async () => {
    await code.command('Nadir: New Experiment');
    await code.pick('Compare methods');
    await code.tab('Results: my-comparison.nadir').waitFor();
    await code.lens('16 of 16 converged').waitFor();
  });

  it('runs an untitled file by saving it for the first time', async () => {
    await code.command('File: New Untitled Text File');
    await code.tab('Untitled-1').waitFor();
    await code.setText('experiment e { problems wood }');
    await code.save();
    await code.saveDialog('named.nadir');
    await code.tab('Results: named.nadir').waitFor();
    await code.panel.getByText('converged').first().waitFor();
  });

  it('fits a line to a CSV file', async () => {
    await code.command('Nadir: New Experiment');
    await code.pick('Fit a model to a CSV file');
    await code.pick('data');
    await code.pick('line.csv');
    await code.pick('Time (s)');
    await code.pick('Straight line');
    await expect.poll(source).toMatch(/var a\s*→ 1\b/);
    await expect.poll(source).toMatch(/var b\s*→ 2\b/);
  });

  it('fits a line to each group, with a slope that they share', async () => {
    await code.command('Nadir: New Experiment');
    for (const label of ['Fit a model to a CSV file', 'strains.csv', 't', 'Straight line', 'strain', 'b'])
      await code.pick(label);
    await code.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
    await expect.poll(source).toMatch(/var a\[obs.strain\]\s*→ wild: 1, <b>: 5/);
    await code.panel.locator('canvas[aria-label^="Fit of y"][data-curves="4"]').waitFor();
    expect(await code.panel.locator('.legend .glyph').allInnerTexts()).toEqual(['wild', '<b>']);
    await code.panel.getByText('a["<b>"]', { exact: true }).waitFor();
    await code.screenshot('groups');
    await code.setText(
      'objective o {\n  data d = csv("strains.csv")\n  var a[d.strain]\n  fit d.y to a[d.strain] where d.strain == "wild"\n}',
    );
    await code.save();
    await expect.poll(source).toMatch(/→ wild: 6, <b>: no rows/);
  });

  it('is led to the typo in a column, and gets the fit once it is mended', async () => {
    await code.command('Nadir: New Experiment');
    for (const label of ['Fit a model to a CSV file', 'typo.csv', 't', 'volts', 'Straight line'])
      await code.pick(label);
    await code.panel.getByRole('button', { name: 'typo.csv, row 4' }).click();
    await code.statusItem(/Ln 4,/).waitFor();
    await code.press('Shift+End');
    await code.page.keyboard.type('3,6,7');
    await code.save();
    await code.panel.locator('canvas[aria-label^="Fit of volts"]').waitFor();
  });
});
