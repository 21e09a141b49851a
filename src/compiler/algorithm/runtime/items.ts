/** The items of vectors, matrices and histories. Indices count from 1, and a site goes with each. */
import { type Code, control, f64, i32 } from '../../../wasm/instructions';
import {
  allocate,
  isShared,
  itemAddress,
  lengthOf,
  markChanged,
  release,
  retain,
  unshare,
} from '../emit/heap';
import { fail, Header } from '../emit/layout';
import type { RegisterType } from '../ir/expression';
import type { Primitive, Target } from '../ir/instruction';

const { const: int } = i32;

const headerField = (field: 'length' | 'rows'): Primitive => ({
  name: field,
  result: 'number',
  effect: 'none',
  emit: (_, block) => f64.fromI32(i32.load(block, Header[field])),
});
export const length = headerField('length');
export const rows = headerField('rows');

export const isSame: Primitive = {
  name: 'is same',
  result: 'number',
  effect: 'none',
  givesCondition: true,
  emit: (_, a, b) => i32.eq(a, b),
};

/** Its contents are whatever was there. */
export const newVector: Primitive = {
  name: 'new vector',
  result: 'vector',
  effect: 'reads',
  emit: ({ module }, count) => allocate(module)(i32.fromWhole(count)),
};

/** (length, value) */
export const filledVector: Primitive = {
  name: 'filled vector',
  result: 'vector',
  effect: 'reads',
  emit: ({ module }, ...operands) =>
    module.define('filled vector', { parameters: ['f64', 'f64'], results: ['i32'] }, (builder) => {
      const [count, value] = builder.parameters;
      const [block, i] = [builder.local('i32'), builder.local('i32')];
      return [
        block.set(allocate(module)(i32.fromWhole(count.get))),
        control.while(i32.lt(i.get, lengthOf(block.get)), [
          f64.store(itemAddress(block.get, i.get), value.get, Header.data),
          i.set(i32.add(i.get, int(1))),
        ]),
        block.get,
      ];
    })(...operands),
};

/** (rows, columns, limit): a matrix whose columns are still to be put in. */
export const newMatrix: Primitive = {
  name: 'new matrix',
  result: 'object',
  effect: 'reads',
  emit({ module, builder }, rowCount, columns, limit) {
    const block = builder.local('i32');
    return [
      block.set(allocate(module)(i32.fromF64(columns))),
      control.fill(i32.add(block.get, int(Header.data)), int(0), i32.shl(lengthOf(block.get), int(3))),
      i32.store(block.get, int(1), Header.holdsReferences),
      i32.store(block.get, i32.fromF64(limit), Header.limit),
      i32.store(block.get, i32.fromF64(rowCount), Header.rows),
      block.get,
    ];
  },
};

/** (limit) */
export const newHistoryOfNumbers: Primitive = {
  name: 'new history',
  result: 'vector',
  effect: 'reads',
  emit({ module, builder }, limit) {
    const block = builder.local('i32');
    return [
      block.set(allocate(module)(int(0))),
      i32.store(block.get, i32.fromF64(limit), Header.limit),
      block.get,
    ];
  },
};

/** The address of an item, less `Header.data`, once its index has been checked. */
function checkedAddress({ module, builder }: Target, block: Code, index: Code, site: Code): Code {
  const whole = builder.local('i32');
  const position = i32.sub(whole.get, int(1));
  const fault = fail(module, 'index', site, index, f64.fromI32(lengthOf(block)));
  return [
    whole.set(i32.fromWhole(index)),
    control.ifSeldom(i32.geUnsigned(position, lengthOf(block)), fault),
    control.ifSeldom(f64.ne(f64.fromI32(whole.get), index), fault),
    itemAddress(block, position),
  ];
}

/** (vector, index, site) */
export const element: Primitive = {
  name: 'element',
  result: 'number',
  effect: 'none',
  emit: (target, block, index, site) => f64.load(checkedAddress(target, block, index, site), Header.data),
};

/** (matrix, index, site) */
export const column: Primitive = {
  name: 'column',
  result: 'vector',
  effect: 'none',
  emit(target, block, index, site) {
    const item = target.builder.local('i32');
    return [
      item.set(i32.load(checkedAddress(target, block, index, site), Header.data)),
      retain(item.get),
      item.get,
    ];
  },
};

