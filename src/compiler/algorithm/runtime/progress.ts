/** What the engine does at each move: it counts, records the trace and tests for the end. */
import { procedure } from '../emit/function';
import { Row } from '../emit/layout';
import {
  abs,
  add,
  and,
  eq,
  type IrExpression,
  isFinite,
  le,
  lt,
  min,
  mul,
  not,
  type Operand,
  or,
  select,
  sub,
} from '../ir/expression';
import type { InstructionWriter } from '../ir/writer';
import { haltIf, increase, load, store, storeInRow } from './frame';
import { element } from './items';
import { countWork } from './objective';

/** Passes in a row without a move. */
export const MAX_REJECTED = 100;
/** Powell (1977): successive gradients that are this far from orthogonal call for a restart. */
export const POWELL_RATIO = 0.2;

/** (x, f, gradient norm, step length) */
export const recordMove = procedure(
  { name: 'recordMove', effect: 'halts' },
  ['vector', 'number', 'number', 'number'],
  (writer, x, f, gradientNorm, stepLength) => {
    const hasGradient = or(isFinite(gradientNorm), eq(load(writer, 'gradientCost'), 0));
    haltIf(writer, not(and(isFinite(f), hasGradient)), 'not_finite');
    increase(writer, 'sinceRestart');
    increase(writer, 'row', load(writer, 'rowBytes'));
    const k = increase(writer, 'k');
    const [evaluations, restart] = [load(writer, 'evaluations'), load(writer, 'hasRestarted')];
    for (const [name, value] of Object.entries({ k, evaluations, f, gradientNorm, stepLength, restart }))
      storeInRow(writer, Row[name as keyof typeof Row], value);
    store(writer, 'hasRestarted', 0);
    writer.if(eq(load(writer, 'n'), 2), () => {
      for (const i of [0, 1]) storeInRow(writer, Row.x1 + i, writer.call(element, x, i + 1, 0));
    });
  },
);

/** Counts a restart or a fallback, and marks the next row of the trace. */
export function markRestart(writer: InstructionWriter, count: 'restarts' | 'fallbacks'): void {
  increase(writer, count);
  store(writer, 'sinceRestart', 0);
  store(writer, 'hasRestarted', 1);
}

/** Ends the run if no step can leave the iterate, or at the limit on iterations. */
export function haltIfStuck(writer: InstructionWriter, gradientNorm: IrExpression): void {
  haltIf(writer, eq(gradientNorm, 0), 'zero_gradient');
  haltIf(writer, lt(load(writer, 'iterationLimit'), add(load(writer, 'k'), 1)), 'iteration_limit');
}

/**
 * A search that tolerates rounding can go on succeeding when nothing is gained. A method that moves by itself may
 * swing for long without a new low, and is idle only while f stands still.
 */
export function haltIfIdle(
  writer: InstructionWriter,
  f: IrExpression,
  gradientNorm: IrExpression,
  wasSearched: Operand,
): void {
  const [lowestF, lowestGradient] = [load(writer, 'lowestF'), load(writer, 'lowestGradient')];
  const isNewLow = or(lt(f, lowestF), lt(gradientNorm, lowestGradient));
  const isIdle = and(not(isNewLow), or(wasSearched, le(abs(sub(f, lowestF)), mul(1e-14, abs(f)))));
  const idleMoves = writer.keep(select(isIdle, add(load(writer, 'idleMoves'), 1), 0));
  store(writer, 'idleMoves', idleMoves);
  store(writer, 'lowestF', min(lowestF, f));
  store(writer, 'lowestGradient', min(lowestGradient, gradientNorm));
  haltIf(writer, le(load(writer, 'idleLimit'), idleMoves), 'no_progress');
}

/** (the stop test holds, f, gradient norm, a search found the point) */
export const testForEnd = procedure(
  { name: 'test for end', effect: 'halts' },
  ['number', 'number', 'number', 'number'],
  (writer, holds, f, gradientNorm, wasSearched) => {
    haltIf(writer, holds, 'converged');
    haltIfStuck(writer, gradientNorm);
    haltIfIdle(writer, f, gradientNorm, wasSearched);
    countWork(writer);
  },
);
