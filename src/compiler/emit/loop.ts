import { MAX_TERMS } from '../../language/interpreter';
import { countOf, homeOf, isReduction, type Node, type Store } from '../ir/node';
import { nodesOf, postorder } from '../ir/traverse';
import { type Code, control, f64, f64x2, i32 } from '../wasm/instructions';
import type { Local } from '../wasm/module';
import { type Bracket, gatherStencil, writeLane, writeStream } from './scatter';
import { type Effect, type Pass, schedule } from './schedule';
import { Scope } from './scope';
import { type Access, type Stream, Streams, swapped } from './streams';
import type { Place } from './writer';

const combine = { sum: f64x2.add, product: f64x2.mul, maximum: f64x2.pmax };
type Combine = keyof typeof combine;

/** Emits the effects, and the reductions that they and `values` need. */
export function emitWork(
  scope: Scope,
  effects: readonly Effect[],
  values: readonly Node[],
  totals?: Map<Store, Place>,
): void {
  for (const pass of schedule(effects, values, scope.loop, (node) => scope.has(node))) {
    if (pass.loop) new LoopEmitter(scope, pass.loop, pass).emit();
    else for (const effect of pass.effects) writeClamped(scope, effect, valueOf(scope, effect, totals));
  }
}

function writeClamped(scope: Scope, { store, position }: Effect, value: Code): void {
  for (const lane of scope.lanes) {
    const address = scope.writer.addressLocal;
    const code = [
      address.set(scope.clampedAddress(store, position, lane)),
      writeLane(store.mode, address.get, value, lane),
    ];
    scope.code.push(code);
  }
}

/** For a running store, the total so far. */
function valueOf(scope: Scope, { store, value }: Effect, totals?: Map<Store, Place>): Code {
  const term = scope.value(value);
  const total = totals?.get(store);
  if (!total) return term;
  const terms =
    scope.lanes.length === 1 ? term : f64x2.add(term, f64x2.shuffle(scope.writer.constant(0), term, 0, 2));
  const sums = scope.keep(f64x2.add(total.get, terms)).get;
  scope.code.push(total.set(f64x2.shuffle(sums, sums, 1, 1)));
  return sums;
}

/**
 * A loop has two bodies. The fast one takes two turns at a time through streams. The careful one takes
 * the turns that are left, such as an odd last one or an edge where a branch hides `x[i-1]`.
 */
class LoopEmitter {
  private readonly turn: Local;
  private readonly results: Map<Node, Place>;
  private readonly totals: Map<Store, Place>;

  constructor(
    private readonly outer: Scope,
    private readonly loop: Node,
    private readonly pass: Pass,
  ) {
    this.turn = outer.writer.integer();
    this.results = new Map(pass.reductions.map((node) => [node, outer.keep(this.identity(node))]));
    const running = pass.effects.filter(({ store }) => store.mode === 'running');
    this.totals = new Map(running.map(({ store }) => [store, outer.keep(outer.writer.constant(0))]));
  }

  emit(): void {
    const { outer, turn } = this;
    const { graph } = outer.writer;
    const terms = countOf(this.loop);
    // A range that is not valid has been reported, unless it lies in a branch that is not taken.
    const count = this.keepInteger(
      graph.select(graph.op('le', terms, graph.constant(MAX_TERMS)), terms, graph.zero),
    );
    const careful = [this.carefulBody(), turn.set(i32.add(turn.get, i32.const(1)))];
    const fast = this.fastLoop();
    const body = fast ? control.if(fast.applies, fast.code, careful) : careful;
    outer.code.push(turn.set(i32.const(0)), control.while(i32.lt(turn.get, count), body));
    for (const [node, result] of this.results) outer.define(node, result.get);
  }

  private keepInteger(node: Node): Code {
    const local = this.outer.writer.integer();
    const value = this.outer.integer(node);
    this.outer.code.push(local.set(value));
    return local.get;
  }

  private identity({ op }: Node): Code {
    return this.outer.writer.constant(op === 'product' ? 1 : 0);
  }

  private get bodies(): Node[] {
    return this.pass.reductions.map(({ args }) => args[1]);
  }

