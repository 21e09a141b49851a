/** What the Export menu offers for the view on show. */
import { locateRun } from '../experiment/results';
import { EXPORT_FORMATS, type ExportFormat, type ExportRequest } from '../report/export-request';
import type { Figure } from '../report/figures/figure';
import { pgfplots } from '../report/formats/pgfplots';
import { svg } from '../report/formats/svg';
import { openedRun, shownProblem, showsOneProblem, type Scene } from './scene';
import { shownProblems } from './table/rows';
import { currentView } from './view-state';

export interface ExportGroup {
  title: string;
  items: { title: string; run(): Promise<void> }[];
}

/** About 300 dots to the inch, at the width of a page's text. */
const PNG_SCALE = 4;

async function pngBase64(figure: Figure): Promise<string> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg(figure))}`;
  await image.decode();
  const canvas = document.createElement('canvas');
  [canvas.width, canvas.height] = [image.width * PNG_SCALE, image.height * PNG_SCALE];
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL('image/png').split(',')[1];
}

function suggestedName({ plan }: Scene, suffix: string, extension: string): string {
  const stem = [plan.name, suffix].filter(Boolean).join('-');
  return `${stem.toLowerCase().replace(/[^\p{L}\p{N}_]+/gu, '-')}.${extension}`;
}

function chartGroup(scene: Scene, title: string, figure: Figure): ExportGroup {
  const { host } = scene;
  const name = (extension: string): string => suggestedName(scene, title, extension);
  const items = [
    { title: 'SVG', run: async () => host.save(name('svg'), svg(figure), 'utf8') },
    { title: 'PNG', run: async () => host.save(name('png'), await pngBase64(figure), 'base64') },
    { title: 'pgfplots', run: async () => host.save(name('tex'), pgfplots(figure), 'utf8') },
  ];
  return { title, items };
}

export function exportGroups(scene: Scene): ExportGroup[] {
  const { host, plan, subject, state, charts } = scene;
  const item = (
    format: ExportFormat,
    options: Omit<ExportRequest, 'format'>,
    suffix = '',
  ): ExportGroup['items'][number] => {
    const { title, extension } = EXPORT_FORMATS[format];
    return { title, run: () => host.export(suggestedName(scene, suffix, extension), { format, ...options }) };
  };
  const experiment = plan.name;
  const { methods } = subject;
  const view = currentView(plan, state, host.report !== undefined);
  const filtered = view === 'table' ? shownProblems(subject, state) : [];
  const table = {
    experiment,
    methods,
    cells: state.cells,
    cost: state.cost,
    problems: filtered.length > 0 ? filtered : view === 'fit' ? [shownProblem(scene, view)] : undefined,
  };
  const groups = [
    ...[...charts].map(([title, figure]) => chartGroup(scene, title, figure)),
    ...(plan.problems.length > 1 && methods.length > 1
      ? [
          {
            title: 'Standings',
            items: [
              item('standings-latex', table, 'standings'),
              item('standings-markdown', table, 'standings'),
            ],
          },
        ]
      : []),
    {
      title: view === 'fit' ? 'Tables of the fit' : 'Table',
      items: [item('latex', table, 'table'), item('markdown', table)],
    },
    {
      title: 'All runs',
      items: [
        item('csv', { experiment }),
        item('json', { experiment, cost: state.cost }),
        item('traces', { experiment }, 'traces'),
        ...(host.editor ? [item('report', {}, 'report')] : []),
      ],
    },
  ];

  // A solution is offered only for a problem that is on show.
  const opened = openedRun(scene);
  if (
    plan.problems.length === 0 ||
    (opened === undefined && plan.problems.length > 1 && !showsOneProblem(view))
  )
    return groups;
  const { problem, method } =
    opened === undefined
      ? { problem: shownProblem(scene, view), method: undefined }
      : locateRun(plan, opened);
  const owner = method === undefined ? '' : `${plan.methods[method].label} on `;
  const runs = { experiment, problems: [problem], methods: method === undefined ? methods : [method] };
  return [
    ...groups,
    { title: owner + plan.problems[problem].label, items: [item('solution', runs, 'solution')] },
  ];
}
