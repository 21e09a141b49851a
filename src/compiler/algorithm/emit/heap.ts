/**
 * Blocks with counted references. A freed block waits in the list of its size class, so after the first
 * iterations nothing new is taken from the arena, and the block that is used next is the one still in cache.
 */
import { type Code, control, f64, i32 } from '../../../wasm/instructions';
import type { Callable, Local, ModuleBuilder } from '../../../wasm/module';
import { frameOf, FREE_LISTS, Header } from './layout';

const { const: int } = i32;

export const lengthOf = (block: Code): Code => i32.load(block, Header.length);
export const itemAddress = (block: Code, index: Code): Code => i32.add(block, i32.shl(index, int(3)));
export const isShared = (block: Code): Code => i32.ne(i32.load(block, Header.references), int(1));
export const markChanged = (block: Code): Code => i32.store(block, int(0), Header.stamp);

const addReferences = (block: Code, change: number): Code =>
  i32.store(block, i32.add(i32.load(block, Header.references), int(change)), Header.references);

export const retain = (block: Code): Code => addReferences(block, 1);

export function release(module: ModuleBuilder, block: Code): Code {
  return control.ifSeldom(i32.eqz(isShared(block)), free(module)(block), addReferences(block, -1));
}

const freeList = (module: ModuleBuilder, sizeClass: Code): Code =>
  i32.add(frameOf(module), i32.shl(sizeClass, int(2)));

/** Runs `body` with `item` set to each reference of a block that is not 0. */
function forEachReference(block: Code, count: Local, item: Local, body: Code): Code {
  return control.if(i32.load(block, Header.holdsReferences), [
    count.set(lengthOf(block)),
    control.while(count.get, [
      count.set(i32.sub(count.get, int(1))),
      item.set(i32.load(itemAddress(block, count.get), Header.data)),
      control.if(item.get, body),
    ]),
  ]);
}

export function free(module: ModuleBuilder): Callable {
  return module.define('free', { parameters: ['i32'], results: [] }, (builder) => {
    const block = builder.parameters[0].get;
    const [count, item, list] = [builder.local('i32'), builder.local('i32'), builder.local('i32')];
    return [
      forEachReference(block, count, item, release(module, item.get)),
      list.set(freeList(module, i32.load(block, Header.sizeClass))),
      i32.store(block, i32.load(list.get, FREE_LISTS), Header.nextFree),
      i32.store(list.get, block, FREE_LISTS),
    ];
  });
}

/** There are eight classes for each power of 2. A block of a class holds `steps << shift` items, more than `length`. */
function classify(length: Code, shift: Local, steps: Local): Code {
  return [
    steps.set(control.select(length, int(15), i32.gt(length, int(15)))),
    shift.set(i32.sub(int(28), i32.clz(steps.get))),
    steps.set(i32.add(i32.shr(steps.get, shift.get), int(1))),
    i32.add(i32.shl(shift.get, int(3)), steps.get),
  ];
}

/** (items, size class): a list of free blocks, each aligned to 64 bytes. Small ones come by eights, to spare calls of the host. */
function newBlocks(module: ModuleBuilder): Callable {
  return module.define('new blocks', { parameters: ['i32', 'i32'], results: ['i32'] }, (builder) => {
    const [items, sizeClass] = builder.parameters.map(({ get }) => get);
    const [length, count, block, list] = Array.from({ length: 4 }, () => builder.local('i32'));
    const grow = module.import('grow', { parameters: ['i32'], results: ['i32'] });
    return [
      length.set(i32.and(i32.add(items, int(Header.data / 8 + 7)), int(-8))),
      count.set(control.select(int(8), int(1), i32.lt(items, int(256)))),
      block.set(grow(i32.mul(count.get, length.get))),
      control.while(count.get, [
        i32.store(block.get, sizeClass, Header.sizeClass),
        i32.store(block.get, list.get, Header.nextFree),
        list.set(block.get),
        block.set(itemAddress(block.get, length.get)),
        count.set(i32.sub(count.get, int(1))),
      ]),
      list.get,
    ];
  });
}

/** A vector of a given length with any contents. A zero follows it, as the objective expects. */
export function allocate(module: ModuleBuilder): Callable {
  return module.define('allocate', { parameters: ['i32'], results: ['i32'] }, (builder) => {
    const length = builder.parameters[0].get;
    const [shift, steps, sizeClass, list, block] = Array.from({ length: 5 }, () => builder.local('i32'));
    return [
      sizeClass.set(classify(length, shift, steps)),
      list.set(freeList(module, sizeClass.get)),
      block.set(i32.load(list.get, FREE_LISTS)),
      control.ifSeldom(
        i32.eqz(block.get),
        block.set(newBlocks(module)(i32.shl(steps.get, shift.get), sizeClass.get)),
      ),
      i32.store(list.get, i32.load(block.get, Header.nextFree), FREE_LISTS),
      i32.store(block.get, int(1), Header.references),
      i32.store(block.get, length, Header.length),
      markChanged(block.get),
      i32.store(block.get, int(0), Header.holdsReferences),
      i32.store(block.get, int(-1), Header.limit),
      f64.store(itemAddress(block.get, length), f64.const(0), Header.data),
      block.get,
    ];
  });
}

/** Takes a reference, and gives a block with the same items that nothing else refers to, with room for `length`. */
export function unshare(module: ModuleBuilder): Callable {
  return module.define('unshare', { parameters: ['i32', 'i32'], results: ['i32'] }, (builder) => {
    const [block, length] = builder.parameters.map(({ get }) => get);
    const [shift, steps, copy, count, item] = Array.from({ length: 5 }, () => builder.local('i32'));
    const fits = i32.le(classify(length, shift, steps), i32.load(block, Header.sizeClass));
    const from = (address: Code): Code => i32.add(address, int(Header.holdsReferences));
    const bytes = i32.add(i32.shl(lengthOf(block), int(3)), int(Header.data - Header.holdsReferences));
    return [
      control.if(i32.and(i32.eqz(isShared(block)), fits), [markChanged(block), control.return(block)]),
      copy.set(allocate(module)(length)),
      control.copy(from(copy.get), from(block), bytes),
      i32.store(copy.get, lengthOf(block), Header.length),
      forEachReference(block, count, item, retain(item.get)),
      release(module, block),
      copy.get,
    ];
  });
}
