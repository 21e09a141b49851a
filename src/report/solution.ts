import type { VariableLayout } from '../experiment/results';

/** The user's names for the first `count` elements of the solver's vector: `a`, `x[2]`, `u[1, 3]`. */
export function variableNames(variables: VariableLayout[], count: number): string[] {
  const names: string[] = [];
  for (const { name, length, axes } of variables) {
    for (let element = 0; element < length && names.length < count; element++) {
      let rest = element;
      const indices = axes.toReversed().map((axis) => {
        const index = axis.from + (rest % axis.length);
        rest = Math.floor(rest / axis.length);
        return index;
      });
      names.push(axes.length === 0 ? name : `${name}[${indices.reverse().join(', ')}]`);
    }
  }
  return names;
}
