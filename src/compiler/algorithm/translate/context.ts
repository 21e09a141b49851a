/** What the parts of the translation share, and what they need of a method, a search or a stop test. */
import type { Algorithm, Statement, StateName, Term, TermOf } from '../../../language/algorithm';
import type { Span } from '../../../language/model';
import type { IrExpression, Register } from '../ir/expression';
import type { ReductionInstruction } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import type { EachShape } from './each-shape';
import type { Logic } from './logic';
import type { Matrices, MatrixFormula } from './matrices';
import type { TermValue } from './value';

/** What is settled when an algorithm is compiled. */
export interface AlgorithmVariant {
  /** The values of its flags and choices. */
  fixed: Record<string, number>;
  /** The engine moves its points onto the bounds. */
  isBounded?: boolean;
  /** What `project` is, if not the identity: the projection onto the bounds, or the objective's own. */
  projection?: 'bounds' | 'own';
  hasPenalty?: boolean;
  hasEquations?: boolean;
  /** The rows and columns of each constant of the problem that is sparse. */
  sparse?: Record<string, [number, number]>;
  /** It tells the host of every value and event, for a replay. */
  isRecorded?: boolean;
}

/** `at`, `trial`, `search`, `restart_due` with or without an argument, and the fields `slope` and `moved`. */
export type RunTerm = TermOf<'operation' | 'field' | 'search' | 'state'>;

/** All that differs between a method, a search and a stop test. */
export interface Driver {
  /** The given names that live in registers. */
  readonly states: ReadonlyMap<StateName, IrExpression>;
  /** The point whose Hessian, Jacobian and residuals are meant. */
  readonly here?: Register;
  ofRun?(term: RunTerm): IrExpression;
  /** `move` and `restart`. */
  act?(statement: Statement): void;
  /** A reduction that the driver has worked out anyway. */
  knownReduction(kind: ReductionInstruction['kind'], operands: IrExpression[]): IrExpression | undefined;
  /** A product that the driver keeps, so that it is made only once. */
  keptProduct?(matrix: MatrixFormula, v: IrExpression): IrExpression | undefined;
  /** Whether a register is sure to keep its value through these statements. */
  isUnchanged(register: Register, statements: Statement[]): boolean;
}

/** The `each` that is being translated. */
export interface EachScope {
  length(): IrExpression;
  /** Of one over matrices. */
  shape?: EachShape;
  /** The components that take the branch that is being translated, if not all do. */
  mask?: IrExpression;
}

export interface TranslationContext {
  readonly algorithm: Algorithm;
  readonly variant: AlgorithmVariant;
  readonly driver: Driver;
  readonly writer: InstructionWriter;
  readonly matrices: Matrices;
  /** A function stands for a value that is worked out only where it is used. */
  readonly variables: Map<string, TermValue | (() => TermValue)>;
  /** The points whose gradient will be read, so that it is best computed with the value. */
  readonly readAtOnce: Set<Term>;
  logic: Logic;
  each?: EachScope;
  /** Some dot product is looked up in the table of known ones. */
  usesDotTable: boolean;
  /** The names of the problem's constants that it reads. They follow its arguments in the state block. */
  readonly constants: string[];
  /** Gives a place in the text the number that the code knows it by. */
  site(span: Span): number;
  /** Errors in what `write` appends are put down to this place. */
  at<T>(span: Span, write: () => T): T;
  value(term: Term): TermValue;
  /** Of any type. A matrix is formed. */
  expression(term: Term): IrExpression;
}
