import * as vscode from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { LIBRARY_SCHEME, type DeclarationInfo, type Requests } from '../language/server/requests';
import { LANGUAGE } from './locations';
import { sifFolder } from './settings';

/** The language server, in a process of its own. */
export class Language implements vscode.TextDocumentContentProvider {
  private readonly client: LanguageClient;
  private readonly started: Promise<void>;

  constructor(module: string) {
    const documentSelector = ['file', 'untitled', LIBRARY_SCHEME].map((scheme) => ({
      language: LANGUAGE,
      scheme,
    }));
    const server = { module, transport: TransportKind.ipc };
    this.client = new LanguageClient('nadir', 'Nadir', server, {
      documentSelector,
      initializationOptions: () => ({ sifFolder: sifFolder() }),
    });
    // The client itself reports a server that cannot start.
    this.started = this.client.start().catch(() => undefined);
  }

  declarations({ uri }: vscode.TextDocument): Promise<DeclarationInfo[]> {
    return this.request('nadir/declarations', { uri: uri.toString() });
  }

  /** Adds an experiment that compares a method with the standard ones, unless it is there, and returns its name. */
  async writeComparison(document: vscode.TextDocument, method: string): Promise<string> {
    const earlier = (await this.declarations(document)).find(({ name }) => name === `compare_${method}`);
    if (earlier?.kind === 'experiment') return earlier.name;
    const answer = await this.request('nadir/compareEdit', { uri: document.uri.toString(), method });
    if (!answer) throw new Error(`This file has no method named ${method}.`);
    const { range, newText } = this.client.protocol2CodeConverter.asTextEdit(answer.edit);
    const edit = new vscode.WorkspaceEdit();
    edit.replace(document.uri, range, newText);
    if (!(await vscode.workspace.applyEdit(edit))) throw new Error('The experiment could not be written.');
    const editor = vscode.window.visibleTextEditors.find((editor) => editor.document === document);
    const end = document.positionAt(document.offsetAt(range.start) + newText.length);
    editor?.revealRange(new vscode.Range(range.start, end));
    return answer.experiment;
  }

  /** The text of a file of the library, which VS Code then shows read-only. */
  provideTextDocumentContent(uri: vscode.Uri): Promise<string | null> {
    return this.request('nadir/librarySource', { uri: uri.toString() });
  }

  async sendSifFolder(): Promise<void> {
    await this.started;
    await this.client.sendNotification('nadir/sifFolder', sifFolder() ?? null);
  }

  dispose(): Promise<void> {
    return this.client.dispose();
  }

  private async request<Name extends keyof Requests>(
    name: Name,
    parameters: Requests[Name]['params'],
  ): Promise<Requests[Name]['result']> {
    await this.started;
    return this.client.sendRequest(name, parameters);
  }
}
