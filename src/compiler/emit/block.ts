import { homeOf, isConstant, isSearch, type GraphNode, type SearchOp, type Store } from '../ir/node';
import { postorder } from '../ir/traverse';
import { type ElementaryName, isElementary } from '../../math/operations';
import { inlineMath, mathFunction } from '../../math';
import { type Code, control, f64, f64x2, i32, i32x4, TWO_TO_52, v128 } from '../../wasm/instructions';
import type { Callable, ModuleBuilder } from '../../wasm/module';
import { operations } from './operations';
import { searchFunction } from './search';
import { type ProgramWriter, PARAMETERS, type StorageLocation } from './writer';

/** How the body of a fast loop reaches memory. */
export interface FastAccess {
  /** How many turns of the loop one pass through the body takes. */
  readonly width: 1 | 2;
  /** Undefined unless the load moves in step with the loop. */
  load(node: GraphNode, block: CodeBlock): Code | undefined;
}

/** The body of a function or of a loop. Each value is computed once, in the outermost block that can. */
export class CodeBlock {
  readonly code: Code[] = [];
  private readonly values = new Map<GraphNode, Code>();

  constructor(
    readonly writer: ProgramWriter,
    readonly parent?: CodeBlock,
    readonly loop?: GraphNode,
    readonly fast?: FastAccess,
  ) {}

  get lanes(): readonly (0 | 1)[] {
    return this.fast?.width === 2 ? [0, 1] : [0];
  }

  /** Code without effects that gives the node. Its reductions and stores must have been computed. */
  value(root: GraphNode): Code {
    for (const node of postorder([root], (node) =>
      this.has(node) ? [] : this.owner(node).operandsOf(node),
    )) {
      if (!this.has(node)) this.owner(node).compute(node);
    }
    return this.known(root);
  }

  has(node: GraphNode): boolean {
    return this.owner(node).values.has(node);
  }

  define(node: GraphNode, value: Code): void {
    this.values.set(node, value);
  }

  /** Computes `code` here, once. */
  keep(code: Code): StorageLocation {
    const place = this.writer.place();
    this.code.push(place.set(code));
    return place;
  }

  integer(node: GraphNode): Code {
    if (isConstant(node) && node.value === (node.value | 0)) return i32.const(node.value);
    return i32x4.lane(i32x4.fromF64x2(this.value(node)), 0);
  }

  keepInteger(node: GraphNode): Code {
    const place = this.writer.place('i32');
    this.code.push(place.set(this.integer(node)));
    return place.get;
  }

  /** Of a store's first element. */
  address(store: Store): Code {
    const { writer } = this;
    const name = writer.addressName(store);
    if (PARAMETERS.includes(name)) return writer.builder.parameters[PARAMETERS.indexOf(name)].get;
    return i32.fromWhole(f64.load(writer.framePointer, writer.slot(name)));
  }

  /** Zeros the elements from one position up to another. */
  clear(store: Store, from: Code = i32.const(0), to: Code = this.integer(this.writer.sizeOf(store))): Code {
    if (!this.writer.unit.isLive(store)) return [];
    const first = i32.add(this.address(store), i32.shl(from, i32.const(3)));
    return control.if(i32.lt(from, to), clearing(this.writer.module)(first, i32.sub(to, from)));
  }

  /** Of the element nearest to a position; an empty store still has room for one. */
  clampedAddress(store: Store, position: GraphNode, lane: 0 | 1): Code {
    const last = this.writer.graph.sub(this.writer.sizeOf(store), this.writer.graph.one);
    if (isConstant(position) && isConstant(last)) {
      return i32.add(this.address(store), i32.const(8 * Math.max(0, Math.min(position.value, last.value))));
    }
    const clamped = store.isSafe
      ? this.value(position)
      : f64x2.pmax(this.writer.constant(0), f64x2.pmin(this.value(position), this.value(last)));
    const whole = i32x4.lane(f64x2.add(clamped, this.writer.constant(TWO_TO_52)), 2 * lane);
    return i32.add(this.address(store), i32.shl(whole, i32.const(3)));
  }

