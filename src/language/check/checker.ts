/** The state of one pass over an objective, a method, a search, a stop test or an argument. */
import type { AlgorithmFunction, Statement, Term, TermDefinition, ValueType } from '../algorithm';
import { reach } from '../algorithm/walk';
import { MAX_DEPTH } from '../limits';
import type { Span } from '../model';
import type { CheckContext, Meaning } from '../modules/context';
import type { Declared } from '../modules/module';
import type { Diagnostic, QuickFix } from '../program';
import { changeTo, Reporter } from '../reporter';
import { TOO_DEEP } from '../syntax/expressions';
import type { Node } from '../syntax/tree';
import { ALGORITHMS, type Builtin, type Subject } from '../vocabulary';
import { withoutBrackets } from './brackets';
import type { ScopeEntry, Scope } from './scope';
import {
  BOUNDED,
  CONSTANT,
  describeType,
  type Elementwise,
  invalid,
  rankOf,
  type Type,
  type Typed,
} from './types';

/** What must hold of a method's parameters and n, for a size to fit. */
interface SizeCondition {
  condition: Term;
  message: string;
  span: Span;
}

/** What is found in one stretch of code. Those of a function count only where it is called. */
export class Findings {
  readonly reporter = new Reporter();
  readonly conditions: SizeCondition[] = [];
}

/** A function, checked for one list of argument types. */
export interface Specialization {
  name: string;
  result: Pick<Typed, 'type' | 'varies'>;
  diagnostics: Diagnostic[];
  conditions: SizeCondition[];
  /** How deep its expressions go. */
  depth: number;
}

/** Where the checker is: whose findings it adds to, and whether a branch on sizes lies around it. */
interface CheckerState {
  findings: Findings;
  guarded: boolean;
  assigning?: ScopeEntry;
  /** Of the function being checked, the types of its arguments. */
  instanceKey: string;
}

/** Bounds the work on functions that call each other with ever new types. */
const MAX_STEPS = 1_000_000;
const MAX_LINKS_ON_STACK = 40;

interface DeferredCheck {
  check(): unknown;
  underway: ScopeEntry[];
  depth: number;
}

class Postponed {
  constructor(readonly task: DeferredCheck) {}
}

/** An objective as an algorithm sees it. */
export interface ProblemView {
  /** Its names. Its functions are checked anew, as the algorithm's own. */
  readonly scope: Scope;
  /** The value of a name or a table. `select` takes a column of the table, as the objective's checker sees it. */
  constant(
    local: ScopeEntry,
    span: Span,
    checker: Checker,
    select?: (table: ScopeEntry, value: Typed, checker: Checker) => Typed,
  ): Typed;
  /** Whether it is a function or a constant. */
  offers(local: ScopeEntry): boolean;
}

export class Checker {
  readonly root = new Findings();
  place: CheckerState = { findings: this.root, guarded: false, instanceKey: '' };
  readonly functions: Record<string, AlgorithmFunction> = {};
  /** All those of an objective, and the constants of a method. Each comes after those that it uses. */
  readonly definitions = new Map<string, TermDefinition>();
  /** The columns among those that give an array its groups. */
  readonly groupings = new Set<string>();
  readonly setup: Statement[] = [];
  /** In a `beta` or `direction` method, the `let`s that read the iteration. */
  lets?: Statement[];
  /** The `let`s and `var`s of the algorithm itself and of its file's functions. */
  readonly declared: ScopeEntry[] = [];
  readonly topLevel = new Map<Declared, ScopeEntry>();
  readonly instances = new Map<ScopeEntry, Map<string, Specialization>>();
  /** The definitions and the functions being checked, outermost first. */
  readonly underway: ScopeEntry[] = [];
  /** The names of the parameters, as terms have them. */
  parameters: string[] = [];
  /** The value of each parameter for which sizes are compared. */
  readonly samples = new Map<string, number>();
  /** For each choice, what its words stand for. */
  readonly words = new Map<string[], Map<string, Meaning>>();
  /** Parameters that serve as sizes, or are required to be whole. */
  readonly sizes = new Set<string>();
  /** Whether a `require` speaks of n, or the code belongs to one problem. */
  restrictsN = false;
  /** Histories that were made before anything was known of their items. */
  readonly untyped = new Map<string, Span>();
  /** Something is missing, for an error that is reported elsewhere. */
  incomplete = false;
  /** The objective that `problem` stands for, once that is known. */
  problem?: ProblemView;
  /** In a stop test, those of the experiment's objectives. Each that it reads becomes a parameter. */
  reports?: ReadonlyMap<string, Meaning>;
  /** It has read a name of `problem` whose type is not known. */
  isUnlinked = false;
  depth = 0;
  deepest = 0;
  private firstLink?: number;
  private steps = 0;
  private gaveUp = false;
  private readonly counts = new Map<string, number>();

