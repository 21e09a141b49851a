/**
 * Columns of names: `var a[d.strain]`, `a[d.strain]`, `a["wild"]` and `d.strain == "wild"`. The groups are read here, so
 * later steps see only an array of known length, and columns of numbers.
 */
import { group } from 'd3-array';
import { isMissing } from '../../data/cells';
import { attempt, DataError, rowSpan } from '../../data/data-error';
import { groupName } from '../../data/groups';
import { nearest } from '../../data/nearest';
import { openTable } from '../../data/read';
import type { TableFile } from '../../data/read/table';
import { codedKey, type Coding, type GroupName, type Groups } from '../../data/types';
import type { Term, TermDefinition } from '../algorithm';
import { behindName } from '../algorithm/walk';
import { writtenGroup } from '../element-name';
import { columnTitle } from '../interpreter';
import type { Span } from '../model';
import { changeTo, listed } from '../reporter';
import type { Node, NodeOf } from '../syntax/tree';
import type { Checker } from './checker';
import type { Scope } from './scope';
import { CONDITION, type Elementwise, invalid, isInvalid, literal, make, type Typed } from './types';

type ColumnDefinition = TermDefinition & { kind: 'column' };

const LISTED_GROUPS = 8;

/** The column that a term is, or takes cells from. */
function columnOf(term: Term, checker: Checker): ColumnDefinition | undefined {
  if ('of' in term) return columnOf(term.of, checker);
  const named = behindName(term, checker.definitions);
  const definition = named.kind === 'variable' ? checker.definitions.get(named.name) : undefined;
  return definition?.kind === 'column' ? definition : undefined;
}

/** The same cells of a column, read by a coding. The `tag` tells it from the column's other codings. */
function coded(term: Term, tag: string, coding: Coding, checker: Checker): Term {
  if ('of' in term) return { ...term, of: coded(term.of, tag, coding, checker) };
  const source = columnOf(term, checker)!;
  const column = codedKey(source.column, tag);
  const name = `${source.table}.${column}`;
  checker.definitions.set(name, { ...source, column, coding });
  return make({ kind: 'variable', name }, { kind: 'vector' }, term.span).term;
}

/** Nothing after an error. */
function readGroups(column: ColumnDefinition, span: Span, checker: Checker): Groups | undefined {
  const {
    path,
    format,
    options = {},
  } = (checker.definitions.get(column.table) as TermDefinition & { kind: 'table' }).request;
  if (format)
    return void checker.refuse(
      span,
      'Only the columns of a table have groups. Read the file with table(...).',
    );
  const open = (): TableFile => openTable(path, options, checker.context.loader.host);
  const names = attempt(() => open().groups(column.column));
  if (!(names instanceof DataError)) return { title: columnTitle(column), names };
  // A file or a column that is not there has been reported where it is named.
  if (!attempt(() => open().checkColumn(column.column)))
    checker.reporter.add({
      severity: 'error',
      span,
      message: names.message,
      fixes: [],
      related: rowSpan(names),
    });
  checker.incomplete = true;
  return undefined;
}

/** The length of an axis, which is written as a number or as a column. */
export function checkLength(value: Typed, checker: Checker): { length: Typed; groups?: Groups } {
  const { term, type } = value;
  const column = type.kind === 'vector' && term.kind === 'variable' && columnOf(term, checker);
  if (!column) return { length: checker.expect(value, 'number') };
  const groups = readGroups(column, term.span, checker);
  if (!groups) return { length: invalid(term.span), groups: { title: '', names: [] } };
  if (groups.names.length === 0)
    return { length: checker.refuse(term.span, `Every cell of ${groups.title} is missing.`), groups };
  warnOfLookalikes(groups, term.span, checker);
  checker.groupings.add(`${column.table}.${column.column}`);
  return { length: literal(groups.names.length, term.span), groups };
}

