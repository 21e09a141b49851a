/** An edit can move the text that a stored span points to, so the store also keeps the span's rank among its peers. */
import { cached } from '../../data/cached';
import type { Algorithm } from '../../language/algorithm';
import type { Objective, Span } from '../../language/model';
import { isSpan } from '../../language/source';
import type { RunSummary } from '../api/results';

type StoredSpan = Pick<Span, 'file' | 'line'> & Partial<Span> & { rank?: number };

/** What a run's spans can point into. */
export interface Sources {
  objective: Objective;
  algorithms(): Algorithm[];
}

export function withRanks(summary: RunSummary, sources: Sources): RunSummary {
  return mapSpans(summary, sources, (span, places) => {
    const rank = places.findIndex(
      ({ file, line, start, end }) =>
        file === span.file &&
        line === span.line &&
        start === (span.start ?? start) &&
        end === (span.end ?? end),
    );
    return { ...span, rank };
  });
}

export function withPresentSpans(summary: RunSummary, sources: Sources): RunSummary {
  return mapSpans(summary, sources, ({ rank = -1, ...span }, places) => {
    const { file, line } = places[rank] ?? span;
    return span.start === undefined ? { file, line } : (places[rank] ?? span);
  });
}

function mapSpans(
  summary: RunSummary,
  { objective, algorithms }: Sources,
  convert: (span: StoredSpan, places: Span[]) => StoredSpan,
): RunSummary {
  const { fallback, active, conflict } = summary;
  if (!fallback?.span && !active && !conflict) return summary;
  const result = { ...summary };
  if (fallback?.span)
    result.fallback = { ...fallback, span: convert(fallback.span, algorithms().flatMap(spansOf)) as Span };
  const places = [...(objective.bounds ?? []), ...(objective.constraints ?? [])].map(({ span }) => span);
  const converted = <T extends { span?: StoredSpan }>(listed: T[]): T[] =>
    listed.map((each) => (each.span ? { ...each, span: convert(each.span, places) } : each));
  if (active) result.active = { ...active, listed: converted(active.listed) };
  if (conflict) result.conflict = { ...conflict, listed: converted(conflict.listed) };
  return result;
}

const spanLists = new WeakMap<Algorithm, Span[]>();

/** Every span of an algorithm, in an order that depends only on what its hash covers. */
function spansOf(algorithm: Algorithm): Span[] {
  const collect = (node: unknown): Span[] => {
    if (typeof node !== 'object' || node === null) return [];
    if (isSpan(node)) return [node];
    const fields = Object.entries(node).sort(([a], [b]) => (a < b ? -1 : 1));
    return fields.flatMap(([, field]) => collect(field));
  };
  return cached(spanLists, algorithm, () => collect(algorithm));
}
