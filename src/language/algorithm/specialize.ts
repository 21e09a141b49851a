/** Settles conditions before a run, so that a branch that they rule out needs nothing of the problem. */
import { cached } from '../../data/cached';
import { comparison } from '../../math/builtins';
import { NUMBERS } from '../../math/values';
import type { Algorithm, AlgorithmCall, Term } from '../algorithm';
import { type Part, reach, rootsOf } from './walk';

const variants = new WeakMap<Algorithm, Map<string, Algorithm>>();
const parameterTests = new WeakMap<Algorithm, Term[]>();

/** `settle` gives the truth of the conditions that are known, and `key` tells it from any other for this algorithm. */
function specialized(
  algorithm: Algorithm,
  key: string,
  settle: (term: Part) => boolean | undefined,
): Algorithm {
  const truthOf = (term: Term): boolean | undefined => {
    if (term.kind === 'not') return truthOf(term.operand) === undefined ? undefined : !truthOf(term.operand);
    if (term.kind !== 'chain' || term.type !== 'condition') return settle(term);
    // The first operand alone decides `true or …` and `false and …`.
    const decides = term.rest[0].operator === 'or';
    return truthOf(term.first) === decides ? decides : undefined;
  };
  const rewrite = (data: unknown): unknown => {
    if (typeof data !== 'object' || data === null) return data;
    if (Array.isArray(data)) return data.map(rewrite);
    const part = data as Part;
    const truth = settle(part);
    if (truth !== undefined)
      return { kind: 'number', value: Number(truth), type: 'condition', span: part.span };
    const holds = part.kind === 'if' ? truthOf(part.condition) : undefined;
    if (part.kind === 'if' && holds !== undefined && 'type' in part)
      return rewrite(holds ? part.whenTrue : part.whenFalse);
    const kept = holds === undefined ? data : { ...data, [holds ? 'whenFalse' : 'whenTrue']: [] };
    return Object.fromEntries(Object.entries(kept).map(([key, value]) => [key, rewrite(value)]));
  };
  const known = cached(variants, algorithm, () => new Map());
  return cached(known, key, () => rewrite(algorithm) as Algorithm);
}

export function forSystem(algorithm: Algorithm, isSquare: boolean): Algorithm {
  return specialized(algorithm, `square ${isSquare}`, (part) =>
    part.kind === 'state' && part.name === 'square_system' ? isSquare : undefined,
  );
}

/** In a method that can take batches, a flag or a test of a parameter, such as `batch > 0`, may say whether it does. */
export function forArguments({ algorithm, arguments: values }: AlgorithmCall): Algorithm {
  const valueOf = (term: Term): number | undefined =>
    term.kind === 'number'
      ? term.value
      : term.kind === 'variable' && Object.hasOwn(values, term.name)
        ? values[term.name]
        : undefined;
  const truthOf = (part: Part): boolean | undefined => {
    const [left, right] =
      part.kind === 'compare'
        ? [valueOf(part.left), valueOf(part.right)]
        : [part.kind === 'variable' && part.type === 'condition' ? valueOf(part) : undefined, 0];
    if (left === undefined || right === undefined) return undefined;
    return comparison(NUMBERS, part.kind === 'compare' ? part.operator : '!=', left, right) !== 0;
  };
  const tests = cached(parameterTests, algorithm, () => {
    const parts = reach(rootsOf(algorithm), algorithm.functions);
    const takesBatches = parts.some((part) => part.kind === 'operation' && part.name === 'at_batch');
    return takesBatches ? parts.filter((part): part is Term => truthOf(part) !== undefined) : [];
  });
  return tests.length > 0 ? specialized(algorithm, tests.map(truthOf).join(), truthOf) : algorithm;
}
