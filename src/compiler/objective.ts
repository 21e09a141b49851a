import { Interpreter } from '../language/interpreter';
import type { Arguments, Objective, Tables } from '../language/model';
import { expandSif } from '../language/sif/expand';
import { SourceError } from '../language/source-error';
import type { Routine, Site } from './executable';
import { explainUndefined } from './explain-undefined';
import { TooLarge } from './ir/graph';
import { inputName } from './lower/lowering';
import { lowerObjective } from './lower/objective';
import { once } from './once';
import type { Problem } from './problem';
import { Programs } from './programs';
import type { Arena, Vector } from './wasm/arena';

/** A sweep over an exponent compiles each value; this many are kept. */
const MAX_VARIANTS = 16;

export interface CompiledObjective {
  /** Throws a `SourceError` for a failed `require`, a bad size or a bad index. */
  instantiate(arena: Arena, values: Arguments, tables?: Tables): Problem;
}

/** Sizes and other parameters are inputs at run time, so that one module serves a sweep. */
export function compileObjective(objective: Objective): CompiledObjective {
  if (objective.sif) return compileSif(objective);
  let variants: Programs[] = [];
  const programsFor = (values: Arguments): Programs => {
    const known = variants.find(({ lowered }) => lowered.suits(values));
    if (known) return known;
    variants = [new Programs(lowerObjective(objective, values)), ...variants].slice(0, MAX_VARIANTS);
    return variants[0];
  };
  return {
    instantiate(arena, values, tables = {}) {
      const interpreter = new Interpreter(objective.definitions, { arguments: values, tables });
      const n = checkedDimension(objective, interpreter);
      return refusingTooLarge(objective, () => {
        const programs = programsFor(values);
        for (const name of programs.lowered.arrayNames) interpreter.shape(name);
        const site = { arena, n, inputs: inputsOf(arena, n, values, tables) };
        const problem = problemAt(site, programs, objective, (x) =>
          explainUndefined(objective, { arguments: values, tables, x }),
        );
        const optimum = once(
          () => objective.optimum && problem.sign * interpreter.evaluate(objective.optimum),
        );
        return {
          ...problem,
          get optimum() {
            return optimum();
          },
        };
      });
    },
  };
}

/** A SIF file has a model of its own for each set of arguments. The last one is kept. */
function compileSif(stub: Objective): CompiledObjective {
  let last: { key: string; compiled: CompiledObjective; tables: Tables } | undefined;
  return {
    instantiate(arena, values) {
      const key = JSON.stringify(values);
      if (last?.key !== key) {
        const { objective, tables } = expandSif(stub, values);
        last = { key, compiled: compileObjective(objective), tables };
      }
      return last.compiled.instantiate(arena, {}, last.tables);
    },
  };
}

function checkedDimension(objective: Objective, interpreter: Interpreter): number {
  for (const { condition, message, span } of objective.requirements) {
    if (interpreter.evaluate(condition) === 0) throw new SourceError(message, span);
  }
  const variables = interpreter.variables();
  for (const definition of objective.definitions) {
    if (definition.kind !== 'variable' || definition.start.kind !== 'list') continue;
    const { name, start } = definition;
    const { length } = variables.find((variable) => variable.name === name)!;
    if (start.items.length === length) continue;
    const message = `'${name}' has ${length} elements, but this list has ${start.items.length}. repeat(...) fills any size.`;
    throw new SourceError(message, start.span);
  }
  const n = variables.reduce((sum, { length }) => sum + length, 0);
  if (n === 0) throw new SourceError(`'${objective.name}' has no unknowns at this size.`, objective.span);
  return n;
}

function inputsOf(arena: Arena, n: number, values: Arguments, tables: Tables): Map<string, number> {
  const inputs = new Map(Object.entries(values).map(([name, value]) => [inputName.parameter(name), value]));
  inputs.set(inputName.dimension, n);
  for (const [table, { rows, columns }] of Object.entries(tables)) {
    inputs.set(inputName.rows(table), rows);
    for (const [column, cells] of Object.entries(columns)) {
      const copy = arena.allocate(rows);
      arena.view(copy, rows).set(cells);
      inputs.set(inputName.column(table, column), copy);
    }
  }
  return inputs;
}

function problemAt(
  site: Site,
  programs: Programs,
  objective: Objective,
  explain: (x: Float64Array) => string | undefined,
): Problem {
  const { arena, n } = site;
  const check = faultCheck(site, programs);
  const loaded = programs.valueAndGradient.loadNative(site);
  const { frame, run } = loaded;
  let product: Routine | undefined;
  const hessian = (): Routine =>
    (product ??= refusingTooLarge(objective, () => programs.hessianProduct.load(site)));
  return {
    n,
    sign: objective.sense === 'maximize' ? -1 : 1,
    writeStart(x) {
      arena.scoped(() => refusingTooLarge(objective, () => programs.start.load(site))(x, x, x));
    },
    value(x) {
      check?.(x);
      return loaded.valueOnly(frame, x, x, x);
    },
    evaluate(x, gradient) {
      check?.(x);
      return run(frame, x, x, gradient);
    },
    native: check
      ? undefined
      : {
          frame,
          evaluate: run,
          get value() {
            return loaded.valueOnly;
          },
        },
    hessianProduct: (x, v, result) => void hessian()(x, v, result),
    prepareHessian: () => void hessian(),
    explainUndefined: (x) => explain(arena.view(x, n)),
    structure: programs.structure.at(site),
  };
}

/** Indices are checked once for a run. Only one behind a branch on the unknowns needs a check at each x. */
function faultCheck(site: Site, programs: Programs): ((x: Vector) => void) | undefined {
  const { graph, fault } = programs.lowered;
  const unused = 0 as Vector;
  if (fault.possible === graph.truth(false)) return undefined;
  if (!site.arena.scoped(() => programs.faultPossible.load(site)(unused, unused, unused))) return undefined;
  if (!fault.happens.active) throw programs.explainFault(site, unused);
  const happens = programs.faultHappens.load(site);
  return (x) => {
    if (happens(x, x, x)) throw programs.explainFault(site, x);
  };
}

function refusingTooLarge<T>({ name, span }: Objective, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    throw new SourceError(
      `'${name}' is too long to compile with its functions written out. Put repeated work into a sum or an array.`,
      span,
    );
  }
}
