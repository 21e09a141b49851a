/** What the engine needs to know of a method's call. */
import { cached } from '../../data/cached';
import type { Algorithm, MethodCall } from '../../language/algorithm';
import { forArguments } from '../../language/algorithm/specialize';
import { reach, rootsOf } from '../../language/algorithm/walk';
import type { CallSpec, ShareModel } from '../worker/tasks';

/** The method's own code, and that of the search that it will use. */
export function algorithmsOf(call: MethodCall): Algorithm[] {
  const [algorithm, search] = [forArguments(call), call.given.search ?? call.own.search];
  return search ? [algorithm, search.algorithm] : [algorithm];
}

export function shareCall(
  { algorithm, arguments: values, own, given }: MethodCall,
  share: ShareModel,
): CallSpec {
  const options = ({ search, ...rest }: MethodCall['own']): CallSpec['own'] =>
    search ? { ...rest, search: { ...search, algorithm: share(search.algorithm) } } : rest;
  return { algorithm: share(algorithm), arguments: values, own: options(own), given: options(given) };
}

interface AlgorithmTraits {
  readsOptimum: boolean;
  /** Its results may depend on the seed. */
  isRandom: boolean;
  takesBatches: boolean;
  /** It seems to keep an n by n matrix. */
  isDense: boolean;
}

const known = new WeakMap<Algorithm, AlgorithmTraits>();

export function traitsOf(algorithm: Algorithm): AlgorithmTraits {
  return cached(known, algorithm, () => {
    const parts = reach(rootsOf(algorithm), algorithm.functions);
    const reads = (name: string): boolean =>
      parts.some((part) => part.kind === 'state' && part.name === name);
    const applies = (name: string): boolean =>
      parts.some((part) => part.kind === 'operation' && part.name === name);
    const isDense = reads('identity') || applies('outer') || (reads('hessian') && applies('solve'));
    return {
      readsOptimum: reads('optimum'),
      isRandom: reads('seed') || applies('draw'),
      takesBatches: applies('at_batch'),
      isDense,
    };
  });
}
