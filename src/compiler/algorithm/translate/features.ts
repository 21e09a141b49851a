import type { Algorithm, StateName, Statement } from '../../../language/algorithm';
import { type Part, partsOf, reach } from '../../../language/algorithm/walk';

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

/** Whether these statements are sure to read the gradient of the point of this name, before any branch. */
export function surelyReadGradient(statements: Statement[], name: string): boolean {
  const isIt = (part: Part): boolean => part.kind === 'variable' && part.name === name;
  const reads = (part: Part): boolean => {
    if (part.kind === 'field' && isIt(part.of)) return part.name === 'g' || part.name === 'slope';
    if (part.kind === 'move' && isIt(part.value)) return true;
    if (part.kind === 'if' || part.kind === 'while') return reads(part.condition);
    if (part.kind === 'chain' && part.type === 'condition') return reads(part.first);
    return !['for', 'sum', 'prod', 'fill'].includes(part.kind) && partsOf(part).some(reads);
  };
  const end = statements.findIndex(
    (statement) =>
      !['let', 'var', 'assign', 'push'].includes(statement.kind) ||
      ('name' in statement && statement.name === name),
  );
  return statements.slice(0, end < 0 ? undefined : end + 1).some(reads);
}