  private known(node: GraphNode): Code {
    return this.owner(node).values.get(node)!;
  }

  private owner(node: GraphNode): CodeBlock {
    if (homeOf(node) === this.loop) return this;
    if (!this.parent) throw new Error(`A '${node.op}' is used outside its loop.`);
    return this.parent.owner(node);
  }

  /** A load asks for its position only if it needs it. */
  private operandsOf(node: GraphNode): readonly GraphNode[] {
    return node.store ? [] : node.args;
  }

  private compute(node: GraphNode): void {
    const { writer } = this;
    const { op } = node;
    if (op === 'constant') return this.define(node, writer.constant(node.value));
    if (op === 'truth') return this.define(node, f64x2.eq(writer.constant(node.value), writer.constant(1)));
    if (isElementary(op)) return this.elementary(op, node);
    let code: Code;
    if (op === 'input') code = v128.loadSplat(writer.framePointer, writer.slot(node.name));
    else if (node.store) code = this.fast?.load(node, this) ?? this.gather(node.store, node.args[0]);
    else if (isSearch(op)) code = this.search(op, node.args);
    else
      code = operations[op as keyof typeof operations](
        node.args.map((arg) => this.known(arg)),
        writer.constant,
      );
    this.define(node, this.keep(code).get);
  }

  private gather(store: Store, position: GraphNode): Code {
    const first = v128.loadSplat(this.clampedAddress(store, position, 0));
    return this.lanes.length === 1 ? first : v128.loadLane(this.clampedAddress(store, position, 1), first, 1);
  }

  private search(op: SearchOp, operands: readonly GraphNode[]): Code {
    const [first, second] = this.lanes.map((lane) =>
      searchFunction(
        this.writer.module,
        op,
      )(...operands.map((operand) => f64x2.lane(this.known(operand), lane))),
    );
    return second ? f64x2.withLane(f64x2.splat(first), 1, second) : f64x2.splat(first);
  }

  private elementary(op: ElementaryName, node: GraphNode): void {
    const { graph, module, angles } = this.writer.unit;
    const { builder, temporaries } = this.writer;
    const both = (op === 'sin' || op === 'cos') && angles.has(node.args[0]);
    const name = both ? 'sincos' : op;
    const nodes = both ? [graph.op('sin', node.args[0]), graph.op('cos', node.args[0])] : [node];
    const operands = node.args.map((arg) => this.known(arg));
    if (this.fast) {
      const locals = operands.map(() => builder.local('v128'));
      const { code, results } = inlineMath(module, builder, name, locals);
      this.code.push(
        locals.map((local, i) => local.set(operands[i])),
        code,
      );
      nodes.forEach((result, i) => this.define(result, results[i].get));
      return;
    }
    // The results come off the stack, last first, and only a local can take them from there.
    const results = nodes.map((result, i) => ({
      result,
      local: temporaries.pairs[i],
      place: this.writer.place(),
    }));
    this.code.push([
      mathFunction(module, name)(...operands),
      results.toReversed().map(({ local, place }) => [local.set([]), place.set(local.get)]),
    ]);
    for (const { result, place } of results) this.define(result, place.get);
  }
}

/** (address, count), for a count above 0. `memory.fill` leaves WebAssembly, which costs more than a few stores. */
function clearing(module: ModuleBuilder): Callable {
  return module.define('clear', { parameters: ['i32', 'i32'], results: [] }, ({ parameters }) => {
    const [address, count] = parameters;
    return control.if(
      i32.gt(count.get, i32.const(16)),
      control.fill(address.get, i32.const(0), i32.shl(count.get, i32.const(3))),
      control.while(count.get, [
        f64.store(address.get, f64.const(0)),
        address.set(i32.add(address.get, i32.const(8))),
        count.set(i32.sub(count.get, i32.const(1))),
      ]),
    );
  });
}
