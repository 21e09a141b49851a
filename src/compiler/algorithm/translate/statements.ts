/** From statements to instructions. A function is written out wherever it is called. */
import {
  type AlgorithmFunction,
  type Operation,
  type Statement,
  type Term,
  type ValueType,
  writtenName,
} from '../../../language/algorithm';
import { reach } from '../../../language/algorithm/walk';
import type { Span } from '../../../language/model';
import { eq, type IrExpression, isNaN, mutable, not, type Register, toExpression } from '../ir/expression';
import type { Label } from '../ir/instruction';
import { demand, hostFunction, loadArgument } from '../runtime/frame';
import * as items from '../runtime/items';
import { overRange } from './arithmetic';
import type { TranslationContext } from './context';
import { GRADIENTS, mentions, partsOfBody, readsAtIterate, surelyReadGradient } from './features';
import { stored } from './matrices';
import type { TermValue } from './value';

/** A statement or report whose values a recorded run passes on. */
export interface RecordedName {
  name: string;
  span: Span;
  /** The same for all statements that set one variable. */
  declaration: Span;
  /** It belongs to the method itself, not to its search, a function or another file. */
  own: boolean;
  type: ValueType;
}

/** The operations that need the elements of a matrix, as indexing and `each` do. */
// prettier-ignore
const FORMING: ReadonlySet<Operation> = new Set([
  'solve', 'definite', 'eigen', 'svd', 'qr', 'flatten', 'trace', 'dot', 'norm', 'norm_1', 'norm_inf',
]);

const recordNumber = hostFunction('recordNumber', ['number', 'number'], 'writes');
const recordReference = hostFunction('recordReference', ['number', 'object'], 'writes');
const refuseProblem = hostFunction('refuseProblem', ['number'], 'writes');

export class Statements {
  readonly recordedNames: RecordedName[] = [];
  /** What has been pushed to a history. */
  readonly pushed = new Set<IrExpression>();
  /** What `return` does here. */
  onReturn?: (value: Term) => void;
  private readonly declarations = new Map<string, Span>();
  private readonly loops: Label[] = [];

  constructor(private readonly context: TranslationContext) {}

  bindParameters(): void {
    const { algorithm, variant, variables, writer } = this.context;
    algorithm.parameters.forEach(({ name, fixed }, i) =>
      variables.set(name, fixed ? toExpression(variant.fixed[name]) : loadArgument(writer, i)),
    );
  }

  /** The statements before `iterate`, whose variables are read after the last of them. */
  setup(): void {
    for (const statement of this.context.algorithm.setup)
      this.context.at(statement.span, () => this.statement(statement));
  }

  block(statements: Statement[]): void {
    statements.forEach((statement, i) =>
      this.context.at(statement.span, () => this.statement(statement, statements.slice(i + 1))),
    );
  }

  /** In what `write` appends, `break` goes to `exit`. */
  breakable(exit: Label, write: () => void): void {
    this.loops.push(exit);
    write();
    this.loops.pop();
  }

  /** Tells the host of a value, in a recorded run. */
  record(name: string, span: Span, type: ValueType, value: TermValue): void {
    const held =
      value.type === 'matrix' ? value.form === 'stored' && !value.transposed && value.columns : value;
    if (!this.context.variant.isRecorded || !held || (held.type === 'vector' && type !== 'vector')) return;
    const declaration = this.declarations.get(name) ?? span;
    this.declarations.set(name, declaration);
    const own = !this.onReturn && span.file === partsOfBody(this.context.algorithm.body)[0]?.span.file;
    const index = this.recordedNames.push({ name: writtenName(name), span, declaration, own, type }) - 1;
    this.context.writer.call(held.type === 'number' ? recordNumber : recordReference, index, held);
  }

  assign(name: string, value: IrExpression, span: Span, type: ValueType): void {
    this.record(
      name,
      span,
      type,
      this.context.writer.set(this.context.variables.get(name) as Register, value),
    );
  }

  /** `rest` are all the statements that can read what it declares, where those are known. */
  private statement(statement: Statement, rest?: Statement[]): void {
    const { context } = this;
    const { writer, variables } = context;
    if (
      'name' in statement &&
      statement.value.type === 'point' &&
      surelyReadGradient(rest ?? [], statement.name, readsAtIterate(context.algorithm, GRADIENTS))
    )
      context.readAtOnce.add(statement.value);
    switch (statement.kind) {
      case 'let': {
        const value = this.valueOfLet(statement, rest);
        variables.set(statement.name, value);
        return this.record(statement.name, statement.span, statement.value.type, value);
      }
      case 'var': {
        const value = context.expression(statement.value);
        variables.set(statement.name, mutable(value.type));
        return this.assign(statement.name, value, statement.span, statement.value.type);
      }
      case 'assign':
      case 'push':
        return this.update(statement);
      case 'if':
        return writer.if(
          this.condition(statement.condition),
          () => this.block(statement.whenTrue),
          () => this.block(statement.whenFalse),
        );
      case 'for': {
        const loop = (): void => overRange(context, statement.range, () => this.block(statement.body));
        if (!reach(statement.body).some(({ kind }) => kind === 'break')) return loop();
        return writer.block((exit) => this.breakable(exit, loop));
      }
      case 'while':
        return writer.loop((exit) => {
          writer.if(not(this.condition(statement.condition)), () => writer.break(exit));
          this.breakable(exit, () => this.block(statement.body));
        }, context.site(statement.span));
      case 'require':
        return writer.if(not(this.condition(statement.value)), () => {
          writer.call(refuseProblem, context.algorithm.setup.indexOf(statement));
        });
      case 'break':
        return writer.break(this.loops.at(-1)!);
      case 'return':
        return this.onReturn!(statement.value);
      default:
        return context.driver.act!(statement);
    }
  }

