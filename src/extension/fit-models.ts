/** The models that "New Experiment" offers for a data file, and the source that it writes. */
import { attempt, DataError } from '../data/data-error';
import { DATE_ORDERS } from '../data/dates';
import { withoutMissing } from '../data/groups';
import type { Host } from '../data/host';
import { TableFile } from '../data/read/table';
import { shorten } from '../data/shorten';
import { columnKey, type GroupName, type Table } from '../data/types';
import { columnSelector } from '../language/check/tables';
import { writtenGroup } from '../language/element-name';
import { type ElapsedTime, elapsedTime, ticksPerDay } from './elapsed-time';

export interface ModelTemplate {
  label: string;
  /** Its formula in t. */
  description: string;
  unknowns: string;
  reports?: string[];
}

const model = (
  label: string,
  unknowns: string,
  description: string,
  ...reports: string[]
): ModelTemplate => ({
  label,
  unknowns,
  description,
  reports,
});

export const FIT_MODELS: readonly ModelTemplate[] = [
  model('Straight line', 'a b', 'a + b*t'),
  model('Quadratic polynomial', 'a b c', 'a + b*t + c*t^2'),
  model('Cubic polynomial', 'a b c d', 'a + b*t + c*t^2 + d*t^3'),
  model('Exponential growth', 'a rate', 'a*exp(rate*t)', 'doubling_time = log(2)/rate'),
  model('Exponential decay to a level', 'a tau level', 'a*exp(-t/tau) + level', 'half_life = tau*log(2)'),
  model('Two exponentials', 'a tau1 b tau2', 'a*exp(-t/tau1) + b*exp(-t/tau2)'),
  model('Power law', 'a p', 'a*t^p'),
  model(
    'Gaussian peak',
    'height mid width base',
    'base + height*exp(-((t - mid)/width)^2/2)',
    'fwhm = 2*sqrt(2*log(2))*abs(width)',
  ),
  model(
    'Lorentzian peak',
    'height mid width base',
    'base + height/(1 + ((t - mid)/width)^2)',
    'fwhm = 2*abs(width)',
  ),
  model('Logistic growth', 'top rate mid', 'top*expit(rate*(t - mid))'),
  model('Dose–response (Hill)', 'low high ec50 slope', 'low + (high - low)/(1 + (ec50/t)^slope)'),
  model('Michaelis–Menten', 'vmax km', 'vmax*t/(km + t)'),
  model(
    'Damped sine',
    'a b tau w level',
    'level + exp(-t/tau)*(a*cos(w*t) + b*sin(w*t))',
    'amplitude = hypot(a, b)',
    'period = 2*pi/abs(w)',
  ),
];

export interface ColumnChoice {
  label: string;
  /** Its first values, or what is wrong with one of them. */
  description: string;
  key: string;
  /** Of a column of times, which it then reads whole. */
  time?(): (ElapsedTime & { isDate: boolean; hasGaps: boolean }) | undefined;
}

export interface GroupChoice extends ColumnChoice {
  first: GroupName;
}

const PREVIEW_ROWS = 50;
const MAX_OFFERED = 200;
/** The first rows of a table this long may all be of one group. */
const LONG_TABLE = 500;

/** Each by its name, or by its number where a name will not do. */
function columnsIn(table: TableFile): Pick<ColumnChoice, 'key' | 'label'>[] {
  const names = table.names();
  return names.slice(0, MAX_OFFERED).map((name, position) => {
    const isUnique = name !== '' && names.indexOf(name) === names.lastIndexOf(name);
    return isUnique
      ? { key: name, label: name }
      : { key: columnKey(position + 1), label: `Column ${position + 1} ${name}`.trim() };
  });
}

/** The columns in which the first rows repeat a few texts or numbers. */
export function groupColumns(file: string, host: Host): GroupChoice[] {
  const table = new TableFile(file, {}, host);
  return columnsIn(table).flatMap((column) => {
    const cells = attempt(() => table.firstNames(column.key));
    if (cells instanceof DataError) return [];
    const names = withoutMissing([...new Set(cells)]);
    if (names.length < (cells.length > LONG_TABLE ? 1 : 2) || 2 * names.length > cells.length) return [];
    return { ...column, description: shorten(names.join(', '), 60), first: names[0] };
  });
}