  constructor(
    readonly context: CheckContext,
    /** Absent for a top-level definition on its own. */
    readonly subject: Subject | undefined,
    /** The type of the items of each history, as earlier passes have found it. */
    readonly items: Map<string, Type>,
    /** The rules for each form, which call back into this class. */
    private readonly rules: (node: Node, scope: Scope, checker: Checker, each?: Elementwise) => Typed,
  ) {}

  /** Its terms are compiled as they are. */
  get inAlgorithm(): boolean {
    return ALGORITHMS.some((subject) => subject === this.subject);
  }

  /** Its terms go into index form. A top-level definition on its own is neither, and may do what either can. */
  get inModel(): boolean {
    return this.subject === 'objective' || this.subject === 'argument';
  }

  /** A block, a call or a definition of a method takes as much of its compiler's stack as several operations. */
  private get nestingCost(): number {
    return this.inModel ? 0 : 2;
  }

  knows(builtin: Builtin | undefined): boolean {
    return !!builtin && (!this.subject || !builtin.only || builtin.only.includes(this.subject));
  }

  get reporter(): Reporter {
    return this.place.findings.reporter;
  }

  expression(node: Node, scope: Scope, each?: Elementwise): Typed {
    if (this.depth >= MAX_DEPTH) return this.giveUp(scope.span(node), TOO_DEEP);
    if (++this.steps > MAX_STEPS) return this.giveUp(scope.span(node), 'This is too long to be checked.');
    this.deepest = Math.max(this.deepest, ++this.depth);
    const value = this.rules(node, scope, this, each);
    this.depth--;
    return value;
  }

  nested<Result>(action: () => Result): Result {
    this.depth += this.nestingCost;
    const result = action();
    this.depth -= this.nestingCost;
    return result;
  }

  /** Checks the formula of a definition or a function, which stands apart from its use. */
  within<Result>(local: ScopeEntry, findings: Findings, instanceKey: string, check: () => Result): Result {
    const outer = this.place;
    this.place = { findings, guarded: false, instanceKey };
    this.underway.push(local);
    const result = this.nested(check);
    this.underway.pop();
    this.place = outer;
    return result;
  }

  /**
   * For a check that keeps its result. Each link of a chain of definitions takes much of the stack, so one that lies
   * far down is checked first, from here, and those above it then start again.
   */
  withShortStack<Result>(check: () => Result): Result {
    const task = { check, underway: [...this.underway], depth: this.depth };
    if (this.firstLink !== undefined) {
      if (this.underway.length > this.firstLink + MAX_LINKS_ON_STACK) throw new Postponed(task);
      return check();
    }
    const { place } = this;
    for (const tasks: DeferredCheck[] = [task]; ;) {
      const next = tasks.at(-1)!;
      Object.assign(this, {
        place,
        depth: next.depth,
        underway: [...next.underway],
        firstLink: next.underway.length,
      });
      try {
        const result = next.check();
        tasks.pop();
        if (tasks.length > 0) continue;
        this.firstLink = undefined;
        return result as Result;
      } catch (error) {
        if (!(error instanceof Postponed)) throw error;
        tasks.push(error.task);
      }
    }
  }

  giveUp(span: Span, message: string): Typed {
    if (!this.gaveUp) this.root.reporter.error(span, message);
    this.gaveUp = true;
    return invalid(span);
  }

  /** An expression that must be of one type. */
  typed(node: Node, scope: Scope, wanted: ValueType, each?: Elementwise): Typed {
    return this.expect(this.expression(node, scope, each), wanted);
  }

  expect(value: Typed, wanted: ValueType): Typed {
    const { type, term } = value;
    if (type.kind === 'unknown' || (type.kind === wanted && !type.words)) return value;
    const text = this.text(term.span);
    const start = `A ${wanted} is needed here${wanted === 'condition' ? ', such as a < b' : ''}, but this is a ${describeType(type)}.`;
    const advise = (advice: string, form?: string): Typed =>
      this.refuse(term.span, `${start} ${advice}`.trim(), form ? changeTo(term.span, form) : undefined);
    if (wanted === 'number' && this.isTable(value))
      return this.refuse(term.span, `${start} ${this.elementAdvice(value).trim()}`);
    if (type.words) return advise(`Test it: ${text} == ${type.words[0]}`);
    switch (`${type.kind} as ${wanted}`) {
      case 'vector as number':
        if (type.history) return advise(`Take an item, as in ${text}[1], or max(${text}).`);
        return advise(`dot(u, v) and norm(v) give numbers.${this.elementAdvice(value)}`, `norm(${text})`);
      case 'matrix as number':
      case 'array as number':
        return advise(this.elementAdvice(value).trim());
      case 'condition as number':
        return advise('', `(if ${text} then 1 else 0)`);
      case 'point as number':
        return advise(`Its value is ${text}.f.`, `${text}.f`);
      case 'point as vector':
        return advise(`Its place is ${text}.x, and its gradient ${text}.g.`, `${text}.x`);
      case 'vector as point':
        return advise(`at(${text}) evaluates it.`, `at(${text})`);
      case 'matrix as vector':
        return advise(type.history ? `Its newest item is ${text}[len(${text})].` : '');
      default:
        return advise(
          type.method ? `Name one of its parts, as in ${text}.${type.method === 'qr' ? 'q' : 'values'}.` : '',
        );
    }
  }

