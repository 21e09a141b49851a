/** The counted calls of the objective, and what else a point can be asked for. */
import { cached } from '../../../data/cached';
import { type Code, i32 } from '../../../wasm/instructions';
import { procedure } from '../emit/function';
import { Frame, frameOf, Header, LOW_SPACING, type PointItem } from '../emit/layout';
import {
  abs,
  add,
  and,
  eq,
  type IrExpression,
  isFinite,
  isNaN,
  le,
  lt,
  max,
  min,
  mul,
  not,
  type Operand,
  or,
  type Register,
  select,
  sub,
} from '../ir/expression';
import type { Primitive } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import {
  demand,
  haltIf,
  hostFunction,
  increase,
  load,
  loadReference,
  store,
  storeInRow,
  storeReference,
} from './frame';
import * as items from './items';
import { itemOf, newPoint, onDemand, setItem } from './points';

const STEP_ROUNDING = 8 * Number.EPSILON;

/** The objective's own function, at x. The gradient, if it gives one, goes to the second operand. */
function objective(name: 'value' | 'evaluate'): Primitive {
  const emit: Primitive['emit'] = ({ module }, x, gradient = x): Code => {
    const data = (block: Code): Code => i32.add(block, i32.const(Header.data));
    const call = module.import(name, { parameters: ['i32', 'i32', 'i32', 'i32'], results: ['f64'] });
    return call(i32.load(frameOf(module), Frame.objectiveFrame), data(x), i32.const(0), data(gradient));
  };
  return { name, result: 'number', effect: 'halts', emit };
}

const checkClock = hostFunction('checkClock', [], 'halts');

/** Counts down to the next look at the clock, at which the host also takes the trace's rows. */
export function countWork(writer: InstructionWriter): void {
  writer.if(le(increase(writer, 'untilCheck', -1), 0), () => writer.call(checkClock));
}

/** Raises the count to take in evaluations that are about to be made, unless the run must end first. */
export function chargeUpTo(writer: InstructionWriter, evaluations: IrExpression): void {
  const total = writer.keep(evaluations);
  haltIf(writer, lt(load(writer, 'evaluationLimit'), total), 'evaluation_limit');
  countWork(writer);
  store(writer, 'evaluations', total);
}

function charge(writer: InstructionWriter, count: Operand = 1): void {
  chargeUpTo(writer, add(load(writer, 'evaluations'), count));
}

/** A product of a Hessian or Jacobian with a vector counts as an evaluation too. */
export function chargeProducts(writer: InstructionWriter, count: Operand): void {
  charge(writer, count);
  increase(writer, 'products', count);
}

/** For a value and a gradient that the host computes. */
export function chargeEvaluation(writer: InstructionWriter): void {
  charge(writer);
  increase(writer, 'gradients');
}

function evaluateWithGradient(writer: InstructionWriter, x: IrExpression): [f: Register, g: Register] {
  const g = writer.call(items.newVector, writer.call(items.length, x));
  increase(writer, 'gradients', load(writer, 'gradientCost'));
  return [writer.call(objective('evaluate'), x, g), g];
}

export function demandUnknowns(
  writer: InstructionWriter,
  v: IrExpression,
  count: Register = load(writer, 'n'),
): void {
  const given = writer.call(items.length, v);
  demand(writer, eq(count, given), 'lengths', count, given);
}

/** Adds a record low of f to the list, or overwrites the last if that was only a few evaluations before. */
export function recordLow(writer: InstructionWriter, f: IrExpression): void {
  const evaluations = load(writer, 'evaluations');
  writer.if(lt(load(writer, 'lowUntil'), evaluations), () => {
    increase(writer, 'low', 16);
    store(writer, 'lowUntil', mul(LOW_SPACING, evaluations));
  });
  storeInRow(writer, 0, evaluations, 'low');
  storeInRow(writer, 1, f, 'low');
}

export function keepIfBest(writer: InstructionWriter, point: IrExpression, f: IrExpression): void {
  writer.if(and(lt(f, load(writer, 'bestF')), isFinite(f)), () => {
    store(writer, 'bestF', f);
    storeReference(writer, 'best', point);
    recordLow(writer, f);
    haltIf(writer, lt(f, load(writer, 'bottom')), 'unbounded');
  });
}

