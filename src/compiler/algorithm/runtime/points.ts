/** Points, and the counted calls of the objective. What a point has not computed yet, it computes when asked. */
import { type Code, control, f64, i32 } from '../../wasm/instructions';
import type { Callable, ModuleBuilder } from '../../wasm/module';
import { procedure } from '../emit/function';
import { allocate, release, retain } from '../emit/heap';
import { Frame, frameOf, Header, POINT_LENGTH, PointItem } from '../emit/layout';
import {
  add,
  and,
  eq,
  type Expression,
  isFinite,
  le,
  lt,
  max,
  min,
  not,
  type Operand,
  or,
  type Register,
  select,
} from '../ir/expression';
import type { Primitive } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import { checkSize } from './algebra';
import { demand, haltIf, hostFunction, increase, load, loadReference, store, storeReference } from './frame';
import * as items from './items';

type Item = keyof typeof PointItem;

const offsetOf = (item: Item): number => Header.data + 8 * PointItem[item];
const isReference = (item: Item): boolean => PointItem[item] < PointItem.f;

/** With `takes`, the point gives up its reference. */
export function itemOf(writer: InstructionWriter, point: Expression, item: Item, takes = false): Register {
  const emit: Primitive['emit'] = ({ builder }, block) => {
    if (!isReference(item)) return f64.load(block, offsetOf(item));
    const value = builder.local('i32');
    const owned = takes ? i32.store(block, i32.const(0), offsetOf(item)) : retain(value.get);
    return [value.set(i32.load(block, offsetOf(item))), owned, value.get];
  };
  const result = !isReference(item)
    ? 'number'
    : item === 'jacobian' || item === 'hessian'
      ? 'object'
      : 'vector';
  const effect = takes ? 'writes' : item === 'x' || item === 'f' ? 'none' : 'reads';
  return writer.call({ name: `point ${item}`, result, effect, emit }, point);
}

export function hasItem(writer: InstructionWriter, point: Expression, item: Item): Register {
  const emit: Primitive['emit'] = (_, block) =>
    f64.fromI32(i32.ne(i32.load(block, offsetOf(item)), i32.const(0)));
  return writer.call({ name: `has ${item}`, result: 'number', effect: 'reads', emit }, point);
}

export function setItem(writer: InstructionWriter, point: Expression, item: Item, value: Operand): void {
  const emit: Primitive['emit'] = ({ module, builder }, block, given) => {
    if (!isReference(item)) return f64.store(block, given, offsetOf(item));
    const old = builder.local('i32');
    return [
      old.set(i32.load(block, offsetOf(item))),
      control.if(old.get, release(module, old.get)),
      i32.store(block, given, offsetOf(item)),
    ];
  };
  writer.call(
    { name: `set ${item}`, effect: 'writes', consumes: isReference(item) ? [1] : [], emit },
    point,
    value,
  );
}

export function defineNewPoint(module: ModuleBuilder): Callable {
  return module.define('newPoint', { parameters: ['i32', 'f64'], results: ['i32'] }, (builder) => {
    const [x, f] = builder.parameters;
    const point = builder.local('i32');
    const numbers: Partial<Record<Item, Code>> = { f: f.get, alpha: f64.const(1) };
    return [
      point.set(allocate(module)(i32.const(POINT_LENGTH))),
      i32.store(point.get, i32.const(PointItem.f), Header.length),
      i32.store(point.get, i32.const(1), Header.holdsReferences),
      (Object.keys(PointItem) as Item[]).map((item) =>
        f64.store(point.get, numbers[item] ?? f64.const(0), offsetOf(item)),
      ),
      i32.store(point.get, x.get, offsetOf('x')),
      point.get,
    ];
  });
}

/** (x, f) */
export const newPoint: Primitive = {
  name: 'new point',
  result: 'object',
  effect: 'reads',
  consumes: [0],
  emit: ({ module }, x, f) => defineNewPoint(module)(x, f),
};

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

function charge(writer: InstructionWriter): void {
  haltIf(
    writer,
    lt(load(writer, 'evaluationLimit'), add(load(writer, 'evaluations'), 1)),
    'evaluation_limit',
  );
  countWork(writer);
  increase(writer, 'evaluations');
}

function evaluateWithGradient(writer: InstructionWriter, x: Expression): [f: Register, g: Register] {
  const g = writer.call(items.newVector, writer.call(items.length, x));
  increase(writer, 'gradients', load(writer, 'gradientCost'));
  return [writer.call(objective('evaluate'), x, g), g];
}

function demandUnknowns(writer: InstructionWriter, v: Expression, count: Register = load(writer, 'n')): void {
  const given = writer.call(items.length, v);
  demand(writer, eq(count, given), 'lengths', count, given);
}

const evaluation = (withGradient: boolean): Primitive =>
  procedure(
    { name: withGradient ? 'point with gradient' : 'point', result: 'object', effect: 'halts' },
    ['vector', 'number'],
    (writer, x, site) => {
      writer.site = site;
      demandUnknowns(writer, x);
      charge(writer);
      const [f, g] = withGradient ? evaluateWithGradient(writer, x) : [writer.call(objective('value'), x)];
      const point = writer.call(newPoint, x, f);
      if (g) setItem(writer, point, 'g', g);
      writer.if(and(lt(f, load(writer, 'bestF')), isFinite(f)), () => {
        store(writer, 'bestF', f);
        storeReference(writer, 'best', point);
        haltIf(writer, lt(f, load(writer, 'bottom')), 'unbounded');
      });
      return point;
    },
  );
