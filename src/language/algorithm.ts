/**
 * What the checker makes of any formula: plain data, with a type on every term. A method, a line search or a stop
 * test is compiled from its terms. Those of an objective go into index form first: see `model.ts`.
 * Names of variables are unique within one `Algorithm`, so nothing shadows anything.
 */
import type { Coding, GroupName, TableRequest } from '../data/types';
import type { ChainOperator, Comparison, ScalarBuiltin, Span } from './expression';
import type { Keywords, OutsideProgram } from './outside-program';

/** A history of numbers is a vector, and one of vectors a matrix. Lengths are checked when the code runs. */
export type ValueType = 'number' | 'condition' | 'vector' | 'matrix' | 'point' | 'decomposition';

/**
 * What the engine keeps. In a search, `x`, `f` and `g` are those of its starting point, `d` is its direction and
 * `alpha` its first trial.
 */
export type StateName =
  // Vectors
  | ('x' | 'g' | 's' | 'y' | 'd' | 'x_prev' | 'g_prev' | 'g0' | 'lower' | 'upper' | 'residuals')
  // Numbers. `since_restart` counts the moves since the start, a restart or a fallback.
  | ('f' | 'f_prev' | 'f0' | 'alpha' | 'k' | 'n' | 'seed' | 'optimum' | 'violation' | 'since_restart')
  // Conditions. `fell_back`: the last search went along −g. `guessed`, in a search: the first trial is a mere guess.
  | ('restart_due' | 'fell_back' | 'guessed')
  // In a search: its starting point.
  | 'origin'
  // Matrices. A bare `identity` takes its size from what it is added to or multiplies, or else is n by n.
  | ('identity' | 'hessian' | 'jacobian')
  // f and g without the penalty
  | ('smooth.f' | 'smooth.g')
  | ('constraints' | 'constraint_lower' | 'constraint_upper' | 'constraint_jacobian')
  // The number of samples
  | 'samples'
  // A condition that is settled before a run: see `algorithm/specialize.ts`.
  | 'square_system';

export type Operation =
  // Of vectors, or of matrices by element
  | ('dot' | 'norm' | 'norm_inf' | 'norm_1')
  // `min`, `max`, `sum`, `mean` and `median` of one vector
  | ('least' | 'greatest' | 'total' | 'mean' | 'median')
  // `order(v)`, and `v[indices]`
  | ('order' | 'gather')
  // `reshape(v, rows, columns)` and `flatten(A)`, with the last index running fastest
  | ('reshape' | 'flatten')
  // A matrix to a decomposition, whose parts are fields
  | ('eigen' | 'svd' | 'qr')
  // The length of a vector; the columns of a matrix, which are the items of a history; the rows of a matrix
  | ('len' | 'rows')
  // A number, vector or point to a condition
  | 'finite'
  // `identity(m)`, `outer(u, v)`, `diagonal(v)` (of a matrix, its diagonal as a vector), `transpose(A)`
  | ('identity' | 'outer' | 'diagonal' | 'transpose' | 'trace')
  // `solve(A, b)` for a vector or a matrix b, and `definite(A)`
  | ('solve' | 'definite')
  // `project(v)`, `prox(v, t)` and `lagrangian_hessian(multipliers)`
  | ('project' | 'prox' | 'lagrangian_hessian')
  // `restart_due(h)`: the run's rule, with Powell's test as |h·g⁻| ≥ 0.2 h·g
  | 'restart_due'
  // `at(v)`. In a search, `trial(t)` is the point x + t*d, and `trial(t, from)` retreats to `from` while not finite.
  | ('at' | 'trial')
  // `at(v, batch)` and `draw(size)`
  | ('at_batch' | 'draw');

/** `alpha` is the step that led to a point, `slope` its g·d, and `moved` whether it differs from the search's x. */
export type Field =
  'x' | 'f' | 'g' | 'residuals' | 'constraints' | 'smooth.f' | 'smooth.g' | 'alpha' | 'slope' | 'moved';

/** The parts of `eigen(A)`, `svd(A)` and `qr(A)`. */
export type Factor = 'values' | 'vectors' | 'u' | 'v' | 'q' | 'r';

export type FirstStep = 'unit' | 'shanno_phua' | 'slope_ratio';
export type RestartRule = 'powell' | 'every_n' | 'powell_or_n' | 'never';

