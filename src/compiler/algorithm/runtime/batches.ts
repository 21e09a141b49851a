/** Batches of samples. The point of one is never the best point or the iterate. */
import { cached } from '../../../data/cached';
import type { Field } from '../../../language/algorithm';
import { procedure } from '../emit/function';
import type { Slot } from '../emit/layout';
import {
  add,
  and,
  div,
  eq,
  floor,
  type IrExpression,
  isNaN,
  le,
  mul,
  not,
  type Register,
  toExpression,
} from '../ir/expression';
import type { Primitive } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import { checkSize } from './algebra';
import { demand, hostFunction, load, store } from './frame';
import { element, length, newVector } from './items';
import { chargeUpTo, demandUnknowns, type EvaluationKind, penaltyValue } from './objective';
import { hasItem, itemOf, newPoint, setItem } from './points';

/** f, or f without its penalty. */
export type BatchPart = 'whole' | 'smooth';

const isCount = (value: IrExpression): IrExpression => and(le(1, value), eq(value, floor(value)));

/** (size, site) */
export const draw = procedure(
  { name: 'draw', result: 'vector', effect: 'writes' },
  ['number', 'number'],
  (writer, size, site) => {
    writer.site = site;
    demand(writer, isCount(size), 'batchSize', size);
    checkSize(writer, size, toExpression(1));
    const batch = writer.call(newVector, size);
    writer.call(hostFunction('draw', ['vector'], 'writes'), batch);
    return batch;
  },
);

/** A count with the batch's share added. The sum is taken in whole samples, so a pass over all adds exactly 1. */
function withShare(writer: InstructionWriter, slot: Slot, batch: IrExpression): IrExpression {
  const samples = load(writer, 'samples');
  const before = floor(add(mul(load(writer, slot), samples), 0.5));
  return div(add(before, writer.call(length, batch)), samples);
}

function valueAt(writer: InstructionWriter, part: BatchPart, x: IrExpression, batch: IrExpression): Register {
  return writer.call(hostFunction(`${part}BatchValue`, ['vector', 'vector'], 'writes', 'number'), x, batch);
}

function gradientAt(
  writer: InstructionWriter,
  part: BatchPart,
  x: IrExpression,
  batch: IrExpression,
): [f: Register, g: Register] {
  const g = writer.call(newVector, load(writer, 'n'));
  store(writer, 'gradients', withShare(writer, 'gradients', batch));
  const evaluate = hostFunction(`${part}BatchEvaluate`, ['vector', 'vector', 'vector'], 'writes', 'number');
  return [writer.call(evaluate, x, batch, g), g];
}

const evaluation = (kind: EvaluationKind): Primitive =>
  procedure(
    { name: `batch with ${kind}`, result: 'object', effect: 'halts' },
    ['vector', 'vector', 'number'],
    (writer, x, batch, site) => {
      writer.site = site;
      demandUnknowns(writer, x);
      const [size, samples] = [writer.call(length, batch), load(writer, 'samples')];
      demand(writer, le(1, size), 'batchSize', size);
      writer.if(writer.maxAbs(not(and(isCount(batch), le(batch, samples)))), () =>
        writer.for(1, size, (i) => {
          const index = writer.call(element, batch, i, site);
          demand(writer, and(isCount(index), le(index, samples)), 'sample', index, samples);
        }),
      );
      chargeUpTo(writer, withShare(writer, 'evaluations', batch));
      const part = kind === 'smoothValue' || kind === 'smoothGradient' ? 'smooth' : 'whole';
      const [f, g] =
        kind === 'gradient' || kind === 'smoothGradient'
          ? gradientAt(writer, part, x, batch)
          : [valueAt(writer, part, x, batch)];
      const point = writer.call(newPoint, x, part === 'smooth' ? add(f, writer.call(penaltyValue, x)) : f);
      setItem(writer, point, 'batch', batch);
      if (part === 'smooth') setItem(writer, point, 'smoothF', f);
      if (g) setItem(writer, point, part === 'smooth' ? 'smoothG' : 'g', g);
      return point;
    },
  );
const EVALUATIONS = new Map<EvaluationKind, Primitive>();

export function evaluateBatch(
  writer: InstructionWriter,
  x: IrExpression,
  batch: IrExpression,
  kind: EvaluationKind,
): Register {
  return writer.call(
    cached(EVALUATIONS, kind, () => evaluation(kind)),
    x,
    batch,
    writer.site,
  );
}

/** Goes before a field of a point is read. If the point has a batch, what it lacks is computed on that batch. */
export function completeBatch(
  writer: InstructionWriter,
  point: IrExpression,
  field: Field,
  hasPenalty: boolean,
): void {
  const hasBatch = hasItem(writer, point, 'batch');
  const place = (): [Register, Register] => [itemOf(writer, point, 'x'), itemOf(writer, point, 'batch')];
  if (field === 'residuals') demand(writer, not(hasBatch), 'batchResiduals', 0);
  else if (field === 'smooth.f' && hasPenalty)
    writer.if(and(hasBatch, isNaN(itemOf(writer, point, 'smoothF'))), () =>
      setItem(writer, point, 'smoothF', valueAt(writer, 'smooth', ...place())),
    );
  else if (field === 'g' || field === 'smooth.g') {
    const [part, item] =
      field === 'smooth.g' && hasPenalty ? (['smooth', 'smoothG'] as const) : (['whole', 'g'] as const);
    writer.if(and(hasBatch, not(hasItem(writer, point, item))), () =>
      setItem(writer, point, item, gradientAt(writer, part, ...place())[1]),
    );
  }
}
