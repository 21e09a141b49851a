/** One sheet of an .xlsx workbook (ECMA-376) as tab-separated text, with each row on the line of its number. */
import { Unzip, UnzipInflate } from 'fflate';
import { quote } from './cells';
import { DataError } from './data-error';
import { MAX_CELLS, MAX_DATA_BYTES, megabytes } from './limits';

/** Small, so that a file which unpacks to far more than it says is stopped in time. */
const CHUNK_BYTES = 1 << 14;

const MAX_ROW = 1 << 20;

/** The days from Excel's day 0 to 1970-01-01, in its two systems. */
const EPOCHS = { 1900: 25_569, 1904: 24_107 };

type Style = 'date' | 'time' | undefined;

/** The first visible sheet unless one is named. */
export function sheetAsText(path: string, bytes: Uint8Array, sheet?: string): string {
  const parts = unpack(path, bytes, (name) =>
    /^xl\/(workbook|styles|sharedStrings)\.xml$|^xl\/_rels\/workbook/i.test(name),
  );
  const workbook = parts.get('xl/workbook.xml');
  if (workbook === undefined)
    throw new DataError(
      'This is an archive, or a workbook that is damaged or not .xlsx. Save the sheet as CSV or .xlsx.',
      path,
    );
  const sheets = [...elements(workbook, 'sheet')].map(({ tag }) => ({
    name: attribute(tag, 'name') ?? '',
    id: attribute(tag, '\\w+:id'),
    hidden: /hidden/i.test(attribute(tag, 'state') ?? ''),
  }));
  const chosen = sheets.find(({ name, hidden }) =>
    sheet === undefined ? !hidden : name.trim().toLowerCase() === sheet.trim().toLowerCase(),
  );
  if (!chosen)
    throw new DataError(
      `There is no sheet ${quote(sheet ?? '')}. The workbook has ${sheets.map(({ name }) => quote(name)).join(', ')}.`,
      path,
    );
  const link = [...elements(parts.get('xl/_rels/workbook.xml.rels') ?? '', 'Relationship')].find(
    ({ tag }) => attribute(tag, 'Id') === chosen.id,
  );
  const target = (attribute(link?.tag ?? '', 'Target') ?? '').replace(/^(\/?xl\/)?/, 'xl/').toLowerCase();
  const xml = unpack(path, bytes, (name) => name.toLowerCase() === target).get(target);
  if (xml === undefined)
    throw new DataError(`The workbook is damaged: the sheet ${quote(chosen.name)} is missing from it.`, path);

  const strings = Array.from(elements(parts.get('xl/sharedstrings.xml') ?? '', 'si'), ({ content }) =>
    textIn(content),
  );
  const styles = stylesIn(parts.get('xl/styles.xml') ?? '');
  const epoch = EPOCHS[/date1904=["'](1|true)/.test(workbook) ? 1904 : 1900];
  const lines: string[] = [];
  let [cellCount, length] = [0, 0];
  for (const row of elements(xml, 'row')) {
    const cells: string[] = [];
    for (const { tag, content } of elements(row.content, 'c')) {
      const [type, value] = [attribute(tag, 't'), elements(content, 'v').next().value?.content ?? ''];
      const text =
        type === 's'
          ? (strings[Number(value)] ?? '')
          : type === 'inlineStr'
            ? textIn(content)
            : value === ''
              ? content.includes('<f')
                ? '#NO VALUE SAVED'
                : ''
              : (type ?? 'n') === 'n'
                ? formatted(Number(value), styles[Number(attribute(tag, 's') ?? 0)], epoch)
                : unescaped(value);
      const position = columnOf(attribute(tag, 'r')) ?? cells.length;
      cells[position] = /["\t\n\r]/.test(text)
        ? `"${text.replace(/\s+/g, ' ').replaceAll('"', '""')}"`
        : text;
      length += text.length;
    }
    cellCount += cells.length;
    if (cellCount > MAX_CELLS || length > MAX_DATA_BYTES)
      throw new DataError(
        `The limit for a sheet is ${MAX_CELLS} cells and ${megabytes(MAX_DATA_BYTES)}.`,
        path,
      );
    const number = Number(attribute(row.tag, 'r') ?? lines.length + 1);
    if (!(Number.isInteger(number) && number >= 1 && number <= MAX_ROW))
      throw new DataError('The workbook is damaged: a row has no valid number.', path);
    lines[number - 1] = cells.join('\t');
  }
  return lines.join('\n');
}

/** The wanted parts, by their names in lower case. */
function unpack(path: string, bytes: Uint8Array, isWanted: (name: string) => boolean): Map<string, string> {
  const parts = new Map<string, string>();
  let total = 0;
  const archive = new Unzip((file) => {
    if (!isWanted(file.name)) return;
    const chunks: Uint8Array[] = [];
    file.ondata = (error, chunk, isLast) => {
      if (error) throw error;
      total += chunk.length;
      if (total > MAX_DATA_BYTES)
        throw new DataError(
          `The workbook unpacks to more than ${megabytes(MAX_DATA_BYTES)}, which is the limit.`,
          path,
        );
      chunks.push(chunk);
      if (isLast) parts.set(file.name.toLowerCase(), Buffer.concat(chunks).toString());
    };
    file.start();
  });
  archive.register(UnzipInflate);
  try {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
      archive.push(bytes.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= bytes.length);
  } catch (error) {
    throw error instanceof DataError
      ? error
      : new DataError('The workbook is damaged or cut short. Save it again.', path);
  }
  return parts;
}

/** The elements of one name, none of which lies inside another. */
function* elements(xml: string, name: string): Generator<{ tag: string; content: string }, undefined> {
  const opening = new RegExp(`<((?:\\w{1,9}:)?${name})(?=[\\s/>])[^<>]*>`, 'g');
  for (let match; (match = opening.exec(xml));) {
    const [tag, qualified] = match;
    const start = opening.lastIndex;
    const end = tag.endsWith('/>') ? start : xml.indexOf(`</${qualified}>`, start);
    if (end < 0) return;
    opening.lastIndex = end;
    yield { tag, content: xml.slice(start, end) };
  }
}

const attributePatterns = new Map<string, RegExp>();

function attribute(tag: string, name: string): string | undefined {
  if (!attributePatterns.has(name))
    attributePatterns.set(name, new RegExp(`\\s${name}=(?:"([^"]*)"|'([^']*)')`));
  const match = attributePatterns.get(name)!.exec(tag);
  return match ? unescaped(match[1] ?? match[2]) : undefined;
}

const ENTITIES: Partial<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function unescaped(text: string): string {
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,6}|x[\da-fA-F]{1,5}));/g,
    (_, name, code) => ENTITIES[name] ?? String.fromCodePoint(Number(`0${code}`)),
  );
}

