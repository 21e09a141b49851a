/**
 * Turns typed terms into the model, in which every expression is a number: `dot(u, A*v)` becomes two sums over
 * indices. After an error, the terms may be ill typed, and what comes out has no value.
 */
import { type Term, type TermOf, type TermRange, writtenName } from '../algorithm';
import { behindName } from '../algorithm/walk';
import { DIMENSION, type Expression, type Range } from '../model';
import { LinearAlgebra } from './algebra';
import { type ArrayForm, countedFromOne, invalidExpression, invalidForm } from './array-form';
import { arrayFormOf, factorOf, fillOf, indexed } from './arrays';
import {
  bind,
  type Bindings,
  type Converter,
  type Declarations,
  isArray,
  type Converted,
  TOP,
} from './converter';
import { Definitions } from './definitions';
import { reductionOf } from './reductions';
import { Writer } from './writer';

export class IndexForm implements Converter {
  readonly writer: Writer;
  readonly definitions: Definitions;
  readonly algebra: LinearAlgebra;

  constructor(
    readonly declarations: Declarations,
    parameters: readonly string[],
  ) {
    this.writer = new Writer(parameters);
    this.algebra = new LinearAlgebra(this.writer);
    this.definitions = new Definitions(this, parameters);
  }

  operand(term: Term, bindings: Bindings): Converted {
    if (term.type === 'decomposition') return { factor: (name) => factorOf(this, term, name, bindings) };
    return isArray(term) ? this.array(term, bindings) : this.number(term, bindings);
  }

  number(term: Term, bindings = TOP): Expression {
    const { span } = term;
    const { writer } = this;
    const number = (operand: Term): Expression => this.number(operand, bindings);
    writer.step(span);
    if (isArray(term)) return invalidExpression(span);
    switch (term.kind) {
      case 'number':
        return { kind: 'number', value: term.value, span };
      case 'variable':
      case 'call': {
        const value = this.definitions.resolve(term, bindings);
        return 'kind' in value ? { ...value, span } : invalidExpression(span);
      }
      case 'state':
        return term.name === 'n' ? { kind: 'name', name: DIMENSION, span } : invalidExpression(span);
      case 'negate':
      case 'not':
        return { kind: term.kind, operand: number(term.operand), span };
      case 'chain':
        return this.chain(term, bindings);
      case 'power':
        return this.power(term, bindings);
      case 'compare':
        return {
          kind: 'compare',
          operator: term.operator,
          left: number(term.left),
          right: number(term.right),
          span,
        };
      case 'builtin':
        return { kind: 'builtin', name: term.name, arguments: term.arguments.map(number), span };
      case 'if':
        return this.branch(term, bindings);
      case 'sum':
      case 'prod':
        return this.loop(term.range, bindings, (inner, range) => ({
          kind: term.kind,
          range,
          body: this.number(term.body, inner),
          span,
        }));
      case 'element':
        return { ...indexed(this, term.of, bindings).at(...term.indices.map(number)), span };
      case 'component':
        return bindings.component?.(term.of, bindings) ?? invalidExpression(span);
      case 'operation':
        return reductionOf(this, term, bindings);
      default:
        return invalidExpression(span);
    }
  }

  array(term: Term, bindings = TOP, rank?: number): ArrayForm {
    const form = countedFromOne(this.ownIndices(term, bindings));
    return rank === undefined || form.axes.length === rank ? form : invalidForm(term.span, rank);
  }

  ownIndices(term: Term, bindings: Bindings): ArrayForm {
    return arrayFormOf(this, term, bindings);
  }

  fill(fill: Pick<TermOf<'fill'>, 'axes' | 'body'>, bindings: Bindings): ArrayForm {
    return fillOf(this, fill, bindings);
  }

  resolve(term: TermOf<'variable' | 'call'>, bindings: Bindings): Converted {
    return this.definitions.resolve(term, bindings);
  }

  loop<Result>(
    range: TermRange,
    bindings: Bindings,
    make: (inner: Bindings, range: Range) => Result,
  ): Result {
    const [from, to, step] = [range.from, range.to, range.step].map(
      (end) => end && this.number(end, bindings),
    );
    return this.writer.loops(
      [{ from: from!, to: to!, step, index: writtenName(range.index) }],
      ([index], [own]) =>
        make(bind(bindings, [range.index], [index]), range.samples ? { ...own, samples: true } : own),
    );
  }

  private branch(term: TermOf<'if'>, bindings: Bindings): Expression {
    const { writer } = this;
    const condition = this.number(term.condition, bindings);
    const whenTrue = writer.where(condition, () => this.number(term.whenTrue, bindings));
    writer.open({ kind: 'not', operand: condition, span: condition.span });
    const whenFalse = this.number(term.whenFalse, bindings);
    writer.close();
    return { kind: 'if', condition, whenTrue, whenFalse, span: term.span };
  }

  private chain({ first, rest, span }: TermOf<'chain'>, bindings: Bindings): Expression {
    const chain = { kind: 'chain', first: this.number(first, bindings), span } as const;
    const links: (Expression & { kind: 'chain' })['rest'] = [];
    for (const { operator, operand } of rest) {
      const make = (): Expression => this.number(operand, bindings);
      if (operator !== 'and' && operator !== 'or') links.push({ operator, operand: make() });
      else {
        const before: Expression = links.length > 0 ? { ...chain, rest: [...links] } : chain.first;
        links.push({
          operator,
          operand: this.writer.where(
            operator === 'and' ? before : { kind: 'not', operand: before, span },
            make,
          ),
        });
      }
    }
    return { ...chain, rest: links };
  }

  /** An even power of a norm takes no root, so that it is smooth at 0, and its square is a sum of squares. */
  private power({ base, exponent, span }: TermOf<'power'>, bindings: Bindings): Expression {
    const root = behindName(base, this.declarations.definitions);
    const isEven = exponent.kind === 'number' && exponent.value % 2 === 0;
    if (!isEven || root.kind !== 'operation' || root.name !== 'norm')
      return {
        kind: 'power',
        base: this.number(base, bindings),
        exponent: this.number(exponent, bindings),
        span,
      };
    const vector = this.array(root.arguments[0], bindings);
    const square = this.writer.named('dot(…)', this.algebra.dot(vector, vector, span));
    return exponent.value === 2
      ? square
      : { kind: 'power', base: square, exponent: { kind: 'number', value: exponent.value / 2, span }, span };
  }
}