const EVALUATIONS = [evaluation(false), evaluation(true)];

export function evaluateAt(writer: InstructionWriter, x: Expression, withGradient: boolean): Register {
  return writer.call(EVALUATIONS[Number(withGradient)], x, writer.site);
}

/** A procedure that gives an item of a point, and computes it the first time. */
function onDemand(
  item: Item,
  effect: Primitive['effect'],
  compute: (writer: InstructionWriter, point: Register) => Expression,
): Primitive {
  const result = item === 'jacobian' || item === 'hessian' ? 'object' : 'vector';
  return procedure(
    { name: `${item} of point`, result, effect },
    ['object', 'number'],
    (writer, point, site) => {
      writer.site = site;
      writer.if(not(hasItem(writer, point, item)), () =>
        setItem(writer, point, item, compute(writer, point)),
      );
      return itemOf(writer, point, item);
    },
  );
}

const gradient = onDemand(
  'g',
  'halts',
  (writer, point) => evaluateWithGradient(writer, itemOf(writer, point, 'x'))[1],
);
// It can end only a run that is over anyway, so one that nothing reads may be dropped.
const lazyGradient: Primitive = { ...gradient, effect: 'none' };

export function gradientOf(writer: InstructionWriter, point: Expression): Register {
  return writer.call(lazyGradient, point, 0);
}

export const residualsOf = onDemand('residuals', 'none', (writer, point) => {
  const residuals = writer.call(items.newVector, load(writer, 'residualCount'));
  writer.call(
    hostFunction('residuals', ['vector', 'vector'], 'writes'),
    itemOf(writer, point, 'x'),
    residuals,
  );
  return residuals;
});

export type Derivative = 'hessian' | 'jacobian' | 'transposedJacobian';

const sizesOf = (writer: InstructionWriter, of: Derivative): [rows: Register, columns: Register] => [
  load(writer, of === 'jacobian' ? 'residualCount' : 'n'),
  load(writer, of === 'transposedJacobian' ? 'residualCount' : 'n'),
];

/** (point, v, site): one counted product. */
const product = (of: Derivative): Primitive =>
  procedure(
    { name: `${of} times`, result: 'vector', effect: 'halts' },
    ['object', 'vector', 'number'],
    (writer, point, v, site) => {
      writer.site = site;
      const [rows, columns] = sizesOf(writer, of);
      demandUnknowns(writer, v, columns);
      charge(writer);
      increase(writer, 'products');
      const result = writer.call(items.newVector, rows);
      writer.call(
        hostFunction(of, ['vector', 'vector', 'vector'], 'writes'),
        itemOf(writer, point, 'x'),
        v,
        result,
      );
      return result;
    },
  );

export const PRODUCTS: Record<Derivative, Primitive> = {
  hessian: product('hessian'),
  jacobian: product('jacobian'),
  transposedJacobian: product('transposedJacobian'),
};

/** (point, site): the whole matrix, for n products. */
const formed = (of: 'hessian' | 'jacobian'): Primitive =>
  onDemand(of, 'halts', (writer, point) => {
    const [rows, columns] = sizesOf(writer, of);
    checkSize(writer, columns, rows);
    const matrix = writer.variable(writer.call(items.newMatrix, rows, columns, -1));
    const axis = writer.variable(writer.call(items.filledVector, columns, 0));
    writer.for(1, columns, (j) => {
      writer.set(axis, writer.call(items.withElement, axis, j, 1, writer.site));
      const column = writer.call(PRODUCTS[of], point, axis, writer.site);
      writer.set(matrix, writer.call(items.withColumn, matrix, j, column, writer.site));
      writer.set(axis, writer.call(items.withElement, axis, j, 0, writer.site));
    });
    return matrix;
  });

export const FORMED = { hessian: formed('hessian'), jacobian: formed('jacobian') };

export function boundsOf(writer: InstructionWriter): [lower: Register, upper: Register] {
  return [loadReference(writer, 'lower', 'vector'), loadReference(writer, 'upper', 'vector')];
}

export function project(writer: InstructionWriter, v: Expression): Expression {
  const [lower, upper] = boundsOf(writer);
  return min(max(v, lower), upper);
}

const slope = (isBounded: boolean): Primitive =>
  procedure({ name: 'slope', result: 'number', effect: 'none' }, ['object', 'vector'], (writer, point, d) => {
    writer.if(not(itemOf(writer, point, 'hasSlope')), () => {
      let tangent: Expression = d;
      if (isBounded) {
        // The path bends at the bounds, so a component that they hold no longer moves.
        const [x, [lower, upper]] = [itemOf(writer, point, 'x'), boundsOf(writer)];
        tangent = select(or(and(le(x, lower), lt(d, 0)), and(le(upper, x), lt(0, d))), 0, d);
      }
      setItem(writer, point, 'slope', writer.dot(gradientOf(writer, point), tangent));
      setItem(writer, point, 'hasSlope', 1);
    });
    return itemOf(writer, point, 'slope');
  });
const SLOPES = [slope(false), slope(true)];

/** The derivative of f along d at a point of a search. */
export function slopeOf(
  writer: InstructionWriter,
  point: Expression,
  d: Expression,
  isBounded: boolean,
): Register {
  return writer.call(SLOPES[Number(isBounded)], point, d);
}
