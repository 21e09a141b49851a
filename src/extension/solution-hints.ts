import { group } from 'd3-array';
import * as vscode from 'vscode';
import type { DeclarationInfo } from '../language/server/requests';
import { formatValue } from '../report/numbers';
import type { PlacedConstraint } from '../report/tables/solution';
import type { FileResults } from './file-results';
import type { Language } from './language';
import { endOfCode } from './locations';
import {
  type BestRun,
  describeActive,
  describeBestRun,
  describeConflicting,
  describeGoal,
  describeVariable,
} from './outcomes';
import type { Runner } from './runner';

const MOST_NAMED = 6;

type Hint = [position: vscode.Position, text: string];

/** The solution beside each `var`, `equation`, `penalty`, `subject to` and `report`, for as long as the text is the one that was run. */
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
    if (!results?.objectives.size || !results.isCurrent) return [];

    const hints: vscode.InlayHint[] = [];
    for (const declaration of await this.language.declarations(document)) {
      const best = results.objectives.get(declaration.name);
      const { start, end } = declaration.range;
      if (!best || end.line < visible.start.line || start.line > visible.end.line) continue;
      const found = [
        ...variableHints(declaration, best, await results.solution(best)),
        ...goalHints(declaration, best),
        ...constraintHints(document, results, best),
        ...reportHints(document, results, best),
      ];
      for (const [position, text] of found.filter(([position]) => visible.contains(position))) {
        const hint = new vscode.InlayHint(position, `→ ${text}`);
        hint.paddingLeft = true;
        hint.tooltip = `Where the run ended: ${describeBestRun(best)}`;
        hints.push(hint);
      }
    }
    return hints;
  }
}

function variableHints(
  { variables = [], range }: DeclarationInfo,
  { problem }: BestRun,
  x: (number | undefined)[],
): Hint[] {
  // Another program's unknowns have no `var`, so they all stand after the declaration.
  if (problem.outside && x.length > 0) {
    const values = problem.variables
      .slice(0, MOST_NAMED)
      .map((layout) => `${layout.name} = ${describeVariable(layout, x)}`);
    const more = problem.variables.length > MOST_NAMED ? ', …' : '';
    return [[new vscode.Position(range.end.line, range.end.character), values.join(', ') + more]];
  }
  return variables.flatMap(({ name, range: { end } }): Hint[] => {
    const layout = problem.variables.find((variable) => variable.name === name);
    const value = layout && describeVariable(layout, x);
    return value === undefined ? [] : [[new vscode.Position(end.line, end.character), value]];
  });
}

function goalHints({ goal }: DeclarationInfo, best: BestRun): Hint[] {
  const text = describeGoal(best);
  return goal && text ? [[new vscode.Position(goal.end.line, goal.end.character), text]] : [];
}

function constraintHints(document: vscode.TextDocument, { path }: FileResults, { run }: BestRun): Hint[] {
  const byLine = <T extends PlacedConstraint>(listed: T[], describe: (members: T[]) => string): Hint[] => {
    const here = listed.filter(({ span }) => span?.file === path && span.line <= document.lineCount);
    return [...group(here, ({ span }) => span!.line - 1)].map(([line, members]) => [
      endOfCode(document, line),
      describe(members),
    ]);
  };
  const { conflict } = run;
  if (conflict) return byLine(conflict.listed, (members) => describeConflicting(conflict, members));
  const { listed = [], bounds = 0, constraints = 0 } = run.active ?? {};
  return byLine(listed, (members) => describeActive(run, members, listed.length >= bounds + constraints));
}

function reportHints(
  document: vscode.TextDocument,
  { path }: FileResults,
  { problem, run }: BestRun,
): Hint[] {
  return (problem.reports ?? []).flatMap((name, at): Hint[] => {
    const [span, value] = [problem.reportSpans?.[at], run.reports?.[name]];
    return span?.file === path && value !== undefined
      ? [[document.positionAt(span.end), formatValue(value)]]
      : [];
  });
}
