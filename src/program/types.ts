/** How another program is started. Paths are absolute. */
export type Launch =
  | { kind: 'python'; interpreter: string[]; file: string; function: string }
  | { kind: 'program'; command: string[]; folder: string };

export interface ProgramCall {
  launch: Launch;
  /** In the order of their declaration. */
  parameters: Record<string, number | string | boolean>;
  /** Those of a description, to load whatever the files hold by now. */
  sources?: Record<string, string>;
  /** A process that started before this `Date.now()` is replaced. */
  notBefore?: number;
}

export interface ProgramDescription {
  /** The user's files that it consists of. */
  files: string[];
  /** The bytes of those that are Python, as Latin-1. */
  sources: Record<string, string>;
  /** Files that change when a package is installed anew. */
  installed: string[];
  /** The version of each, the most specific first. */
  packages: Record<string, string>;
}

export interface SolverDescription extends ProgramDescription {
  handles: ('bounds' | 'constraints')[];
  /** Absent if it does not say. */
  usesSeed?: boolean;
}

export interface ObjectiveDescription extends ProgramDescription {
  x0: Float64Array;
  /** Infinite where there is no bound. */
  lower: Float64Array;
  upper: Float64Array;
  names?: string[];
  hasGradient: boolean;
}

/** A program has failed, or has declined its task. The message is whole sentences. */
export class ProgramError extends Error {
  /** The deepest frame of a traceback that lies in the user's files. */
  declare readonly place?: { file: string; line: number };
  /** The package that is not installed. */
  declare readonly missing?: string;
  /** The solver cannot take this problem. */
  declare readonly isUnsuited?: boolean;
  /** A change to one of these may mend it. */
  declare readonly files?: string[];

  constructor(message: string, details: Omit<ProgramError, keyof Error> = {}) {
    super(message);
    Object.assign(this, details);
  }
}

/** A missing package, or a problem that the solver declines, is no error of the run. */
export function statusOf({
  missing,
  isUnsuited,
}: Pick<ProgramError, 'missing' | 'isUnsuited'>): 'skipped' | 'error' {
  return missing || isUnsuited ? 'skipped' : 'error';
}
