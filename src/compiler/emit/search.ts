/** The two searches in a row of a sparse matrix, which `ir/node.ts` describes. */
import { type Code, control, f64, i32 } from '../../wasm/instructions';
import type { Callable, ModuleBuilder } from '../../wasm/module';
import type { SearchOp } from '../ir/node';

const SIGNATURE = { parameters: ['f64', 'f64', 'f64', 'f64', 'f64'], results: ['f64'] } as const;

export function searchFunction(module: ModuleBuilder, op: SearchOp): Callable {
  return module.define(op, SIGNATURE, (builder) => {
    const [from, to, column, columns, values] = builder.parameters.map(({ get }) => get);
    const [low, high, middle] = [0, 1, 2].map(() => builder.local('i32'));
    const item = (array: Code, place: Code): Code =>
      f64.load(i32.add(i32.fromWhole(array), i32.shl(place, i32.const(3))));
    const halveAt = (place: Code): Code => [
      middle.set(place),
      control.if(
        f64.lt(item(columns, middle.get), column),
        low.set(i32.add(middle.get, i32.const(1))),
        high.set(middle.get),
      ),
    ];
    const isOpen = i32.lt(low.get, high.get);
    const bisect = [
      [low.set(i32.fromWhole(from)), high.set(i32.fromWhole(to))],
      // Most searches are for a label, or for an end of the features. So the ends of the row come first.
      [low.get, low.get, i32.sub(high.get, i32.const(1))].map((place) => control.if(isOpen, halveAt(place))),
      control.while(isOpen, halveAt(i32.shr(i32.add(low.get, high.get), i32.const(1)))),
    ];
    if (op === 'place') return [bisect, f64.fromI32(low.get)];
    const isThere = i32.and(i32.lt(low.get, i32.fromWhole(to)), f64.eq(item(columns, low.get), column));
    return [bisect, control.select(item(values, low.get), f64.const(0), isThere)];
  });
}