/** Without the readings that Japanese text carries after it. */
function textIn(xml: string): string {
  return Array.from(elements(xml.split('<rPh')[0], 't'), ({ content }) => unescaped(content)).join('');
}

/** From 0, for a reference such as AB7. */
function columnOf(reference?: string): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference ?? '')?.[0];
  return letters === undefined
    ? undefined
    : [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0) - 1;
}

function stylesIn(xml: string): Style[] {
  const codes = new Map(
    Array.from(elements(xml, 'numFmt'), ({ tag }) => [
      attribute(tag, 'numFmtId'),
      attribute(tag, 'formatCode'),
    ]),
  );
  return Array.from(
    elements(elements(xml, 'cellXfs').next().value?.content ?? '', 'xf'),
    ({ tag }): Style => {
      const id = attribute(tag, 'numFmtId');
      const code = codes
        .get(id)
        ?.slice(0, 255)
        .replace(/"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]|general/gi, '');
      if (code !== undefined)
        return /[dy]|mmm/i.test(code) ? 'date' : /[hs]/i.test(code) ? 'time' : undefined;
      // The formats that are built in.
      const within = (from: number, to: number): boolean => Number(id) >= from && Number(id) <= to;
      if (within(18, 21) || within(45, 47)) return 'time';
      return within(14, 22) || within(27, 31) || within(50, 58) ? 'date' : undefined;
    },
  );
}

/** A percentage is stored as its fraction, and so needs no sign. */
function formatted(value: number, style: Style, epoch: number): string {
  const milliseconds = Math.round(86_400_000 * value);
  if (style === 'date' && value >= 0 && value < 2.9e6)
    return new Date(milliseconds - 86_400_000 * epoch).toISOString();
  if (style === 'time' && value >= 0 && value < 400)
    return `${Math.floor(milliseconds / 3_600_000)}${new Date(milliseconds).toISOString().slice(13, -1)}`;
  // A fourth decimal keeps 1.234 from looking like a thousand.
  return Number.isFinite(value) ? String(value).replace(/\.\d{3}$/, '$&0') : '#NUM!';
}