const smoothValue = hostFunction('smoothValue', ['vector'], 'writes', 'number');
const smoothEvaluate = hostFunction('smoothEvaluate', ['vector', 'vector'], 'writes', 'number');
export const penaltyValue = hostFunction('penalty', ['vector'], 'writes', 'number');

function evaluateSmooth(writer: InstructionWriter, x: IrExpression): [f: Register, g: Register] {
  const g = writer.call(items.newVector, load(writer, 'n'));
  increase(writer, 'gradients', load(writer, 'gradientCost'));
  return [writer.call(smoothEvaluate, x, g), g];
}

function residualsAt(writer: InstructionWriter, x: IrExpression): Register {
  const residuals = writer.call(items.newVector, load(writer, 'residualCount'));
  writer.call(hostFunction('residuals', ['vector', 'vector'], 'writes'), x, residuals);
  return residuals;
}

type Items = { f: IrExpression } & Partial<Record<keyof typeof PointItem, IrExpression>>;

const withPenalty = (writer: InstructionWriter, x: IrExpression, smoothF: Register): Items => ({
  f: add(smoothF, writer.call(penaltyValue, x)),
  smoothF,
});

/** What an evaluation computes at once. The point computes the rest when asked, and all cost the same. */
const COMPUTED = {
  value: (writer, x) => ({ f: writer.call(objective('value'), x) }),
  gradient(writer, x) {
    const [f, g] = evaluateWithGradient(writer, x);
    return { f, g };
  },
  smoothValue: (writer, x) => withPenalty(writer, x, writer.call(smoothValue, x)),
  smoothGradient(writer, x) {
    const [f, smoothG] = evaluateSmooth(writer, x);
    return { ...withPenalty(writer, x, f), smoothG };
  },
  equations(writer, x) {
    const residuals = residualsAt(writer, x);
    return { f: writer.dot(residuals, residuals), residuals };
  },
} satisfies Record<string, (writer: InstructionWriter, x: IrExpression) => Items>;

export type EvaluationKind = keyof typeof COMPUTED;

const evaluation = (kind: EvaluationKind): Primitive =>
  procedure(
    { name: `point with ${kind}`, result: 'object', effect: 'halts' },
    ['vector', 'number'],
    (writer, x, site) => {
      writer.site = site;
      demandUnknowns(writer, x);
      charge(writer);
      const { f: value, ...others }: Items = COMPUTED[kind](writer, x);
      const f = writer.leaf(value);
      const point = writer.call(newPoint, x, f);
      for (const [item, known] of Object.entries(others)) setItem(writer, point, item as keyof Items, known);
      keepIfBest(writer, point, f);
      return point;
    },
  );
const EVALUATIONS = new Map<EvaluationKind, Primitive>();

export function evaluateAt(writer: InstructionWriter, x: IrExpression, kind: EvaluationKind): Register {
  return writer.call(
    cached(EVALUATIONS, kind, () => evaluation(kind)),
    x,
    writer.site,
  );
}

const position = onDemand('x', 'reads', 'number', (writer, point) =>
  add(itemOf(writer, point, 'base'), mul(itemOf(writer, point, 'alpha'), itemOf(writer, point, 'direction'))),
);

/** The x of a trial, which may have given it up. The same pass gives the same bits again. */
export function positionOf(writer: InstructionWriter, point: IrExpression): Register {
  return writer.call(position, point, 0);
}

// A gradient that nothing reads is dropped.
const gradient = onDemand(
  'g',
  'reads',
  'number',
  (writer, point) => evaluateWithGradient(writer, positionOf(writer, point))[1],
);

export function gradientOf(writer: InstructionWriter, point: IrExpression): Register {
  return writer.call(gradient, point, 0);
}

export const residualsOf = onDemand('residuals', 'none', 'number', (writer, point) =>
  residualsAt(writer, itemOf(writer, point, 'x')),
);

