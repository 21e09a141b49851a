import type { Arguments, Method } from '../../language/model';
import { dot } from '../kernel/term';
import { control, f64, i32 } from '../wasm/instructions';
import { isTrue } from './emit';
import { Graph, type Node } from './graph';
import { hessianGuards } from './guards';
import { Lowering } from './lower';
import { cachedByVariant, Routine } from './routine';
import type { CompiledMethod } from './types';

const VECTORS = ['x', 'x_prev', 'g', 'g_prev', 'd'];
const SCALARS = ['f', 'f_prev', 'alpha', 'k', 'since_restart', 'n'];
const PRODUCTS = ['g·g', 'g_prev·g_prev', 'g·g_prev', 'd·g', 'd·g_prev', 'd·d'];
/** The block starts with these, and the method's arguments follow. */
const RESULTS = ['new g·d', 'new d·d'];

interface Constants {
  n: number;
  arguments: Arguments;
}

/** The result holds no arena, n or arguments, so it can be kept for every run of the method. */
export function compileMethod(method: Method): CompiledMethod {
  const routineFor = cachedByVariant((restartsItself: boolean, constants?: Constants) =>
    compile(method, restartsItself, constants),
  );
  return {
    instantiate({ arena, n, arguments: values, restartsItself, hessianProduct }) {
      const routine = routineFor(restartsItself, { n, arguments: values });
      const { run, host, block } = routine.bind(arena, n);
      const first = block / 8;
      method.parameters.forEach(({ name }, i) => (arena.doubles[first + RESULTS.length + i] = values[name]));
      return {
        passes: routine.passes,
        next(state) {
          const { x, xPrev, g, gPrev, d, f, fPrev, alpha, k, sinceRestart } = state;
          const { gg, gPrevGPrev, gDotGPrev, dg, dgPrev, dd, gMax } = state;
          host.hessian = hessianProduct;
          // prettier-ignore
          const restarts = run(
            block, n, x, xPrev, g, gPrev, d, f, fPrev, alpha, k, sinceRestart, n,
            gg, gPrevGPrev, gDotGPrev, dg, dgPrev, dd, gMax,
          );
          if (restarts) return true;
          state.report(arena.doubles[first], arena.doubles[first + 1]);
          return false;
        },
      };
    },
  };
}

function compile(method: Method, restartsItself: boolean, constants?: Constants): Routine {
  const graph = new Graph();
  const [g, d] = [graph.vector('g'), graph.vector('d')];
  const names = iterationNames(graph);
  if (constants) names.set('n', graph.constant(constants.n));
  const parameters = method.parameters.map(({ name }) => {
    const input = `argument ${name}`;
    names.set(name, constants ? graph.constant(constants.arguments[name]) : graph.scalar(input));
    return input;
  });

  const lowering = new Lowering(graph, method.definitions, names);
  const restart =
    restartsItself && method.restartWhen ? lowering.lower(method.restartWhen) : graph.constant(0);
  const alwaysRestarts = restart.kind === 'constant' && restart.value !== 0;
  const rule = alwaysRestarts ? g : lowering.lower(method.rule.value);
  const direction =
    method.rule.kind === 'beta' ? graph.arithmetic('sub', graph.arithmetic('mul', rule, d), g) : rule;
  const guards = hessianGuards(graph, graph.arithmetic('add', restart, graph.select(restart, g, direction)));

  const inputs = {
    vectors: VECTORS,
    scalars: [...SCALARS, ...PRODUCTS, 'g max'],
    stored: [...RESULTS, ...parameters],
  };
  return new Routine(inputs, [restart, direction, g], guards, (emitter, input, block) => {
    const restarts = isTrue(emitter.scalar(restart));
    emitter.code.push(control.if(restarts, control.return(i32.const(1))));
    const value = emitter.vector(direction);
    const address = emitter.keep('i32', input('d'));
    const results = emitter.pass([{ address, value }], [dot(value, emitter.vector(g)), dot(value, value)]);
    return [results.map((result, i) => f64.store(block, result, 8 * i)), i32.const(0)];
  });
}

function iterationNames(graph: Graph): Map<string, Node> {
  for (const product of PRODUCTS) {
    const [left, right] = product.split('·').map((name) => graph.vector(name));
    graph.provide(graph.dot(left, right), product);
  }
  graph.provide(graph.maxAbs(graph.vector('g')), 'g max');
  // s and y are never stored: a pass subtracts as it reads.
  return new Map([
    ...VECTORS.map((name) => [name, graph.vector(name)] as const),
    ...SCALARS.map((name) => [name, graph.scalar(name)] as const),
    ['s', graph.arithmetic('sub', graph.vector('x'), graph.vector('x_prev'))],
    ['y', graph.arithmetic('sub', graph.vector('g'), graph.vector('g_prev'))],
  ]);
}
