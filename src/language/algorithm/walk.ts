/** Goes through the terms and statements of an algorithm. */
import type { Algorithm, AlgorithmFunction, Statement, Term, TermDefinition, TermRange } from '../algorithm';

export type Part = Term | Statement;

/** The formula that a name was given, or else the term itself. */
export function behindName(term: Term, definitions: ReadonlyMap<string, TermDefinition>): Term {
  const definition = term.kind === 'variable' ? definitions.get(term.name) : undefined;
  return definition?.kind === 'value' ? definition.value : term;
}

export function rootsOf({ setup, body, reports }: Omit<Algorithm, 'functions'>): Part[] {
  const roots: Part[] = [...setup, ...reports.map(({ value }) => value)];
  if (body.kind === 'native' || body.kind === 'outside') return roots;
  if (body.kind === 'iterate') return roots.concat(body.statements);
  return roots.concat(body.lets, body.value, ('restartWhen' in body && body.restartWhen) || []);
}

function endsOf({ from, to, step }: TermRange): Term[] {
  return step ? [from, to, step] : [from, to];
}

/** What stands directly inside a term or a statement. */
export function partsOf(part: Part): Part[] {
  switch (part.kind) {
    case 'number':
    case 'variable':
    case 'state':
    case 'constant':
    case 'break':
    case 'restart':
    case 'stall':
      return [];
    case 'negate':
    case 'not':
      return [part.operand];
    case 'chain':
      return [part.first, ...part.rest.map(({ operand }) => operand)];
    case 'power':
      return [part.base, part.exponent];
    case 'compare':
      return [part.left, part.right];
    case 'builtin':
    case 'operation':
    case 'call':
    case 'unlinked':
      return part.arguments;
    case 'if':
      return [part.condition, part.whenTrue, part.whenFalse].flat();
    case 'sum':
    case 'prod':
    case 'for':
      return [endsOf(part.range), part.body].flat();
    case 'while':
      return [part.condition, ...part.body];
    case 'element':
      return [part.of, ...part.indices];
    case 'slice':
      return [
        part.of,
        ...part.indices.flatMap((index) => ('kind' in index ? index : [index.from, index.to])),
      ];
    case 'field':
    case 'component':
      return [part.of];
    case 'list':
      return part.items;
    case 'fill':
      return [...part.axes.map(({ length }) => length), part.body];
    case 'history':
      return [part.capacity];
    case 'each':
      return [part.body];
    case 'search':
      return part.from ? [part.direction, part.from] : [part.direction];
    case 'assign':
      return [...part.indices, part.value];
    case 'let':
    case 'var':
    case 'return':
    case 'move':
    case 'push':
    case 'require':
      return [part.value];
  }
}

/** The roots and all inside them, with the body of each function that they call, once. */
export function reach(roots: readonly Part[], functions: Record<string, AlgorithmFunction> = {}): Part[] {
  const found = [...roots];
  const called = new Set<string>();
  // The loop also visits what it adds.
  for (const part of found) {
    for (const inner of partsOf(part)) found.push(inner);
    if (part.kind !== 'call' || called.has(part.name)) continue;
    called.add(part.name);
    for (const inner of functions[part.name]?.body ?? []) found.push(inner);
  }
  return found;
}

/** The functions that the roots call, directly or not. */
export function calledBy(
  roots: readonly Part[],
  functions: Record<string, AlgorithmFunction>,
): Record<string, AlgorithmFunction> {
  const calls = reach(roots, functions).filter((part) => part.kind === 'call');
  return Object.fromEntries(calls.map(({ name }) => [name, functions[name]]));
}

/** How many terms and statements there are once every call is written out. */
export function inlinedSize(roots: readonly Part[], functions: Record<string, AlgorithmFunction>): number {
  const sizes = new Map<string, number>();
  const ofCall = (name: string): number => {
    if (!sizes.has(name)) sizes.set(name, total(functions[name].body));
    return sizes.get(name)!;
  };
  const total = (parts: readonly Part[]): number =>
    reach(parts).reduce((sum, part) => sum + 1 + (part.kind === 'call' ? ofCall(part.name) : 0), 0);
  return total(roots);
}
