import { locateRun } from '../../experiment/api/results';
import { exportResults } from '../../report/export/exports';
import type { EmbeddedExperiment, ReportData } from '../../report/formats/report-data';
import { seedRows } from '../../report/runs';
import { emptySession } from '../../report/session';
import type { ResultSource } from '../../report/source';
import { STATE_FORMAT, viewKey, type PageState, type ViewState } from '../view-state';
import type { PageHost } from './host';

function download(name: string, content: string, encoding: 'utf8' | 'base64'): void {
  const bytes = encoding === 'utf8' ? content : Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0));
  const link = Object.assign(document.createElement('a'), {
    download: name,
    href: URL.createObjectURL(new Blob([bytes])),
  });
  link.click();
  URL.revokeObjectURL(link.href);
}

function lacking(what: string): Promise<never> {
  return Promise.reject(new Error(`To stay small and quick, this report leaves out ${what}.`));
}

/** The views as they were in the panel that made the report. */
function openingState({ file, opening }: ReportData): PageState | undefined {
  return (
    opening && {
      format: STATE_FORMAT,
      experiments: [[file, opening.experiment]],
      views: opening.views.map(([name, state]) => [viewKey(file, name), state as ViewState]),
    }
  );
}

export function reportHost(report: ReportData): PageHost {
  const { experiments, file, outOfDate = false } = report;
  let saving: ReturnType<typeof setTimeout> | undefined;
  const named = (name: string): EmbeddedExperiment => experiments.find(({ plan }) => plan.name === name)!;
  const source: ResultSource = {
    details: async (name, indices) => indices.map((index) => named(name).details[index]),
    detail: async (name, index) => named(name).details[index],
    profiled: async (name, index) => named(name).details[index]?.uncertainty,
    async solution(name, index, rough) {
      const { plan, details, roughSolutions } = named(name);
      const x = (rough && roughSolutions[index]) || details[index]?.x;
      return x?.length === plan.problems[locateRun(plan, index).problem].n
        ? Float64Array.from(x)
        : lacking('the whole of a long solution');
    },
    matrices: async (name, problem) => named(name).matrices[problem] ?? [],
    async contour(name, problem) {
      const { plan, grids } = named(name);
      return grids[problem] ?? grids[seedRows(plan, problem)[0]] ?? lacking('the contours of this problem');
    },
    fit: async (name, index) => named(name).fits[index],
    replay: () => lacking('the iterates between those that it shows'),
    milestones: async (name) => named(name).milestones,
  };
  return {
    watch: (listener) => listener({ ...emptySession(file), experiments, outOfDate, planned: true }),
    source,
    savedState: history.state ?? openingState(report),
    saveState(state) {
      // Browsers refuse to replace the state as often as a wheel turns.
      clearTimeout(saving);
      saving = setTimeout(() => history.replaceState(state, ''), 400);
    },
    async export(name, request) {
      download(
        name,
        await exportResults(request, {
          experiments,
          outOfDate,
          source,
          assets: () => lacking('its own sources'),
        }),
        'utf8',
      );
    },
    save: download,
    report,
  };
}
