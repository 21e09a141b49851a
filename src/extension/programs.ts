/** What the engine asks of the editor about other programs: consent, the interpreter, and a place for their output. */
import path from 'node:path';
import * as vscode from 'vscode';
import { cached } from '../data/cached';
import type { ProgramHost } from '../experiment/api/engine';
import { pathKey } from '../experiment/system/paths';
import { pythonSetting } from './settings';

/** The workspace folders, and the files outside them, whose programs may run. */
const ALLOWED = 'nadir.allowedPrograms';
const MOST_LISTED = 8;

/** The part of the Python extension's API that is used here. */
interface PythonExtension {
  environments: {
    getActiveEnvironmentPath(resource: vscode.Uri): { path: string };
    resolveEnvironment(environment: {
      path: string;
    }): Promise<{ executable: { uri?: vscode.Uri } } | undefined>;
  };
}

export class EditorPrograms implements ProgramHost, vscode.Disposable {
  private readonly questions = new Map<string, Promise<boolean>>();
  private opened?: vscode.OutputChannel;

  constructor(private readonly state: vscode.Memento) {
    this.showWhetherAllowed();
  }

  async allows(file: string, programs: string[], mayAsk: boolean): Promise<boolean> {
    if (!vscode.workspace.isTrusted) return false;
    const scope = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file))?.uri.fsPath ?? file;
    if (this.allowed.includes(pathKey(scope))) return true;
    if (!mayAsk) return false;
    return cached(this.questions, scope, () =>
      this.ask(file, scope, programs).finally(() => this.questions.delete(scope)),
    );
  }

  async revoke(): Promise<void> {
    await this.remember([]);
  }

  async python(file: string): Promise<string | undefined> {
    if (!vscode.workspace.isTrusted) throw new Error('Nadir runs nothing in Restricted Mode.');
    // If that extension fails, the next choice holds.
    return pythonSetting() ?? chosenInPythonExtension(vscode.Uri.file(file)).catch(() => undefined);
  }

  output(text: string): void {
    this.channel().append(text);
  }

  showOutput(): void {
    this.channel().show(true);
  }

  dispose(): void {
    this.opened?.dispose();
  }

  private channel(): vscode.OutputChannel {
    return (this.opened ??= vscode.window.createOutputChannel('Nadir Programs'));
  }

  private get allowed(): string[] {
    return this.state.get(ALLOWED, []);
  }

  private async ask(file: string, scope: string, programs: string[]): Promise<boolean> {
    const more = programs.length > MOST_LISTED ? [`and ${programs.length - MOST_LISTED} more`] : [];
    const detail = [
      [...programs.slice(0, MOST_LISTED), ...more].join('\n'),
      `A program can do anything that you can. Your consent holds for ${
        scope === file ? 'this file' : `every file in the folder "${path.basename(scope)}"`
      }, until you run "Nadir: Stop Allowing Programs".`,
    ].join('\n\n');
    const question = `Allow ${path.basename(file)} to run programs?`;
    if (!(await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Allow'))) return false;
    await this.remember([...this.allowed, pathKey(scope)]);
    return true;
  }

  private async remember(scopes: string[]): Promise<void> {
    await this.state.update(ALLOWED, scopes);
    this.showWhetherAllowed();
  }

  private showWhetherAllowed(): void {
    void vscode.commands.executeCommand('setContext', 'nadir.allowsPrograms', this.allowed.length > 0);
  }
}

async function chosenInPythonExtension(file: vscode.Uri): Promise<string | undefined> {
  const extension = await vscode.extensions.getExtension<PythonExtension>('ms-python.python')?.activate();
  if (!extension) return undefined;
  const { environments } = extension;
  return (await environments.resolveEnvironment(environments.getActiveEnvironmentPath(file)))?.executable.uri
    ?.fsPath;
}
