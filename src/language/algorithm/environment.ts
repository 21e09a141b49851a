import type { Meaning } from '../check/context';
import type { Module } from '../check/module';
import type { Span } from '../model';
import type { Extent, Source } from '../source';
import type { Name, Statement } from '../syntax/tree';
import type { Value } from './types';

/** What a `let` or a `var` says, be it a statement or an action of a block. */
export type Definition = Extent &
  Pick<Statement, 'parameters' | 'axes' | 'value' | 'block' | 'broken'> & { name: Name };

export interface Local {
  name: Name;
  role: 'let' | 'var' | 'data' | 'parameter' | 'argument' | 'index';
  meaning: Meaning;
  /** Where it is declared. */
  home: Environment;
  definition?: Definition;
  /** Absent for a function, and for a definition outside a block that nothing has needed yet. */
  value?: Value;
  /** The first index along each axis, where that is not 1. */
  origins?: (Value | undefined)[];
  read?: boolean;
  written?: boolean;
}

/** The body of a function, or an `iterate`. */
export interface Frame {
  kind: 'function' | 'iterate';
  returned: Value[];
}

interface Traits {
  /** This is where the names of the iteration are given. */
  gives?: boolean;
  frame?: Frame;
  inLoop?: boolean;
}

/** The names that can be seen at one place in an algorithm. Behind the outermost lies the top level of its file. */
export class Environment {
  readonly gives: boolean;
  readonly seesIteration: boolean;
  readonly frame?: Frame;
  readonly inLoop: boolean;

  constructor(
    readonly module: Module,
    readonly parent?: Environment,
    traits: Traits = {},
    readonly locals = new Map<string, Local>(),
  ) {
    this.gives = traits.gives ?? false;
    this.seesIteration = this.gives || (parent?.seesIteration ?? false);
    this.frame = traits.frame ?? parent?.frame;
    this.inLoop = traits.inLoop ?? (!traits.frame && (parent?.inLoop ?? false));
  }

  get source(): Source {
    return this.module.source;
  }

  span(extent: Extent): Span {
    return this.source.span(extent);
  }

  child(traits?: Traits): Environment {
    return new Environment(this.module, this, traits);
  }

  /** A copy that does not see what its blocks declare later. */
  frozen(): Environment {
    return this.frame
      ? new Environment(this.module, this.parent?.frozen(), this, new Map(this.locals))
      : this;
  }

  names(): string[] {
    return [...this.locals.keys(), ...(this.parent?.names() ?? [])];
  }
}
