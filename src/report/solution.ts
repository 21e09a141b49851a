import { variableName, type VariableLayout } from '../experiment/api/results';
import { hasNames } from '../language/element-name';

/** The names of the first `count` elements of the solution. */
export function variableNames(variables: VariableLayout[], count: number): string[] {
  return Array.from({ length: count }, (_, position) => variableName(variables, position));
}

/** The position of the element with this name, whatever its spaces; undefined if there is none. */
export function variablePosition(variables: VariableLayout[], text: string): number | undefined {
  const grouped = variables.find(({ name, axes }) => text.trim().startsWith(`${name}[`) && hasNames(axes));
  if (grouped) {
    const position = variableNames([{ ...grouped, offset: 0 }], grouped.length).indexOf(text.trim());
    return position < 0 ? undefined : grouped.offset + position;
  }
  const [name, ...indices] = text.split(/[\s[\],]+/).filter(Boolean);
  const variable = variables.find((each) => each.name === name);
  if (variable?.axes.length !== indices.length) return undefined;
  let element = 0;
  for (const [at, { from, length }] of variable.axes.entries()) {
    const index = Number(indices[at]) - from;
    if (!Number.isInteger(index) || index < 0 || index >= length) return undefined;
    element = element * length + index;
  }
  return variable.offset + element;
}

/** An array that is better seen than read: a curve for one index, an image for two. */
export function isDrawnArray({ axes, length }: VariableLayout): boolean {
  return (axes.length === 1 || axes.length === 2) && length >= 8 && !hasNames(axes);
}
