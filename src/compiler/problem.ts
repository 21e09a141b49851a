import type { Algorithm } from '../language/algorithm';
import type { ArrayValue } from '../language/computed';
import type { IndexRange } from '../language/element-name';
import type { FamilyName, Span } from '../language/model';
import type { NativeFunction } from './execute/executable';
import type { Equations, Product, Squares, Structure } from './structure/types';
import type { Lists } from '../linalg/sparse/lists';
import type { Vector } from '../wasm/arena';

/**
 * An objective with its arguments and data, living in an arena. It is always to be minimized:
 * for `maximize`, values and derivatives are those of −f. Nothing is written past a vector's length.
 * It offers f and its gradient, and those of the optional parts that it has: see `solver/problem/pairing.ts`.
 * A function whose name starts with `load` compiles and allocates; what it returns does neither.
 */
export interface Problem {
  readonly n: number;
  /** The user's f is `sign` times the value that `evaluate` returns. */
  readonly sign: 1 | -1;
  /** As declared, so perhaps outside the bounds. */
  writeStart(x: Vector): void;
  /** The same bits as `evaluate` gives. It does not allocate, but its first call may compile. */
  value(x: Vector): number;
  /** Returns the value at x and overwrites `gradient`. */
  evaluate(x: Vector, gradient: Vector): number;
  /** Overwrites `product` with the exact Hessian at x times v. Its first call may compile and allocate. */
  readonly hessianProduct?: Product;
  /** Does now what the first call of one of these would. */
  prepare?(routine: 'value' | 'hessianProduct'): void;
  /** A sentence that names the expression that is not finite at x, where it stands, and its inputs. */
  explainUndefined(x: Vector): string | undefined;
  readonly kinks?: Kinks;
  /** What the compiler can tell of its form. */
  readonly structure?: Structure;
  /** Absent if an index has to be checked at each point. */
  readonly native?: NativeObjective;
  /** The best value that is known, on the scale of `evaluate`. */
  readonly optimum?: number;
  /** Roughly the operations of one `evaluate`, with an elementary function as 20. */
  readonly work?: number;
  readonly unknowns?: readonly Unknown[];
  /** Absent if no unknown has a finite bound. */
  readonly bounds?: Bounds;
  /** Absent if there are none but bounds. */
  readonly constraints?: Constraints;
  /** f is the sum of the squares of their residuals, which `structure` gives too. */
  readonly equations?: Equations;
  readonly penalty?: PenaltyParts;
  readonly samples?: Samples;
  /** If its penalty has kinks: a function that loads the whole f with each kink rounded off over a width. */
  roundKinks?(): ((width: number) => Problem) | undefined;
  /** Its own, which `solver/run/proximal.ts` runs. */
  readonly project?: Algorithm;
  readonly prox?: Algorithm;
  /** Set beside a `project`, which then serves better than the constraints' gradients. */
  readonly hasKinkedConstraints?: boolean;
  /** One of `Objective.constants`, with a matrix column after column. It leaves the arena as it was. */
  constant?(name: string): ArrayValue;
  /** Those of them that `constant` does not give. */
  readonly sparseConstants?: ReadonlyMap<string, SparseConstant>;
  /** Each `fit`, or else each hand-written sum of squares over a table. It leaves the arena as it was. */
  fits?(): FitData[];
  /** If a fit has a family: the same rows as `structure` has, with the Jacobian whose JᵀJ is the expected information. */
  information?(): Squares | undefined;
  /** With a family, f is a penalty where the deviance is infinite. This then names the row. */
  explainImpossible?(x: Vector): string | undefined;
  /** If it has hidden unknowns: the fit without them, which takes each column as exact. It compiles and allocates. */
  withExactColumns?(): Problem;
  readonly statisticalForm?: () => StatisticalForm;
  /** The same on some rows of a table. Undefined if its formulas need the others. It allocates. */
  withRows?(table: string, rows: readonly number[]): Problem | undefined;
  /** The columns of data that it reads. */
  readonly columns?: readonly Float64Array[];
  readonly reports?: readonly ReportedValue[];
  /** Present if another program computes f. It may be slow, and serves one run. */
  readonly outside?: OutsideCalls;
}

export interface StatisticalForm {
  /** f is a sum of the squares of residuals from the user's data. */
  readonly fitsData: boolean;
  /** f has the terms of a log-likelihood, or of a negative one if it is minimized. */
  readonly isLikelihood: boolean;
}

/** A matrix that is made of a sparse table. Rows and columns count from 0. */
export interface SparseConstant {
  readonly rows: number;
  readonly columns: number;
  /** A message, if it has too many cells to be stored with its zeros. */
  readonly whyNotFormed?: string;
  loadProduct(isTransposed: boolean): (v: Vector, result: Vector) => void;
  loadRow(isTransposed: boolean): (row: number, result: Vector) => void;
  loadElement(): (row: number, column: number) => number;
}

