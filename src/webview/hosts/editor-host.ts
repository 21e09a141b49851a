import { applyEvents, type Session } from '../../report/session';
import { decode, encode } from '../../report/wire';
import type { HostMessage, PageMessage, Query } from '../protocol';
import { STATE_FORMAT, type PageState } from '../view-state';
import type { Host } from './host';

declare function acquireVsCodeApi(): {
  postMessage(message: string): void;
  getState(): PageState | undefined;
  setState(state: PageState): void;
};

export function editorHost(): Host {
  const vscode = acquireVsCodeApi();
  const send = (message: PageMessage): void => vscode.postMessage(encode(message));
  const waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  // An answer to the page that was here before a reload must not match a question of this one.
  let nextId = Date.now() * 1000;
  let session: Session | undefined;

  const ask =
    <T>(query: Query) =>
    (...parameters: unknown[]): Promise<T> =>
      new Promise((resolve, reject) => {
        waiting.set(++nextId, { resolve, reject });
        send({ kind: 'query', id: nextId, query, parameters });
      });

  function receive(message: HostMessage): void {
    if (message.kind === 'session') session = message.session;
    else if (message.kind === 'events') session &&= applyEvents(session, message.events);
    else {
      const question = waiting.get(message.id);
      waiting.delete(message.id);
      if (message.error === undefined) question?.resolve(message.value);
      else question?.reject(new Error(message.error));
    }
  }

  const saved = vscode.getState();
  return {
    watch(listener) {
      window.addEventListener('message', ({ data }: MessageEvent<unknown>) => {
        if (typeof data !== 'string') return;
        receive(decode(data));
        if (session) listener(session);
      });
      send({ kind: 'ready' });
    },
    source: {
      details: ask('details'),
      detail: ask('detail'),
      contour: ask('contour'),
      milestones: ask('milestones'),
    },
    savedState: saved?.format === STATE_FORMAT ? saved : undefined,
    saveState: (state) => vscode.setState(state),
    export: async (name, request) => send({ kind: 'export', name, request }),
    save: (name, content, encoding) => send({ kind: 'save', name, content, encoding }),
    editor: {
      command: (command) => send({ kind: 'command', command }),
      retime: (experiment) => send({ kind: 'retime', experiment }),
      reveal: (span) => send({ kind: 'reveal', span }),
    },
  };
}