  private reduceInto(scope: Scope, results: Map<Node, Place>): void {
    for (const [{ op, args }, result] of results) {
      const term = scope.value(args[1]);
      scope.code.push(result.set(combine[op as Combine](result.get, term)));
    }
  }

  private carefulBody(): Code {
    const scope = new Scope(this.outer.writer, this.outer, this.loop);
    scope.define(this.loop, scope.keep(f64x2.splat(f64.fromI32(this.turn.get))).get);
    emitWork(scope, this.pass.effects, this.bodies, this.totals);
    this.reduceInto(scope, this.results);
    return scope.code;
  }

  /** Only an innermost loop has one. */
  private fastLoop(): { applies: Code; code: Code } | undefined {
    const { outer, loop, turn } = this;
    const { writer } = outer;
    const { effects } = this.pass;
    const inside = (node: Node): boolean => homeOf(node) === loop && node !== loop;
    const nodes = postorder([...this.bodies, ...effects.flatMap(nodesOf)], (node) =>
      inside(node) ? node.args : [],
    ).filter(inside);
    if (
      effects.some(({ loops }) => loops.length > 0) ||
      nodes.some(isReduction) ||
      !writer.claim(nodes.length)
    )
      return undefined;

    const loads = nodes.filter(({ store }) => store);
    const recurrent = loads.some((load) => effects.some(({ store }) => store === load.store));
    const width = recurrent ? 1 : 2;
    const streams = new Streams(outer, loop, width, loads);
    const accesses = effects.map(({ store, position }) => streams.access(store, position));
    const [from, to] = streams.safeTurns().map((node) => this.keepInteger(node));

    const scope = new Scope(writer, outer, loop, streams);
    const counters = writer.place();
    scope.define(loop, counters.get);
    const bracket: Bracket = { before: [], after: [] };
    const partials = width === 1 ? this.results : this.partialResults(bracket);
    this.reduceInto(scope, partials);
    this.writeAll(scope, accesses, bracket);

    const fits = i32.le(i32.add(turn.get, i32.const(width)), to);
    const code = [
      counters.set(f64x2.add(f64x2.splat(f64.fromI32(turn.get)), f64x2.const(0, width - 1))),
      [streams.start(turn.get), bracket.before],
      control.while(fits, [
        [scope.code, streams.advance()],
        counters.set(f64x2.add(counters.get, writer.constant(width))),
        turn.set(i32.add(turn.get, i32.const(width))),
      ]),
      bracket.after,
    ];
    return { applies: i32.and(i32.eq(turn.get, from), fits), code };
  }

  /** Each lane reduces its own turns. */
  private partialResults({ before, after }: Bracket): Map<Node, Place> {
    const partials = new Map<Node, Place>();
    for (const [node, result] of this.results) {
      const partial = this.outer.writer.place();
      const join = combine[node.op as Combine];
      before.push(partial.set(this.identity(node)));
      after.push(result.set(join(result.get, join(partial.get, swapped(partial.get)))));
      partials.set(node, partial);
    }
    return partials;
  }

  private writeAll(scope: Scope, accesses: readonly (Access | undefined)[], bracket: Bracket): void {
    const { effects } = this.pass;
    // Every load comes before any write.
    const values = effects.map((effect) => valueOf(scope, effect, this.totals));
    const byStream = new Map<Stream, Map<number, Code>>();
    accesses.forEach((access, i) => {
      if (!access) return writeClamped(scope, effects[i], values[i]);
      const offsets = byStream.get(access.stream) ?? new Map<number, Code>();
      const known = offsets.get(access.offset);
      offsets.set(
        access.offset,
        known === undefined ? values[i] : scope.keep(f64x2.add(known, values[i])).get,
      );
      byStream.set(access.stream, offsets);
    });
    for (const [stream, offsets] of byStream) {
      const { mode } = stream.store;
      const gathers = mode === 'add' && stream.width === 2;
      writeStream(scope, stream, gathers ? gatherStencil(scope, stream, offsets, bracket) : offsets, mode);
    }
  }
}
