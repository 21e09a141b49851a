/** Expands an experiment into the rows and columns of its table, each with its half of a store key. */
import { sum } from 'd3-array';
import { LRUCache } from 'lru-cache';
import { cached } from '../../data/cached';
import { methodAt } from '../../language/algorithm/method-at';
import { forArguments } from '../../language/algorithm/specialize';
import { formatCall } from '../../language/domain';
import { Interpreter, NotComputable, type VariableLayout } from '../../language/interpreter';
import { limitsAt } from '../../language/limits-at';
import type { Definition, Objective, Span } from '../../language/model';
import type { Experiment, Limits, ProblemChoice } from '../../language/program';
import { LIBRARY_PREFIX } from '../../language/source';
import { SourceError } from '../../language/source-error';
import type { ExperimentPlan, ProblemInfo } from '../api/results';
import type { SlicedWork } from '../system/slices';
import { digest, identify, methodDigest, numberText, objectiveText } from './digest';
import { planLink, type PlannedLink } from './links';
import { algorithmsOf, traitsOf } from './method-calls';
import { describeMethods } from './method-info';
import { Plan, type PlannedProblem } from './plan';
import {
  outsideVariables,
  type PlannedProgram,
  planOutsideMethods,
  planOutsideObjectives,
  startsNothing,
} from './programs';
import { planStarts } from './starts';
import type { DataLoader, LoadedData } from './tables';
import { type PlannedRow, variantsOf } from './variants';

/** A known optimum only serves plots, and is not worth a long wait. */
const OPTIMUM_STEPS = 10_000_000;

/** What all the problems of one objective share. */
interface PlannedObjective {
  data: LoadedData;
  digest: string;
  /** The work of one evaluation for each unknown, roughly. */
  weight: number;
  layouts: Map<string, VariableLayout[]>;
}

const optima = new LRUCache<string, number>({ max: 10_000 });

export class Planner {
  private readonly families = new Map<Objective, PlannedObjective>();

  constructor(
    private readonly version: string,
    private readonly load: DataLoader,
    private readonly loadPrograms = startsNothing,
  ) {}

  /** Throws a `SourceError` for a fault that depends on data or on a problem's size. */
  *plan(experiment: Experiment): SlicedWork<Plan> {
    const { name, span, methods, baseline, seeds, givenLimits: by } = experiment;
    const outline: ExperimentPlan = {
      name,
      span,
      problems: [],
      methods: describeMethods(methods),
      baseline,
      skipped: [],
      ...(seeds && { seeds }),
      ...(by.length > 0 && { limited: { by, hasStopTest: canStop(experiment) } }),
    };
    const problems: PlannedProblem[] = [];
    const uses = new Map<string, number>();
    const starts = experiment.starts && planStarts(experiment.starts, this.load);
    const limits = new Map<number, Limits>();
    const limitsFor = (n: number): Limits => cached(limits, n, () => limitsAt(experiment.limits, n));
    const takesBatches = (n: number): boolean =>
      methods.some((method) => traitsOf(forArguments(methodAt(method, n))).takesBatches);
    const objectives = yield* planOutsideObjectives(
      experiment,
      (objective) => this.family(objective).data,
      this.loadPrograms,
    );
    for (const choice of experiment.problems) {
      const program = objectives.get(choice);
      const label = distinct(formatCall(choice.name, choice.given), uses);
      const reason = choice.skipped ?? (program?.unknowns ? undefined : program?.failure?.message);
      if (reason !== undefined) {
        outline.skipped.push({ label, reason });
        continue;
      }
      const row = this.describe(choice, label, limitsFor, program);
      // The rows of a fit are samples too, but that matters only to a method that takes batches.
      const { samples, fits } = choice.objective;
      if (samples && (!fits?.length || takesBatches(row.info.n))) row.info.epochs = true;
      for (const { info, problem } of variantsOf(row, experiment, starts)) {
        if (problems.length % 256 === 0 || info.n > 1000) yield;
        outline.problems.push(info);
        problems.push(problem);
      }
    }
    for (const n of new Set(outline.problems.map(({ n }) => n))) {
      for (const method of methods) methodAt(method, n);
      yield;
    }
    const solvers =
      problems.length > 0
        ? yield* planOutsideMethods(experiment, outline.problems[0].n, this.loadPrograms)
        : undefined;
    const methodPrograms = methods.map((method) => solvers?.get(method));
    for (const [at, program] of methodPrograms.entries())
      if (program?.versions) outline.methods[at].versions = program.versions;
    const methodDigests = methods.map((method, at) =>
      methodDigest(method, experiment, this.version + (methodPrograms[at]?.digest ?? '')),
    );
    return new Plan(
      experiment,
      outline,
      problems,
      methodDigests,
      methodPrograms,
      this.links(experiment, outline, methodDigests),
    );
  }

  private links(
    { links, methods, stopTest }: Experiment,
    { problems }: ExperimentPlan,
    digests: string[],
  ): Map<Objective, PlannedLink> {
    if (!links || problems.length === 0) return new Map();
    const algorithms = new Map(
      methods.map((method, i) => [
        digests[i],
        [...algorithmsOf(methodAt(method, problems[0].n)), ...(stopTest ? [stopTest] : [])],
      ]),
    );
    return new Map(
      [...links].map(([objective, link]) => [
        objective,
        planLink(link, this.family(objective).data, algorithms, this.load),
      ]),
    );
  }