export interface OutsideCalls {
  /** Absent if the program gives the gradient. */
  readonly differences?: DifferenceFacts;
  /** How often the program has been called. */
  calls: number;
  /** Makes each call that a difference needs, or gives NaN. While it is absent, `evaluate` takes no new gradient. */
  probe?: (call: () => number) => number;
  /** For that reason, the last `evaluate` gave a gradient of NaN. */
  lacksGradient: boolean;
  /** It is asked now and then during a call. If it says no, the call is ended and gives NaN. */
  mayWait?: () => boolean;
}

/** What the latest differences have found. */
export interface DifferenceFacts {
  /** The calls of f that a gradient usually takes. */
  readonly calls: number;
  /** For each unknown: the second derivative, or 0 if rounding hides it; and the step. */
  readonly curvatures: Float64Array;
  readonly steps: Float64Array;
  /** The rounding error of f. A solver that finds a larger error sets `noise`, which widens the steps. */
  readonly rounding: number;
  noise: number;
  /** The largest error that those give a component, but for one that clearly pushes against its bound. */
  readonly doubt: number;
}

export interface Samples {
  readonly count: number;
  /** For batches of up to `capacity` indices. */
  load(capacity: number): BatchFunction;
}

/**
 * f at x, with its marked sums over the `size` indices in `batch`, which are whole and from 1 to `count`. It overwrites
 * `gradient` if it is given one.
 */
export type BatchFunction = (x: Vector, batch: Vector, size: number, gradient?: Vector) => number;

/** f is `smooth` plus the penalty. */
export interface PenaltyParts {
  readonly span: Span;
  /** The same problem without the penalty. It compiles and allocates. */
  loadSmooth(): Problem;
  /** Of the penalty alone. */
  loadValue(): (x: Vector) => number;
  /** The n weights, none negative, if the penalty is Σ wⱼ|xⱼ|. It leaves the arena as it was. */
  weights(): Float64Array | undefined;
}

/** An `abs`, a `max` or the like as the text has it, which may stand for many in a sum. */
export interface Kink {
  readonly name: string;
  readonly span: Span;
  readonly part: 'value' | 'penalty' | 'constraint';
  /** A `sqrt`, a 2-norm or the like, which has its kink at 0. */
  readonly isRoot: boolean;
}

/** Where f or a constraint can have a kink. See `compiler/kinks`. */
export interface Kinks {
  list(): Kink[];
  /** It compiles and allocates. */
  straightened(slopes: readonly number[]): Problem;
  /** Undefined if no kink stands in a convex position. */
  smoothEquivalent(): SmoothEquivalent | undefined;
}

/** The problem with an extra unknown in place of each kink in a convex position. */
export interface SmoothEquivalent {
  /** The original's unknowns and constraints come first. The extra unknowns have no useful start. */
  load(): Problem;
  readonly n: number;
  /** The values of the kinks at the original's x. */
  extraUnknownsAt(x: Vector): Float64Array;
  /** The same, moved off their pieces, as a start for the interior-point method. */
  extraStartAt(x: Vector): Float64Array;
  /** The original's unknowns, in a fit that puts f's kinks of two pieces, such as |r|, as near their corners as it can. */
  loadLeastSquares(): Problem | undefined;
  /** The original's rows whose lower limits have rows of their own, which come next in this order. */
  readonly secondRows: readonly number[];
  /** A kink that was replaced may have been smooth where it stood, or cancelled by one that is left. */
  readonly isDoubtful: boolean;
}

/** Both ignore `v`, and `value` ignores `output`. `value` is compiled when it is first read. */
export interface NativeObjective {
  readonly frame: Vector;
  readonly value: NativeFunction;
  readonly evaluate: NativeFunction;
}

/** A `var`, and where it lies in x. */
export interface Unknown {
  readonly name: string;
  readonly offset: number;
  readonly length: number;
  /** None for a single number. The last index runs fastest. */
  readonly axes: readonly IndexRange[];
  /** Without one, `writeStart` gives it 1. */
  readonly hasStart: boolean;
  /** It is the error, in sigmas, of each row of a column. Such unknowns come last, as do their residuals. */
  readonly isHidden?: boolean;
  /** The name of each element, if a SIF file gives them. */
  readonly labels?: readonly string[];
}

/** Where a bound or a constraint is written. */
export interface Origin {
  /** With its indices, as in `x[i] <= x[i+1] at i = 3`. */
  readonly text: string;
  readonly indices: Readonly<Record<string, number>>;
  readonly file: string;
  readonly line: number;
  readonly span: Span;
}

