import * as vscode from 'vscode';
import type { Language } from './language';
import { describeBestRun, describeVariable } from './outcomes';
import type { Runner } from './runner';

/** The solution beside each `var`, for as long as the text is the one that was run. */
export class SolutionHints implements vscode.InlayHintsProvider {
  readonly onDidChangeInlayHints: vscode.Event<void>;

  constructor(
    private readonly language: Language,
    private readonly runner: Runner,
  ) {
    this.onDidChangeInlayHints = runner.onDidChangeState;
  }

  async provideInlayHints(document: vscode.TextDocument, visible: vscode.Range): Promise<vscode.InlayHint[]> {
    const results = this.runner.find(document.uri);
    if (!results?.objectives.size || results.text !== document.getText()) return [];

    const hints: vscode.InlayHint[] = [];
    for (const { name, variables = [] } of await this.language.declarations(document)) {
      const best = results.objectives.get(name)?.value;
      const inView = variables.filter(({ range: { end } }) =>
        visible.contains(new vscode.Position(end.line, end.character)),
      );
      if (!best || inView.length === 0) continue;
      const x = await results.solution(best);
      for (const { name, range } of inView) {
        const layout = best.problem.variables.find((variable) => variable.name === name);
        const value = layout && describeVariable(layout, x);
        if (value === undefined) continue;
        const hint = new vscode.InlayHint(
          new vscode.Position(range.end.line, range.end.character),
          `→ ${value}`,
        );
        hint.paddingLeft = true;
        hint.tooltip = `Where the run ended: ${describeBestRun(best)}`;
        hints.push(hint);
      }
    }
    return hints;
  }
}
