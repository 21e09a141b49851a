import { LRUCache } from 'lru-cache';
import { cached } from '../../data/cached';
import { mapAlgorithms, type MethodCall } from '../../language/algorithm';
import { methodAt } from '../../language/algorithm/method-at';
import { forArguments } from '../../language/algorithm/specialize';
import { limitsOfBatches } from '../../language/limits-at';
import type { Arguments, Objective } from '../../language/model';
import type { Experiment, Limits, Noise, ProblemChoice } from '../../language/program';
import { type ExperimentPlan, locateRun, runCount, runIndex } from '../api/results';
import { DIGEST_BYTES } from '../store/record';
import type { ProblemSpec, RunSpec, ShareModel } from '../worker/tasks';
import type { PlannedLink } from './links';
import { algorithmsOf, shareCall, traitsOf } from './method-calls';
import { type PlannedProgram, shareProgram } from './programs';
import type { PlannedStart } from './starts';
import type { LoadedData } from './tables';

export interface PlannedProblem {
  choice: ProblemChoice;
  /** Of an outside objective. */
  program?: PlannedProgram;
  data: LoadedData;
  limits: Limits;
  /** Absent without a `starts` clause. */
  start?: PlannedStart;
  noise?: Noise;
  digest: string;
  /** That of seed 1, if the seed is another and there is no noise. A method that draws nothing takes this. */
  unseededDigest?: string;
  /** The cost of one evaluation, estimated from the input alone so that every machine finds the same. */
  cost: number;
}

/** The first half of a run's key. */
export function rowDigest(
  { digest, unseededDigest = digest }: Pick<PlannedProblem, 'digest' | 'unseededDigest'>,
  isRandom?: boolean,
): string {
  return isRandom ? digest : unseededDigest;
}

/** For the estimate of memory. Most methods keep fewer vectors than this. */
const TYPICAL_VECTORS = 30;

/** The heap that decoding a SIF file takes, for each unknown and each character of its text. */
const SIF_HEAP_BYTES = { unknown: 2200, character: 12 };

/** Finds the positions of a digest in a list, which may hold it more than once. */
class DigestIndex {
  private readonly last = new Map<string, number>();
  private readonly earlier: Int32Array;

  constructor(digests: readonly string[]) {
    this.earlier = Int32Array.from(digests, (digest, position) => {
      const before = this.last.get(digest) ?? -1;
      this.last.set(digest, position);
      return before;
    });
  }

  find(digest: string): number[] {
    const positions: number[] = [];
    for (let at = this.last.get(digest) ?? -1; at >= 0; at = this.earlier[at]) positions.push(at);
    return positions;
  }
}

/** An experiment ready to run. It keeps nothing for each run: all is derived from the run's row and column. */
export class Plan {
  readonly size: number;
  /** By method: whether its runs may depend on the seed. */
  readonly isRandom: boolean[];
  private readonly dense: boolean[];
  private readonly calls = new LRUCache<string, MethodCall>({ max: 1000 });
  private indexes?: { problems: DigestIndex; methods: DigestIndex; unlinked: Map<string, string> };

  constructor(
    readonly experiment: Experiment,
    readonly outline: ExperimentPlan,
    readonly problems: readonly PlannedProblem[],
    readonly methodDigests: readonly string[],
    private readonly methodPrograms: readonly (PlannedProgram | undefined)[],
    readonly links: ReadonlyMap<Objective, PlannedLink>,
  ) {
    this.size = runCount(outline);
    this.dense = experiment.methods.map(({ declaration }) => traitsOf(declaration.algorithm).isDense);
    const { stopTest, seeds = 1 } = experiment;
    // An argument that says whether a method draws may depend on n.
    const sizes = seeds > 1 ? new Map(outline.problems.map(({ n }, problem) => [n, problem])) : [];
    this.isRandom = experiment.methods.map((_, method) =>
      [...sizes].some(
        ([, problem]) =>
          methodPrograms[method]?.usesSeed ||
          [...algorithmsOf(this.call(runIndex(outline, problem, method))), stopTest].some(
            (one) => one && traitsOf(one).isRandom,
          ),
      ),
    );
  }

  /** Every outside program of the experiment. */
  get programs(): PlannedProgram[] {
    return [...this.methodPrograms, ...this.problems.map(({ program }) => program)].filter(
      (one) => one !== undefined,
    );
  }

  /** The outside programs that a run needs. */
  programsOf(index: number): PlannedProgram[] {
    const { problem, method } = locateRun(this.outline, index);
    return [this.methodPrograms[method], this.problems[problem].program].filter((one) => one !== undefined);
  }

  key(index: number): string {
    const { problem, method } = locateRun(this.outline, index);
    const own = this.methodDigests[method];
    return (
      rowDigest(this.problems[problem], this.isRandom[method]) + (this.linkOf(index)?.digests[own] ?? own)
    );
  }