export const smoothGradientOf = onDemand('smoothG', 'reads', 'number', (writer, point) => {
  const [f, g] = evaluateSmooth(writer, positionOf(writer, point));
  // Under noise this would be another value.
  writer.if(isNaN(itemOf(writer, point, 'smoothF')), () => setItem(writer, point, 'smoothF', f));
  return g;
});

export function smoothValueOf(writer: InstructionWriter, point: IrExpression): Register {
  writer.if(isNaN(itemOf(writer, point, 'smoothF')), () =>
    setItem(writer, point, 'smoothF', writer.call(smoothValue, positionOf(writer, point))),
  );
  return itemOf(writer, point, 'smoothF');
}

/** (point): they go with its evaluation, and are not counted. */
export const constraintsOf = procedure(
  { name: 'constraints', result: 'vector', effect: 'none' },
  ['object'],
  (writer, point) => {
    const values = writer.call(items.newVector, load(writer, 'constraintCount'));
    writer.call(
      hostFunction('constraints', ['vector', 'vector'], 'writes'),
      positionOf(writer, point),
      values,
    );
    return values;
  },
);

/** (side): the limits of the constraints, 0 for the lower and 1 for the upper. */
export const constraintLimits = procedure(
  { name: 'constraint limits', result: 'vector', effect: 'none' },
  ['number'],
  (writer, side) => {
    const limits = writer.call(items.newVector, load(writer, 'constraintCount'));
    writer.call(hostFunction('constraintLimits', ['number', 'vector'], 'writes'), side, limits);
    return limits;
  },
);

const map = (name: 'project' | 'prox'): Primitive =>
  procedure(
    { name: `own ${name}`, result: 'vector', effect: 'halts' },
    ['vector', 'number', 'number'],
    (writer, v, t, site) => {
      writer.site = site;
      demandUnknowns(writer, v);
      if (name === 'prox') demand(writer, not(lt(t, 0)), 'proxStep', t);
      const result = writer.call(items.newVector, load(writer, 'n'));
      writer.call(hostFunction(name, ['vector', 'number', 'vector'], 'halts'), v, t, result);
      return result;
    },
  );

/** (v, t, site): what the host works out, from the objective's statements or its penalty. */
export const MAPS = { project: map('project'), prox: map('prox') };

function boundsOf(writer: InstructionWriter): [lower: Register, upper: Register] {
  return [loadReference(writer, 'lower', 'vector'), loadReference(writer, 'upper', 'vector')];
}

export function project(writer: InstructionWriter, v: IrExpression): IrExpression {
  const [lower, upper] = boundsOf(writer);
  return min(max(v, lower), upper);
}

/** x − project(x − g), in a form that loses no digits of g beside a large x. */
export function projectedGradient(writer: InstructionWriter, x: IrExpression, g: IrExpression): IrExpression {
  const [lower, upper] = boundsOf(writer);
  return writer.keep(select(lt(0, g), min(g, sub(x, lower)), max(g, sub(x, upper))));
}

/** Projects a step from x to v, and counts it if v was outside by more than rounding. */
export function ontoBounds(writer: InstructionWriter, v: IrExpression, x: IrExpression): IrExpression {
  const inside = writer.keep(project(writer, v));
  const excess = writer.maxAbs(lt(mul(STEP_ROUNDING, add(abs(inside), abs(x))), abs(sub(v, inside))));
  increase(writer, 'projections', excess);
  return inside;
}

const slope = (isBounded: boolean): Primitive =>
  onDemand('slope', 'none', 'vector', (writer, point, d) => {
    if (!isBounded) return writer.dot(gradientOf(writer, point), d);
    // The path bends at the bounds, so a component that they hold no longer moves.
    const [x, [lower, upper]] = [itemOf(writer, point, 'x'), boundsOf(writer)];
    const isHeld = or(and(le(x, lower), lt(d, 0)), and(le(upper, x), lt(0, d)));
    return writer.dot(gradientOf(writer, point), select(isHeld, 0, d));
  });
const SLOPES = [slope(false), slope(true)];

/** The derivative of f along d at a point of a search. */
export function slopeOf(
  writer: InstructionWriter,
  point: IrExpression,
  d: IrExpression,
  isBounded: boolean,
): Register {
  return writer.call(SLOPES[Number(isBounded)], point, d);
}
