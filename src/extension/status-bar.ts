import * as vscode from 'vscode';
import { plural } from '../report/wording';
import type { ActiveRun, FileResults } from './file-results';
import { isRunnable } from './locations';
import { describeCounts, countRuns } from './outcomes';
import type { ResultsPanel } from './results-panel';
import type { Runner } from './runner';

interface StatusText {
  text: string;
  tooltip: string;
  results?: FileResults;
}

const RESTRICTED: StatusText = {
  text: '$(shield) Nadir: not running',
  tooltip: 'Nothing runs in Restricted Mode. Click to manage workspace trust.',
};

/** Shows progress wherever the user is, and the last outcome beside a .nadir file or its results. */
export function showStatus(runner: Runner, panel: ResultsPanel): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('nadir.status', vscode.StatusBarAlignment.Left);
  item.name = 'Nadir';

  function status(): StatusText | undefined {
    const document = vscode.window.activeTextEditor?.document;
    const running = runner.running.filter(({ active }) => active?.showsAsRunning);
    const inFront = document ? runner.find(document.uri) : panel.shown;
    const first = running.find((results) => results === inFront) ?? running[0];
    if (first?.active) return progress(first, first.active, first !== inFront, running.length - 1);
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

  /** The context keys decide which of Run and Stop the menus and keys offer. */
  function refresh(): void {
    const document = vscode.window.activeTextEditor?.document;
    const inFront = document ? runner.find(document.uri) : panel.shown;
    void vscode.commands.executeCommand('setContext', 'nadir.running', runner.running.length > 0);
    void vscode.commands.executeCommand('setContext', 'nadir.fileRunning', inFront?.active !== undefined);
    update();
  }

  update();
  return vscode.Disposable.from(
    item,
    runner.onDidChangeState(refresh),
    runner.onEvent(
      ({ results, event }) => event.kind === 'progress' && results.active?.showsAsRunning && update(),
    ),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.workspace.onDidGrantWorkspaceTrust(update),
  );
}

function progress(
  results: FileResults,
  { progress, onSlurm, activity }: ActiveRun,
  named: boolean,
  others: number,
): StatusText {
  const count = progress ? `${progress.finished} of ${progress.total} runs` : 'starting';
  const parts = [
    named && `${results.name}, `,
    activity === 'timing' && 'timing ',
    count,
    others > 0 && `, and ${plural(others, 'other file')}`,
  ];
  return {
    text: `$(sync~spin) Nadir${onSlurm ? ' on Slurm' : ''}: ${parts.filter(Boolean).join('')}`,
    tooltip: `${progress?.note ?? `Running ${results.name}`}\nClick to show the results.`,
    results,
  };
}

function lastOutcome(results: FileResults): StatusText | undefined {
  const { outcome, experiments } = results.connection.session;
  if (!outcome) return undefined;
  const tooltip = outcome.message ?? `Show the results of ${results.name}`;
  if (outcome.outcome === 'invalid') return { text: '$(error) Nadir: the file has errors', tooltip, results };
  if (outcome.refusedPrograms) return { text: '$(shield) Nadir: needs your consent', tooltip, results };
  if (outcome.outcome === 'failed') return { text: '$(error) Nadir: the run failed', tooltip, results };
  const counts = countRuns(experiments);
  if (counts.total === 0) return undefined;
  const icon =
    counts.converged + counts.usedBudget === counts.total - counts.skipped ? 'check' : 'graph-line';
  return { text: `$(${icon}) Nadir: ${describeCounts(counts)}`, tooltip, results };
}
