/** From the terms of an algorithm to instructions. Statements, and what a run offers, are left to subclasses. */
import type { Algorithm, AlgorithmFunction, StateName, Term, TermRange } from '../../../language/algorithm';
import type { ChainOperator, Span } from '../../../language/model';
import { SourceError } from '../../../language/source-error';
import { applyBuiltin, arithmetic, comparison, power } from '../../math/builtins';
import {
  add,
  algebra,
  and,
  div,
  eq,
  type Expression,
  floor,
  isFinite,
  mul,
  mutable,
  ne,
  neg,
  not,
  or,
  select,
  sub,
  toExpression,
} from '../ir/expression';
import type { Instruction } from '../ir/instruction';
import { InstructionWriter } from '../ir/writer';
import { tabulate } from '../runtime/algebra';
import { demand, load } from '../runtime/frame';
import * as items from '../runtime/items';
import { fill, history, list } from './containers';
import { Matrices, type Matrix, negated, stored } from './matrices';
import type { TermOf, Value } from './value';

/** After functions have been written out. */
const MAX_TERMS = 200_000;
/** A longer chain is cut, so that no formula is deep. */
const MAX_CHAIN = 16;
/** Lets `0..0.3 step 0.1` reach its end in spite of rounding. */
const RANGE_SLACK = 1e-9;

export abstract class TermTranslator {
  readonly writer = new InstructionWriter();
  /** Places in the text, by the numbers that the code knows them by. */
  readonly sites: Span[];
  readonly matrices = new Matrices(this.writer);
  /** A term stands for itself, and is worked out wherever it is used. */
  readonly variables = new Map<string, Value | { type: 'term'; term: Term }>();
  private termCount = 0;

  constructor(readonly algorithm: Algorithm) {
    this.sites = [algorithm.span];
  }

  abstract state(name: StateName): Value;
  protected abstract inline(callee: AlgorithmFunction, operands: Value[]): Value;
  protected abstract operation(term: TermOf<'operation' | 'field' | 'search'>): Value;

  site(span: Span): number {
    return this.sites.push(span) - 1;
  }

  /** Errors in what `write` appends are put down to this place. */
  at<T>(span: Span, write: () => T): T {
    const outer = this.writer.site;
    this.writer.site = toExpression(this.site(span));
    const result = write();
    this.writer.site = outer;
    return result;
  }

  /** Of any type. A matrix is formed. */
  expression(term: Term): Expression {
    const value = this.value(term);
    return value.type === 'matrix' ? this.at(term.span, () => this.matrices.form(value)) : value;
  }

  value(term: Term): Value {
    if (++this.termCount > MAX_TERMS)
      throw new SourceError(
        `'${this.algorithm.name}' is too large once its functions are written out.`,
        term.span,
      );
    const { writer } = this;
    const of = (terms: Term[]): Expression[] => terms.map((operand) => this.expression(operand));
    switch (term.kind) {
      case 'number':
        return toExpression(term.value);
      case 'variable': {
        const value = this.variables.get(term.name)!;
        if (value.type === 'term') return this.value(value.term);
        return term.type === 'matrix' && value.type === 'object' ? stored(writer.keep(value)) : value;
      }
      case 'state':
        return this.state(term.name);
      case 'negate': {
        const operand = this.value(term.operand);
        return operand.type === 'matrix' ? negated(operand) : neg(operand);
      }
      case 'not':
        return this.not(this.expression(term.operand));
      case 'chain':
        return this.at(term.span, () => this.chain(term));
      case 'power':
        return power(algebra, this.expression(term.base), this.expression(term.exponent));
      case 'compare':
        return this.compare(term.operator, this.expression(term.left), this.expression(term.right));
      case 'builtin':
        return applyBuiltin(algebra, term.name, of(term.arguments));
      case 'call':
        return this.call(term);
      case 'if':
        return this.choose(term);
      case 'sum':
      case 'prod':
        return this.accumulate(term);
      case 'element':
        return this.at(term.span, () => this.element(this.value(term.of), of(term.indices)));
      case 'list':
        return this.at(term.span, () => list(this, term));
      case 'fill':
        return this.at(term.span, () => fill(this, term));
      case 'history':
        return this.at(term.span, () => history(this, term));
      case 'each': {
        const body = this.expression(term.body);
        return body.type === 'vector' ? body : writer.call(items.filledVector, load(writer, 'n'), body);
      }
      case 'component':
        return this.value(term.of);
      default:
        return this.at(term.span, () => this.operation(term));
    }
  }

