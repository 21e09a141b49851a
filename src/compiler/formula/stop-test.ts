import type { StopTest } from '../../language/model';
import { SourceError } from '../../language/source-error';
import type { Vector } from '../wasm/arena';
import { isTrue } from './emit';
import { Graph, inOrder, type Node } from './graph';
import { Lowering } from './lower';
import { cachedByVariant, Routine } from './routine';
import type { StopRule } from './types';

const INPUTS = {
  vectors: ['x', 'x_prev', 'g', 'g0'],
  scalars: ['f', 'f_prev', 'k', 'n', 'g·g', 'g max'],
  stored: ['f0', 'g0·g0', 'g0 max'],
};

/** The result holds no arena or n, so it can be kept for every run. Norms of g and g0 cost no pass over memory. */
export function compileStopTest(test: StopTest): StopRule {
  const compiledFor = cachedByVariant((sign: 1 | -1, n?: number) => compile(test, sign, n));
  return {
    instantiate(arena, n, sign) {
      const { routine, readsG0 } = compiledFor(sign, n);
      const { run, block } = routine.bind(arena, n);
      const g0 = readsG0 ? arena.allocate(n) : (0 as Vector);
      let hasStarted = false;
      return ({ x, xPrev, g, f, fPrev, k, gg, gMax }) => {
        if (!hasStarted) {
          arena.doubles.set([f, gg, gMax], block / 8);
          if (readsG0) arena.view(g0, n).set(arena.view(g, n));
          hasStarted = true;
        }
        return run(block, n, x, xPrev, g, g0, f, fPrev, k, n, gg, gMax) !== 0;
      };
    },
  };
}

function compile(test: StopTest, sign: 1 | -1, n?: number): { routine: Routine; readsG0: boolean } {
  const graph = new Graph();
  const signed = (node: Node): Node => (sign > 0 ? node : graph.arithmetic('neg', node));
  const names = new Map([
    ['x', graph.vector('x')],
    ['s', graph.arithmetic('sub', graph.vector('x'), graph.vector('x_prev'))],
    ['k', graph.scalar('k')],
    ['n', n === undefined ? graph.scalar('n') : graph.constant(n)],
  ]);
  for (const name of ['f', 'f_prev', 'f0']) names.set(name, signed(graph.scalar(name)));
  for (const name of ['g', 'g0']) {
    const gradient = graph.vector(name);
    graph.provide(graph.dot(gradient, gradient), `${name}·${name}`);
    graph.provide(graph.maxAbs(gradient), `${name} max`);
    names.set(name, signed(gradient));
  }

  const written = new Lowering(graph, test.definitions, names).lower(test.condition);
  const fPrev = graph.scalar('f_prev');
  const hasStepped = graph.compare('==', fPrev, fPrev);
  const isKnown = graph.select(hasStepped, graph.constant(1), knownWithoutStep(graph, written));
  const condition = graph.select(isKnown, written, graph.constant(0));
  const nodes = inOrder([condition]);
  if (nodes.some((node) => node.kind === 'hessian'))
    throw new SourceError('A stop test cannot use hessian, which costs an evaluation.', test.condition.span);
  const routine = new Routine(INPUTS, [condition], new Map(), (emitter) => isTrue(emitter.scalar(condition)));
  return { routine, readsG0: nodes.includes(graph.vector('g0')) };
}

/** At the start there is no s or f_prev, so a test holds there only if it would whatever they were. */
function knownWithoutStep(graph: Graph, root: Node): Node {
  const [no, yes] = [graph.constant(0), graph.constant(1)];
  const both = (a: Node, b: Node): Node => graph.select(a, b, no);
  const known = new Map([graph.scalar('f_prev'), graph.vector('x_prev')].map((node) => [node, no]));
  for (const node of inOrder([root])) {
    const parts = node.operands.map((operand) => known.get(operand) as Node);
    if (node.kind === 'select' && !node.isVector) {
      const [condition, whenTrue, whenFalse] = node.operands;
      const branchesAgree = both(both(parts[1], parts[2]), graph.compare('==', whenTrue, whenFalse));
      known.set(node, graph.select(parts[0], graph.select(condition, parts[1], parts[2]), branchesAgree));
    } else if (!known.has(node)) known.set(node, parts.reduce(both, yes));
  }
  return known.get(root) as Node;
}
