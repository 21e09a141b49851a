import type { Algorithm, AlgorithmFunction } from '../../../language/algorithm';
import { type Part, partsOf, reach } from '../../../language/algorithm/walk';

/** The parts that a pass can work out for all components at once. */
const ARITHMETIC = ['negate', 'not', 'chain', 'power', 'compare', 'builtin', 'if'];

/**
 * Whether a function can be given whole vectors for the parameters of these names, which are numbers. They must
 * meet only arithmetic on numbers: in `dot(t*x, g)`, say, each component of t needs all of x.
 */
export function isComponentwise(
  { body }: AlgorithmFunction,
  parameters: string[],
  functions: Algorithm['functions'],
): boolean {
  const varying = new Set(parameters);
  const varies = (parts: Part[]): boolean =>
    reach(parts, functions).some((part) => part.kind === 'variable' && varying.has(part.name));
  const allows = (part: Part): boolean => {
    if (!('type' in part) || (part.type !== 'number' && part.type !== 'condition')) return !varies([part]);
    const inner = partsOf(part);
    if (part.kind === 'sum' || part.kind === 'prod') return !varies(inner.slice(0, -1)) && allows(part.body);
    if (part.kind === 'call') return !varies(functions[part.name].body) && inner.every(allows);
    const passesOn =
      ARITHMETIC.includes(part.kind) ||
      part.kind === 'element' ||
      (part.kind === 'operation' && part.name === 'finite');
    return passesOn ? inner.every(allows) : !varies(inner);
  };
  return body.every((statement) => {
    if (statement.kind !== 'let' && statement.kind !== 'return') return false;
    if (statement.kind === 'let' && varies([statement.value])) varying.add(statement.name);
    return allows(statement.value);
  });
}