  /** Whether it is a table or a column of one. */
  isTable({ term }: Typed): boolean {
    const kind = term.kind === 'variable' && this.definitions.get(term.name)?.kind;
    return kind === 'table' || kind === 'column';
  }

  /** A sentence for a named array of an objective that may have lost its index. */
  elementAdvice(value: Typed): string {
    const { term, type } = value;
    if (!this.inModel || term.kind !== 'variable' || rankOf(type) === 0) return '';
    const text = this.text(term.span);
    if (this.isTable(value))
      return type.kind === 'vector'
        ? ` Name a column and a row: ${text}[i]`
        : ` '${text}' is a table. Name a column and a row: ${text}.column[i]`;
    return ` '${text}' has several elements: to name one, write ${text}[${[...'ijklmn'].slice(0, rankOf(type)).join(', ')}].`;
  }

  /** Whether all that may change it is the problem that the algorithm runs on. */
  isOfProblem({ term, varies }: Typed): boolean {
    if (varies !== BOUNDED || !(this.isUnlinked || this.problem)) return false;
    const changing = [...(this.lets ?? []), ...this.setup.filter(({ kind }) => kind === 'var')];
    return reach([term], this.functions).every((part) =>
      part.kind === 'state'
        ? part.name === 'n'
        : part.kind !== 'variable' || !changing.some((one) => 'name' in one && one.name === part.name),
    );
  }

  /** For what must be known before a run. `what` starts the sentence that says so. */
  constant(value: Typed, what: string): Typed {
    if (value.varies === CONSTANT) return value;
    if (this.isOfProblem(value))
      return this.refuse(
        value.term.span,
        `${what} is settled before the problem is known, so it cannot read 'problem'. A parameter can be a factor: let t = factor/problem.L`,
      );
    const parts = reach([value.term]);
    const calls = parts.some(({ kind }) => kind === 'call') && !parts.some(({ kind }) => kind === 'state');
    const ofRun = calls
      ? 'call a function that has a block or reads the iteration'
      : 'depend on the state of the iteration';
    return this.refuse(value.term.span, `${what} cannot ${this.inModel ? 'depend on the unknowns' : ofRun}.`);
  }

  /** For what a method may change as it runs, but an objective may not. */
  constantInModel(value: Typed, what: string): Typed {
    return this.inModel ? this.constant(value, what) : value;
  }

  refuse(span: Span, message: string, ...fixes: (QuickFix | undefined)[]): Typed {
    this.reporter.error(span, message, ...fixes);
    return invalid(span);
  }

  /** Does something at another place. */
  at<Result>(place: Partial<CheckerState>, action: () => Result): Result {
    const outer = this.place;
    this.place = { ...outer, ...place };
    const result = action();
    this.place = outer;
    return result;
  }

  /** Checks something, and holds back what is found until it is adopted. */
  apart<Result>(action: () => Result): [Result, Findings] {
    const findings = new Findings();
    return [this.at({ findings }, action), findings];
  }

  adopt({ reporter, conditions }: Findings): void {
    for (const diagnostic of reporter.diagnostics) this.reporter.add(diagnostic);
    this.place.findings.conditions.push(...conditions);
  }

  /** A name that no other term has. */
  fresh(name: string): string {
    const count = this.counts.get(name) ?? 0;
    this.counts.set(name, count + 1);
    return count === 0 && name ? name : `${name}#${count}`;
  }

  text(span: Span): string {
    return withoutBrackets(this.context.sourceOf(span.file).inline(span));
  }

  /** Records a type for hovers. The argument of a function may have several. */
  show(meaning: Meaning, type: Type): void {
    if (type.kind === 'unknown' || !this.context.options.editing || (this.inModel && type.kind === 'number'))
      return;
    const described = type.method ? `${type.method} decomposition` : describeType(type);
    meaning.type = [...new Set([...(meaning.type?.split(' or ') ?? []), described])].join(' or ');
  }
}