  /** It cannot depend on its seed, and so takes the result of seed 1. */
  isCopy(index: number): boolean {
    const { problem, method } = locateRun(this.outline, index);
    return this.problems[problem].unseededDigest !== undefined && !this.isRandom[method];
  }

  /** The runs that take this one's result. */
  copiesOf(index: number): number[] {
    const stride = this.outline.methods.length;
    const copies: number[] = [];
    for (let next = index + stride; next < this.size && this.isCopy(next); next += stride) copies.push(next);
    return copies;
  }

  /** Copies are left out. */
  runsWithKey(key: string): number[] {
    this.indexes ??= {
      problems: new DigestIndex(this.problems.map(({ digest }) => digest)),
      methods: new DigestIndex(this.methodDigests),
      unlinked: new Map(
        [...this.links.values()].flatMap(({ digests }) =>
          Object.entries(digests).map(([own, linked]) => [linked, own]),
        ),
      ),
    };
    const half = key.slice(DIGEST_BYTES);
    const methods = this.indexes.methods.find(this.indexes.unlinked.get(half) ?? half);
    const runs: number[] = [];
    if (methods.length === 0) return runs;
    for (const problem of this.indexes.problems.find(key.slice(0, DIGEST_BYTES))) {
      for (const method of methods) runs.push(runIndex(this.outline, problem, method));
    }
    return this.links.size > 0 ? runs.filter((run) => this.key(run) === key) : runs;
  }

  /** Present if an algorithm of the run reads `problem`. */
  private linkOf(index: number): PlannedLink | undefined {
    if (this.links.size === 0) return undefined;
    const { problem, method } = locateRun(this.outline, index);
    const link = this.links.get(this.problems[problem].choice.objective);
    return link?.digests[this.methodDigests[method]] ? link : undefined;
  }

  limits(index: number): Limits {
    return this.problems[locateRun(this.outline, index).problem].limits;
  }

  cost(index: number): number {
    const { problem, method } = locateRun(this.outline, index);
    const n = this.dimension(problem);
    return this.problems[problem].cost + (this.dense[method] ? 4 * n * n : 0);
  }

  memoryBytes(index: number): number {
    const { problem, method } = locateRun(this.outline, index);
    const n = this.dimension(problem);
    return 8 * n * (TYPICAL_VECTORS + (this.dense[method] ? n : 0));
  }

  /** The bytes that a run needs in JavaScript's heap, on top of `memoryBytes`. */
  heapBytes(index: number): number {
    const { problem } = locateRun(this.outline, index);
    const { sif } = this.problems[problem].choice.objective;
    const { unknown, character } = SIF_HEAP_BYTES;
    return sif ? unknown * this.outline.problems[problem].n + character * sif.text.length : 0;
  }

  problemSpec(problem: number, share: ShareModel, link?: PlannedLink): ProblemSpec {
    const { choice, program, data, start } = this.problems[problem];
    const { random, formula } = start ?? {};
    return {
      objective: share(link?.objective ?? choice.objective),
      outside: program && { program: shareProgram(program, share), n: this.outline.problems[problem].n },
      arguments: choice.arguments,
      tables: (link?.data ?? data).tables,
      start: formula ? { formula: share(formula.model), tables: formula.data.tables } : random,
    };
  }

  /** `given` replaces arguments of the method. */
  /** The length of x for a method, with any hidden unknowns. */
  dimension(problem: number): number {
    const { n, hidden = 0 } = this.outline.problems[problem];
    return n + hidden;
  }

  call(index: number, given?: Arguments): MethodCall {
    const { problem, method } = locateRun(this.outline, index);
    const [choice, n] = [this.experiment.methods[method], this.dimension(problem)];
    const call = given
      ? methodAt({ ...choice, arguments: { ...choice.arguments, ...given } }, n)
      : cached(this.calls, `${method} ${n}`, () => methodAt(choice, n));
    const link = this.linkOf(index);
    return link ? mapAlgorithms(call, (algorithm) => link.algorithms.get(algorithm) ?? algorithm) : call;
  }

  runSpec(index: number, share: ShareModel, given?: Arguments): RunSpec {
    const { stopTest, givenLimits } = this.experiment;
    const [link, call, limits] = [this.linkOf(index), this.call(index, given), this.limits(index)];
    const { problem, method } = locateRun(this.outline, index);
    const program = this.methodPrograms[method];
    return {
      problem: this.problemSpec(problem, share, link),
      method: shareCall(call, share),
      program: program && shareProgram(program, share),
      stop: stopTest && share(link?.algorithms.get(stopTest) ?? stopTest),
      limits: traitsOf(forArguments(call)).takesBatches ? limitsOfBatches(limits, givenLimits) : limits,
      seed: this.outline.problems[problem].seed,
      noise: this.problems[problem].noise,
    };
  }
}
