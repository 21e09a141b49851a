import type { RecordedName } from '../../compiler/algorithm/translate/statements';
import type { Problem } from '../../compiler/problem';
import type { Span } from '../../language/model';
import { LIBRARY_PREFIX } from '../../language/source';
import type { Arena, Vector } from '../../wasm/arena';
import type { HistoryRequest, Recorder, ReplayEvent, RunHistory } from '../result/replay';
import type { Observer, Settings } from '../run/types';
import { recordRun } from './record';

/** The numbers of searches and functions are dropped first, if all would be more than this many values. */
const MAX_VALUES = 2e7;

/** An f of more operations is evaluated only where the run did, which for batches is once an epoch. */
const MAX_WORK = 1e5;

interface Variable {
  of: RecordedName;
  latest: number;
  values: number[];
}

/** Runs again, and keeps every iterate. */
export function replayHistory(
  problem: Problem,
  arena: Arena,
  settings: Settings,
  request: HistoryRequest,
  observer: Observer = {},
): RunHistory {
  const { plane } = request;
  const columns = { f: [], gradientNorm: [], evaluations: [], stepLength: [], x1: [], x2: [] } as Record<
    string,
    number[]
  >;
  const reports = problem.reports?.map(({ name, loadValue }) => ({
    name,
    at: loadValue(),
    values: [] as number[],
  }));
  const isCheap = (problem.work ?? Infinity) <= MAX_WORK;
  const events: ReplayEvent[] = [];
  const byName = new Map<RecordedName, Variable>();
  const byDeclaration = new Map<string, Variable>();
  const kept: Variable[] = [];
  const iteration = (): number => Math.max(0, columns.f.length - 1);
  const closeStep = (): void => {
    while (kept.length * columns.f.length > MAX_VALUES) kept.pop()!.values = [];
    for (const { values, latest } of kept) values.push(latest);
  };
  const variableOf = (of: RecordedName): Variable => {
    const key = `${of.declaration.file} ${of.declaration.start} ${of.name}`;
    if (!byDeclaration.has(key)) {
      byDeclaration.set(key, { of, latest: 0, values: Array<number>(iteration()).fill(NaN) });
      kept.push(byDeclaration.get(key)!);
      kept.sort((a, b) => Number(b.of.own) - Number(a.of.own));
    }
    return byName.set(of, byDeclaration.get(key)!).get(of)!;
  };
  const event = (kind: ReplayEvent['kind'], span?: Span, name?: string): void => {
    const isAlike = (other: ReplayEvent): boolean => other.kind === kind && !other.name === !name;
    const last = events.findLast((other) => isAlike(other) || other.iteration < iteration());
    if (last?.iteration !== iteration()) events.push({ iteration: iteration(), kind, span, name });
  };

  const recorder: Recorder = {
    iterate({ x, f, gradientNorm, evaluations, stepLength }) {
      if (columns.f.length > 0) closeStep();
      columns.f.push(problem.sign * f + 0);
      columns.gradientNorm.push(gradientNorm);
      columns.evaluations.push(evaluations);
      columns.stepLength.push(stepLength);
      plane?.forEach((unknown, i) => columns[`x${i + 1}`].push(x[unknown]));
      for (const { at, values } of reports ?? [])
        values.push(Number.isNaN(f) ? NaN : at(x.byteOffset as Vector));
      return false;
    },
    needsValues: () => isCheap,
    event,
    value(of, read) {
      const shown = of.type === 'number' && read();
      if (!shown || shown.type !== 'number') return;
      (byName.get(of) ?? variableOf(of)).latest = shown.value;
      // The library tries formulas that may fail, and tests their results.
      if (!Number.isFinite(shown.value) && !of.span.file.startsWith(LIBRARY_PREFIX))
        event('not_finite', of.span, of.name);
    },
  };
  const complete = recordRun(problem, arena, settings, request, { ...observer, recorder });
  if (columns.f.length > 0) closeStep();

  const [f, gradientNorm, evaluations, stepLength, x1, x2] = Object.values(columns).map((column) =>
    Float64Array.from(column),
  );
  const numbers = kept.map(({ of, values }) => ({
    name: of.name,
    span: of.declaration,
    own: of.own,
    values: Float64Array.from(values),
  }));
  return {
    f,
    gradientNorm,
    evaluations,
    stepLength,
    path: plane && [x1, x2],
    numbers,
    reports:
      reports && Object.fromEntries(reports.map(({ name, values }) => [name, Float64Array.from(values)])),
    events,
    complete,
  };
}
