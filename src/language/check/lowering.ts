import { MAX_DEPTH } from '../limits';
import type { Definition, Expression, Requirement, Span } from '../model';
import type { QuickFix } from '../program';
import { listed, type Reporter } from '../reporter';
import { TOO_DEEP } from '../syntax/expressions';
import type { Node } from '../syntax/tree';
import type { Context } from './context';
import type { Elementwise } from './elementwise';
import { type Binding, formOf, type Scope } from './scope';

/** Stands for an expression whose error is reported. It has every type and no value. */
export function invalid(span: Span): Expression {
  return { kind: 'name', name: INVALID, span };
}

export const INVALID = '?';

export function refuser(span: Span, { reporter }: Lowering): (message: string, fix?: QuickFix) => Expression {
  return (message, fix) => {
    reporter.error(span, message, fix);
    return invalid(span);
  };
}

/** Turns the syntax of one declaration into the model, and gathers the definitions that it uses. */
export abstract class Lowering {
  /** Each after those that it uses. */
  readonly definitions: Definition[] = [];
  readonly reporter: Reporter;
  /** The array whose body is being lowered, and which may therefore be named. */
  filling?: Binding;
  /** Set where a whole array stands for each of its elements. */
  elementwise?: Elementwise;
  /** Those that its forms imply. */
  readonly requirements: Requirement[] = [];
  /** Something is missing from the model, so silence about a name proves nothing. */
  incomplete = false;
  private readonly names = new Map<Binding, string>();
  private readonly taken: Set<string>;
  private readonly done = new Map<Binding, Definition | undefined>();
  private readonly underway: Binding[] = [];
  private depth = 0;
  private tooDeep = false;

  constructor(
    readonly context: Context,
    parameters: string[] = [],
  ) {
    this.reporter = context.reporter;
    this.taken = new Set(parameters);
  }

  /** The rules for each form. They call back into this class, so a subclass supplies them. */
  protected abstract readonly lowerExpression: (node: Node, scope: Scope, lowering: Lowering) => Expression;
  protected abstract readonly lowerDefinition: (
    binding: Binding,
    lowering: Lowering,
  ) => Definition | undefined;

  /** The definition being lowered. */
  get current(): Binding | undefined {
    return this.underway.at(-1);
  }

  expression(node: Node, scope: Scope): Expression {
    if (this.depth >= MAX_DEPTH) return this.refuseDepth(scope.span(node));
    this.depth++;
    const expression = this.lowerExpression(node, scope, this);
    this.depth--;
    this.incomplete ||= expression.kind === 'name' && expression.name === INVALID;
    return expression;
  }

  /** Lowers with whole arrays standing for their elements, or without `elements` with none allowed. */
  each<Result>(elements: Elementwise | undefined, lower: () => Result): Result {
    const outer = this.elementwise;
    this.elementwise = elements;
    const result = lower();
    this.elementwise = outer;
    this.requirements.push(...(elements?.requirements ?? []));
    return result;
  }

  refuseDepth(span: Span): Expression {
    if (!this.tooDeep) this.reporter.error(span, TOO_DEEP);
    this.tooDeep = this.incomplete = true;
    return invalid(span);
  }

  /** A name that nothing else in the model has. No name of the user's can hold a prime. */
  freshName(wanted: string): string {
    let name = wanted;
    for (let count = 1; this.taken.has(name); count++) name = `${wanted}′${count > 1 ? count : ''}`;
    this.taken.add(name);
    return name;
  }

  nameOf(binding: Binding): string {
    if (!binding.definition) return binding.name;
    const name = this.names.get(binding) ?? this.freshName(binding.name);
    this.names.set(binding, name);
    return name;
  }

  /** Lowers the definitions of a block. Unknowns go first, as their order is that of the solver's vector. */
  defineAll(bindings: Binding[]): void {
    for (const binding of bindings) this.nameOf(binding);
    const unknowns = bindings.filter(({ meaning }) => meaning.role === 'variable');
    for (const binding of [...unknowns, ...bindings]) this.define(binding);
  }

  define(binding: Binding): Definition | undefined {
    if (this.done.has(binding)) return this.done.get(binding);
    const { filling, elementwise, depth } = this;
    this.filling = this.elementwise = undefined;
    // A call takes more of the stack than an operator does.
    if (binding.definition?.statement.parameters) this.depth++;
    this.underway.push(binding);
    const definition = this.lowerDefinition(binding, this);
    this.underway.pop();
    Object.assign(this, { filling, elementwise, depth });
    this.done.set(binding, definition);
    if (definition) this.definitions.push(definition);
    else this.incomplete = true;
    return definition;
  }

  /** The model's name for a binding that is used at `span`; nothing if its definition has an error. */
  use(binding: Binding, span: Span): string | undefined {
    if (binding.definition?.statement.block)
      return void this.reporter.error(
        span,
        `'${binding.name}' has a block, so only a method or a search can call it.`,
      );
    if (!binding.definition || binding === this.filling) return this.nameOf(binding);
    if (this.done.has(binding) || !this.underway.includes(binding)) return this.define(binding)?.name;
    this.reporter.error(span, describeCycle(this.underway.slice(this.underway.indexOf(binding))));
    return undefined;
  }
}

function describeCycle(cycle: Binding[]): string {
  const [{ name }, ...others] = cycle;
  const through =
    others.length > 0 ? `, through ${listed(others.slice(0, 5).map((other) => `'${other.name}'`))}` : '';
  const kinds = cycle.map((binding) => formOf(binding).kind);
  if (kinds.every((kind) => kind === 'function'))
    return `'${name}' calls itself${through}. Write a recurrence as an array: let ${name}[k in 1..m] = if k == 1 then ... else ${name}[k-1] ...`;
  const start = `'${name}' is defined in terms of itself${through}.`;
  if (others.length === 0 || !kinds.includes('array')) return start;
  return kinds.every((kind) => kind === 'array')
    ? `${start} Put coupled recurrences in one array: let u[k in 1..m, j in 1..${cycle.length}] = if j == 1 then ... else ...`
    : `${start} Only an array's own formula may use its earlier elements; pass them to a function as arguments.`;
}