/** (matrix, index, site): takes a column out of a matrix that nothing else refers to. */
export const takeColumn: Primitive = {
  name: 'take column',
  result: 'vector',
  effect: 'writes',
  emit(target, block, index, site) {
    const place = target.builder.local('i32');
    return [
      place.set(checkedAddress(target, block, index, site)),
      i32.load(place.get, Header.data),
      i32.store(place.get, int(0), Header.data),
    ];
  },
};

/** A primitive that takes over a block, and gives it back changed: in place, unless something else refers to it. */
function changing(
  name: string,
  result: RegisterType,
  consumes: number[],
  change: (target: Target, block: Code, ...operands: Code[]) => Code,
): Primitive {
  const emit: Primitive['emit'] = (target, given, ...operands) => {
    const block = target.builder.local('i32');
    const copy = block.set(unshare(target.module)(given, lengthOf(given)));
    return [
      control.ifSeldom(isShared(given), copy, [block.set(given), markChanged(given)]),
      change(target, block.get, ...operands),
      block.get,
    ];
  };
  return { name, result, effect: 'reads', consumes, emit };
}

/** (matrix) */
export const unshared = changing('unshared', 'object', [0], () => []);

/** (vector, index, value, site) */
export const withElement = changing('with element', 'vector', [0], (target, block, index, value, site) =>
  f64.store(checkedAddress(target, block, index, site), value, Header.data),
);

function checkRows({ module }: Target, matrix: Code, vector: Code, site: Code): Code {
  const [expected, given] = [i32.load(matrix, Header.rows), lengthOf(vector)];
  return control.ifSeldom(
    i32.ne(expected, given),
    fail(module, 'lengths', site, f64.fromI32(expected), f64.fromI32(given)),
  );
}

/** (matrix, index, vector, site) */
export const withColumn = changing('with column', 'object', [0, 2], (target, block, index, vector, site) => {
  const [place, old] = [target.builder.local('i32'), target.builder.local('i32')];
  return [
    checkRows(target, block, vector, site),
    place.set(checkedAddress(target, block, index, site)),
    old.set(i32.load(place.get, Header.data)),
    control.if(old.get, release(target.module, old.get)),
    i32.store(place.get, vector, Header.data),
  ];
});

/** (history, item, site). A full history drops its oldest item. */
function pushing(result: 'vector' | 'object'): Primitive {
  const name = `push to ${result}`;
  const ofVectors = result === 'object';
  const signature = { parameters: ['i32', ofVectors ? 'i32' : 'f64', 'f64'], results: ['i32'] } as const;
  const emit: Primitive['emit'] = ({ module }, ...operands) =>
    module.define(name, signature, (builder) => {
      const [history, item, site] = builder.parameters;
      const [count, i, oldest] = [builder.local('i32'), builder.local('i32'), builder.local('i32')];
      const block = history.get;
      const takesRows = i32.store(block, lengthOf(item.get), Header.rows);
      // A load that is wider than the store before it would wait for that store.
      const { load, store } = ofVectors ? i32 : f64;
      const dropOldest = [
        ofVectors ? [oldest.set(i32.load(block, Header.data)), release(module, oldest.get)] : [],
        control.while(i32.lt(i.get, count.get), [
          store(itemAddress(block, i.get), load(itemAddress(block, i.get), Header.data + 8), Header.data),
          i.set(i32.add(i.get, int(1))),
        ]),
      ];
      return [
        count.set(lengthOf(block)),
        history.set(unshare(module)(block, i32.add(count.get, int(1)))),
        ofVectors
          ? control.if(count.get, checkRows({ module, builder }, block, item.get, site.get), takesRows)
          : [],
        store(itemAddress(block, count.get), item.get, Header.data),
        control.if(
          i32.ltUnsigned(count.get, i32.load(block, Header.limit)),
          i32.store(block, i32.add(count.get, int(1)), Header.length),
          dropOldest,
        ),
        block,
      ];
    })(...operands);
  return { name, result, effect: 'reads', consumes: ofVectors ? [0, 1] : [0], emit };
}
export const withNumberPushed = pushing('vector');
export const withVectorPushed = pushing('object');
