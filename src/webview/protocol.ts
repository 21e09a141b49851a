/** The messages between the page and its host. Each travels as one string, made by `encode` in report/wire. */
import type { Span } from '../experiment/results';
import type { ExportRequest } from '../report/export-request';
import type { Session, SessionEvent } from '../report/session';
import type { ResultSource } from '../report/source';

export type HostMessage =
  | { kind: 'session'; session: Session }
  | { kind: 'events'; events: SessionEvent[] }
  | { kind: 'answer'; id: number; value?: unknown; error?: string };

/** A full solution is exported by the host, and never sent to the page. */
export type Query = Exclude<keyof ResultSource, 'solution'>;

/** `run` computes what the store lacks, and `rerun` everything. */
export type RunCommand = 'run' | 'rerun' | 'stop';

export type PageMessage =
  // The page has loaded, or has loaded again after being hidden.
  | { kind: 'ready' }
  | { kind: 'command'; command: RunCommand }
  | { kind: 'retime'; experiment: string }
  | { kind: 'query'; id: number; query: Query; parameters: unknown[] }
  | { kind: 'reveal'; span: Span }
  | { kind: 'export'; name: string; request: ExportRequest }
  // A chart as it is on show, made by the page.
  | { kind: 'save'; name: string; content: string; encoding: 'utf8' | 'base64' };
