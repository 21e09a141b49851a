/** What a plan knows of an outside program, and how the planner asks for that. */
import { cached } from '../../data/cached';
import { keywordsOf } from '../../language/algorithm';
import { methodAt } from '../../language/algorithm/method-at';
import { outsideArguments } from '../../language/default-arguments';
import type { VariableLayout } from '../../language/interpreter';
import type { Keywords, OutsideProgram } from '../../language/outside-program';
import type { Experiment, MethodChoice, ProblemChoice } from '../../language/program';
import { type SlicedWork, waitFor } from '../system/slices';
import {
  type DescribedProgram,
  type ModelId,
  type ProgramSpec,
  setupSeconds,
  type ShareModel,
} from '../worker/tasks';
import type { DataLoader } from './tables';

export interface ProgramRequest {
  role: 'method' | 'objective';
  program: OutsideProgram;
  keywords: Keywords;
  /** How long it may take to load. */
  seconds: number;
  /** Texts to load in place of its files. */
  sources?: Record<string, string>;
}

export interface PlannedProgram extends Pick<DescribedProgram, 'unknowns' | 'usesSeed'> {
  request: ProgramRequest;
  /** The only means to start it. It is absent if there is a `failure`. */
  spec?: ProgramSpec;
  /** It stands for its place, its files and the versions of its packages. */
  digest: string;
  versions?: Record<string, string>;
  /** The result of each of its runs, if it did not load. */
  failure?: { status: 'error' | 'skipped'; message: string };
}

export type ProgramLoader = (requests: ProgramRequest[]) => Promise<PlannedProgram[]>;

export function notLoaded(
  request: ProgramRequest,
  status: 'error' | 'skipped',
  message: string,
): PlannedProgram {
  return { request, digest: 'not loaded', failure: { status, message } };
}

export function shareProgram({ spec, failure }: PlannedProgram, share: ShareModel): ModelId<ProgramSpec> {
  if (!spec) throw new Error(failure?.message);
  return share(spec);
}

export const startsNothing: ProgramLoader = async (requests) =>
  requests.map((request) => notLoaded(request, 'skipped', 'It was not started.'));

/** For each item, its program if it has one. */
function* planEach<Item>(
  items: readonly Item[],
  requestOf: (item: Item) => ProgramRequest | undefined,
  load: ProgramLoader,
): SlicedWork<Map<Item, PlannedProgram>> {
  const asking = items.flatMap((item) => {
    const request = requestOf(item);
    return request ? { item, request } : [];
  });
  const planned = asking.length > 0 ? yield* waitFor(load(asking.map(({ request }) => request))) : [];
  return new Map(asking.map(({ item }, at) => [item, planned[at]]));
}

export function planOutsideObjectives(
  experiment: Experiment,
  loadData: DataLoader,
  load: ProgramLoader,
): SlicedWork<Map<ProblemChoice, PlannedProgram>> {
  return planEach(
    experiment.problems,
    ({ objective, arguments: values }) =>
      objective.outside && {
        role: 'objective',
        program: objective.outside.program,
        keywords: outsideArguments(objective, values, loadData(objective).tables),
        seconds: loadSeconds(experiment),
      },
    load,
  );
}

/** The members of a sweep of numbers are described once, as the first of them is on a problem of size `n`. */
export function planOutsideMethods(
  experiment: Experiment,
  n: number,
  load: ProgramLoader,
): SlicedWork<Map<MethodChoice, PlannedProgram>> {
  const firsts = new Map<string, Keywords>();
  return planEach(
    experiment.methods,
    (choice) => {
      const { body } = choice.declaration.algorithm;
      if (body.kind !== 'outside') return undefined;
      const own = keywordsOf(methodAt(choice, n));
      const kind = JSON.stringify([
        body.program,
        Object.values(own).filter((value) => typeof value !== 'number'),
      ]);
      return {
        role: 'method',
        program: body.program,
        keywords: cached(firsts, kind, () => own),
        seconds: loadSeconds(experiment),
      };
    },
    load,
  );
}

function loadSeconds({ limits: { seconds } }: Experiment): number {
  return setupSeconds(typeof seconds === 'number' ? seconds : 0);
}

/** One vector x, unless the program names its unknowns. */
export function outsideVariables({ n, names }: NonNullable<PlannedProgram['unknowns']>): VariableLayout[] {
  const named = names?.map((name, offset) => ({ name, offset, length: 1, axes: [] }));
  return named ?? [{ name: 'x', offset: 0, length: n, axes: [{ from: 1, length: n }] }];
}
