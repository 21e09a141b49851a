/** What a worker's tasks work with. */
import { type CompiledObjective, compileObjective } from '../../compiler/objective';
import type { Problem } from '../../compiler/problem';
import { cached } from '../../data/cached';
import { outsideArguments } from '../../language/default-arguments';
import { type Definition, DIMENSION, type Objective, type Tables } from '../../language/model';
import { SourceError } from '../../language/source-error';
import { DECLARED, notFiniteStart } from '../../language/start-formula';
import { openObjective, type OutsideObjective } from '../../program';
import { outsideProblem } from '../../solver/problem/outside';
import { listedCount } from '../../solver/problem/unknowns';
import type { Observer } from '../../solver/run/types';
import { Arena, type Vector } from '../../wasm/arena';
import { perturb } from './starts';
import type { ModelId, ProblemSpec, ProgramFault } from './tasks';

/** The time limit of a task that answers a question from the panel. */
export const QUERY_SECONDS = 20;

/** Records a failed allocation. Such a result is not stored, since another machine or moment may have the memory. */
export class WatchedArena extends Arena {
  exhausted = false;

  override allocate(length: number): Vector {
    try {
      return super.allocate(length);
    } catch (error) {
      this.exhausted = true;
      throw error;
    }
  }
}

export interface WorkerContext {
  arena: WatchedArena;
  model<Model>(id: ModelId<Model>): Model;
  observer: Observer;
  /** The first failure of an outside program during the present task. */
  fault?: ProgramFault;
  /** Sets a deadline: the pool ends this worker if it is still on the task after this long. */
  allow(seconds: number, isTimed?: boolean): void;
}

const compiled = new WeakMap<Objective, CompiledObjective>();

function compile(objective: Objective): CompiledObjective {
  return cached(compiled, objective, () => compileObjective(objective));
}

export function openOutside(spec: ProblemSpec, { model }: WorkerContext): OutsideObjective {
  const [objective, { program, n }] = [model(spec.objective), spec.outside!];
  const opened = openObjective({
    ...model(program),
    parameters: outsideArguments(objective, spec.arguments, spec.tables),
  });
  const { length } = opened.description.x0;
  if (length !== n) throw new Error(`The objective now has ${length} unknowns, where it had ${n}.`);
  return opened;
}

function instantiateOutside(spec: ProblemSpec, context: WorkerContext): Problem {
  const { arena, model } = context;
  const problem = outsideProblem(openOutside(spec, context), arena);
  const objective = model(spec.objective);
  if (!objective.constants) return problem;
  // A method reads its parameters as `problem.name`. The compiler gives those only for an objective with an unknown.
  const { definitions, span, value } = objective;
  const unknown: Definition = {
    kind: 'variable',
    name: '#x',
    span,
    axes: [],
    start: { kind: 'formula', value },
  };
  const standIn = cached(compiled, objective, () =>
    compileObjective({ ...objective, definitions: [...definitions, unknown] }),
  );
  const { constant, sparseConstants } = standIn.instantiate(arena, spec.arguments, spec.tables);
  return Object.assign(problem, { constant, sparseConstants });
}

export function instantiate(spec: ProblemSpec, context: WorkerContext): Problem {
  const { arena, model } = context;
  const { start, movedStart } = spec;
  const problem = spec.outside
    ? instantiateOutside(spec, context)
    : compile(model(spec.objective)).instantiate(arena, spec.arguments, spec.tables);
  if (!start && !movedStart) return problem;
  const given =
    start && 'formula' in start
      ? startByFormula(problem, model(start.formula), start.tables, arena)
      : undefined;
  // `auto` looks for a start of its own only where the user gave none.
  if (given)
    Object.assign(problem, { unknowns: problem.unknowns?.map((one) => ({ ...one, hasStart: true })) });
  const writeDeclared = problem.writeStart.bind(problem);
  problem.writeStart = (x) => {
    if (!given || given.length < problem.n) writeDeclared(x);
    const values = arena.view(x, listedCount(problem));
    if (given) values.set(given);
    else if (start && 'radius' in start) perturb(values, start);
    for (const [position, value] of movedStart ?? []) values[position] = value;
  };
  return problem;
}

/** The start that a formula gives a problem. Throws a `SourceError` unless it is finite. */
function startByFormula(problem: Problem, formula: Objective, tables: Tables, arena: Arena): Float64Array {
  const n = listedCount(problem);
  const startOf = (make: () => Problem): Float64Array =>
    arena.scoped(() => arena.view(pointOf(make(), arena), n).slice());
  const declared = { rows: n, columns: { [DECLARED]: startOf(() => problem) } };
  const values = startOf(() =>
    compile(formula).instantiate(arena, { [DIMENSION]: n }, { ...tables, [DECLARED]: declared }),
  );
  const at = values.findIndex((value) => !Number.isFinite(value));
  if (at >= 0) throw new SourceError(notFiniteStart(values[at], at + 1, n), formula.span);
  return values;
}

/** A vector that holds `x`, or else the start. */
export function pointOf(problem: Problem, arena: Arena, x?: ArrayLike<number>): Vector {
  const point = arena.allocate(problem.n);
  if (x) arena.view(point, problem.n).set(x);
  else problem.writeStart(point);
  return point;
}
