/** The result of a run: plain data, free of Node. Values of f have the user's sign. Any number may be NaN or infinite. */
import type { Span } from '../../language/model';

export type Status =
  | 'converged'
  | 'iteration_limit'
  | 'evaluation_limit'
  | 'time_limit'
  | 'stalled'
  | 'unbounded'
  /** Some of the constraints and bounds conflict. */
  | 'infeasible'
  | 'undefined'
  | 'cancelled'
  /** The method does not apply to the problem, and the message says why. Nothing was evaluated. */
  | 'skipped'
  | 'error';

/** Columns of one length, thinned. The first point is the start, and the last is the last iteration. */
export interface Trace {
  iteration: number[];
  evaluations: number[];
  seconds: number[];
  f: number[];
  gradientNorm: number[];
  /** The α of the step that led here; 0 at the start. */
  stepLength: number[];
  /** That step was a restart or a fallback. */
  restart: boolean[];
  /** The iterates, when there are two unknowns. */
  path?: [number, number][];
  /** Present with general constraints or a `project`, and with bounds if the method gets the problem as written. */
  violation?: number[];
  /** A column for each `report` of the objective and of the method: see `withObjectiveReports`. */
  reports?: Record<string, number[]>;
  /** The record lows of f that the other columns do not show, such as at trial points. Of another length. */
  lows?: { evaluations: number[]; f: number[] };
}

/** The objective's reports keep their names, which mean the same under every method. A method's then becomes `method.name`. */
export function withObjectiveReports<T>(
  own: Record<string, T>,
  objective: Record<string, T>,
): Record<string, T> {
  const renamed = Object.entries(own).map(([name, value]) => [
    Object.hasOwn(objective, name) ? `method.${name}` : name,
    value,
  ]);
  return { ...Object.fromEntries(renamed), ...objective };
}

/** The lists of multipliers and of constraints in a result are at most this long. */
export const MAX_LISTED = 100;

/** A bound or a general constraint that holds with equality at the end point, or is violated there. */
export interface ActiveConstraint {
  kind: 'bound' | 'constraint';
  /** The index of the unknown, or of the general constraint in the order of the text. It counts from 0. */
  index: number;
  /** Such as `x[2] >= 0`, or the text of the constraint with the values of its indices. */
  label: string;
  /** Where its `subject to` stands. */
  span?: Pick<Span, 'file' | 'line'>;
  side: 'lower' | 'upper' | 'equal';
  /** The change in the best f for each unit by which the limit is raised. */
  multiplier: number;
  violation: number;
  /** The violation is more than rounding beside the size of its terms. A result of an older version lacks this. */
  isViolated?: boolean;
}

export interface ActiveSet {
  /** How many are active in all. */
  bounds: number;
  constraints: number;
  /** In the order of the text. Of more than `MAX_LISTED`, the most violated and then those with the largest multipliers. */
  listed: ActiveConstraint[];
}

/** A bound or a constraint of a conflict; or `count` of them from one statement, with the first and last in the label. */
export interface ConflictMember extends Pick<ActiveConstraint, 'kind' | 'label' | 'span'> {
  count: number;
}

/** Bounds and constraints that cannot hold together. */
export interface Conflict {
  /** They are linear, so no point anywhere meets them. Otherwise their violation has a local minimum above 0. */
  isProof: boolean;
  /** Each was left out in turn, and the rest then showed no conflict. A large problem may not allow that. */
  isIrreducible: boolean;
  count: number;
  /** In the order of the text, and at most `MAX_LISTED`. */
  listed: ConflictMember[];
}

/** What a table shows of a run. */
export interface RunResult {
  status: Status;
  /** Empty for `converged`, unless there is something to know about the point. */
  message: string;
  iterations: number;
  evaluations: number;
  /** Gradients computed, which `evaluations` includes. */
  gradients: number;
  /** Products of a Hessian or Jacobian with a vector, which `evaluations` includes too. */
  products?: number;
  /** Rejected steps. */
  rejected: number;
  restarts: number;
  fallbacks: number;
  /** The commonest cause of a fallback to −g, as a sentence, and the expression at fault. */
  fallback?: { cause: string; span?: Span };
  /** The value at the end point, and at the start. */
  f: number;
  f0: number;
  /** ‖g‖∞ at the end point; with constraints, of the projected gradient of the Lagrangian. */
  gradientNorm: number;
  /** Of equations: the 2-norm of the residuals at the end point. */
  residualNorm?: number;
  seconds: number;
  /** What `auto` chose, or that the method ran inside an augmented Lagrangian. */
  strategy?: string;
  /** With bounds or constraints: the largest violation at the end point. */
  violation?: number;
  /** With at most `MAX_LISTED` general constraints: ∇f = Σ λ∇(left − right), in the order of the text. */
  multipliers?: number[];
  /** Present with bounds or constraints, unless the run is `infeasible`. It then has a conflict instead. */
  active?: ActiveSet;
  conflict?: Conflict;
  /** The objective's `report`s at the end point, and the last value of each of the method's. */
  reports?: Record<string, number>;
  /** The unknowns that grow without end while f levels off. The message names them too. */
  runaway?: string[];
}