export interface TermRange {
  index: string;
  from: Term;
  to: Term;
  step?: Term;
  /** It is written `samples(to)`. */
  samples?: true;
}

/** Its index runs from 1 to `length`, unless an objective gives it another `range`. */
export interface TermAxis {
  index: string;
  length: Term;
  range?: { from: Term; to: Term };
  /** Of the groups that it runs over. */
  names?: readonly GroupName[];
}

export type Term = { span: Span; type: ValueType } & (
  | { kind: 'number'; value: number }
  | { kind: 'variable'; name: string }
  | { kind: 'state'; name: StateName }
  // A key of `Objective.constants`
  | { kind: 'constant'; name: string }
  // `problem.name` or `problem.name(...)`, where no objective is known to have that name. It is never compiled.
  | { kind: 'unlinked'; name: string; arguments: Term[] }
  | { kind: 'negate' | 'not'; operand: Term }
  // From the left. Operands may be vectors and matrices as in linear algebra; `hessian(v)` arrives as a product.
  | { kind: 'chain'; first: Term; rest: { operator: ChainOperator; operand: Term }[] }
  | { kind: 'power'; base: Term; exponent: Term }
  | { kind: 'compare'; operator: Comparison; left: Term; right: Term }
  | { kind: 'builtin'; name: ScalarBuiltin; arguments: Term[] }
  | { kind: 'operation'; name: Operation; arguments: Term[] }
  // `name` is a key of `Algorithm.functions`.
  | { kind: 'call'; name: string; arguments: Term[] }
  | { kind: 'if'; condition: Term; whenTrue: Term; whenFalse: Term }
  // A sum may also be of vectors or matrices. With no terms it is `empty`, or else zeros of size n.
  | { kind: 'sum' | 'prod'; range: TermRange; body: Term; empty?: Term }
  // From 1. `v[i]`; `A[j]` is a column, or an item of a history; `A[i, j]` is a number.
  | { kind: 'element'; of: Term; indices: Term[] }
  // With a range among its indices, and one index for each axis. The part is counted from 1 again.
  | { kind: 'slice'; of: Term; indices: (Term | { from: Term; to: Term })[] }
  | { kind: 'field'; of: Term; name: Field | Factor }
  // Numbers make a vector; vectors, the rows of a matrix.
  | { kind: 'list'; items: Term[] }
  // `a[m] = e` and `A[i in 1..m, j in 1..m] = e`: a vector or a matrix. Every index runs from 1.
  | { kind: 'fill'; axes: TermAxis[]; body: Term }
  // Empty. Its type says what it will hold: a vector holds numbers, a matrix vectors of `rows` or else n.
  | { kind: 'history'; capacity: Term; rows?: Term }
  // The body is a number, in which each `component` stands for one component of its vector. `length` is that of
  // those vectors, and serves where the branches that are taken read none.
  | { kind: 'each'; body: Term; length: Term; columns?: Term }
  | { kind: 'component'; of: Term }
  // `firstStep` holds unless the experiment gives `first_step`.
  | { kind: 'search'; direction: Term; from?: Term; firstStep?: FirstStep }
);

export type TermOf<Kind extends Term['kind']> = Term & { kind: Kind };

/** What a name stands for in an objective, or in the constants of a method. */
export type TermDefinition = { span: Span } & (
  | { kind: 'value'; value: Term }
  // The body is one element, which may read earlier ones, or else the whole array.
  | { kind: 'array'; axes: TermAxis[]; body: Term }
  // Without axes, it has the shape of its start.
  | { kind: 'unknown'; axes?: TermAxis[]; start?: Term; repeats?: boolean }
  | { kind: 'table'; request: Omit<TableRequest, 'columns'> }
  | { kind: 'column'; table: string; column: string; coding?: Coding }
);

