/** What a checked file amounts to: plain data, safe to clone. Choices share their models. */
import type { Algorithm } from './algorithm';
import type { Diagnostic } from './diagnostic';
import type { AlgorithmDeclaration } from './method-declaration';
import type { Formula, Objective, Span } from './model';
import type { ProblemChoice } from './problem-choice';

export type { Diagnostic, QuickFix, TextEdit } from './diagnostic';
export type { ProblemChoice };

/** A number, a truth value, or a word such as `recursive`. */
export type Constant = number | boolean | string;

/** A formula is an argument that uses `n`, the problem's dimension. */
export type Setting = Constant | Formula;

export interface SearchChoice {
  name: string;
  declaration: AlgorithmDeclaration;
  /** Only those that were written. */
  arguments: Readonly<Record<string, Setting>>;
}

/** `methodAt(choice, n)` turns it into a `MethodCall`. */
export interface MethodChoice {
  /** What results show: the `as` label or else the call. Distinct within an experiment. */
  label: string;
  /** Such as `lbfgs(m = 5)`, with one value of each sweep. */
  call: string;
  name: string;
  declaration: AlgorithmDeclaration;
  /** Those that were written, but for the common options. */
  arguments: Readonly<Record<string, Setting>>;
  /** The call's, else the experiment's. Absent for the method's own. */
  search?: SearchChoice;
  /** The common options that were written (`accelerate`, `restart`, `first_step`), under those names. */
  options: Readonly<Record<string, Setting>>;
  span: Span;
}

export interface Limits {
  iterations: number;
  evaluations: number;
  seconds: number;
}

/** A formula uses n. `limitsAt` gives the numbers for a problem. */
export type LimitSettings = Record<keyof Limits, number | Formula>;

export interface RandomStarts {
  count: number;
  radius: number;
  seed: number;
}

/** One entry of `starts`. With neither `random` nor `formula`, it is the declared start. */
export interface StartChoice {
  /** The `as` label, or else its text. Distinct within an experiment. */
  label: string;
  random?: RandomStarts;
  /** An objective whose one `var` starts there. Its parameter is `DIMENSION`, and it may read the table `DECLARED`. */
  formula?: Objective;
  span: Span;
}

/** Standard deviations. A method sees f·(1 + relative·N) + absolute·N, and g + gradient·N. */
export interface Noise {
  absolute: number;
  relative: number;
  gradient: number;
}

/** One combination of the values in `noise`. */
export interface NoiseChoice {
  /** Such as `noise relative = 1e-3`, or `no noise`. Distinct within an experiment. */
  label: string;
  /** Absent if all are 0. */
  noise?: Noise;
}

/** An objective with the constants that algorithms read through `problem`, and those algorithms as they run on it. */
export interface LinkedObjective {
  objective: Objective;
  algorithms: Map<Algorithm, Algorithm>;
}

export interface Experiment {
  name: string;
  documentation: string;
  span: Span;
  /** Made for a file with no experiment, or to solve one objective. */
  implicit: boolean;
  /** Sweeps and suites are expanded, in the order written. */
  problems: ProblemChoice[];
  methods: MethodChoice[];
  /** Absent for the default test. */
  stopTest?: Algorithm;
  /** By the objectives of `problems`, if any algorithm reads `problem`. */
  links?: Map<Objective, LinkedObjective>;
  /** Defaults are filled in. */
  limits: LimitSettings;
  /** The names of those that the text gives. */
  givenLimits: string[];
  /** Absent for the declared start. */
  starts?: StartChoice[];
  /** Each is absent without its clause. */
  seeds?: number;
  noise?: NoiseChoice[];
  /** An index into `methods`. */
  baseline: number;
}

export interface Program {
  /** The file's own declarations, in source order. */
  objectives: Objective[];
  methods: AlgorithmDeclaration[];
  /** With none written, one implicit experiment solves all the objectives with `auto`. */
  experiments: Experiment[];
}

export interface Analysis {
  /** Absent when there is an error. */
  program?: Program;
  /** Of the file and of its imports. */
  diagnostics: Diagnostic[];
  /** Absolute paths of the file, its imports and its data files, missing ones too. */
  dependencies: string[];
  /** The decoded text of the file and of its imports, by `Span.file`. */
  sources: Record<string, string>;
}

/** A library declaration, as `nadir list` shows it. */
export interface LibraryEntry {
  kind: 'objective' | 'suite' | 'method' | 'search';
  name: string;
  documentation: string;
  /** Each default as it is written. */
  parameters: { name: string; default?: string }[];
  /** Of a suite, as they are written. */
  members?: string[];
  span: Span;
}
