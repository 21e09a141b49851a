import type { RunRequest } from '../experiment/api/engine';
import type { ChartKind, ExportFormat, ExportRequest } from '../report/export-request';
import { TOLERANCE_LIST, TOLERANCES } from '../report/milestones';
import { refuse } from './failure';

const SBATCH_SHORTHANDS = ['partition', 'time', 'account'] as const;
const CHART_OPTIONS = ['chart', 'quantity', 'tolerance', 'perDimension', 'scale'] as const;
const CHARTS_WITH = {
  cost: ['convergence', 'profile', 'data-profile', 'sweep', 'scaling'],
  quantity: ['convergence'],
  tolerance: ['profile', 'data-profile'],
  perDimension: ['data-profile'],
  scale: ['convergence', 'profile', 'data-profile'],
} satisfies Record<string, ChartKind[]>;
const TABLE_FORMATS = ['table', 'markdown', 'latex'];
const WITHOUT_COST = ['csv', 'traces', 'solution', 'png'];

export interface RunOptions
  extends
    Pick<RunRequest, 'experiment' | 'objective' | 'retime' | 'shard'>,
    Pick<ExportRequest, 'cells' | 'cost' | 'details' | (typeof CHART_OPTIONS)[number]>,
    Partial<Record<(typeof SBATCH_SHORTHANDS)[number], string>> {
  jobs?: number;
  cache: boolean;
  rerun?: boolean;
  quiet?: boolean;
  allowPrograms?: boolean;
  format: 'table' | 'png' | Exclude<ExportFormat, 'report'>;
  output?: string;
  report?: string;
  showProblem?: string[];
  showMethod?: string[];
  showNoise?: string[];
  showSeed?: string[];
  picture?: string[];
  slurm?: { tasks: number; throttle?: number };
}

/** An option that only one chart has is enough to choose it. */
export function chartOf({ chart, quantity, tolerance, perDimension }: RunOptions): ChartKind | undefined {
  return (
    chart ?? (quantity ? 'convergence' : tolerance !== undefined || perDimension ? 'data-profile' : undefined)
  );
}

/** Whatever would fail after the runs, or be silently ignored, is refused before them. */
export function refuseConflicts(sbatchOptions: string[], options: RunOptions): void {
  if (options.slurm === undefined) {
    if (sbatchOptions.length > 0)
      refuse(`'run' takes one file, so '${sbatchOptions[0]}' is one argument too many.`);
    for (const name of SBATCH_SHORTHANDS) if (options[name] !== undefined) refuse(`--${name} needs --slurm.`);
  } else if (sbatchOptions.length > 0 && !sbatchOptions[0].startsWith('-')) {
    refuse(`'${sbatchOptions[0]}' is not an option of sbatch, and 'run' takes one file.`);
  } else if (sbatchOptions.some((option) => /^(--array(=|$)|-a|--wrap(=|$)|--wait$|-W$)/.test(option))) {
    refuse(
      '--slurm makes the job array and waits for it, so sbatch cannot be given --array, --wrap or --wait.',
    );
  }
  if (options.cells && !TABLE_FORMATS.includes(options.format))
    refuse('--cells needs --format table, markdown or latex.');
  if (options.cost && WITHOUT_COST.includes(options.format))
    refuse(`--cost does not apply to --format ${options.format}.`);
  if (options.details && options.format !== 'json') refuse('--details needs --format json.');
  if (options.picture && options.format !== 'png') refuse('--picture needs --format png.');
  if (options.format === 'png' && options.output === undefined && process.stdout.isTTY)
    refuse('A terminal cannot show a PNG file. Name one with --output.');
  if (options.shard && options.format === 'table' && options.output !== undefined)
    refuse('A shard prints no table, so --output needs --format json or csv.');
  refuseChartConflicts(options);
}

function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/, '-$&').toLowerCase()}`;
}

function refuseChartConflicts(options: RunOptions): void {
  if (options.format !== 'svg' && options.format !== 'pgfplots') {
    for (const name of CHART_OPTIONS)
      if (options[name] !== undefined) refuse(`${flagOf(name)} needs --format svg or pgfplots.`);
  }
  if (options.tolerance !== undefined && !TOLERANCES.includes(options.tolerance)) {
    refuse(`--tolerance must be one of ${TOLERANCE_LIST}.`);
  }
  const chart = chartOf(options);
  for (const name of Object.keys(CHARTS_WITH) as (keyof typeof CHARTS_WITH)[]) {
    if (chart && options[name] !== undefined && !CHARTS_WITH[name].some((kind) => kind === chart))
      refuse(`${flagOf(name)} does not apply to --chart ${chart}.`);
  }
}

export function toRequest(file: string, sbatchOptions: string[], options: RunOptions): RunRequest {
  const { experiment, objective, shard, slurm, cache, rerun } = options;
  const shorthands = SBATCH_SHORTHANDS.flatMap((name) =>
    options[name] === undefined ? [] : `--${name}=${options[name]}`,
  );
  // Shards and Slurm's tasks have nowhere but the store to put results.
  const withoutCache = shard || slurm ? 'refresh' : 'off';
  return {
    file,
    experiment,
    objective,
    store: !cache ? withoutCache : rerun ? 'refresh' : 'use',
    retime: options.retime || options.cost === 'seconds' || options.cells === 'seconds',
    shard,
    slurm: slurm === undefined ? undefined : { ...slurm, options: [...shorthands, ...sbatchOptions] },
  };
}
