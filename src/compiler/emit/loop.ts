import type { Node, Store } from '../ir/node';
import { type Code, f64x2 } from '../wasm/instructions';
import { writeLane } from './scatter';
import type { Effect, Pass } from './schedule';
import type { Scope } from './scope';
import type { Place } from './writer';

/** What the two bodies of a loop share. */
export interface Loop extends Pass {
  loop: Node;
  outer: Scope;
  turn: Place;
  /** Of each reduction, and of each running store. */
  results: Map<Node, Place>;
  totals: Map<Store, Place>;
}

export function combine({ op }: Node, total: Code, term: Code): Code {
  if (op === 'maximum') return f64x2.pmax(total, term);
  return op === 'sum' ? f64x2.add(total, term) : f64x2.mul(total, term);
}

export function identity(scope: Scope, { op }: Node): Code {
  return scope.writer.constant(op === 'product' ? 1 : 0);
}

export function bodiesOf({ reductions }: Pass): Node[] {
  return reductions.map(({ args }) => args[1]);
}

export function reduceInto(scope: Scope, results: Map<Node, Place>): void {
  for (const [node, result] of results) {
    const term = scope.value(node.args[1]);
    scope.code.push(result.set(combine(node, result.get, term)));
  }
}

/** What an effect writes: for a running store, the total so far. */
export function valueOf(scope: Scope, { store, value }: Effect, totals?: Map<Store, Place>): Code {
  const term = scope.value(value);
  const total = totals?.get(store);
  if (!total) return term;
  const terms =
    scope.lanes.length === 1 ? term : f64x2.add(term, f64x2.shuffle(scope.writer.constant(0), term, 0, 2));
  const sums = scope.keep(f64x2.add(total.get, terms)).get;
  scope.code.push(total.set(f64x2.shuffle(sums, sums, 1, 1)));
  return sums;
}

export function writeClamped(scope: Scope, { store, position }: Effect, value: Code): void {
  const { address } = scope.writer.temporaries;
  for (const lane of scope.lanes) {
    scope.code.push([
      address.set(scope.clampedAddress(store, position, lane)),
      writeLane(store.mode, address.get, value, lane),
    ]);
  }
}
