import type { Algorithm, StateName } from '../../../language/algorithm';
import { type Part, reach } from '../../../language/algorithm/walk';

export function partsOfBody(body: Algorithm['body']): Part[] {
  if (body.kind === 'native') return [];
  if (body.kind === 'iterate') return body.statements;
  return [...body.lets, body.value, ...('restartWhen' in body && body.restartWhen ? [body.restartWhen] : [])];
}

const known = new WeakMap<Algorithm, Set<string>>();

/** The names of the states, operations and (after a dot) fields that it uses, and the kinds of its parts. */
export function featuresOf(algorithm: Algorithm): ReadonlySet<string> {
  let features = known.get(algorithm);
  if (!features) {
    const { setup, body, reports, functions } = algorithm;
    features = new Set(
      reach([...setup, ...partsOfBody(body), ...reports.map(({ value }) => value)], functions).map((part) => {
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