/** The columns that hold numbers or dates, even beside a bad cell. Throws a `DataError` if the file has none. */
export function fitColumns(file: string, host: Host): ColumnChoice[] {
  // The order of day and month is settled when the whole file is read.
  const tables: TableFile[] = [];
  const tableIn = (order: number): TableFile =>
    (tables[order] ??= new TableFile(file, { dates: DATE_ORDERS[order] }, host));
  function preview(key: string, rows: number, filtered?: string[], order = 0): Table | DataError {
    const read = attempt(() => tableIn(order).read({ columns: [key], keepMissing: true, filtered }, rows));
    const triesNext =
      read instanceof DataError && read.reason.includes('order') && order + 1 < DATE_ORDERS.length;
    return triesNext ? preview(key, rows, filtered, order + 1) : read;
  }
  function timeOf(key: string, start: Table): Pick<ColumnChoice, 'time'> {
    const label = start.labels![key];
    if (!ticksPerDay(start.columns[key], label)) return {};
    const time: ColumnChoice['time'] = () => {
      const whole = preview(key, Infinity);
      const values = (whole instanceof DataError ? start : whole).columns[key];
      const elapsed = elapsedTime(values, label);
      return elapsed && { ...elapsed, isDate: label.kind === 'date', hasGaps: values.includes(NaN) };
    };
    return { time };
  }
  const faults: DataError[] = [];
  const columns = columnsIn(tableIn(0)).flatMap(({ key, label }): ColumnChoice[] => {
    const read = preview(key, PREVIEW_ROWS);
    if (!(read instanceof DataError)) {
      const { kind } = read.labels![key];
      const first = read.columns[key].filter(Number.isFinite).slice(0, 3);
      const description = kind === 'date' || kind === 'time' ? `${kind}s` : `${first.join(', ')}, …`;
      return [{ label, description, key, ...timeOf(key, read) }];
    }
    faults.push(read);
    // A column with a few bad cells passes one of these tests; a column of text fails both.
    const rest = [preview(key, PREVIEW_ROWS, [key]), preview(key, 1)].find(
      (each): each is Table => !(each instanceof DataError),
    );
    const description = `$(warning) ${read.row === undefined ? '' : `Row ${read.row}: `}${read.reason}`;
    return rest ? [{ label, description, key, ...timeOf(key, rest) }] : [];
  });
  if (columns.length === 0 && faults.length > 0) throw faults[0];
  return columns;
}

/** The text of a new fit. It names the table without a folder, so it must be saved beside it. */
export function fitSource(
  table: string,
  input: ColumnChoice,
  output: ColumnChoice,
  { label, description, unknowns, reports = [] }: ModelTemplate,
  groups?: { column: GroupChoice; shared: string[] },
): string {
  const [x, y, group] = [input, output, groups?.column].map(
    (column) => column && `obs${columnSelector(column.key)}`,
  );
  const names = unknowns.split(' ');
  const own = names.filter((name) => groups && !groups.shared.includes(name));
  const indexed = (name: string, index = group): string => (own.includes(name) ? `${name}[${index}]` : name);
  const time = input.time?.();
  // Dates make a good axis. Other times get a name, which becomes the axis.
  const isNamed = time && !time.isDate;
  const t = isNamed ? time.unit : (time?.formula(x!) ?? x);
  const reader = /\.(xlsx|jsonl?|ndjson|npy)$/i.test(table) ? 'table' : 'csv';
  const lines = [
    `data obs = ${reader}(${JSON.stringify(table)}${isNamed && time.hasGaps ? ', missing = skip' : ''})`,
    ...names.map((name) => `var ${indexed(name)}`),
    time && `# t is in ${time.unit} from the first ${time.isDate ? 'date' : 'time'}.`,
    isNamed && `let ${t} = each(${time.formula(x!)})`,
    `let model(${['t', ...own].join(', ')}) = ${description}`,
    `fit ${y} to model(${[t, ...own.map((name) => indexed(name))].join(', ')})`,
    ...reports.map((report) => {
      // A report is one number, so for groups it is only shown how to write one.
      const ofFirst =
        groups && report.replace(/\w+/g, (name) => indexed(name, writtenGroup(groups.column.first)));
      return ofFirst && ofFirst !== report ? `# report ${ofFirst}` : `report ${report}`;
    }),
  ].filter(Boolean);
  return `# ${label}
#
# Change the model, and save.
# An unknown needs no start, but
# may have one: var ${indexed(names[0])} = 2

objective curve {
${lines.map((line) => `  ${line}\n`).join('')}}
`;
}
