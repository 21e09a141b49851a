import { cached } from '../../data/cached';
import type { Arguments, Tables } from '../../language/model';
import type { Unknown } from '../problem';

const MAX_REMEMBERED = 16;
const NO_TABLES: Tables = {};

/** What is the same in all runs with one set of arguments and data. The first run that needs a field fills it. */
export interface SharedFindings {
  unknowns?: Unknown[];
  /** Whether some x could make evaluating an error. */
  canFail?: boolean;
  /** False if it takes compiled code. */
  start?: Float64Array | false;
}

/** For the runs of one objective. `known` holds for all of them. */
export function findingsCache(known: SharedFindings): (values: Arguments, tables: Tables) => SharedFindings {
  const byTables = new WeakMap<Tables, Map<string, SharedFindings>>();
  return (values, tables) => {
    const byValues = cached(byTables, Object.keys(tables).length > 0 ? tables : NO_TABLES, () => new Map());
    // The reciprocal tells −0 from 0.
    const key = String(Object.entries(values).map(([name, value]) => [name, value, 1 / value]));
    if (byValues.size > MAX_REMEMBERED) byValues.clear();
    return cached(byValues, key, () => ({ ...known }));
  };
}
