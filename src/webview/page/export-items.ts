/** What the Export menu offers for the view on show. */
import { locateRun } from '../../experiment/api/results';
import {
  EXPORT_FORMATS,
  type ExportFormat,
  type ExportRequest,
  type Opening,
} from '../../report/export-request';
import type { Figure } from '../../report/figures/figure';
import { pgfplots } from '../../report/formats/pgfplots';
import { png } from '../../report/formats/png';
import { svg } from '../../report/formats/svg';
import type { MatrixPicture } from '../../report/pictures';
import { allProblems, problemCount, unseededLabel } from '../../report/runs';
import { pooled } from '../../report/seeds';
import { filteredProblems } from '../../report/tables/filter';
import { toBase64 } from '../../report/wire';
import { openedRun, rankedCost, shownCells, shownRows, showsOneProblem, type Scene } from '../scene/scene';
import { sliderValues } from '../sliders/preview';
import { currentView, fittedMethod, shownMethod, tableLayout, type ViewName } from '../view-state';

export interface ExportItem {
  title: string;
  run(): Promise<void>;
}

export interface ExportGroup {
  title: string;
  items: ExportItem[];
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

function pictureGroup(scene: Scene, title: string, row: MatrixPicture[]): ExportGroup {
  const saving = (title: string, suffix: string, pictures: MatrixPicture[]): ExportItem => ({
    title,
    run: async () =>
      scene.host.save(suggestedName(scene, suffix, 'png'), toBase64(png([pictures])), 'base64'),
  });
  const singles = row.map((picture) => saving(`PNG of ${picture.title}`, picture.title, [picture]));
  return { title, items: row.length > 1 ? [saving('PNG, side by side', '', row), ...singles] : singles };
}

type ExportOptions = Omit<ExportRequest, 'format'>;

function item(scene: Scene, format: ExportFormat, options: ExportOptions, suffix = ''): ExportItem {
  const { title, extension } = EXPORT_FORMATS[format];
  return {
    title,
    run: () => scene.host.export(suggestedName(scene, suffix, extension), { format, ...options }),
  };
}

function tableItems(scene: Scene, options: ExportOptions, suffix: string): ExportItem[] {
  return [item(scene, 'latex', options, suffix), item(scene, 'markdown', options, suffix)];
}

function shownOptions(scene: Scene): ExportOptions {
  const { plan, subject, state } = scene;
  return {
    experiment: plan.name,
    methods: subject.methods,
    cells: shownCells(scene),
    cost: rankedCost(scene),
    sort: state.sort,
  };
}

/** The tables of all the problems, or of those that pass the filter while that is on show. */
function experimentGroups(scene: Scene, view: ViewName): ExportGroup[] {
  const { plan, subject, state } = scene;
  const layout = tableLayout(plan, state);
  const scope = { ...subject, problems: showsOneProblem(view) ? allProblems(plan) : scene.problems };
  const options: ExportOptions = {
    ...shownOptions(scene),
    problems: scope.problems,
    layout,
    everySeed: layout === 'runs',
    contender: shownMethod(subject, state.contender),
    ...(view === 'table' && { filter: state.filter, rows: state.rows }),
  };
  if (filteredProblems(options.everySeed ? scope : pooled(scope), options).length === 0) return [];
  // A view of the sole problem has its table among that problem's exports.
  const hasTable = problemCount(plan) > 1 || !showsOneProblem(view);
  const groups = hasTable
    ? [{ title: view === 'fit' ? 'Tables of all fits' : 'Table', items: tableItems(scene, options, 'table') }]
    : [];
  if (plan.problems.length === 1 || subject.methods.length === 1) return groups;
  const formats = ['standings-latex', 'standings-markdown'] as const;
  groups.unshift({
    title: 'Standings',
    items: formats.map((format) => item(scene, format, options, 'standings')),
  });
  if (view === 'head-to-head')
    groups.unshift({ title: 'Head to head', items: tableItems(scene, { ...options, only: view }, view) });
  return groups;
}

/** The tables and the solution of the run that is open, or else of the problem on show. */
function problemGroups(scene: Scene, view: ViewName): ExportGroup[] {
  const { plan, subject, state } = scene;
  const opened = openedRun(scene);
  const isSole = problemCount(plan) === 1;
  if (opened === undefined && !isSole && !showsOneProblem(view)) return [];
  const run = opened === undefined ? undefined : locateRun(plan, opened);
  const problems = run ? [run.problem] : shownRows(scene, showsOneProblem(view) ? view : 'convergence');
  const [problem] = problems;
  const methods = run ? [run.method] : subject.methods;
  const solutionBy =
    run?.method ??
    (view === 'fit' ? fittedMethod(subject, problem, state) : methods.length === 1 ? methods[0] : undefined);
  const runs = { experiment: plan.name, problems, methods };
  const tables = tableItems(scene, { ...shownOptions(scene), ...runs, layout: 'runs', solutionBy }, 'runs');
  const solution = item(scene, 'solution', runs, 'solution');
  // Only charts are exported with the values that are being tried.
  const source = sliderValues(scene, problem) ? ', as in the file' : '';
  const title = `${run ? `${plan.methods[run.method].label} on ` : ''}${problems.length > 1 ? unseededLabel(plan.problems[problem]) : plan.problems[problem].label}${source}`;
  if (run || (!isSole && view !== 'fit')) return [{ title, items: [...tables, solution] }];
  const own = { title: `${view === 'fit' ? 'Tables of the fit' : 'Table'}${source}`, items: tables };
  return [...(showsOneProblem(view) ? [own] : []), { title, items: [solution] }];
}

/** The views that an HTML report opens on. It has no sliders and no replays. */
function opening({ session, plan, stateOf }: Scene): Opening {
  const views = session.experiments.flatMap(({ plan: { name } }): Opening['views'] => {
    const state = stateOf(name);
    return state ? [[name, { ...state, sliders: false, iteration: undefined, event: undefined }]] : [];
  });
  return { experiment: plan.name, views };
}

export function exportGroups(scene: Scene): ExportGroup[] {
  const { host, plan, state, charts, pictures } = scene;
  const experiment = plan.name;
  const view = currentView(plan, state, host.report !== undefined);
  const { length } = plan.problems;
  return [
    ...[...pictures].map(([title, row]) => pictureGroup(scene, title, row)),
    ...[...charts].map(([title, figure]) => chartGroup(scene, title, figure)),
    ...(length > 0 ? problemGroups(scene, view) : []),
    ...experimentGroups(scene, view),
    {
      title: 'All runs',
      items: [
        item(scene, 'csv', { experiment }),
        item(scene, 'json', { experiment, cost: rankedCost(scene) }),
        item(scene, 'traces', { experiment }, 'traces'),
        ...(host.editor ? [item(scene, 'report', { opening: opening(scene) }, 'report')] : []),
      ],
    },
  ];
}
