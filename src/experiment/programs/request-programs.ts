/** Has the programs of one request describe themselves, and gathers their files and faults. */
import { readFileSync } from 'node:fs';
import { groups } from 'd3-array';
import { LRUCache } from 'lru-cache';
import { decodeText } from '../../data/decode';
import type { Span } from '../../language/model';
import type { OutsideProgram } from '../../language/outside-program';
import { Source } from '../../language/source';
import { ProgramError, statusOf } from '../../program';
import type { InputFault } from '../api/engine';
import type { Plan } from '../plan/plan';
import { notLoaded, type PlannedProgram, type ProgramLoader, type ProgramRequest } from '../plan/programs';
import type { Pool } from '../pool/pool';
import { attempt, stampOf } from '../system/paths';
import {
  type DescribedProgram,
  faultOf,
  type ProgramFault,
  type TaskOf,
  type TaskResult,
} from '../worker/tasks';
import { isOfLibrary, type Launcher } from './launcher';

const MOST_FAULTS = 20;
const CHECKS_OF_A_SWEEP = 5;

/** A failure is never kept, since what mends it, such as installing a package, changes no file that is known. */
const descriptions = new LRUCache<string, DescribedProgram>({
  maxSize: 2 ** 26,
  sizeCalculation: ({ sources }) => 2000 + Object.values(sources).join('').length,
});
/** By program and keywords. It is empty for a gradient that seems right. */
const gradientWarnings = new LRUCache<string, string>({ max: 1000 });
let notBefore = 0;

/** Every program is started anew when it is next needed, and so reads again what no key holds. */
export function forgetPrograms(): void {
  descriptions.clear();
  gradientWarnings.clear();
  notBefore = Date.now();
}

/** The user's Python files that a plan holds. */
export function modulesOf({ programs }: Plan): string[] {
  return programs.flatMap(({ request, spec }) =>
    isOfLibrary(request.program) ? [] : Object.keys(spec?.sources ?? {}),
  );
}

export class RequestPrograms {
  /** The user's files that the programs consist of. */
  readonly files = new Set<string>();
  readonly faults: InputFault[] = [];
  onFault?: () => void;
  /** By task. The experiments of one request share each answer, failures too. */
  private readonly answers = new Map<string, DescribedProgram | ProgramFault>();

  constructor(
    readonly launcher: Launcher,
    private readonly pool: Pool,
    private readonly signal?: AbortSignal,
  ) {}

  readonly load: ProgramLoader = async (requests) => {
    const tasks: (TaskOf<'describe'> | ProgramFault)[] = [];
    for (const request of requests) tasks.push(await this.taskFor(request));
    await this.describe(tasks.filter((task) => 'call' in task));
    return requests.map((request, at) => {
      const { program } = request;
      const task = tasks[at];
      const answer = 'call' in task ? this.answers.get(idOf(task))! : task;
      if (!isOfLibrary(program)) for (const file of answer.files ?? []) this.files.add(file);
      if ('hash' in answer)
        return planned(task as TaskOf<'describe'>, answer, request, this.launcher.placeOf(program));
      this.addFault(answer, program);
      return notLoaded(request, statusOf(answer), answer.message);
    });
  };

  /** One without a line of the user's is shown where `program` is declared. */
  readonly addFault = (
    { message, place, missing, isUnsuited }: ProgramFault,
    program: OutsideProgram,
  ): void => {
    if (isUnsuited || isOfLibrary(program)) return;
    const span = (place && spanOfLine(place)) ?? program.span;
    const text = span === program.span ? message : message.replace(/^.*?, line \d+: /, '');
    this.add({ severity: missing ? 'warning' : 'error', message: text, span });
  };

  /** Warns of each objective whose gradient is wrong. One that fails or takes too long is left for its runs to show. */
  async checkGradients(plans: readonly Plan[]): Promise<void> {
    const rows = plans.flatMap((plan) =>
      plan.problems.flatMap(({ program, limits }, at) =>
        program?.spec && program.unknowns?.hasGradient
          ? {
              plan,
              at,
              program,
              id: program.digest + JSON.stringify(program.request.keywords),
              seconds: limits.seconds,
            }
          : [],
      ),
    );
    const distinct = [...new Map(rows.map((row) => [row.id, row])).values()];
    const checked = groups(distinct, ({ program }) => program.digest).flatMap(([, sweep]) =>
      sweep.slice(0, CHECKS_OF_A_SWEEP),
    );
    const due = checked.filter(({ id }) => !gradientWarnings.has(id));
    await this.pool.run(
      {
        kind: 'gradientCheck',
        count: due.length,
        task: (item, share) => ({
          problem: due[item].plan.problemSpec(due[item].at, share),
          seconds: due[item].seconds,
        }),
        ended(item, result) {
          if (result.kind !== 'cancelled')
            gradientWarnings.set(due[item].id, (result.kind === 'answer' && result.answer) || '');
        },
      },
      this.signal,
    );
    this.signal?.throwIfAborted();
    for (const { id, program } of checked) {
      const message = gradientWarnings.get(id);
      if (message) this.add({ severity: 'warning', message, span: program.request.program.span });
    }
  }

