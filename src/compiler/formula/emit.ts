import { fusedLoop } from '../kernel/loop';
import { apply, dot, maxAbs, type Operation, type Reduction, Term } from '../kernel/term';
import { mathFunction } from '../math';
import { type Code, control, f64, f64x2 } from '../wasm/instructions';
import type { FunctionBuilder, Local, ModuleBuilder } from '../wasm/module';
import { inOrder, type Node } from './graph';

const COMPARISONS = { '==': f64.eq, '!=': f64.ne, '<': f64.lt, '<=': f64.le, '>': f64.gt, '>=': f64.ge };

export const isTrue = (value: Code): Code => f64.ne(value, f64.const(0));

/** Where the emitted code finds things. */
export interface Frame {
  /** An i32. */
  length: Code;
  /** An f64 for a scalar, an i32 address for a vector. */
  input(name: string): Code;
  /** The address of one more vector of scratch. */
  scratch(): Code;
}

/** Straight-line code for a formula, in as few passes as its dependencies allow: each does all that is ready. */
export class Emitter {
  readonly code: Code[] = [];
  passes = 0;
  private readonly scalars = new Map<Node, Code>();
  private readonly terms = new Map<Node, Term>();
  private readonly addresses = new Map<Node, Local>();
  private pending: Node[];

  constructor(
    private readonly module: ModuleBuilder,
    private readonly builder: FunctionBuilder,
    private readonly frame: Frame,
    roots: readonly Node[],
    private readonly guards: ReadonlyMap<Node, Node> = new Map(),
  ) {
    this.pending = inOrder(roots, (node) => this.operandsOf(node));
  }

  /** The value of a scalar root. */
  scalar(root: Node): Code {
    this.reach(root);
    return this.scalars.get(root) as Code;
  }

  /** The elements of a vector root, for a pass of the caller's own. */
  vector(root: Node): Term {
    this.reach(root);
    return this.term(root);
  }

  /** Returns the value of each reduction. */
  pass(writes: { address: Local; value: Term }[], reductions: Reduction[]): Code[] {
    const { code, results } = fusedLoop(this.builder, this.frame.length, { writes, reductions });
    this.code.push(code);
    this.passes++;
    return results.map((result) => this.keep('f64', result).get);
  }

  keep(type: 'i32' | 'f64' | 'v128', value: Code): Local {
    const local = this.builder.local(type);
    this.code.push(local.set(value));
    return local;
  }

  private reach(root: Node): void {
    for (;;) {
      const waiting: Node[] = [];
      for (const node of this.pending) {
        if (this.isReady(node) && !needsPass(node)) this.emit(node);
        else waiting.push(node);
      }
      this.pending = waiting;
      if (this.isDone(root)) return;
      this.share(waiting.filter((node) => this.isReady(node)));
      this.pending = waiting.filter((node) => !this.isDone(node));
    }
  }

  private share(nodes: Node[]): void {
    const writes = nodes
      .filter((node) => node.kind === 'stored')
      .map((node) => ({
        address: this.place(node, this.frame.scratch()),
        value: this.term(node.operands[0]),
      }));
    const reduced = nodes.filter((node) => node.kind !== 'stored');
    const reductions = reduced.map(({ kind, operands }) => {
      const [left, right] = operands.map((operand) => this.term(operand));
      return kind === 'dot' ? dot(left, right) : maxAbs(left);
    });
    this.pass(writes, reductions).forEach((result, i) => this.scalars.set(reduced[i], result));
  }

  private emit(node: Node): void {
    if (!node.isVector) this.scalars.set(node, this.keep('f64', this.scalarCode(node)).get);
    else if (node.kind === 'input') this.place(node, this.frame.input(node.name));
    else if (node.kind === 'hessian') this.multiply(node);
    else {
      const operation = (node.kind === 'arithmetic' ? node.name : 'select') as Operation;
      this.terms.set(node, apply(operation, ...node.operands.map((operand) => this.term(operand))));
    }
  }

  private scalarCode(node: Node): Code {
    const operands = node.operands.map((operand) => this.scalars.get(operand) as Code);
    switch (node.kind) {
      case 'constant':
        return f64.const(node.value);
      case 'input':
        return this.frame.input(node.name);
      case 'arithmetic':
        return f64[node.name](...operands);
      case 'math':
        return f64x2.lane(mathFunction(this.module, node.name)(...operands.map((a) => f64x2.splat(a))), 0);
      case 'compare':
        return f64.fromI32(COMPARISONS[node.name](...operands));
      case 'select':
        return control.select(operands[1], operands[2], isTrue(operands[0]));
      default:
        throw new Error(`A ${node.kind} is no plain scalar.`);
    }
  }

  private multiply(node: Node): void {
    const hessian = this.module.import('hessian', { parameters: ['i32', 'i32'], results: [] });
    const product = this.place(node, this.frame.scratch());
    const isNeeded = isTrue(this.scalars.get(this.guards.get(node) as Node) as Code);
    const operand = this.addresses.get(node.operands[0]) as Local;
    this.code.push(control.if(isNeeded, hessian(operand.get, product.get)));
  }

  private place(node: Node, at: Code): Local {
    const address = this.keep('i32', at);
    this.addresses.set(node, address);
    this.terms.set(node, new Term({ kind: 'vector', address }));
    return address;
  }

  private term(node: Node): Term {
    if (!this.terms.has(node)) {
      const pair = this.keep('v128', f64x2.splat(this.scalars.get(node) as Code));
      this.terms.set(node, new Term({ kind: 'scalar', pair }));
    }
    return this.terms.get(node) as Term;
  }

  private operandsOf(node: Node): readonly Node[] {
    const guard = this.guards.get(node);
    return guard ? [...node.operands, guard] : node.operands;
  }

  private isDone(node: Node): boolean {
    return node.isVector ? this.terms.has(node) : this.scalars.has(node);
  }

  private isReady(node: Node): boolean {
    return this.operandsOf(node).every((operand) => this.isDone(operand));
  }
}

function needsPass({ kind }: Node): boolean {
  return kind === 'dot' || kind === 'maxAbs' || kind === 'stored';
}
