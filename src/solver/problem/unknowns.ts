import type { Problem } from '../../compiler/problem';
import { elementName } from '../../language/element-name';

/** As the user would write it: `rate`, `w[3]`, `u[2, 5]`. */
export function unknownName({ unknowns }: Pick<Problem, 'unknowns'>, index: number): string {
  const unknown = unknowns?.find(({ offset, length }) => index >= offset && index < offset + length);
  if (!unknown) return `x[${index + 1}]`;
  const position = index - unknown.offset;
  return unknown.labels?.[position] ?? elementName(unknown.name, unknown.axes, position);
}

/** How many unknowns come before the hidden ones. */
export function listedCount({ n, unknowns }: Pick<Problem, 'n' | 'unknowns'>): number {
  return unknowns?.find(({ isHidden }) => isHidden)?.offset ?? n;
}

/** The places in x of the unknowns that were declared without a start. */
export function withoutStart({ unknowns = [] }: Pick<Problem, 'unknowns'>): number[] {
  return unknowns.flatMap(({ hasStart, offset, length }) =>
    hasStart ? [] : Array.from({ length }, (_, i) => offset + i),
  );
}

/** `a`, `a and b`, `a, b and c`; of a long list, the first few. */
export function listed(names: readonly string[], most = 6): string {
  const shown =
    names.length > most ? [...names.slice(0, most - 1), `${names.length - most + 1} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}
