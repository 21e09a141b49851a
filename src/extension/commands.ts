import * as vscode from 'vscode';

/** Shows a failure as its own sentence, where VS Code would wrap it in talk of commands, or drop it. */
export function reportingErrors<Parameters extends unknown[]>(
  action: (...parameters: Parameters) => unknown,
): (...parameters: Parameters) => Promise<unknown> {
  return async (...parameters) => {
    try {
      return await action(...parameters);
    } catch (error) {
      void vscode.window.showErrorMessage(error instanceof Error ? error.message : String(error));
      return undefined;
    }
  };
}

/** Registers each action as `nadir.NAME`. */
export function registerCommands(
  actions: Record<string, (...parameters: never[]) => unknown>,
): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries(actions).map(([name, action]) =>
      vscode.commands.registerCommand(`nadir.${name}`, reportingErrors(action)),
    ),
  );
}

/** A quick pick that stays open when the walkthrough or the panel takes the focus late. */
export function pick<Item extends vscode.QuickPickItem>(
  items: readonly Item[],
  options: vscode.QuickPickOptions,
): Thenable<Item | undefined> {
  return vscode.window.showQuickPick(items, { ...options, ignoreFocusOut: true });
}
