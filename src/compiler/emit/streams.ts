import { fromLinear, linearForm } from '../ir/linear';
import { countOf, type GraphNode, type Store } from '../ir/node';
import { type Code, control, f64x2, i32, v128 } from '../../wasm/instructions';
import type { FastAccess, CodeBlock } from './block';
import type { StorageLocation } from './writer';

/** Larger steps and offsets are not worth a stream, and could overflow an address. */
const MAX_REACH = 2 ** 20;

/** The accesses to `store[base + stride·k + offset]`, for a few constant offsets, through one pointer. */
export class Stream {
  readonly loaded = new Set<number>();
  first = Infinity;
  last = -Infinity;

  constructor(
    readonly store: Store,
    readonly base: GraphNode,
    readonly stride: number,
    readonly width: 1 | 2,
    /** At the lowest element that one pass through the body touches. */
    readonly pointer: StorageLocation,
  ) {}

  /** The position that the pointer is at, less `base + stride·k`. */
  get lowest(): number {
    return this.first + Math.min(0, this.stride * (this.width - 1));
  }

  /** In bytes from the pointer. */
  distance(offset: number, lane: number): number {
    return 8 * (offset + lane * this.stride - this.lowest);
  }

  /** The elements at `offset` and the next, for one lane. */
  block(offset: number, lane: number): Code {
    return v128.load(this.pointer.get, this.distance(offset, lane));
  }
}

export interface Access {
  stream: Stream;
  offset: number;
}

/** The streams of one loop. Over the turns in which all stay inside their stores, no access needs clamping. */
export class Streams implements FastAccess {
  private readonly streams = new Map<string, Stream>();
  private readonly loads = new Map<GraphNode, Access>();
  private readonly blocks = new Map<string, Code>();

  constructor(
    private readonly outer: CodeBlock,
    private readonly loop: GraphNode,
    readonly width: 1 | 2,
    loads: readonly GraphNode[],
  ) {
    for (const load of loads) {
      const access = this.access(load.store!, load.args[0]);
      if (!access) continue;
      access.stream.loaded.add(access.offset);
      this.loads.set(load, access);
    }
  }

  /** Undefined unless the position moves in step with the loop. Ask for every access before any code. */
  access(store: Store, position: GraphNode): Access | undefined {
    const { writer } = this.outer;
    const { constant, terms } = linearForm(position);
    const stride = terms.get(this.loop) ?? 0;
    terms.delete(this.loop);
    if (stride === 0 || Math.abs(stride) > MAX_REACH) return undefined;
    if ([...terms.keys()].some((term) => term.loops.includes(this.loop))) return undefined;
    const offset = Math.abs(constant) > MAX_REACH ? 0 : constant;
    const base = fromLinear(writer.graph, { constant: constant - offset, terms });
    const key = `${store.id} ${base.id} ${stride}`;
    const stream = this.streams.get(key) ?? new Stream(store, base, stride, this.width, writer.place('i32'));
    this.streams.set(key, stream);
    stream.first = Math.min(stream.first, offset);
    stream.last = Math.max(stream.last, offset);
    return { stream, offset };
  }

  /** The first turn that is safe, and the first after that which is not. */
  safeTurns(): [GraphNode, GraphNode] {
    const { writer } = this.outer;
    const { graph } = writer;
    let [from, to] = [graph.zero, countOf(this.loop)];
    for (const { store, base, stride, first, last } of this.streams.values()) {
      if (store.isSafe) continue;
      const below = graph.sub(graph.constant(-first), base);
      const above = graph.sub(graph.sub(writer.sizeOf(store), graph.constant(last + 1)), base);
      const [start, end] = (stride > 0 ? [below, above] : [above, below]).map((room) =>
        graph.div(room, graph.constant(stride)),
      );
      from = graph.op('max', from, graph.op('ceil', start));
      to = graph.op('min', to, graph.add(graph.op('floor', end), graph.one));
    }
    return [from, to];
  }

  /** `base + stride·turn + offset` */
  positionAt({ base, stride }: Stream, turn: Code, offset: number): Code {
    return i32.add(i32.add(this.outer.integer(base), i32.const(offset)), i32.mul(turn, i32.const(stride)));
  }

  /** Runs `body` for the turns from `from` up to `end`, which are at least `width`, moving the pointers along. */
  repeat(from: Code, end: Code, body: Code): Code {
    const { outer, width } = this;
    const moving = [...this.streams.values()].map((stream) => ({
      place: stream.pointer,
      step: 8 * stream.stride,
      start: i32.add(
        outer.address(stream.store),
        i32.shl(this.positionAt(stream, from, stream.lowest), i32.const(3)),
      ),
    }));
    if (moving.length === 0) moving.push({ place: outer.writer.place('i32'), step: 1, start: from });
    const [leader] = moving;
    const limit = outer.writer.place('i32');
    return [
      moving.map(({ place, start }) => place.set(start)),
      limit.set(i32.add(leader.place.get, i32.mul(i32.sub(end, from), i32.const(leader.step)))),
      control.loop([
        body,
        moving.map(({ place, step }) => place.set(i32.add(place.get, i32.const(step * width)))),
        control.branchIf(0, i32.ne(leader.place.get, limit.get)),
      ]),
    ];
  }

  load(node: GraphNode, block: CodeBlock): Code | undefined {
    const access = this.loads.get(node);
    if (!access) return undefined;
    const { stream, offset } = access;
    const { pointer, stride } = stream;
    const first = v128.loadSplat(pointer.get, stream.distance(offset, 0));
    if (this.width === 1) return first;
    if (stride === 1) return stream.block(offset, 0);
    if (stride === -1) return swapped(block.keep(stream.block(offset, 1)).get);
    // Neighbours such as x[2i−1] and x[2i] come from the same two loads.
    const side = ((offset - stream.first) % 2) as 0 | 1;
    if (!stream.loaded.has(offset + 1 - 2 * side))
      return v128.loadLane(pointer.get, first, 1, stream.distance(offset, 1));
    const [a, b] = [0, 1].map((lane) => {
      const key = `${pointer.get} ${offset - side} ${lane}`;
      if (!this.blocks.has(key)) this.blocks.set(key, block.keep(stream.block(offset - side, lane)).get);
      return this.blocks.get(key)!;
    });
    return f64x2.shuffle(a, b, side, 2 + side);
  }
}

export function swapped(pair: Code): Code {
  return f64x2.shuffle(pair, pair, 1, 0);
}
