import type { Algorithm, StateName, Statement, Term } from '../../../language/algorithm';

export type Part = Term | Statement;

/** Every term and statement in `root`. With `functions`, those of the functions that it calls too. */
export function partsOf(root: unknown, functions?: Algorithm['functions']): Part[] {
  const parts: Part[] = [];
  const called = new Set<string>();
  const visit = (value: unknown): void => {
    if (typeof value !== 'object' || value === null) return;
    const part = value as Part;
    if ('kind' in value && 'span' in value) parts.push(part);
    for (const key in value) if (key !== 'span') visit(value[key as keyof typeof value]);
    if (part.kind === 'call' && functions && !called.has(part.name)) {
      called.add(part.name);
      visit(functions[part.name].body);
    }
  };
  visit(root);
  return parts;
}

const known = new WeakMap<Algorithm, Set<string>>();

/** The names of the states, operations and (after a dot) fields that it uses, and the kinds of its parts. */
export function featuresOf(algorithm: Algorithm): ReadonlySet<string> {
  let features = known.get(algorithm);
  if (!features) {
    const { setup, body, reports, functions } = algorithm;
    features = new Set(
      partsOf([setup, body, reports], functions).map((part) => {
        if (part.kind === 'field') return `.${part.name}`;
        return part.kind === 'state' || part.kind === 'operation' ? part.name : part.kind;
      }),
    );
    if (body.kind === 'beta' || body.kind === 'direction') features.add('search').add('g');
    known.set(algorithm, features);
  }
  return features;
}

export function readsState(part: Part, ...names: StateName[]): boolean {
  return part.kind === 'state' && names.includes(part.name);
}
