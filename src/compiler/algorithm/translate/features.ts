import { cached } from '../../../data/cached';
import type { Algorithm, StateName, Statement } from '../../../language/algorithm';
import { type Part, partsOf, reach } from '../../../language/algorithm/walk';

export function partsOfBody(body: Algorithm['body']): Part[] {
  if (body.kind === 'native' || body.kind === 'outside') return [];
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

const wordsByStatement = new WeakMap<Statement, Set<string>>();

/** It has a variable of this name, or a part of this kind. Each `let` of a block asks this of all that follow it. */
export function mentions(statement: Statement, word: string): boolean {
  const words = (): string[] =>
    reach([statement]).map((part) => (part.kind === 'variable' ? part.name : part.kind));
  return cached(wordsByStatement, statement, () => new Set(words())).has(word);
}

const stalls = new WeakMap<Algorithm['body'], string[]>();

/** The message of each `stall`. Compiled code tells the host a position in this list. */
export function stallsOf({ body }: Algorithm): string[] {
  return cached(stalls, body, () =>
    reach(partsOfBody(body)).flatMap((part) => (part.kind === 'stall' ? part.message : [])),
  );
}

export function takesBatches(algorithm: Algorithm): boolean {
  return featuresOf(algorithm).has('at_batch');
}

export function readsState(part: Part, ...names: StateName[]): boolean {
  return part.kind === 'state' && names.includes(part.name);
}

/** The words that read the gradient at the iterate, or else that of its smooth part. */
export const GRADIENTS = ['g', 'g_prev', 'y', 'search', 'restart_due', 'smooth.g'];
/** And those that read anything else that is computed there. */
// prettier-ignore
export const VALUES = [
  ...GRADIENTS, 'f', 'f_prev', 'smooth.f', 'residuals', 'hessian', 'jacobian', 'constraints', 'constraint_jacobian',
  'lagrangian_hessian',
];

const ofIterations = new WeakMap<Algorithm, ReadonlySet<string>>();

/** Whether the iterations of a method use one of these words. Its reports and what it does at the start do not count. */
export function readsAtIterate(algorithm: Algorithm, words: readonly string[]): boolean {
  const features = cached(ofIterations, algorithm, () => {
    const own = featuresOf({ ...algorithm, setup: [], reports: [] });
    const setup = algorithm.setup.filter(({ kind }) => kind === 'var');
    return own.has('restart') ? featuresOf({ ...algorithm, setup, reports: [] }) : own;
  });
  return words.some((word) => features.has(word));
}

/** Whether a method that takes batches reads nothing that is computed at its start, and so need not pay for that. */
export function startsFreely(algorithm: Algorithm): boolean {
  if (!takesBatches(algorithm)) return false;
  const features = featuresOf({ ...algorithm, reports: [] });
  return ![...VALUES, 'f0', 'g0'].some((word) => features.has(word));
}

export function reportsValues(algorithm: Algorithm): boolean {
  const features = featuresOf({ ...algorithm, setup: [], body: { kind: 'native' } });
  return VALUES.some((word) => features.has(word));
}

/** Whether these statements are sure to read the gradient of the point of this name, before any branch. */
export function surelyReadGradient(statements: Statement[], name: string, moveReadsIt: boolean): boolean {
  const isIt = (part: Part): boolean => part.kind === 'variable' && part.name === name;
  const reads = (part: Part): boolean => {
    if (part.kind === 'field' && isIt(part.of)) return ['g', 'smooth.g', 'slope'].includes(part.name);
    if (part.kind === 'move' && isIt(part.value)) return moveReadsIt;
    if (part.kind === 'if' || part.kind === 'while') return reads(part.condition);
    if (part.kind === 'chain' && part.type === 'condition') return reads(part.first);
    return !['for', 'sum', 'prod', 'fill'].includes(part.kind) && partsOf(part).some(reads);
  };
  for (const statement of statements) {
    if (mentions(statement, name) && reads(statement)) return true;
    if (!('name' in statement) || statement.name === name) break;
  }
  return false;
}

/** It has a `stall` and so knows when to give up, or a pass without a move may draw other numbers than the last. */
export function mayRejectForever(algorithm: Algorithm): boolean {
  const features = featuresOf(algorithm);
  const changesState = features.has('assign') || features.has('push');
  return features.has('stall') || features.has('draw') || (features.has('seed') && changesState);
}