  private describe(
    choice: ProblemChoice,
    label: string,
    limitsFor: (n: number) => Limits,
    program?: PlannedProgram,
  ): PlannedRow {
    const { objective, arguments: values } = choice;
    const family = this.family(objective);
    const { tables } = family.data;
    const interpreter = new Interpreter(objective.definitions, {
      arguments: values,
      tables,
      maxSteps: OPTIMUM_STEPS,
    });
    const unknowns = program?.unknowns;
    const all = unknowns ? outsideVariables(unknowns) : layOut(interpreter, family, choice, label);
    const variables = all.at(-1)?.isHidden ? all.filter(({ isHidden }) => !isHidden) : all;
    const n = sum(variables, ({ length }) => length);
    const hidden = sum(all, ({ length }) => length) - n;
    if (n === 0) throw new SourceError(`${label} has no unknowns.`, choice.span);
    const entries = Object.entries(values);
    const limits = limitsFor(n + hidden);
    const key = digest(
      unknowns ? family.digest + program.digest + unknowns.hash : family.digest,
      entries
        .map(([name, value]) => `${name}=${numberText(value)}`)
        .sort()
        .join(),
      // The time limit is left out: it does not change a run that ends within it.
      ` ${limits.iterations} ${limits.evaluations}`,
    );
    const info: ProblemInfo = {
      name: choice.name,
      label,
      n,
      parameters: values.n === n ? Object.fromEntries(entries.filter(([name]) => name !== 'n')) : values,
      optimum: knownOptimum(objective, interpreter, key),
      sign: objective.sense === 'maximize' ? -1 : 1,
      variables,
      ...(hidden > 0 && { hidden }),
      ...((objective.fits?.length || (!objective.equations && objective.definitions.some(hasRows))) && {
        fit: true,
      }),
      ...((objective.bounds?.length ||
        objective.constraints?.length ||
        objective.project ||
        unknowns?.isBounded) && {
        constrained: true,
      }),
      ...(objective.equations && { equations: true }),
      ...(objective.penalty && { penalized: true }),
      ...(objective.reports?.length && {
        reports: objective.reports.map(({ name }) => name),
        reportSpans: objective.reports.map(({ span }) => span),
      }),
      ...(unknowns && { outside: true, versions: program.versions }),
      span: objective.span,
    };
    const rows = sum(Object.values(tables), (table) => table.rows);
    return {
      info,
      problem: {
        choice,
        program,
        data: family.data,
        limits,
        digest: key,
        cost: family.weight * (n + rows + 20),
      },
    };
  }

  private family(objective: Objective): PlannedObjective {
    return cached(this.families, objective, () => {
      const [data, text] = [this.load(objective), objectiveText(objective)];
      const weight = 10 + text.split('kind:"builtin"').length * 4 + text.split('operator:').length;
      return { data, digest: digest(text, data.digest), weight, layouts: new Map() };
    });
  }
}

/** Problems of one shape share a layout, which matters in a sweep of a million. */
function layOut(
  interpreter: Interpreter,
  family: PlannedObjective,
  choice: ProblemChoice,
  label: string,
): VariableLayout[] {
  try {
    const variables = interpreter.variables();
    const shape = variables.map(({ axes }) => axes.map(({ from, length }) => `${from}+${length}`)).join(';');
    return cached(family.layouts, shape, () => variables);
  } catch (error) {
    if (error instanceof NotComputable)
      throw new SourceError(`The size of ${label} takes too long to find.`, choice.span);
    if (!(error instanceof SourceError)) throw error;
    const { message, span } = locateFault(error, choice, label);
    throw new SourceError(message, span);
  }
}

/** A fault inside the library is shown where the user's file names the problem. */
export function locateFault(
  { message, span }: { message: string; span: Span },
  choice: ProblemChoice,
  label: string,
): { message: string; span: Span } {
  const inLibrary = span.file.startsWith(LIBRARY_PREFIX);
  const named = inLibrary || label !== choice.name ? `In ${label}: ${message}` : message;
  return { message: named, span: inLibrary ? choice.span : span };
}

function knownOptimum(objective: Objective, interpreter: Interpreter, key: string): number | undefined {
  const { optimum } = objective;
  if (!optimum) return undefined;
  const compute = (): number => {
    try {
      return interpreter.evaluate(optimum);
    } catch (error) {
      if (error instanceof NotComputable) return NaN;
      throw error;
    }
  };
  const value =
    optimum.kind === 'number' ? optimum.value : cached(optima, identify(objective) + key, compute);
  return Number.isFinite(value) ? value : undefined;
}

function distinct(label: string, uses: Map<string, number>): string {
  const count = (uses.get(label) ?? 0) + 1;
  uses.set(label, count);
  return count === 1 ? label : `${label} #${count}`;
}

/** An objective with such data may be a fit that is written by hand. */
function hasRows(definition: Definition): boolean {
  return definition.kind === 'table' && definition.format !== 'image';
}

/** `stop when false` is no test. It is checked into a comparison of two numbers. */
function canStop({ stopTest }: Experiment): boolean {
  if (stopTest?.body.kind !== 'stop') return false;
  const { value } = stopTest.body;
  return value.kind !== 'compare' || value.left.kind !== 'number' || value.right.kind !== 'number';
}
