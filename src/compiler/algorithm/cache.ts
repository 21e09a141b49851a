import { cached } from '../../data/cached';
import type { Algorithm } from '../../language/algorithm';
import type { Span } from '../../language/model';
import { isSpan } from '../../language/source';
import { compiledOnce } from '../../wasm/cache';
import type { ModuleBuilder } from '../../wasm/module';
import type { RecordedName } from './translate/statements';

/** It exports `run`. */
export interface CompiledAlgorithm {
  module: WebAssembly.Module;
  /** The doubles that an instance needs for its arguments and variables. */
  stateLength: number;
  sites: Span[];
  recordedNames: RecordedName[];
  /** Those of the problem that it reads, in their order after its arguments. */
  constants: string[];
  /** It evaluates f without the gradient somewhere. */
  callsValue: boolean;
}

export type TranslatedAlgorithm = Omit<CompiledAlgorithm, 'module'> & { module: ModuleBuilder };

const variants = new WeakMap<Algorithm, Map<string, CompiledAlgorithm>>();

/** The cache knows a span only by its number in the algorithm, so one that an edit has moved is not compiled again. */
export function compileVariant(
  algorithm: Algorithm,
  variant: object,
  translate: () => TranslatedAlgorithm,
): CompiledAlgorithm {
  const options = JSON.stringify(variant);
  const known = cached(variants, algorithm, () => new Map());
  return cached(known, options, () => {
    const { text, spans } = withoutSpans(algorithm);
    const code = compiledOnce(options + text, () => {
      const numbers = new Map(spans.map((span, number) => [span, number]));
      const translated = translate();
      return { ...translated, ...mapSpans(translated, (span: Span) => numbers.get(span)!) };
    });
    return { ...code, ...mapSpans(code, (number: number) => spans[number]) };
  });
}

function withoutSpans(algorithm: Algorithm): { text: string; spans: Span[] } {
  const spans: Span[] = [];
  const text = JSON.stringify(algorithm, (_, value) => {
    if (isSpan(value)) {
      spans.push(value);
      return value.file;
    }
    // JSON has neither infinity nor −0.
    if (Object.is(value, -0)) return '-0';
    return value === Infinity || value === -Infinity ? String(value) : value;
  });
  return { text, spans };
}

interface Places<Place> {
  sites: Place[];
  recordedNames: (Omit<RecordedName, 'span' | 'declaration'> & { span: Place; declaration: Place })[];
}

function mapSpans<From, To>({ sites, recordedNames }: Places<From>, map: (place: From) => To): Places<To> {
  return {
    sites: sites.map(map),
    recordedNames: recordedNames.map((each) => ({
      ...each,
      span: map(each.span),
      declaration: map(each.declaration),
    })),
  };
}