/** Two spellings of one name would split its rows in silence. */
function warnOfLookalikes({ title, names }: Groups, span: Span, checker: Checker): void {
  const plain = (name: GroupName): GroupName =>
    typeof name === 'string'
      ? name
          .normalize('NFKC')
          .toLowerCase()
          .replace(/\s|\.$/g, '')
      : name;
  const alike = [...group(names, plain).values()].find(({ length }) => length > 1);
  if (alike)
    checker.reporter.warning(
      span,
      `In ${title}, ${listed(alike.map(writtenGroup))} are separate groups. If they mean one, spell them alike in the file.`,
    );
}

function reportUnknown(
  name: GroupName,
  { title, names }: Groups,
  span: Span,
  severity: 'error' | 'warning',
  checker: Checker,
): void {
  const guess = typeof name === 'string' ? nearest(name, names.map(String)) : undefined;
  const written = guess && writtenGroup(groupName(guess));
  const more = names.length > LISTED_GROUPS ? [`${names.length - LISTED_GROUPS} more`] : [];
  const all = listed([...names.slice(0, LISTED_GROUPS).map(writtenGroup), ...more]) || 'none';
  checker.reporter[severity](
    span,
    `${title} has no ${writtenGroup(name)}. ${written ? `Did you mean ${written}?` : `It has ${all}.`}`,
    written ? changeTo(span, written) : undefined,
  );
}

function noteGroups(node: Node, { title, names }: Groups, scope: Scope): void {
  if (node.kind === 'text')
    scope.context.note(scope.source, node, {
      role: 'column',
      signature: scope.source.inline(node),
      summary: `A value of ${title}.`,
      groups: names,
    });
}

/** The place, from 1, of the group that an index names. Where groups are texts, a number is that place itself. */
export function checkGroupIndex(
  node: Node,
  groups: Groups,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const { title, names } = groups;
  const span = scope.span(node);
  if (names.length === 0) return invalid(span);
  noteGroups(node, groups, scope);
  const isPlace = names.every((name, at) => typeof name === 'string' || name === at + 1);
  const number = node.kind === 'negate' ? node.operand : node;
  if (node.kind === 'text' || (number.kind === 'number' && !isPlace)) {
    const name =
      node.kind === 'text'
        ? groupName(node.value)
        : (number === node ? 1 : -1) * (number as NodeOf<'number'>).value;
    if (names.includes(name)) return literal(names.indexOf(name) + 1, span);
    reportUnknown(name, groups, span, 'error', checker);
    return invalid(span);
  }
  const index = checker.expression(node, scope, each);
  if (columnOf(index.term, checker))
    return { ...index, term: coded(index.term, title, { title, names }, checker) };
  if (isPlace || index.type.kind === 'unknown') return index;
  return checker.refuse(
    span,
    `The groups of ${title} are numbers, so this index must be a column, or one of them written out, such as ${writtenGroup(names[0])}.`,
  );
}

/** `==` or `!=` between a column and a text. A missing cell differs from every name. */
export function checkTextComparison(
  node: NodeOf<'compare'>,
  text: NodeOf<'text'>,
  scope: Scope,
  checker: Checker,
  each?: Elementwise,
): Typed {
  const { operator } = node;
  const span = scope.span(node);
  const other = text === node.left ? node.right : node.left;
  const cell = other.kind === 'text' ? literal(0, span) : checker.typed(other, scope, 'number', each);
  if (isInvalid(cell.term)) return invalid(span);
  const column = columnOf(cell.term, checker);
  if (!column || (operator !== '==' && operator !== '!='))
    return checker.refuse(span, `A text can only be compared with a column, by == or !=.`);
  const name = groupName(text.value);
  const groups = readGroups(column, cell.term.span, checker);
  if (groups) noteGroups(text, groups, scope);
  // A file may well have no row of a kind that is to be left out.
  if (groups && !groups.names.includes(name) && !isMissing(`${name}`))
    reportUnknown(name, groups, scope.span(text), operator === '==' ? 'error' : 'warning', checker);
  const left = coded(cell.term, writtenGroup(name), { equals: name }, checker);
  return make({ kind: 'compare', operator, left, right: literal(1, span).term }, CONDITION, span);
}
