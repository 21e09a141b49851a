import * as vscode from 'vscode';
import type { FileResults } from './file-results';
import { isRunnable } from './locations';
import { describeTally, tally } from './outcomes';
import type { ResultsPanel } from './results-panel';
import type { ActiveRun, Runner } from './runner';

interface Status {
  text: string;
  tooltip: string;
  results?: FileResults;
}

const RESTRICTED: Status = {
  text: '$(shield) Nadir: not running',
  tooltip: 'Nothing runs in Restricted Mode. Click to manage workspace trust.',
};

/** Shows progress wherever the user is, and the last outcome beside a .nadir file or its results. */
export function showStatus(runner: Runner, panel: ResultsPanel): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('nadir.status', vscode.StatusBarAlignment.Left);
  item.name = 'Nadir';

  function status(): Status | undefined {
    if (runner.active?.noticeable) return progress(runner.active);
    const document = vscode.window.activeTextEditor?.document;
    if (!document) return panel.shown && lastOutcome(panel.shown);
    if (!isRunnable(document)) return undefined;
    if (!vscode.workspace.isTrusted) return RESTRICTED;
    const results = runner.find(document.uri);
    return results && lastOutcome(results);
  }

  function update(): void {
    const current = status();
    if (!current) return item.hide();
    item.text = current.text;
    item.tooltip = current.tooltip;
    item.command = current.results
      ? { command: 'nadir.showResults', title: 'Show Results', arguments: [current.results.uri] }
      : 'workbench.trust.manage';
    item.show();
  }

  update();
  return vscode.Disposable.from(
    item,
    runner.onDidChangeState(() => {
      void vscode.commands.executeCommand('setContext', 'nadir.running', runner.active !== undefined);
      update();
    }),
    runner.onEvent(({ event }) => event.kind === 'progress' && runner.active?.noticeable && update()),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidGrantWorkspaceTrust(update),
  );
}

function progress({ results, progress, onSlurm }: ActiveRun): Status {
  const count = progress ? `${progress.finished} of ${progress.total} runs` : 'starting';
  const doing = progress?.note ?? `Running ${results.name}`;
  return {
    text: `$(sync~spin) Nadir${onSlurm ? ' on Slurm' : ''}: ${count}`,
    tooltip: `${doing}\nClick to show the results.`,
    results,
  };
}

function lastOutcome(results: FileResults): Status | undefined {
  const { outcome, experiments } = results.connection.session;
  if (!outcome) return undefined;
  const tooltip = outcome.message ?? `Show the results of ${results.name}`;
  if (outcome.outcome === 'invalid') return { text: '$(error) Nadir: the file has errors', tooltip, results };
  if (outcome.outcome === 'failed') return { text: '$(error) Nadir: the run failed', tooltip, results };
  const counts = tally(experiments);
  if (counts.total === 0) return undefined;
  const icon = counts.converged === counts.total ? 'check' : 'graph-line';
  return { text: `$(${icon}) Nadir: ${describeTally(counts)}`, tooltip, results };
}
