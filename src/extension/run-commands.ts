import path from 'node:path';
import * as vscode from 'vscode';
import type { RunOutcome, RunScope } from '../experiment/api/engine';
import { parseArraySize } from '../experiment/slurm/commands';
import { registerCommands } from './commands';
import type { Controller, RunTarget } from './controller';
import type { Language } from './language';
import type { Runner } from './runner';

/** Each takes an optional address and scope. Those that run resolve with the outcome. */
export function registerRunCommands(
  controller: Controller,
  runner: Runner,
  language: Language,
): vscode.Disposable {
  const onTarget =
    (action: (target: RunTarget) => unknown) =>
    async (uri?: unknown, scope?: RunScope): Promise<unknown> =>
      action(await controller.target(uri, scope));

  async function runOnSlurm(target: RunTarget): Promise<RunOutcome | undefined> {
    if (!controller.requireTrust()) return undefined;
    if (target.document.isUntitled) throw new Error('Save the file first, on a disk that the nodes share.');
    const settings = vscode.workspace.getConfiguration('nadir.slurm', target.document);
    const options = settings.get<string[]>('options', []);
    const tasks = await vscode.window.showInputBox({
      title: 'Run on Slurm: how many tasks? (64%8 runs eight of them at a time)',
      prompt: `sbatch options, from the setting nadir.slurm.options: ${options.join(' ') || 'none'}`,
      value: String(settings.get('tasks')),
      validateInput: (text) =>
        parseArraySize(text) ? undefined : 'Give a whole number, 1 or more, or two as in 64%8.',
    });
    const size = parseArraySize(tasks ?? '');
    return size && controller.run(target, { slurm: { ...size, options } });
  }

  async function clearStore({ document }: RunTarget): Promise<void> {
    if (!controller.requireTrust()) return;
    if (document.isUntitled) throw new Error('The results of an untitled file are not stored.');
    const folder = path.dirname(document.uri.fsPath);
    const detail = `This covers every .nadir file in ${folder}. Their runs are computed again when next needed.`;
    if (
      !(await vscode.window.showWarningMessage('Clear the stored results?', { modal: true, detail }, 'Clear'))
    ) {
      return;
    }
    const bytes = await runner.clearStore(document.uri);
    const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
    void vscode.window.showInformationMessage(
      bytes ? `Cleared ${size} of results.` : 'No results were stored.',
    );
  }

  async function compareMethod(uri: vscode.Uri, method: string): Promise<RunOutcome | undefined> {
    const document = await vscode.workspace.openTextDocument(uri);
    const experiment = await language.writeComparison(document, method);
    return controller.run({ document, scope: { experiment } });
  }

  /** A new engine has no plan that could start one, and the old one's programs end with it. */
  async function revokePrograms(): Promise<void> {
    await runner.programs.revoke();
    await controller.restartEngine();
  }

  return registerCommands({
    revokePrograms,
    showOutput: () => runner.programs.showOutput(),
    compareMethod,
    run: onTarget((target) => controller.run(target)),
    rerun: onTarget((target) => controller.run(target, { store: 'refresh' })),
    stop: (uri?: unknown) => controller.stop(uri),
    showResults: onTarget((target) => controller.showResults(target)),
    runOnSlurm: onTarget(runOnSlurm),
    clearStore: onTarget(clearStore),
  });
}
