import { expect, it } from 'vitest';
import { Graph } from '../../src/compiler/ir/graph';
import { identityOf, itemsOf } from '../../src/compiler/ir/traverse';

/** Of the sum of max(c, x[i]), in a graph that first makes `unused` other nodes. */
function identity({ c = 2, store = {}, unused = 0 }) {
  const graph = new Graph();
  for (let i = 0; i < unused; i++) graph.constant(100 + i);
  const size = graph.input('n', true);
  const array = graph.store({ size, active: true, mode: 'set', external: 'x', ...store });
  const i = graph.counter(size, 1);
  const program = { value: graph.reduce('sum', i, graph.op('max', graph.constant(c), graph.load(array, i))) };
  return identityOf(program, itemsOf(program));
}

it('gives one program the same identity in any graph', () => {
  expect(identity({ unused: 5 })).toBe(identity({}));
});

it('tells apart every constant, and every field of a store', () => {
  const identities = [
    ...[2, 0, -0, Infinity, -Infinity].map((c) => identity({ c })),
    ...[{ isSafe: true }, { dispensable: true }, { external: 'v' }].map((store) => identity({ store })),
  ];
  expect(new Set(identities).size).toBe(identities.length);
});
