import type { Span } from '../../experiment/results';
import type { ExportRequest } from '../../report/export-request';
import type { ReportData } from '../../report/report-data';
import type { Session } from '../../report/session';
import type { ResultSource } from '../../report/source';
import type { Query, RunCommand } from '../protocol';
import type { PageState } from '../view-state';

/** Where the page lives: in the editor, or alone in an HTML report. */
export interface Host {
  watch(listener: (session: Session) => void): void;
  source: Pick<ResultSource, Query>;
  savedState?: PageState;
  saveState(state: PageState): void;
  export(name: string, request: ExportRequest): Promise<void>;
  save(name: string, content: string, encoding: 'utf8' | 'base64'): void;
  editor?: {
    command(command: RunCommand): void;
    retime(experiment: string): void;
    reveal(span: Span): void;
  };
  report?: ReportData;
}
