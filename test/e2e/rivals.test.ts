import { expect, it, onTestFinished } from 'vitest';
import { pythonWith } from '../python';
import { Workbench } from './harness/workbench';

const python = pythonWith('scipy');

it.skipIf(!python)('runs a rival on a save, without asking or importing from the folder', async () => {
  const code = await Workbench.start({
    files: {
      'study.nadir': 'experiment rivals { problems rosenbrock, wood, beale  methods lbfgs, scipy_cg }\n',
      'scipy.py': 'raise SystemExit("imported from the folder")',
    },
    open: 'study.nadir',
    settings: { 'nadir.python': python },
  });
  onTestFinished(() => code.stop());

  await code.lens(/Run/).first().waitFor();
  await code.save();
  await code.statusItem('Nadir: 6 of 6 converged').waitFor();
  expect(
    await code.panel
      .getByText(/Run with/)
      .first()
      .innerText(),
  ).toMatch(/scipy 1\.\d+.*python 3\./);
  await code.setTheme('light');
  await code.screenshot('rivals');
});