/** For equations it is `root` if their Jacobian has full rank, and `flat` at any other root. */
export interface Verdict {
  /** For `maximize`, `minimum` stands for a maximum. A `saddle` has a direction of curvature with the wrong sign. */
  kind: 'minimum' | 'saddle' | 'flat' | 'root';
  sentence: string;
  /** For `flat`: the unknowns that take part in the flat directions. */
  unknowns?: string[];
}

/** An unknown or a reported value. The error is infinite if the data leave it open, and NaN if it is on a bound or held. */
export interface Estimate {
  name: string;
  value: number;
  error: number;
  /**
   * The 95% confidence interval: by Student's t if the variance comes from the residuals, else by the normal
   * distribution.
   */
  interval: [number, number];
  onBound?: boolean;
  /** The active constraints fix it. */
  held?: boolean;
  /** Its group has no row that counts, so its value means nothing. */
  noRows?: boolean;
  /** The 95% interval from the profile of f, if that was asked for. An end is infinite if it is open, and NaN if it was not found. */
  profileInterval?: [number, number];
  /** Which of its ends stop short of the threshold: at a bound, a constraint or the edge of the model's domain. */
  profileAtBound?: [boolean, boolean];
}

export interface Uncertainty {
  /**
   * `residuals`: the variance is estimated from them. `sigma`: it was given. `likelihood`: the inverse Hessian of a
   * `maximize`, which holds only if f is a log-likelihood. `robust`: the sandwich estimate under a robust loss.
   * `family`: the inverse of the expected information.
   */
  basis: 'residuals' | 'sigma' | 'likelihood' | 'robust' | 'family';
  /** Says that to the user. */
  note: string;
  unknowns: Estimate[];
  reports: Estimate[];
  /** An interval reaches this many errors to each side. */
  quantile: number;
  /** The pairs beyond ±0.95, strongest first. */
  correlations: { between: [string, string]; value: number }[];
  /** Present if profile intervals were asked for. If a profile leads to a `better` fit, all are left out. */
  profiles?: { leftOut: number; better?: { f: number; x: number[] } };
}

export interface FitStatistics {
  /** The rows that are not left out, and have a weight other than 0. */
  rows: number;
  /** Left out for a missing cell; by `where` or a weight of 0. */
  missing: number;
  excluded: number;
  /** The rank of the Jacobian, within the active constraints. */
  rank: number;
  degreesOfFreedom: number;
  /** The root of the mean squared residual, without weights. */
  rmse: number;
  /** Present where the observed values can be told from the model. */
  rSquared?: number;
  /** Where sigma is known. */
  reducedChiSquared?: number;
  /** With a family, these stand for R² and the reduced χ²: f, and Pearson's χ² for each degree of freedom. */
  deviance?: number;
  dispersion?: number;
  /** Akaike's criterion. Without a family, it lacks a constant that depends only on the data. */
  aic: number;
  /** Plain sentences: the model explains little, the residuals have a pattern, sigma does not match the scatter. */
  warnings: string[];
  /** How many are estimated: the rank, and 1 more if the residuals give the variance. */
  parameters: number;
  /** With all its constants. Under a robust loss, f stands for the sum of squares. Present with the fingerprint. */
  logLikelihood?: number;
  /**
   * Equal for fits of the same observed values, weights, sigmas, loss and family, whose likelihoods can be compared.
   * Present where f is all rows of data.
   */
  fingerprint?: string;
}

/** What can be said of the point at which a run ended. It is worked out on request, and not counted. */
export interface EndPointAnalysis {
  /** Absent far from a stationary point or a root, with a penalty, and for a large problem: JSON then says `none`. */
  verdict?: Verdict;
  /** In the order of x: the errors of `uncertainty.unknowns`. */
  standardErrors?: number[];
  uncertainty?: Uncertainty;
  /** Why there are no errors, where a user would expect them. */
  advice?: string;
  /** Present for a sum of more squares of data than it has unknowns. */
  fit?: FitStatistics;
  /** As written inside the squares, without their weights; or those of the equations. */
  residuals?: number[];
}