  private add(fault: InputFault): void {
    const isKnown = this.faults.some(
      ({ span, severity }) =>
        span.file === fault.span.file && span.line === fault.span.line && severity === fault.severity,
    );
    if (isKnown || this.faults.length >= MOST_FAULTS) return;
    this.faults.push({ ...fault, ofProgram: true });
    this.onFault?.();
  }

  private async taskFor({
    role,
    program,
    keywords,
    seconds,
    sources,
  }: ProgramRequest): Promise<TaskOf<'describe'> | ProgramFault> {
    try {
      const launch = await this.launcher.launch(program);
      return { role, seconds, call: { launch, parameters: keywords, sources, notBefore } };
    } catch (error) {
      if (error instanceof ProgramError) return faultOf(error);
      throw error;
    }
  }

  private async describe(all: TaskOf<'describe'>[], tries = 2): Promise<void> {
    const tasks = [...new Map(all.map((task) => [idOf(task), task]))].filter(([id]) => {
      const kept = descriptions.get(id);
      if (kept && !this.answers.has(id) && isCurrent(kept)) this.answers.set(id, kept);
      return !this.answers.has(id);
    });
    const ended = (item: number, result: TaskResult<'describe'>): void => {
      const [id, { seconds }] = tasks[item];
      const answer = result.kind === 'answer' ? result.answer : { message: explain(result, seconds) };
      this.answers.set(id, answer);
      descriptions.set(id, 'hash' in answer ? answer : undefined);
    };
    await this.pool.run(
      { kind: 'describe', count: tasks.length, task: (item) => tasks[item][1], ended },
      this.signal,
    );
    this.signal?.throwIfAborted();
    // A module that was saved during a slow load is not yet watched, so no later request would come for it.
    const outdated = tasks.filter(
      ([id]) => tries > 1 && descriptions.has(id) && !isCurrent(descriptions.get(id)!),
    );
    for (const [id] of outdated) this.answers.delete(id);
    if (outdated.length > 0)
      await this.describe(
        outdated.map(([, task]) => task),
        tries - 1,
      );
  }
}

function isCurrent({ stamps }: DescribedProgram): boolean {
  return Object.entries(stamps).every(([file, stamp]) => stampOf(file) === stamp);
}

function idOf({ role, call: { launch, parameters } }: TaskOf<'describe'>): string {
  return JSON.stringify([role, launch, Object.entries(parameters).map(String)]);
}

function planned(
  { call: { launch, notBefore } }: TaskOf<'describe'>,
  { hash, packages, sources, files, stamps, usesSeed, unknowns }: DescribedProgram,
  request: ProgramRequest,
  place: string,
): PlannedProgram {
  const unpinned = files.filter((file) => !Object.hasOwn(sources, file));
  return {
    request,
    spec: { launch, sources, notBefore, stamps: unpinned.map((file) => [file, stamps[file]]) },
    digest: hash + place,
    versions: packages,
    usesSeed: usesSeed ?? !isOfLibrary(request.program),
    unknowns,
  };
}

function explain(loss: TaskResult, seconds: number): string {
  return loss.kind === 'crash'
    ? `The program could not be loaded: ${loss.message}`
    : `The program did not load within ${seconds} seconds. Raise 'limit seconds' to wait longer.`;
}

/** The line without its margins. */
function spanOfLine({ file, line }: { file: string; line: number }): Span | undefined {
  const text = stampOf(file) && attempt(() => decodeText(readFileSync(file)));
  if (!text) return undefined;
  const source = new Source(file, text);
  const [start, end] = [source.offset(line, 1), source.offset(line, Infinity)];
  return source.span({ start: end - text.slice(start, end).trimStart().length, end });
}
