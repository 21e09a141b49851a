import type { createLogUpdate } from 'log-update';
import type { RunEvent } from '../experiment/api/engine';
import { printMessage, printOutput, printStatus, painter } from './output';

/** Anything quicker is over before a progress line could be read. */
const FIRST_MS = 400;
const REDRAW_MS = 100;
/** Off a terminal, the wait between lines grows with the time that has passed. */
const LOG_MS = { least: 2000, shareOfElapsed: 0.25 };
const BAR_CELLS = 20;

type Counts = Extract<RunEvent, { kind: 'progress' }>;

/** Shows progress and warnings on stderr: one line that is redrawn in a terminal, and plain lines elsewhere. */
export class Progress {
  counts?: Counts;
  private readonly began = performance.now();
  private readonly interactive = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private timer?: NodeJS.Timeout;
  private line?: ReturnType<typeof createLogUpdate>;

  constructor(private readonly quiet: boolean) {
    if (!quiet) this.timer = setTimeout(() => void this.draw(), this.interactive ? FIRST_MS : LOG_MS.least);
  }

  show(event: RunEvent): void {
    if (event.kind === 'warning') {
      this.line?.clear();
      printMessage('warning', event.message);
    } else if (event.kind === 'progress') {
      // A job's id should be in the log at once.
      if (event.note && !this.counts?.note && !this.interactive && !this.quiet) printStatus(event.note);
      this.counts = event;
    }
  }

  readonly print = (text: string): void => {
    this.line?.clear();
    printOutput(text);
  };

  end(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.line?.clear();
  }

  private async draw(): Promise<void> {
    if (this.interactive) {
      this.line ??= (await import('log-update')).createLogUpdate(process.stderr, { showCursor: true });
    }
    if (!this.timer) return;
    const elapsed = performance.now() - this.began;
    const text = `${this.status()}, ${clockTime(elapsed)}`;
    if (this.line) this.line(`${this.bar()} ${text}`);
    else printStatus(text);
    const wait = this.line ? REDRAW_MS : Math.max(LOG_MS.least, LOG_MS.shareOfElapsed * elapsed);
    this.timer = setTimeout(() => void this.draw(), wait);
  }

  private status(): string {
    if (!this.counts) return 'planning';
    const { finished, total, cached, note } = this.counts;
    return `${finished} of ${total} runs${cached > 0 ? ` (${cached} from the store)` : ''}${note ? `, ${note}` : ''}`;
  }

  private bar(): string {
    const done = this.counts?.total ? Math.floor((BAR_CELLS * this.counts.finished) / this.counts.total) : 0;
    return '█'.repeat(done) + painter(process.stderr)('dim', '░'.repeat(BAR_CELLS - done));
  }
}

function clockTime(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}
