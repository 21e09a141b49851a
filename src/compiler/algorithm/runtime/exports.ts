/**
 * The runtime as a module of its own, for the host to call. A solver in TypeScript thus counts, keeps its best point
 * and meets its limits by the same code as a compiled method.
 */
import { compiledOnce } from '../../../wasm/cache';
import { FunctionBuilder, ModuleBuilder } from '../../../wasm/module';
import { once } from '../../execute/once';
import { procedure } from '../emit/function';
import { allocate, free } from '../emit/heap';
import { ADDRESSES } from '../emit/layout';
import { load } from './frame';
import {
  chargeEvaluation,
  chargeProducts,
  countWork,
  evaluateAt,
  gradientOf,
  keepIfBest,
  positionOf,
  recordLow,
} from './objective';
import { defineNewPoint, setItem } from './points';
import { haltIfIdle, haltIfStuck, markRestart, recordMove } from './progress';

/** Vectors and points are the addresses of their headers. A call borrows its operands, and may set the slot `ending`. */
export interface Runtime {
  allocate(length: number): number;
  free(block: number): void;
  /** It takes over the reference to x. */
  newPoint(x: number, f: number): number;
  /** The point at x, without its gradient and with it. */
  value(x: number): number;
  evaluate(x: number): number;
  /** Computes the x and the gradient of a point, if it lacks them. */
  complete(point: number): void;
  /** For a point that the host has evaluated, which costs nothing. */
  keepIfBest(point: number, f: number): void;
  recordLow(f: number): void;
  chargeEvaluation(): void;
  chargeProducts(count: number): void;
  countRestart(): void;
  recordMove(x: number, f: number, gradientNorm: number, stepLength: number): void;
  haltIfStuck(gradientNorm: number): void;
  haltIfIdle(f: number, gradientNorm: number, wasSearched: number): void;
}

export const compileRuntime = once(() => compiledOnce('runtime', defineRuntime).module);

function defineRuntime(): { module: ModuleBuilder } {
  const effect = 'halts';
  const procedures = [
    ...['value', 'evaluate'].map((name) =>
      procedure({ name, result: 'object', effect }, ['vector'], (writer, x) =>
        evaluateAt(writer, x, name === 'evaluate' ? 'gradient' : 'value'),
      ),
    ),
    procedure({ name: 'complete', effect }, ['object'], (writer, point) => {
      setItem(writer, point, 'x', positionOf(writer, point));
      setItem(writer, point, 'g', gradientOf(writer, point));
    }),
    procedure({ name: 'keepIfBest', effect }, ['object', 'number'], keepIfBest),
    procedure({ name: 'recordLow', effect }, ['number'], recordLow),
    procedure({ name: 'chargeEvaluation', effect }, [], chargeEvaluation),
    procedure({ name: 'chargeProducts', effect }, ['number'], chargeProducts),
    procedure({ name: 'countRestart', effect }, [], (writer) => markRestart(writer, 'restarts')),
    procedure({ name: 'haltIfStuck', effect }, ['number'], (writer, gradientNorm) => {
      haltIfStuck(writer, gradientNorm);
      // Each move counts, since the host takes the rows of the trace when it reads the clock.
      writer.if(load(writer, 'k'), () => countWork(writer));
    }),
    procedure({ name: 'haltIfIdle', effect }, ['number', 'number', 'number'], haltIfIdle),
    recordMove,
  ];
  const exports = ['allocate', 'free', 'newPoint', ...procedures.map(({ name }) => name)];
  const module = new ModuleBuilder({ addresses: ADDRESSES, exports });
  // Writing a call of a procedure defines it in the module.
  for (const { emit } of procedures) emit({ module, builder: new FunctionBuilder([]) });
  for (const define of [allocate, free, defineNewPoint]) define(module);
  return { module };
}
