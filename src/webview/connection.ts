/** The host's end of the page: it keeps the results, batches them, and answers the page's questions. */
import type { Engine, RunListener } from '../experiment/engine-api';
import type { Span } from '../experiment/results';
import { exportResults, type ExportRequest, type ReportAssets } from '../report/exports';
import { withoutSolution, withoutSolutions } from '../report/runs';
import { applyEvents, emptySession, type Activity, type Session, type SessionEvent } from '../report/session';
import { engineSource, type ResultSource } from '../report/source';
import { decode, encode } from '../report/wire';
import type { HostMessage, PageMessage, RunCommand } from './protocol';

/** What only the editor can do. */
export interface Editor {
  /** Sends to the page, if there is one. */
  post(message: string): void;
  command(command: RunCommand): void;
  reveal(span: Span): void;
  /** Asks where to save, suggesting this name; then makes the content, and shows the error if that rejects. */
  save(name: string, content: () => Promise<Uint8Array>): void;
  assets(): Promise<ReportAssets>;
}

/** A small experiment is shown at once. The page's work grows with the runs, so a large one comes less often. */
function batchMilliseconds(runs: number): number {
  return runs <= 200 ? 10 : Math.max(150, runs / 250);
}

/** New plans empty the page, so they wait this long for results that are known already. */
const PLANS_WAIT_MILLISECONDS = 600;

function forPage(event: SessionEvent): SessionEvent {
  if (event.kind !== 'results' && event.kind !== 'previous') return event;
  return {
    ...event,
    runs: event.runs.map(({ index, summary }) => ({ index, summary: withoutSolution(summary) })),
  };
}

export class PageConnection {
  private sent: Session;
  private queue: SessionEvent[] = [];
  private timer?: ReturnType<typeof setTimeout>;
  private plansWait = false;
  private activities = 0;
  private readonly source: ResultSource;

  constructor(
    private readonly engine: Engine,
    readonly file: string,
    private readonly editor: Editor,
  ) {
    this.sent = emptySession(file);
    this.source = engineSource(engine, file, () => this.session.experiments);
  }

  /** Up to date with every event so far. */
  get session(): Session {
    this.flush();
    return this.sent;
  }

  /** Call as a run starts, and give its events to the listener. Earlier listeners fall silent. */
  begin(activity: Activity = 'running'): RunListener {
    const own = ++this.activities;
    this.enqueue({ kind: 'begin', activity });
    return (event) => {
      if (own === this.activities) this.enqueue(event);
    };
  }

  /** Call with each message from the page. */
  receive(text: string): void {
    const message = decode<PageMessage>(text);
    switch (message.kind) {
      case 'ready': {
        const experiments = this.session.experiments.map(withoutSolutions);
        return this.post({ kind: 'session', session: { ...this.session, experiments } });
      }
      case 'command':
        return this.editor.command(message.command);
      case 'retime':
        if (this.session.activity) return;
        return void this.engine.retime(
          { file: this.file, experiment: message.experiment },
          this.begin('timing'),
        );
      case 'query':
        return void this.answer(message);
      case 'reveal':
        return this.editor.reveal(message.span);
      case 'export':
        return this.editor.save(message.name, async () => Buffer.from(await this.export(message.request)));
      case 'save':
        return this.editor.save(message.name, async () => Buffer.from(message.content, message.encoding));
    }
  }

  export(request: ExportRequest): Promise<string> {
    const { experiments } = this.session;
    return exportResults(request, { experiments, source: this.source, assets: () => this.editor.assets() });
  }

  private async answer({ id, query, parameters }: PageMessage & { kind: 'query' }): Promise<void> {
    try {
      this.post({
        kind: 'answer',
        id,
        value: await Reflect.apply(this.source[query], this.source, parameters),
      });
    } catch (error) {
      this.post({ kind: 'answer', id, error: (error as Error).message });
    }
  }

  private enqueue(event: SessionEvent): void {
    const replacesResults = event.kind === 'plans' && this.sent.experiments.length > 0;
    if (replacesResults) this.flush();
    this.queue.push(event);
    if (event.kind === 'done') this.flush();
    else if (replacesResults) {
      this.flushAfter(PLANS_WAIT_MILLISECONDS);
      this.plansWait = true;
    } else if (!this.timer || (this.plansWait && (event.kind === 'results' || event.kind === 'live')))
      this.flushAfter(batchMilliseconds(this.sent.progress?.total ?? 0));
  }

  private flushAfter(milliseconds: number): void {
    clearTimeout(this.timer);
    this.plansWait = false;
    this.timer = setTimeout(() => this.flush(), milliseconds);
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.queue.length === 0) return;
    const events = this.queue;
    this.queue = [];
    this.sent = applyEvents(this.sent, events);
    this.post({ kind: 'events', events: events.map(forPage) });
  }

  private post(message: HostMessage): void {
    this.editor.post(encode(message));
  }
}
