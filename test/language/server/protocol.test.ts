import { readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { PassThrough } from 'node:stream';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  createConnection,
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';
import { LibraryCopies } from '../../../src/language/server/library-copies';
import { serve } from '../../../src/language/server/serve';
import { Workspace } from '../../../src/language/server/workspace';
import { folderWith } from '../support';

async function connect(files = {}) {
  const folder = folderWith(files);
  const [up, down] = [new PassThrough(), new PassThrough()];
  serve(
    createConnection(new StreamMessageReader(up), new StreamMessageWriter(down)),
    new Workspace(new LibraryCopies()),
  );
  const client = createMessageConnection(new StreamMessageReader(down), new StreamMessageWriter(up));
  const published = new Map();
  client.onNotification(
    'textDocument/publishDiagnostics',
    ({ uri, diagnostics }) => void published.set(uri, diagnostics),
  );
  client.listen();
  onTestFinished(() => client.dispose());
  await client.sendRequest('initialize', {
    processId: null,
    rootUri: pathToFileURL(folder).href,
    capabilities: {},
  });
  return {
    client,
    folder,
    uriOf: (name) => pathToFileURL(path.join(folder, name)).href,
    open: (uri, text) =>
      client.sendNotification('textDocument/didOpen', {
        textDocument: { uri, text, languageId: 'nadir', version: 1 },
      }),
    messages: (uri) =>
      expect.poll(() => published.get(uri)?.map(({ message }) => message), { timeout: 10_000 }),
  };
}

describe('over the protocol', () => {
  it('diagnostics follow edits, also those of an imported file', async () => {
    const { client, uriOf, open, messages } = await connect({ 'b.nadir': 'let c = 1' });
    await open(uriOf('a.nadir'), 'import "b.nadir" let d = c');
    await messages(uriOf('a.nadir')).toEqual([]);
    await open(uriOf('b.nadir'), 'let c = 2z');
    await messages(uriOf('a.nadir')).toEqual([expect.stringMatching(/^b.nadir, line 1: An operator/)]);
    const range = { start: { line: 0, character: 9 }, end: { line: 0, character: 10 } };
    await client.sendNotification('textDocument/didChange', {
      textDocument: { uri: uriOf('b.nadir'), version: 2 },
      contentChanges: [{ range, text: '' }],
    });
    await messages(uriOf('a.nadir')).toEqual([]);
  });

  it('a data file that appears clears its error, in an untitled document too', async () => {
    const { client, folder, uriOf, open, messages } = await connect();
    await open('untitled:Untitled-1', 'data t = csv("t.csv")');
    await messages('untitled:Untitled-1').toEqual([expect.stringContaining('t.csv')]);
    writeFileSync(path.join(folder, 't.csv'), 'a,b\n1,2\n');
    await client.sendNotification('workspace/didChangeWatchedFiles', {
      changes: [{ uri: uriOf('t.csv'), type: 1 }],
    });
    await messages('untitled:Untitled-1').toEqual([]);
  });

  it('a plain editor gets the library as a read-only file, and completions without placeholders', async () => {
    const { client, uriOf, open } = await connect();
    const textDocument = { uri: uriOf('a.nadir') };
    await open(textDocument.uri, 'experiment e { problems wood }\n');
    const { uri, range } = await client.sendRequest('textDocument/definition', {
      textDocument,
      position: { line: 0, character: 26 },
    });
    const text = readFileSync(fileURLToPath(uri), 'utf8');
    expect(text.split('\n')[range.start.line]).toMatch(/^objective wood/);
    expect(statSync(fileURLToPath(uri)).mode & 0o222).toBe(0);
    expect(
      await client.sendRequest('nadir/librarySource', { uri: `nadir-library:/${path.basename(uri)}` }),
    ).toBe(text);
    expect(await client.sendRequest('nadir/declarations', textDocument)).toMatchObject([
      { name: 'e', runs: 1 },
    ]);
    const items = await client.sendRequest('textDocument/completion', {
      textDocument,
      position: { line: 1, character: 0 },
    });
    expect(items.find(({ label }) => label === 'method').textEdit.newText).toMatch(/^method name \{[^$]*$/);
  });
});