  /** Runs `write` in a loop, with the range's index bound. */
  protected over({ index, from, to, step }: TermRange, write: () => unknown): void {
    const { writer } = this;
    const [first, last] = [from, to].map((end) => writer.keep(this.uniform(end)));
    const stride = step ? writer.keep(this.uniform(step)) : toExpression(1);
    const turn = (value: Expression): unknown => this.variables.set(index, value) && write();
    if (stride.kind === 'constant' && Math.abs(stride.value) === 1)
      return writer.for(first, add(last, stride.value * RANGE_SLACK), turn, stride.value);
    this.at(step!.span, () => demand(writer, and(ne(stride, 0), isFinite(stride)), 'step', stride));
    const steps = floor(add(div(sub(last, first), stride), RANGE_SLACK));
    writer.for(0, steps, (j) => turn(writer.keep(add(first, mul(j, stride)))));
  }

  /** A number that must be the same for all components. */
  uniform(term: Term): Expression {
    const value = this.expression(term);
    if (value.type === 'number') return value;
    throw new SourceError(
      'This cannot differ from component to component. Move it out of each(...).',
      term.span,
    );
  }

  protected not(operand: Expression): Expression {
    return not(operand);
  }

  protected compare(
    operator: TermOf<'compare'>['operator'],
    left: Expression,
    right: Expression,
  ): Expression {
    return comparison(algebra, operator, left, right);
  }

  protected logical(operator: 'and' | 'or', left: Expression, right: Term): Expression {
    const { writer } = this;
    const isOpen = operator === 'and' ? left : not(left);
    if (isOpen.kind === 'constant') return isOpen.value === 0 ? left : this.expression(right);
    const [code, value] = writer.apart(() => this.expression(right));
    if (code.length === 0 || left.type === 'vector' || value.type === 'vector') {
      writer.append(...code);
      return (operator === 'and' ? and : or)(left, value);
    }
    const result = writer.variable(left);
    writer.if(isOpen, () => this.finish(code, result, value));
    return result;
  }

  protected choose(term: TermOf<'if'>): Value {
    const { writer } = this;
    const condition = this.expression(term.condition);
    if (condition.kind === 'constant')
      return this.value(condition.value === 0 ? term.whenFalse : term.whenTrue);
    const [[firstCode, first], [secondCode, second]] = [term.whenTrue, term.whenFalse].map((branch) =>
      writer.apart(() => this.expression(branch)),
    );
    const isFree = first.type === 'number' && firstCode.length + secondCode.length === 0;
    if (isFree || condition.type === 'vector' || first.type !== second.type) {
      writer.append(...firstCode, ...secondCode);
      return select(condition, first, second);
    }
    const result = mutable(first.type);
    writer.if(
      condition,
      () => this.finish(firstCode, result, first),
      () => this.finish(secondCode, result, second),
    );
    return term.type === 'matrix' ? stored(writer.keep(result)) : result;
  }

  private finish(code: Instruction[], result: ReturnType<typeof mutable>, value: Expression): void {
    this.writer.append(...code);
    this.writer.set(result, value);
  }

  private chain({ first, rest }: TermOf<'chain'>): Value {
    return rest.reduce((left, { operator, operand }, i) => {
      if (operator === 'and' || operator === 'or') return this.logical(operator, left as Expression, operand);
      const value = this.combine(left, operator, this.value(operand));
      return (i + 1) % MAX_CHAIN === 0 && value.type !== 'matrix' ? this.writer.keep(value) : value;
    }, this.value(first));
  }

