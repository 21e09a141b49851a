/** Code for a pass: a check of lengths, memory for the results, and a call of a function that holds the loop. */
import { fusedLoop } from '../../../linalg/kernel/loop';
import { dot, maxAbs, KernelTerm } from '../../../linalg/kernel/term';
import { type Code, control, f64, f64x2, i32, v128 } from '../../../wasm/instructions';
import type { Callable, ModuleBuilder } from '../../../wasm/module';
import {
  type IrExpression,
  type RegisterFormula,
  isCondition,
  keyOf,
  type Register,
  registersOf,
} from '../ir/expression';
import type { PassInstruction } from '../ir/instruction';
import { allocate, isShared, lengthOf, markChanged, release } from './heap';
import { fail, Header } from './layout';
import { type FunctionContext, onPairs } from './numbers';

const vectorsOf = (expressions: IrExpression[]): Register[] =>
  registersOf(expressions).filter(({ type }) => type === 'vector');

export function emitPass(context: FunctionContext, { members, lastUses = [] }: PassInstruction): Code {
  const { module } = context;
  const get = (register: Register): Code => context.local(register).get;
  const length = context.builder.local('i32');
  const [first] = vectorsOf(members[0].operands);
  const checked = new Set([first]);
  const checks = members.map(({ operands, site }) =>
    vectorsOf(operands).map((vector) => {
      if (checked.has(vector)) return [];
      checked.add(vector);
      const other = lengthOf(get(vector));
      const fault = fail(module, 'lengths', context.value(site), f64.fromI32(length.get), f64.fromI32(other));
      return control.ifSeldom(i32.ne(other, length.get), fault);
    }),
  );

  // The loop reads a component before it writes it, so a result may take the place of an operand.
  const spare = [...lastUses];
  const writes = members.filter(({ kind }) => kind === 'set');
  const places = writes.map(({ target, operands }) => {
    const fresh = context.local(target).set(allocate(module)(length.get));
    const [old] = spare.splice(
      Math.max(
        0,
        spare.findIndex((one) => vectorsOf(operands).includes(one)),
      ),
      1,
    );
    if (!old) return fresh;
    const reused = [context.local(target).set(get(old)), markChanged(get(old))];
    const dropped = i32.sub(i32.load(get(old), Header.references), i32.const(1));
    return control.if(isShared(get(old)), [i32.store(get(old), dropped, Header.references), fresh], reused);
  });

  const { loop, vectors, numbers } = defineLoop(module, members);
  const addresses = [...vectors, ...writes.map(({ target }) => target)].map((register) =>
    i32.add(get(register), i32.const(Header.data)),
  );
  const results = members
    .filter(({ kind }) => kind !== 'set')
    .map(({ target }) => context.local(target).set([]));
  return [
    length.set(lengthOf(get(first))),
    checks,
    places,
    loop(length.get, ...addresses, ...numbers.map((number) => context.value(number))),
    results.reverse(),
    spare.map((register) => release(module, get(register))),
  ];
}

/** Passes of the same form share a function. Its parameters are the length, the vectors, the results and the numbers. */
function defineLoop(
  module: ModuleBuilder,
  members: PassInstruction['members'],
): { loop: Callable; vectors: Register[]; numbers: IrExpression[] } {
  const vectors: Register[] = [];
  const numbers: IrExpression[] = [];
  const positions = new Map<string, number>();
  const form: string[] = [];
  const describe = (expression: IrExpression): number => {
    const known = positions.get(keyOf(expression));
    if (known !== undefined) return known;
    if (expression.type === 'number') form.push(`c${numbers.push(expression)}`);
    else if (expression.kind === 'register') form.push(`v${vectors.push(expression)}`);
    else form.push(`${expression.operator}(${expression.operands.map(describe).join()})`);
    positions.set(keyOf(expression), form.length - 1);
    return form.length - 1;
  };
  const outputs = members.map(({ kind, operands }) => `${kind}(${operands.map(describe).join()})`);

  const writes = members.filter(({ kind }) => kind === 'set');
  const reductions = members.filter(({ kind }) => kind !== 'set');
  const signature = {
    parameters: [
      ...[0, ...vectors, ...writes].map(() => 'i32' as const),
      ...numbers.map(() => 'f64' as const),
    ],
    results: reductions.map(() => 'f64' as const),
  };
  const loop = module.define([...form, ...outputs].join(' '), signature, (builder) => {
    const [length, ...rest] = builder.parameters;
    const [inputs, targets] = [rest.splice(0, vectors.length), rest.splice(0, writes.length)];
    const pairs = numbers.map(() => builder.local('v128'));
    const terms = new KernelTerms(module);
    vectors.forEach((vector, i) =>
      terms.define(vector, new KernelTerm({ kind: 'vector', address: inputs[i] })),
    );
    numbers.forEach((number, i) => terms.define(number, new KernelTerm({ kind: 'scalar', pair: pairs[i] })));
    const { code, results } = fusedLoop(builder, length.get, {
      writes: writes.map(({ operands }, i) => ({ address: targets[i], value: terms.value(operands[0]) })),
      reductions: reductions.map(({ operands }) => {
        const [u, v] = operands.map((operand) => terms.value(operand));
        return v ? dot(u, v) : maxAbs(u);
      }),
    });
    return [pairs.map((pair, i) => pair.set(f64x2.splat(rest[i].get))), code, results];
  });
  return { loop, vectors, numbers };
}

/** The kernel's terms for expressions. A condition is a mask of bits until it is needed as a number. */
class KernelTerms {
  private readonly known = new Map<string, KernelTerm>();

  constructor(private readonly module: ModuleBuilder) {}

  define(expression: IrExpression, term: KernelTerm): void {
    this.known.set(keyOf(expression), term);
  }

  value(expression: IrExpression): KernelTerm {
    const term = this.term(expression);
    return this.isMask(expression) ? operation((mask) => v128.and(mask, this.pair(1)), [term]) : term;
  }

  private mask(expression: IrExpression): KernelTerm {
    const term = this.term(expression);
    return this.isMask(expression) ? term : operation((value) => f64x2.ne(value, this.pair(0)), [term]);
  }

  private isMask(expression: IrExpression): boolean {
    return expression.type === 'vector' && isCondition(expression);
  }

  private pair(value: number): Code {
    return this.module.constant(value);
  }

  private term(expression: IrExpression): KernelTerm {
    if (!this.known.has(keyOf(expression)))
      this.define(expression, this.compute(expression as RegisterFormula));
    return this.known.get(keyOf(expression))!;
  }

  private compute({ operator, operands }: RegisterFormula): KernelTerm {
    const conditions = ['not', 'and', 'or'].includes(operator) ? 2 : Number(operator === 'select');
    return operation(
      onPairs(this.module, operator),
      operands.map((operand, i) => (i < conditions ? this.mask(operand) : this.value(operand))),
    );
  }
}

function operation(emit: (...operands: Code[]) => Code, operands: KernelTerm[]): KernelTerm {
  return new KernelTerm({ kind: 'operation', emit, operands });
}