/** Each vector has n numbers, infinite where there is no bound. No lower bound is above its upper one. */
export interface Bounds {
  readonly lower: Vector;
  readonly upper: Vector;
  origin(unknown: number, side: 'lower' | 'upper'): Origin | undefined;
}

/** The entries that can be other than 0, with the columns of each row in rising order. */
export interface SparseMatrix {
  readonly rows: Lists;
  /** How many products one `measure` takes. */
  readonly products: number;
  /** Writes a number for each of `rows.items`. `values` may be a view of the arena. */
  measure(x: Vector, values: Float64Array): void;
}

/**
 * lower ≤ c(x) ≤ upper, where c is left − right, or the middle of a chain.
 * The Lagrangian is Σ weights[i]·cᵢ + weights[count]·f. Its routines read the `weights` at each call.
 */
export interface Constraints {
  readonly count: number;
  /** Infinite for an open side, and equal for an equation. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Every constraint is linear, so the Jacobian is the same at all points. */
  readonly linear: boolean;
  /** All rows of its statement are linear. */
  isLinear(row: number): boolean;
  origin(row: number): Origin;
  loadValues(): (x: Vector, values: Vector) => void;
  /** Jv, of length `count`. */
  loadJacobianProduct(): Product;
  /** Jᵀv, for a v of length `count`. */
  loadTransposedProduct(): Product;
  /** Undefined if it has too many entries to hold. */
  loadJacobian(): SparseMatrix | undefined;
  /** The Lagrangian's Hessian times v. */
  loadHessianProduct(weights: Vector): Product;
  /** The lower triangle of the Lagrangian's Hessian; each row ends in its diagonal. Undefined if too large. */
  loadHessian(weights: Vector): SparseMatrix | undefined;
}

export interface Series {
  readonly name: string;
  /** One for each row of the table. */
  readonly values: Float64Array;
  readonly unit?: string;
  /** A date is in days since 1970, and a time of day is a fraction of a day. */
  readonly kind?: 'date' | 'time' | 'percent';
  /** Of a predictor: the model subtracts from it, or adds to it, something that is the same in every row. */
  readonly isShifted?: boolean;
}

/** A model's values, and if asked for its derivative by each unknown that is not hidden, as columns. */
export interface Prediction {
  readonly values: Float64Array;
  readonly gradient?: Float64Array[];
}

/** A model's values at some points, and if asked for, a row of its Jacobian for each. */
export interface CurvePrediction {
  readonly values: Float64Array;
  readonly jacobian?: { rows: Lists; slopes: Float64Array };
}

/** The rows that count, and have the same names in the columns of names that the model reads. */
export interface FitGroup {
  readonly label: string;
  readonly rows: readonly number[];
}

/** Its arrays lie outside the arena, and its functions leave the arena as it was. */
export interface FitData {
  /** Of the `fit`, or of the objective if it is written by hand. */
  readonly line: number;
  readonly rows: number;
  readonly observed: Series;
  /** The names of the tables that `observed` is read from. */
  readonly tables: readonly string[];
  /** The columns of numbers that the model reads in each row. */
  readonly predictors: readonly Series[];
  /** Absent if it reads no column of names. */
  groups?(): FitGroup[];
  /** 1 for a row that counts, and 0 for one with a missing cell, a failed `where` or no weight. */
  readonly used: Uint8Array;
  /** How many rows have a missing cell, with those that `missing = skip` dropped before. */
  readonly missing: number;
  /** Known standard deviations. A hand-written sum has only weights. */
  readonly sigma?: Float64Array;
  readonly weights?: Float64Array;
  readonly loss?: { name: string; scale: number };
  /** For `binomial`, the observed values are proportions of the trials. */
  readonly family?: FamilyName;
  readonly trials?: Float64Array;
  /** A sentence on what is doubtful in the counts. */
  readonly doubt?: string;
  /** The columns that have errors too. The model takes them as they were measured. */
  readonly uncertain?: readonly (Series & { sigma: Float64Array })[];
  /** With those or a family: the root of each row's part of f, with the sign of observed − model. */
  residuals?(x: Vector): Float64Array;
  /** At every row, used or not. Unknowns with the same number in `tiedTo` move as one, and share that column; −1 is none. */
  predict(x: Vector, withGradient?: boolean, tiedTo?: Int32Array): Prediction;
  /**
   * At other values of the model's one predictor, each in the group of its row in `rows`. Absent if the model depends on
   * the row in any other way.
   */
  predictAt?(
    x: Vector,
    points: ArrayLike<number>,
    rows: readonly number[],
    withJacobian?: boolean,
  ): CurvePrediction;
}

/** A `report`, with the user's own sign. */
export interface ReportedValue {
  readonly name: string;
  loadValue(): (x: Vector) => number;
  /** Its routine returns the value, and overwrites `gradient`. */
  loadGradient(): (x: Vector, gradient: Vector) => number;
}