  private condition(term: Term): IrExpression {
    const condition = this.context.expression(term);
    this.context.logic.unknownIf(() => isNaN(condition));
    return condition;
  }

  /** The value of a `let`. A matrix stays a formula, unless it would be formed later, perhaps more than once. */
  private valueOfLet({ name, value: term }: { name: string; value: Term }, rest?: Statement[]): TermValue {
    const { context } = this;
    const value = context.value(term);
    if (value.type !== 'matrix')
      return value.kind === 'register' && rest && context.driver.isUnchanged(value, rest)
        ? value
        : context.writer.keep(value);
    const isIt = (operand: Term): boolean => operand.kind === 'variable' && operand.name === name;
    const isFormed = reach(rest?.filter((statement) => mentions(statement, name)) ?? []).some((part) =>
      part.kind === 'operation'
        ? FORMING.has(part.name) && part.arguments.some(isIt)
        : 'of' in part && isIt(part.of),
    );
    // A point keeps its own derivatives once they are formed, and the host a sparse matrix.
    const isKept = value.form === 'sparse' || (value.form === 'derivative' && !value.multipliers);
    return isFormed && !isKept && value.form !== 'identity' ? stored(context.matrices.form(value)) : value;
  }

  private update(statement: Statement & { kind: 'assign' | 'push' }): void {
    const { context } = this;
    const { writer, variables } = context;
    const { name, span } = statement;
    const old = variables.get(name) as Register;
    const value = context.expression(statement.value);
    const assign = (changed: IrExpression): void =>
      this.assign(name, changed, span, old.type === 'vector' ? 'vector' : 'matrix');
    if (statement.kind === 'push') {
      this.pushed.add(value);
      const push = old.type === 'vector' ? items.withNumberPushed : items.withVectorPushed;
      return assign(writer.call(push, old, value, writer.site));
    }
    if (statement.checksSize) this.demandSameSize(old, value);
    const [i, j] = statement.indices.map((index) => writer.leaf(context.expression(index)));
    if (!i) return this.assign(name, value, span, statement.value.type);
    if (!j)
      return assign(
        writer.call(old.type === 'vector' ? items.withElement : items.withColumn, old, i, value, writer.site),
      );
    const matrix = writer.call(items.unshared, old);
    const column = writer.call(
      items.withElement,
      writer.call(items.takeColumn, matrix, j, writer.site),
      i,
      value,
      writer.site,
    );
    assign(writer.call(items.withColumn, matrix, j, column, writer.site));
  }

  private demandSameSize(old: Register, value: IrExpression): void {
    const { writer } = this.context;
    for (const size of old.type === 'vector' ? [items.length] : [items.rows, items.length]) {
      const [before, after] = [writer.call(size, old), writer.call(size, value)];
      demand(writer, eq(before, after), 'lengths', before, after);
    }
  }

  inline({ parameters, type, body }: AlgorithmFunction, operands: TermValue[]): TermValue {
    const { context } = this;
    const { writer, variables } = context;
    const parts = reach(body);
    parameters.forEach(({ name }, i) => {
      const operand = operands[i];
      const isAssigned = parts.some(
        (part) => (part.kind === 'assign' || part.kind === 'push') && part.name === name,
      );
      if (operand.type === 'matrix')
        variables.set(name, isAssigned ? writer.variable(context.matrices.form(operand)) : operand);
      else variables.set(name, isAssigned ? writer.variable(operand) : writer.leaf(operand));
    });

    const outer = this.onReturn;
    let result: TermValue | undefined;
    if (parts.filter(({ kind }) => kind === 'return').length === 1 && body.at(-1)!.kind === 'return') {
      this.onReturn = (term) => (result = context.value(term));
      this.block(body);
    } else {
      let returned: Register | undefined;
      writer.block((end) => {
        this.onReturn = (term) => {
          const value = context.expression(term);
          writer.set((returned ??= mutable(value.type)), value);
          writer.break(end);
        };
        this.block(body);
        writer.append({ kind: 'halt' });
      });
      returned ??= mutable(
        type === 'number' || type === 'condition' ? 'number' : type === 'vector' ? 'vector' : 'object',
      );
      result = type === 'matrix' ? stored(writer.keep(returned)) : returned;
    }
    this.onReturn = outer;
    return result!;
  }
}
