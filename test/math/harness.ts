import { inlineMath, MATH, mathFunction } from '../../src/math';
import { Arena } from '../../src/wasm/arena';
import { control, i32, v128 } from '../../src/wasm/instructions';
import { instantiate, ModuleBuilder } from '../../src/wasm/module';

/** Applies a function to rows of operands, two rows at a time, and gives its result number `which`. */
export function evaluate(name, rows, { inline = false, which = 0 } = {}) {
  const arena = new Arena();
  const inputs = rows[0].map(() => arena.allocate(rows.length));
  const output = arena.allocate(rows.length);
  inputs.forEach((input, i) => arena.view(input, rows.length).set(rows.map((row) => row[i])));
  const module = new ModuleBuilder();
  module.define('map', { parameters: [], results: [] }, (builder) => {
    const offset = builder.local('i32');
    const operands = inputs.map(() => builder.local('v128'));
    const { code, results } = (inline ? inlineMath : callMath)(module, builder, name, operands);
    return control.while(i32.lt(offset.get, i32.const(8 * rows.length)), [
      operands.map((operand, i) => operand.set(v128.load(offset.get, inputs[i]))),
      code,
      v128.store(offset.get, results[which].get, output),
      offset.set(i32.add(offset.get, i32.const(16))),
    ]);
  });
  instantiate(module.compile(), arena, {}, MATH).map();
  return [...arena.view(output, rows.length)];
}

function callMath(module, builder, name, operands) {
  const results = Array.from({ length: name === 'sincos' ? 2 : 1 }, () => builder.local('v128'));
  const call = mathFunction(module, name)(...operands.map((operand) => operand.get));
  return { code: [call, results.toReversed().map((result) => result.set([]))], results };
}