export type Statement = { span: Span } & (
  | { kind: 'let' | 'var'; name: string; value: Term }
  // With indices as in an `element`. With `checksSize`, the run must see that the variable keeps its size.
  | { kind: 'assign'; name: string; indices: Term[]; value: Term; checksSize?: true }
  | { kind: 'if'; condition: Term; whenTrue: Statement[]; whenFalse: Statement[] }
  | { kind: 'for'; range: TermRange; body: Statement[] }
  | { kind: 'while'; condition: Term; body: Statement[] }
  | { kind: 'break' }
  // It ends the run, with this cause.
  | { kind: 'stall'; message: string }
  // It leaves the variables in `keep` alone. Just after a fallback it is not counted.
  | { kind: 'restart'; keep?: string[] }
  | { kind: 'return' | 'move'; value: Term }
  | { kind: 'push'; name: string; value: Term }
  // In a method's setup: one that reads the problem. A problem that fails it is skipped.
  | { kind: 'require'; value: Term; message: string }
);

/**
 * One for each list of argument types that it is called with. Arguments are passed by value. One that is
 * declared inside a method may read that method's parameters, variables and state.
 */
export interface AlgorithmFunction {
  parameters: { name: string; type: ValueType }[];
  type: ValueType;
  /** Every path ends in `return`. */
  body: Statement[];
}

export interface Algorithm {
  name: string;
  span: Span;
  /**
   * A flag is a condition and a choice the number of its word, from 0. Both are `fixed` when the code is compiled.
   * Those of a stop test are the objective's reports that it reads.
   */
  parameters: { name: string; type: 'number' | 'condition'; fixed: boolean }[];
  /** Never recursive. */
  functions: Record<string, AlgorithmFunction>;
  /** The `let`s and `var`s before `iterate`, run at the start. `restart` runs the `var`s again. */
  setup: Statement[];
  body:
    // Of a method, or of a search, which fails if it comes to the end without `return`.
    | { kind: 'iterate'; statements: Statement[] }
    // `lets` are those that read the iteration, worked out before each direction but the first.
    | { kind: 'beta' | 'direction'; lets: Statement[]; value: Term; restartWhen?: Term }
    // A `map` is the `project` or `prox` of an objective. Its vector is the state `x`, and its step `alpha`.
    | { kind: 'stop' | 'map'; lets: Statement[]; value: Term }
    // A solver of the engine's own, such as `auto`, by the algorithm's name.
    | { kind: 'native' }
    // `words` has those of each parameter that is a choice.
    | { kind: 'outside'; program: OutsideProgram; words: Record<string, string[]> };
  /** Numbers, worked out at each move. They may read the setup's names and the outermost ones of the body. */
  reports: { name: string; value: Term }[];
  /** It says `handles constraints`. */
  handlesConstraints?: true;
  /** Its first `unlinked` term. It can run only once it is linked with an objective: see `experiment/link.ts`. */
  unlinked?: { name: string; span: Span };
}

/** The name of a variable as its author wrote it: the checker makes it unique by adding `#` and a number. */
export function writtenName(name: string): string {
  return name.split('#')[0];
}

/** An algorithm with a number for each of its parameters. */
export interface AlgorithmCall {
  algorithm: Algorithm;
  arguments: Readonly<Record<string, number>>;
}

/** The arguments as an outside program gets them, in the order of their declaration. */
export function keywordsOf({ algorithm: { parameters, body }, arguments: values }: AlgorithmCall): Keywords {
  const words = new Map(Object.entries(body.kind === 'outside' ? body.words : {}));
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      name,
      parameters.some((one) => one.name === name && one.type === 'condition')
        ? value !== 0
        : (words.get(name)?.[value] ?? value),
    ]),
  );
}

/** The options of a run. `own` holds what the method declares, and `given` what its call or the experiment says. */
export interface MethodOptions {
  search?: AlgorithmCall;
  firstStep?: FirstStep;
  restart?: RestartRule;
  accelerate?: boolean;
}

/** All that decides how a method runs on a problem of known size. */
export interface MethodCall extends AlgorithmCall {
  /** Has a search whenever the method can call one: `strong_wolfe` if it names none. */
  own: MethodOptions;
  given: MethodOptions;
}

/** The same call, with another algorithm for the method and for each of its searches. */
export function mapAlgorithms(call: MethodCall, change: (algorithm: Algorithm) => Algorithm): MethodCall {
  const options = ({ search, ...rest }: MethodOptions): MethodOptions =>
    search ? { ...rest, search: { ...search, algorithm: change(search.algorithm) } } : rest;
  return { ...call, algorithm: change(call.algorithm), own: options(call.own), given: options(call.given) };
}
