import { existsSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { Workbench } from './harness/workbench';

it('gives editing in Restricted Mode, and runs only once the folder is trusted', async () => {
  const code = await Workbench.start({
    files: { 'a.nadir': 'experiment e { problems rosenbrok }' },
    open: 'a.nadir',
    restricted: true,
  });
  onTestFinished(() => code.stop());

  await code.page.locator('.squiggly-error').waitFor();
  await code.setText('experiment e { problems rosenbrock }');
  await code.save();
  await code.statusItem('Nadir: not running').waitFor();
  await code.command('Nadir: Run');
  await code.notifications.getByText('Nadir runs nothing in Restricted Mode.').waitFor();
  await code.screenshot('restricted');
  expect(await code.tab('Results').count()).toBe(0);
  expect(existsSync(code.path('.nadir-results'))).toBe(false);

  await code.page.getByRole('button', { name: 'Manage Workspace Trust', exact: true }).click();
  await code.page
    .getByRole('button', { name: /^Trust,|^Trust$/ })
    .first()
    .click();
  await code.panel.getByText('converged').first().waitFor();
}, 120_000);
