import { existsSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { until } from '../experiment/harness';
import { pythonWith } from '../python';
import { Workbench } from './harness/workbench';
import { ResultsPage } from './panel-page';

const python = pythonWith('scipy');

const STUDY = `method newton(damping = 1.0) = python("solver.py", "solve")

objective bowl {
  var x[2] = 0
  minimize (x[1] - 1)^2 + (x[2] - 2)^2
}

experiment trial { methods newton, lbfgs }
`;
const solver = (last) => `import os, time
open("pid", "w").write(str(os.getpid()))

def solve(problem, damping):
    print("starting at", problem.x0)
    g = problem.gradient(problem.x0)
    ${last}
`;

it.skipIf(!python)(
  'runs a rival unasked, asks before a program runs, marks its traceback, follows its file, and stops it',
  async () => {
    const code = await Workbench.start({
      files: {
        'study.nadir': STUDY,
        'solver.py': solver('return problem.x0 - damping*gg/2'),
        'rivals.nadir': 'experiment rivals { problems rosenbrock, wood, beale  methods lbfgs, scipy_cg }\n',
        'scipy.py': 'raise SystemExit("imported from the folder")',
      },
      open: 'rivals.nadir',
      settings: { 'nadir.python': python, 'window.dialogStyle': 'custom' },
    });
    onTestFinished(() => code.stop());
    const page = new ResultsPage(code.panel);
    const dialog = code.page.locator('.monaco-dialog-box');
    const mark = code.page.locator('.squiggly-error');

    await code.lens(/Run/).first().waitFor();
    await code.save();
    await code.statusItem('Nadir: 6 of 6 converged').waitFor();
    expect(
      await code.panel
        .getByText(/Run with/)
        .first()
        .innerText(),
    ).toMatch(/scipy 1\.\d+.*python 3\./);
    await code.screenshot('rivals');

    await code.open('study.nadir');
    await code.lens('Solve').waitFor();
    await code.command('Nadir: Run');
    await dialog.getByText('python("solver.py", "solve")').waitFor();
    await code.screenshot('programs-consent');
    await dialog.getByRole('button', { name: 'Cancel' }).click();
    await code.panel.getByText('needs your consent').waitFor();
    await code.screenshot('programs-declined');
    expect(existsSync(code.path('pid'))).toBe(false);

    await code.command('Nadir: Run');
    await dialog.getByRole('button', { name: 'Allow' }).click();
    await code.panel.getByRole('button', { name: 'solver.py:7:5' }).click();
    await mark.waitFor();
    await code.command('Nadir: Show Output of Programs');
    await code.page.locator('.output-view').getByText('NameError').first().waitFor();
    await code.screenshot('programs-traceback');

    await code.setText(solver('return problem.x0 - damping*g/2'));
    await code.save();
    await page.grid('Runs').getByText('converged').nth(1).waitFor();
    await page.idle();
    expect(await mark.count()).toBe(0);

    await code.setText(solver('open("waiting", "w"); time.sleep(1000)'));
    await code.save();
    await until(() => existsSync(code.path('waiting')), 'the run');
    const pid = Number(code.read('pid'));
    await code.command('Nadir: Stop');
    await expect.poll(() => existsSync(`/proc/${pid}`), { timeout: 20_000 }).toBe(false);

    await code.command('Nadir: Stop Allowing Programs');
    await code.panel.getByText('needs your consent').waitFor();
    expect(await dialog.count()).toBe(0);
  },
  180_000,
);
