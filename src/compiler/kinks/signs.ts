// The signs that an expression can have within the bounds, for one set of arguments and data.
import { cached } from '../../data/cached';
import type { Definition, Expression, Range, ScalarBuiltin } from '../../language/model';
import type { KinkFinder } from './find';
import type { Loops } from './loops';

/** A set of signs is a sum of these. Only a constant's tells whether it can be 0. */
export const [NEGATIVE, POSITIVE, ZERO] = [1, 2, 4];
export const EITHER = NEGATIVE | POSITIVE;

/** Strictly increasing, and 0 at 0. */
export const SIGN_KEEPING: readonly ScalarBuiltin[] = [
  ...(['cbrt', 'expm1', 'log1p', 'erf', 'asin', 'atan'] as const),
  ...(['sinh', 'tanh', 'asinh', 'atanh'] as const),
];
const NOT_NEGATIVE: readonly ScalarBuiltin[] = [
  'abs',
  'sqrt',
  'exp',
  'hypot',
  'cosh',
  'softplus',
  'expit',
  'erfc',
];

/** 1 if it is never negative, −1 if it is never positive, and else 0. */
export function directionOf(signs: number): number {
  return signs & NEGATIVE ? (signs & POSITIVE ? 0 : -1) : 1;
}

const negated = (signs: number): number => (signs & NEGATIVE && POSITIVE) | (signs & POSITIVE && NEGATIVE);

export const productOf = (a: number, b: number): number =>
  (a & POSITIVE && b & EITHER) | (a & NEGATIVE && negated(b));

export class Signs {
  /** `named` starts with the signs of the unknowns. */
  constructor(
    private readonly finder: KinkFinder,
    private readonly loops: Loops,
    private readonly named: Map<string, number>,
  ) {}

  of(expression: Expression, ranges: Range[]): number {
    if (!this.finder.of(expression).varies) return this.ofConstant(expression, ranges);
    const of = (operand: Expression): number => this.of(operand, ranges) & EITHER;
    switch (expression.kind) {
      case 'name':
      case 'element':
        return cached(this.named, expression.name, () => this.ofDefinition(expression.name));
      case 'call':
        return of(this.inlined(expression));
      case 'size':
        return of(expression.value);
      case 'negate':
        return negated(of(expression.operand));
      case 'chain':
        return expression.rest.reduce((left, { operator, operand }) => {
          if (left === EITHER) return EITHER;
          if (operator === '*' || operator === '/') return productOf(left, of(operand));
          return operator === '+'
            ? left | of(operand)
            : operator === '-'
              ? left | negated(of(operand))
              : EITHER;
        }, of(expression.first));
      case 'power':
        return this.holds(expression.exponent, ranges, (p) => Math.abs(p % 2) !== 1) ||
          !(of(expression.base) & NEGATIVE)
          ? POSITIVE
          : EITHER;
      case 'builtin': {
        const { name, arguments: operands } = expression;
        if (NOT_NEGATIVE.includes(name)) return POSITIVE;
        if (name !== 'min' && name !== 'max') return SIGN_KEEPING.includes(name) ? of(operands[0]) : EITHER;
        const favoured = name === 'max' ? POSITIVE : NEGATIVE;
        return operands.map(of).reduce((a, b) => (a & b) | ((a | b) & favoured));
      }
      case 'if': {
        const { condition, whenTrue, whenFalse } = expression;
        if (this.finder.of(condition).varies) return of(whenTrue) | of(whenFalse);
        const [first, second] = this.loops.branches(condition, ranges);
        return ((first ? this.of(whenTrue, first) : 0) | (second ? this.of(whenFalse, second) : 0)) & EITHER;
      }
      case 'sum':
      case 'min':
      case 'max':
        return this.of(expression.body, [...ranges, expression.range]) & EITHER;
      default:
        return EITHER;
    }
  }

  /** Whether it is a constant that always passes a test. */
  holds(expression: Expression, ranges: Range[], test: (value: number) => boolean): boolean {
    const { loops, finder } = this;
    return (
      !finder.of(expression).varies &&
      !loops.some(loops.around(expression, ranges), (at) => !test(loops.interpreter.evaluate(expression, at)))
    );
  }

  inlined({ name, arguments: operands }: Expression & { kind: 'call' }): Expression {
    const { parameters, body } = this.finder.definitions.get(name) as Definition & { kind: 'function' };
    return this.loops.substituted(body, new Map(parameters.map((parameter, i) => [parameter, operands[i]])));
  }

  private ofConstant(expression: Expression, ranges: Range[]): number {
    let signs = 0;
    this.holds(expression, ranges, (value) => {
      signs |= value > 0 ? POSITIVE : value < 0 ? NEGATIVE : ZERO;
      return (signs & EITHER) !== EITHER;
    });
    return signs;
  }

  private ofDefinition(name: string): number {
    const { loops } = this;
    const definition = this.finder.definitions.get(name)!;
    // For a recurrence, which reads itself.
    this.named.set(name, EITHER);
    if (definition.kind === 'value') return this.of(loops.substituted(definition.value), []);
    if (definition.kind === 'list')
      return (
        definition.items.reduce((signs, item) => signs | this.of(loops.substituted(item), []), 0) & EITHER
      );
    if (definition.kind !== 'array') return EITHER;
    const [ranges, indices] = loops.renamed(definition.axes);
    return this.of(loops.substituted(definition.body, indices), ranges);
  }
}
