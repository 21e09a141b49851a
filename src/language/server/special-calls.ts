/** Calls that stand only in one kind of statement, and the options of calls that are built in. */
import type { Kind } from '../../sif/problem';
import { READERS } from '../check/data-call';
import type { Domain } from '../domain';
import { SIF_CALL, SIF_OPTIONS } from '../experiment/sif-suite';
import { FIRST_STEP } from '../given-names';
import { type Builtin, FAMILIES, FIT_OPTIONS, LOSSES, PROGRAM_CALLS, SPECIAL_CALLS } from '../vocabulary';
import type { Cursor } from './cursor';

const SIF_KINDS: Kind[] = ['unconstrained', 'bounds', 'constrained', 'equations'];

/** `values` are what completion offers. Without any, it offers a formula. */
function option(name: string, summary = '', values: readonly string[] = []): Domain {
  if (values.length === 0) return { name, summary, kind: 'number', range: {} };
  return { name, summary, kind: 'choice', choices: values.map((value) => ({ name: value, summary })) };
}

/** By the name of a call, or for `fit`, what follows `with`. */
export function optionsOf(call: string): Domain[] {
  if (call === 'search') return [FIRST_STEP];
  if (call === 'fit') return [...FIT_OPTIONS].map(([name, summary]) => option(name, summary));
  if (call === 'sif')
    return [...SIF_OPTIONS].map(([name, { summary }]) =>
      option(name, summary, name === 'kind' ? SIF_KINDS : []),
    );
  return (
    READERS.get(call)?.options.map(({ name, summary, examples }) => option(name, summary, examples)) ?? []
  );
}

export function specialCallsAt({ keyword, place, frames }: Cursor): Map<string, Builtin> {
  if (keyword === 'fit' && frames[0].argument === 'loss') return LOSSES;
  if (keyword === 'fit' && frames[0].argument === 'family') return FAMILIES;
  if (keyword === 'method' || keyword === 'objective') return PROGRAM_CALLS;
  if (keyword === 'suite')
    return new Map([['sif', { parameters: ['"folder"'], summary: SIF_CALL.summary! }]]);
  const starts = (keyword === 'var' && place === 'objective') || keyword === 'starts';
  return new Map([...SPECIAL_CALLS].filter(([name]) => (READERS.has(name) ? keyword === 'data' : starts)));
}
