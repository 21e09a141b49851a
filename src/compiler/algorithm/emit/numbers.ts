/** Code for expressions that are numbers. */
import { cached } from '../../../data/cached';
import { mathFunction } from '../../../math';
import { BASIC, isElementary, type OperationName } from '../../../math/operations';
import { type Code, control, f64, f64x2, i32 } from '../../../wasm/instructions';
import type { FunctionBuilder, Local, ModuleBuilder } from '../../../wasm/module';
import { type IrExpression, type RegisterFormula, isCondition, type Register } from '../ir/expression';

/** An operation on pairs of doubles. */
export function onPairs(module: ModuleBuilder, name: OperationName): (...operands: Code[]) => Code {
  if (isElementary(name)) return mathFunction(module, name);
  return (...operands) => BASIC[name].code(operands, (value) => module.constant(value));
}

/** A local, or a place in the state block. */
type Storage = Pick<Local, 'get' | 'set'>;

/** A function that is being emitted. Each register is a local, unless it has an offset in the state block. */
export class FunctionContext {
  private readonly locals = new Map<Register, Storage>();
  private readonly held = new Map<string, Local>();

  constructor(
    readonly module: ModuleBuilder,
    readonly builder: FunctionBuilder,
    private readonly conditions: ReadonlySet<Register>,
    private readonly offsets: ReadonlyMap<Register, number> = new Map(),
  ) {}

  forPart(builder: FunctionBuilder): FunctionContext {
    return new FunctionContext(this.module, builder, this.conditions, this.offsets);
  }

  private typeOf(register: Register): 'i32' | 'f64' {
    return register.type === 'number' && !this.conditions.has(register) ? 'f64' : 'i32';
  }

  local(register: Register): Storage {
    return cached(this.locals, register, () => {
      const offset = this.offsets.get(register);
      return offset === undefined
        ? this.builder.local(this.typeOf(register))
        : this.inState(register, offset);
    });
  }

  inState(register: Register, offset: number): Storage {
    const [type, state] = [this.typeOf(register), this.module.address('state')];
    const { load, store } = { f64, i32 }[type];
    // The value may be on the stack already, and an address must come before it.
    const held = cached(this.held, type, () => this.builder.local(type));
    return { get: load(state, offset), set: (value) => [held.set(value), store(state, held.get, offset)] };
  }

  /** It is computed, or kept, as an i32 that is 0 or 1. */
  isCondition(expression: IrExpression): boolean {
    return expression.kind === 'register' ? this.conditions.has(expression) : isCondition(expression);
  }

  assign(register: Register, expression: IrExpression): Code {
    return this.local(register).set(
      this.isCondition(register) ? this.test(expression) : this.value(expression),
    );
  }

  /** An f64, or the i32 of a reference. */
  value(expression: IrExpression): Code {
    return new NumberEmitter(this, expression).value(expression);
  }

  /** An i32. */
  test(expression: IrExpression): Code {
    return new NumberEmitter(this, expression).test(expression);
  }
}

/** A part that occurs twice in the expression is computed once. */
class NumberEmitter {
  private readonly uses = new Map<RegisterFormula, number>();
  private readonly kept = new Map<RegisterFormula, Local>();

  constructor(
    private readonly context: FunctionContext,
    root: IrExpression,
  ) {
    this.count(root);
  }

  value(expression: IrExpression): Code {
    if (expression.kind === 'constant') return f64.const(expression.value);
    const code = this.once(expression);
    return this.context.isCondition(expression) ? f64.fromI32(code) : code;
  }

  test(expression: IrExpression): Code {
    if (expression.kind === 'constant') return i32.const(Number(expression.value !== 0));
    const code = this.once(expression);
    return this.context.isCondition(expression) ? code : f64.ne(code, f64.const(0));
  }

  private count(expression: IrExpression): void {
    if (expression.kind !== 'formula') return;
    const before = this.uses.get(expression) ?? 0;
    this.uses.set(expression, before + 1);
    if (before === 0) for (const operand of expression.operands) this.count(operand);
  }

  private once(formula: RegisterFormula | Register): Code {
    if (formula.kind === 'register') return this.context.local(formula).get;
    if (this.uses.get(formula) === 1) return this.compute(formula);
    if (this.kept.has(formula)) return this.kept.get(formula)!.get;
    const local = this.context.builder.local(isCondition(formula) ? 'i32' : 'f64');
    const code = [local.set(this.compute(formula)), local.get];
    this.kept.set(formula, local);
    return code;
  }

  private compute({ operator, operands }: RegisterFormula): Code {
    if (operator === 'select')
      return control.select(this.value(operands[1]), this.value(operands[2]), this.test(operands[0]));
    if (operator === 'not') return i32.eqz(this.test(operands[0]));
    if (operator === 'and' || operator === 'or')
      return i32[operator](...operands.map((one) => this.test(one)));
    const values = operands.map((operand) => this.value(operand));
    if (operator in f64) return f64[operator as OperationName & keyof typeof f64](...values);
    const { module, builder } = this.context;
    const pairs = values.map(() => builder.local('v128'));
    const result = onPairs(module, operator)(...pairs.map(({ get }) => get));
    return [pairs.map((pair, i) => pair.set(f64x2.splat(values[i]))), f64x2.lane(result, 0)];
  }
}
