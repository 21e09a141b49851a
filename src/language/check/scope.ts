import type { Span } from '../model';
import type { Extent, Source } from '../source';
import { isNamed, type Name, type Named, type Node, type Statement } from '../syntax/tree';
import { type Context, type Meaning, meaningOf } from './context';
import type { Module } from './module';

export interface Binding {
  name: string;
  meaning: Meaning;
  /** Absent for a name that the model takes as it is: a parameter or an index. */
  definition?: { statement: Named; scope: Scope };
  /** A loop's index or a function's parameter. */
  local?: true;
}

/** The names that can be seen at one place. Behind the outermost scope lies the top level of its module. */
export class Scope {
  private readonly bindings = new Map<string, Binding>();

  constructor(
    readonly context: Context,
    readonly module: Module,
    private readonly parent?: Scope,
  ) {}

  get source(): Source {
    return this.module.source;
  }

  span(extent: Extent): Span {
    return this.source.span(extent);
  }

  child(): Scope {
    return new Scope(this.context, this.module, this);
  }

  /** With a number that the language gives here. */
  withGiven(name: string, summary: string): Scope {
    const scope = this.child();
    scope.bindings.set(name, { name, meaning: { role: 'value', signature: `${name}: number`, summary } });
    return scope;
  }

  /** Returns nothing, with an error, if this scope or `beside` has the name already. */
  bind(
    name: Name,
    meaning: Meaning,
    definition?: Binding['definition'],
    beside?: Scope,
  ): Binding | undefined {
    const { text } = name;
    this.context.note(this.source, name, meaning);
    const earlier = (this.bindings.get(text) ?? beside?.bindings.get(text))?.meaning.at;
    if (earlier) {
      this.context.reporter.error(this.span(name), `'${text}' is already declared on line ${earlier.line}.`);
      return undefined;
    }
    const binding = { name: text, meaning, definition };
    this.bindings.set(text, binding);
    return binding;
  }

  bindLocal(name: Name, role: 'index' | 'parameter', signature = name.text): void {
    const binding = this.bind(name, { role, at: this.span(name), signature });
    if (binding) binding.local = true;
  }

  /** Binds the `let`, `var` and `data` statements of a block, which may not reuse the names of `parameters`. */
  bindDefinitions(statements: Statement[], parameters?: Scope): Binding[] {
    return statements.filter(isNamed).flatMap((statement) => {
      const meaning = meaningOf({ module: this.module, statement });
      return this.bind(statement.name, meaning, { statement, scope: this }, parameters) ?? [];
    });
  }

  /** The nearest binding of a name, other than `except`. */
  lookup(name: Name, except?: Binding): Binding | undefined {
    const own = this.bindings.get(name.text);
    if (own && own !== except) return own;
    if (this.parent) return this.parent.lookup(name, except);
    const { context } = this;
    const declared = context.find(this.module, 'value', name, except?.meaning.declared);
    if (!declared) return undefined;
    return context.once(declared, () => ({
      name: name.text,
      meaning: meaningOf(declared),
      definition: { statement: declared.statement, scope: new Scope(context, declared.module) },
    }));
  }

  names(): string[] {
    return [...this.bindings.keys(), ...(this.parent?.names() ?? this.context.names(this.module, 'value'))];
  }
}

export type Form = { kind: 'number' | 'table' | 'broken' } | { kind: 'array' | 'function'; rank: number };

/** How a name may be used, which its statement shows without being checked. */
export function formOf({ definition }: Binding): Form {
  if (!definition) return { kind: 'number' };
  const { keyword, broken, parameters, axes, value } = definition.statement;
  if (broken || (!value && keyword !== 'var')) return { kind: 'broken' };
  if (keyword === 'data') return { kind: 'table' };
  if (parameters)
    return keyword === 'var' ? { kind: 'broken' } : { kind: 'function', rank: parameters.length };
  if (axes) return { kind: 'array', rank: axes.length };
  if (value?.kind === 'list') return { kind: 'array', rank: sizesOf(value).length };
  return keyword === 'let' && isColumn(value, definition.scope)
    ? { kind: 'array', rank: 1 }
    : { kind: 'number' };
}

/** Of a list of lists, going by the first item at each level. */
export function sizesOf(node: Node | undefined): number[] {
  return node?.kind === 'list' ? [node.items.length, ...sizesOf(node.items[0])] : [];
}

function isColumn(node: Node | undefined, scope: Scope): boolean {
  if (node?.kind !== 'index') return node?.kind === 'field';
  if (node.indices.at(-1)?.kind === 'text') return true;
  const table = node.target.kind === 'name' ? scope.lookup(node.target.name) : undefined;
  return node.indices.length === 1 && table?.meaning.role === 'table';
}
