import {
  type CompletionItem,
  type Connection,
  DidChangeWatchedFilesNotification,
  InsertTextFormat,
  type ServerCapabilities,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { librarySource } from '../analyze/library';
import { codeActions } from './code-actions';
import { compareEdit } from './comparison';
import { complete, COMPLETION_TRIGGERS } from './completion';
import { diagnosticsOf } from './diagnostics';
import { format } from './format';
import { hover } from './hover';
import { definition, highlights, prepareRename, references, rename } from './navigation';
import { declarations, foldingRanges, symbols } from './outline';
import { type Requests, SIF_FOLDER_CHANGED } from './requests';
import { LEGEND, semanticTokens } from './semantic-tokens';
import { signatureHelp } from './signature-help';
import type { Snapshot } from './snapshot';
import type { Workspace } from './workspace';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: COMPLETION_TRIGGERS },
  signatureHelpProvider: { triggerCharacters: ['(', ','], retriggerCharacters: ['=', ')'] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  foldingRangeProvider: true,
  codeActionProvider: { codeActionKinds: ['quickfix', 'refactor'] },
  documentFormattingProvider: true,
  semanticTokensProvider: { legend: LEGEND, full: true },
};

const WATCHED = [
  'nadir',
  'sif',
  'csv',
  'tsv',
  'txt',
  'dat',
  'xlsx',
  'json',
  'jsonl',
  'ndjson',
  'npy',
  'mtx',
  'svm',
  'libsvm',
  'png',
  'pgm',
  'py',
];

/** Long enough to take in the keystrokes that queued up during the last check. */
const CHECK_DELAY_MS = 5;

export function serve(connection: Connection, workspace: Workspace): void {
  const client = { snippets: true, watches: false, vscode: false };
  connection.onInitialize(
    ({ capabilities, workspaceFolders, rootUri, clientInfo, initializationOptions }) => {
      const uris = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
      workspace.roots = uris.filter((uri) => uri.startsWith('file:')).map((uri) => workspace.fileOf(uri));
      workspace.useSifFolder(initializationOptions?.sifFolder ?? undefined);
      client.snippets = capabilities.textDocument?.completion?.completionItem?.snippetSupport ?? false;
      client.watches = capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration ?? false;
      client.vscode = /code|codium|cursor/i.test(clientInfo?.name ?? '');
      return { capabilities: CAPABILITIES, serverInfo: { name: 'nadir' } };
    },
  );
  connection.onInitialized(() => {
    const watchers = [
      { globPattern: `**/*.{${[...WATCHED, ...WATCHED.map((ending) => ending.toUpperCase())].join()}}` },
    ];
    if (client.watches) void connection.client.register(DidChangeWatchedFilesNotification.type, { watchers });
  });
  publishDiagnostics(connection, workspace);

  const of = ({ textDocument }: { textDocument: { uri: string } }): Snapshot =>
    workspace.snapshot(textDocument.uri);
  connection.onCompletion((p) =>
    complete(of(p), p.position, p.context?.triggerCharacter).map((item) => ({
      ...(client.snippets ? item : withoutSnippet(item)),
      command: client.vscode ? item.command : undefined,
    })),
  );
  connection.onSignatureHelp((p) => signatureHelp(of(p), p.position));
  connection.onHover((p) => hover(of(p), p.position));
  connection.onDefinition((p) => definition(of(p), p.position, workspace));
  connection.onReferences((p) => references(of(p), p.position, workspace, p.context.includeDeclaration));
  connection.onDocumentHighlight((p) => highlights(of(p), p.position));
  connection.onPrepareRename((p) => prepareRename(of(p), p.position));
  connection.onRenameRequest((p) => rename(of(p), p.position, p.newName, workspace));
  connection.onDocumentSymbol((p) => symbols(of(p)));
  connection.onFoldingRanges((p) => foldingRanges(of(p)));
  connection.onCodeAction((p) => codeActions(of(p), p.range));
  connection.onDocumentFormatting((p) => format(of(p), p.options));
  connection.languages.semanticTokens.on((p) => semanticTokens(of(p)));

  const answers: {
    [Name in keyof Requests]: (params: Requests[Name]['params']) => Requests[Name]['result'];
  } = {
    'nadir/declarations': ({ uri }) => declarations(workspace.snapshot(uri)),
    'nadir/librarySource': ({ uri }) => librarySource(workspace.fileOf(uri)) ?? null,
    'nadir/compareEdit': ({ uri, method }) => compareEdit(workspace.snapshot(uri), method),
  };
  for (const [name, answer] of Object.entries(answers))
    connection.onRequest(name, (params) => answer(params as never));
  connection.listen();
}

/** Keeps the workspace in step with the editor, and sends the diagnostics of each document that changed. */
function publishDiagnostics(connection: Connection, workspace: Workspace): void {
  const documents = new TextDocuments(TextDocument);
  const published = new WeakSet<Snapshot>();
  let timer: NodeJS.Timeout | undefined;

  function publish(): void {
    timer = undefined;
    for (const { uri, version } of documents.all()) {
      try {
        const snapshot = workspace.snapshot(uri);
        if (!published.has(snapshot))
          void connection.sendDiagnostics({ uri, version, diagnostics: diagnosticsOf(snapshot, workspace) });
        published.add(snapshot);
      } catch (error) {
        connection.console.error(`Checking ${uri} failed: ${(error as Error).stack}`);
      }
    }
  }
  const schedule = (): void => void (timer ??= setTimeout(publish, CHECK_DELAY_MS));
  const forget = (uris: string[]): void => {
    for (const uri of uris) workspace.forget(workspace.fileOf(uri));
    schedule();
  };

  documents.onDidChangeContent(({ document }) => {
    workspace.update(document.uri, document.getText());
    schedule();
  });
  documents.onDidClose(({ document: { uri } }) => {
    workspace.update(uri);
    void connection.sendDiagnostics({ uri, diagnostics: [] });
    schedule();
  });
  // A save also picks up files that no watcher covers.
  documents.onDidSave(({ document }) => forget([document.uri]));
  connection.onDidChangeWatchedFiles(({ changes }) => forget(changes.map(({ uri }) => uri)));
  connection.onNotification(SIF_FOLDER_CHANGED, (folder: string | null) => {
    workspace.useSifFolder(folder ?? undefined);
    schedule();
  });
  documents.listen(connection);
}

function withoutSnippet(item: CompletionItem): CompletionItem {
  const { textEdit, insertTextFormat, ...rest } = item;
  if (insertTextFormat !== InsertTextFormat.Snippet || !textEdit) return item;
  return {
    ...rest,
    textEdit: { ...textEdit, newText: textEdit.newText.replace(/\$\{\d:([^}]*)\}|\$\d/g, '$1') },
  };
}
