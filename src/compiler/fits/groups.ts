import { group } from 'd3-array';
import type { Coding } from '../../data/types';
import type { FitGroup } from '../problem';

/** A column of names that a model reads, with the number that stands for each row's name. */
export interface CodedColumn {
  name: string;
  coding: Coding;
  codes: Float64Array;
}

/** The rows that count and agree in all these columns, in order of first appearance. */
export function groupRows(columns: readonly CodedColumn[], used: Uint8Array): FitGroup[] {
  const counted = [...used.keys()].filter((row) => used[row]);
  const groups = group(counted, (row) => columns.map(({ codes }) => codes[row]).join());
  return Array.from(groups.values(), (rows) => ({ label: labelOf(columns, rows[0]), rows }));
}

/** Such as `wild, plate 2`. Of a column that is only compared, all that is known may be `not wild`. */
function labelOf(columns: readonly CodedColumn[], row: number): string {
  const parts = columns.flatMap(({ name, coding, codes }) => {
    const value = 'equals' in coding ? coding.equals : coding.names[codes[row] - 1];
    const text = typeof value === 'number' ? `${name} ${value}` : value || `no ${name}`;
    if (codes[row] > 0) return text;
    return columns.some((other) => other.name === name && other.codes[row] > 0) ? [] : `not ${text}`;
  });
  return [...new Set(parts)].join(', ');
}
