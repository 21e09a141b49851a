import type { Adjustable } from '../../sif/outline';
import type { Arguments } from '../model';

/** A name of a SIF file as the language spells it: `10FOLDTR` is `_10FOLDTR`, and `N/2` is `N_2`. */
export function spelled(name: string): string {
  return name.replace(/[^\p{L}\d_]/gu, '_').replace(/^(?=\d|$)/, '_');
}

export function inFileSpelling(parameters: readonly Adjustable[], values: Arguments): Map<string, number> {
  return new Map(
    parameters.flatMap(({ name }) =>
      Object.hasOwn(values, spelled(name)) ? [[name, values[spelled(name)]]] : [],
    ),
  );
}