  private combine(left: Value, operator: Exclude<ChainOperator, 'and' | 'or'>, right: Value): Value {
    const { matrices } = this;
    if (left.type !== 'matrix')
      return right.type === 'matrix'
        ? matrices.scale(right, '*', left)
        : arithmetic(algebra, operator, left, right);
    if (right.type === 'vector') return this.times(left, right);
    if (right.type !== 'matrix') return matrices.scale(left, operator as '*' | '/', right);
    return operator === '*'
      ? matrices.product(left, right)
      : matrices.sum(left, operator as '+' | '-', right);
  }

  protected times(matrix: Matrix, v: Expression): Expression {
    return this.matrices.times(matrix, v);
  }

  private call(term: TermOf<'call'>): Value {
    const callee = this.algorithm.functions[term.name];
    const operands = term.arguments.map((operand) => this.value(operand));
    const varying = operands.filter(
      ({ type }, i) => type === 'vector' && callee.parameters[i].type !== 'vector',
    );
    const isFormula = (): boolean => callee.body.every(({ kind }) => kind === 'let' || kind === 'return');
    if (varying.length === 0 || isFormula()) return this.inline(callee, operands);
    return this.byComponent(varying as Expression[], (components) => {
      const one = operands.map((operand) => components[varying.indexOf(operand)] ?? operand);
      return this.inline(callee, one) as Expression;
    });
  }

  /** For what a pass cannot do two components at a time. */
  private byComponent(vectors: Expression[], value: (components: Expression[]) => Expression): Expression {
    const { writer } = this;
    const kept = vectors.map((vector) => writer.keep(vector));
    const [count, ...others] = kept.map((vector) => writer.call(items.length, vector));
    for (const other of others) demand(writer, eq(count, other), 'lengths', count, other);
    return tabulate(writer, count, (i) =>
      value(kept.map((v) => writer.call(items.element, v, i, writer.site))),
    );
  }

  private element(of: Value, indices: Expression[]): Expression {
    const { writer } = this;
    const varying = indices.filter(({ type }) => type === 'vector');
    if (varying.length > 0)
      return this.byComponent(varying, (components) =>
        this.element(
          of,
          indices.map((index) => components[varying.indexOf(index)] ?? index),
        ),
      );
    if (of.type !== 'matrix') return writer.call(items.element, of, indices[0], writer.site);
    const column = this.matrices.columnOf(of, writer.leaf(indices.at(-1)!));
    return indices.length === 1 ? column : writer.call(items.element, column, indices[0], writer.site);
  }

  private accumulate(term: TermOf<'sum' | 'prod'>): Value {
    const { writer } = this;
    const start = writer.later();
    const isFirst = writer.variable(1);
    let total = mutable('number');
    this.over(term.range, () => {
      const item = this.value(term.body);
      total = mutable(item.type === 'matrix' ? 'object' : item.type);
      const held = (value: Value): Expression =>
        value.type === 'matrix' ? this.matrices.form(value) : value;
      const operator = term.kind === 'sum' ? '+' : '*';
      const combined = (): unknown =>
        writer.set(total, held(this.combine(item.type === 'matrix' ? stored(total) : total, operator, item)));
      // The first vector or matrix gives the size.
      if (item.type === 'number') combined();
      else writer.if(isFirst, () => writer.set(total, held(item)), combined);
      writer.set(isFirst, 0);
    });
    const neutral = Number(term.kind === 'prod');
    if (total.type === 'number') start(() => writer.set(total, neutral));
    else {
      const empty = (): Expression =>
        total.type === 'vector'
          ? writer.call(items.filledVector, select(isFirst, load(writer, 'n'), 0), neutral)
          : this.matrices.form(
              this.matrices.scale({ type: 'matrix', form: 'identity' }, '*', toExpression(neutral)),
            );
      start(() => writer.set(total, writer.call(items.newMatrix, 0, 0, 0)));
      writer.if(isFirst, () => writer.set(total, empty()));
    }
    return term.type === 'matrix' ? stored(writer.keep(total)) : total;
  }
}
