/**
 * The epigraph form of an objective. Where a larger `abs` or `max` can only make f or an inequality worse, a new
 * unknown t takes its place, with t ≥ each of its pieces; and likewise t ≤ each piece of a `min` where a smaller one can.
 */
import { ExpressionBuilder } from '../../language/expression-builder';
import { NotComputable } from '../../language/interpreter';
import type { Constraint, Definition, Expression, Objective, Range, Table } from '../../language/model';
import { mapFormulas, mapOperands, operandsOf } from '../../language/operands';
import { isPiecewiseLinear, kindOf, type KinkFinder } from './find';
import { isBranch, type Loops } from './loops';
import { directionOf, EITHER, NEGATIVE, POSITIVE, productOf, SIGN_KEEPING, type Signs, ZERO } from './signs';

/** The names of the extra unknowns start with this. */
export const EXTRA = '#extra';

/** Of extra unknowns, and of extra constraints. */
const MAX_ADDED = 2_000_000;
/** Functions are written out, which can double the work with each level of calls. */
const MAX_STEPS = 2_000_000;

const INCREASING = [...SIGN_KEEPING, 'sqrt', 'exp', 'log', 'log2', 'log10', 'softplus', 'expit', 'acosh'];
const INCREASING_IN_SIZE = ['hypot', 'cosh'];

/** Where an expression stands. */
interface Position {
  /** 1 if it may be replaced by something larger, −1 if by something smaller, and 0 if by neither. */
  direction: number;
  ranges: Range[];
  /** What is around it relies on its sign. */
  keepsSign?: boolean;
  /** It is raised to a power of at least 2. */
  isSquared?: boolean;
}

type Chain = Expression & { kind: 'chain' };

export class Epigraph {
  /** What it adds to the objective, to its arguments and to its data. */
  readonly definitions: Definition[] = [];
  readonly bounds: Constraint[] = [];
  readonly constraints: Constraint[] = [];
  readonly values: Record<string, number> = {};
  readonly tables: Record<string, Table> = {};
  /** The kinks that were replaced, with a row for each extra unknown in its order. */
  readonly replaced: Constraint[] = [];
  /** The same with room for a start: the mean distance between the pieces. So the first steps are long. */
  readonly starts: Constraint[] = [];
  /** For each kink of two pieces, the sum of the squares of their differences. */
  readonly squares: Expression[] = [];
  /** One of them may have been smooth where it stood, as in x*abs(x). */
  mayBeSmooth = false;
  /** Of the extra unknowns. */
  count = 0;
  private rows = 0;
  private readonly copies = new Set<string>();
  private readonly beingCopied = new Set<string>();

  constructor(
    private readonly finder: KinkFinder,
    private readonly loops: Loops,
    private readonly signs: Signs,
  ) {}

  ofValue(value: Expression, sense: Objective['sense']): Expression {
    return this.bound(this.loops.substituted(value), {
      direction: sense === 'minimize' ? 1 : -1,
      ranges: [],
    });
  }

  /** If both of its limits matter, a second constraint has the lower one. */
  ofConstraint(given: Constraint): Constraint[] {
    if (!this.hasKink(given.body)) return [given];
    const [ranges, indices] = this.loops.renamed(given.ranges);
    const [body, lower, upper] = [given.body, given.lower, given.upper].map(
      (part) => part && this.loops.substituted(part, indices),
    ) as [Expression, Expression?, Expression?];
    const build = new ExpressionBuilder(given.span);
    const side = (direction: number, limit: Partial<Constraint>): Constraint => ({
      ...{ text: given.text, span: given.span, labels: given.labels, ranges, ...limit },
      body: this.bound(body, { direction, ranges }),
    });
    if (!lower || !upper) return [upper ? side(1, { upper }) : side(-1, { lower })];
    if (this.signs.holds(build.chain('-', upper, lower), ranges, (width) => width === 0)) return [given];
    const isImplied = !(this.signs.of(build.chain('-', body, lower), ranges) & NEGATIVE);
    return isImplied ? [side(1, { upper })] : [side(1, { upper }), side(-1, { lower })];
  }

  private hasKink(expression: Expression): boolean {
    if (this.finder.steps > MAX_STEPS) throw new NotComputable();
    return [...this.finder.of(expression).kinks].some(isPiecewiseLinear);
  }

  /** An expression that lies on one side of the given one, and equals it once the extra unknowns are tight. */
  private bound(expression: Expression, at: Position): Expression {
    if (at.direction === 0 || !this.hasKink(expression)) return expression;
    const inner = (operand: Expression, factor: number, changes?: Partial<Position>): Expression =>
      this.bound(operand, { ...at, isSquared: false, direction: at.direction * factor, ...changes });
    const sign = (operand: Expression): number => directionOf(this.signs.of(operand, at.ranges));
    if (isPiecewiseLinear(expression))
      return isConvex(expression, at) && !(at.isSquared && this.vanishesAtKink(expression, at))
        ? this.replace(expression, at)
        : expression;
    switch (expression.kind) {
      case 'name':
      case 'element':
        return { ...expression, name: this.copyOf(expression.name, at) };
      case 'call':
        return this.bound(this.signs.inlined(expression), at);
      case 'size':
        return this.bound(expression.value, at);
      case 'negate':
        return { ...expression, operand: inner(expression.operand, -1, { isSquared: at.isSquared }) };
      case 'sum':
        // A function of a whole sum would have a dense Hessian.
        if (at.keepsSign) return this.replace(expression, at);
        return {
          ...expression,
          body: inner(expression.body, 1, { ranges: [...at.ranges, expression.range] }),
        };
      case 'if': {
        if (this.finder.of(expression.condition).varies) return expression;
        const [first, second] = this.loops.branches(expression.condition, at.ranges).map((ranges, i) => {
          return ranges && this.bound(i ? expression.whenFalse : expression.whenTrue, { ...at, ranges });
        });
        return first && second
          ? { ...expression, whenTrue: first, whenFalse: second }
          : (first ?? second ?? expression);
      }
      case 'chain': {
        const operators = ['+', ...expression.rest.map(({ operator }) => operator)];
        if (operators.slice(1).every((operator) => '*/'.includes(operator)))
          return this.ofProduct(expression, at);
        if (!operators.every((operator) => '+-'.includes(operator))) return expression;
        return mapOperands(expression, (term) => inner(term, operators.shift() === '+' ? 1 : -1));
      }
      case 'power': {
        const { base, exponent } = expression;
        const is = (test: (p: number) => boolean): boolean => this.signs.holds(exponent, at.ranges, test);
        if (this.signs.holds(base, at.ranges, (value) => value > 1))
          return { ...expression, exponent: inner(exponent, 1) };
        const rises = is((p) => p > 0) ? 1 : is((p) => p < 0) ? -1 : 0;
        const ofBase = is((p) => p % 1 !== 0)
          ? 1
          : is((p) => p % 2 === 0)
            ? sign(base)
            : Number(sign(base) > 0);
        this.mayBeSmooth ||= is((p) => p > 1 && p < 2);
        const changes = { keepsSign: true, isSquared: is((p) => p >= 2) };
        return { ...expression, base: inner(base, rises * ofBase, changes) };
      }
      case 'builtin': {
        const slope = (operand: Expression): number =>
          INCREASING_IN_SIZE.includes(expression.name)
            ? sign(operand)
            : Number(INCREASING.includes(expression.name));
        return mapOperands(expression, (operand) => inner(operand, slope(operand), { keepsSign: true }));
      }
      default:
        return expression;
    }
  }

  private ofProduct(product: Chain, at: Position): Expression {
    const factors = operandsOf(product);
    const operators = ['*' as const, ...product.rest.map(({ operator }) => operator)];
    const varies = factors.map((factor) => this.finder.of(factor).varies);
    const build = new ExpressionBuilder(product.span);
    const weight: Chain = {
      ...product,
      first: build.of(1),
      rest: factors.flatMap((operand, i) => (varies[i] ? [] : { operator: operators[i], operand })),
    };
    const ofWeight = this.signs.of(weight, at.ranges);
    if (ofWeight === ZERO) return build.of(0);
    // Rows whose weights differ in sign are taken apart.
    if (ofWeight & (ofWeight - 1)) {
      const test = build.compare(weight, ofWeight & POSITIVE ? '>' : '<', 0);
      return this.bound(build.if(test, product, product), at);
    }
    const isAlone = varies.filter(Boolean).length === 1;
    const signOf = (i: number): number => this.signs.of(factors[i], at.ranges) & EITHER;
    let next = 0;
    return mapOperands(product, (factor) => {
      const i = next++;
      if (!this.hasKink(factor)) return factor;
      if (isAlone && operators[i] === '*')
        return this.bound(factor, { ...at, direction: at.direction * directionOf(ofWeight) });
      const others = factors.reduce(
        (all, _, j) => (varies[j] && j !== i ? productOf(all, signOf(j)) : all),
        ofWeight,
      );
      const slope = directionOf(others) * (operators[i] === '*' ? 1 : -Math.abs(directionOf(signOf(i))));
      this.mayBeSmooth ||= !isAlone;
      return this.bound(factor, { direction: at.direction * slope, ranges: at.ranges, keepsSign: true });
    });
  }

  /** Then its square is smooth. */
  private vanishesAtKink(kink: Expression, { ranges }: Position): boolean {
    if (kink.kind !== 'builtin') return false;
    const { name, arguments: operands } = kink;
    const isZero = (operand: Expression): boolean =>
      this.signs.holds(operand, ranges, (value) => value === 0);
    const isHinge = operands.length === 2 && operands.some(isZero);
    // norm_inf is a hinge of a `max`.
    const isMaxInside = operands.some(
      (operand) => 'range' in this.resolved(operand) && this.hasKink(operand),
    );
    return name === 'abs' || (isHinge && !isMaxInside);
  }

  /** A `let` has a copy for each kind of position. A recurrence may read its own copy, but no other. */
  private copyOf(original: string, { direction, keepsSign = false, isSquared = false }: Position): string {
    const name = [original, direction, keepsSign, isSquared].join('#');
    if (this.copies.has(name)) return name;
    const definition = this.finder.definitions.get(original)!;
    if (this.beingCopied.has(original) || definition.kind === 'computed') return original;
    this.copies.add(name);
    this.beingCopied.add(original);
    const [ranges, indices] = this.loops.renamed(definition.kind === 'array' ? definition.axes : []);
    const bound = (part: Expression): Expression =>
      this.bound(this.loops.substituted(part, indices), { direction, ranges, keepsSign, isSquared });
    const copy = { ...mapFormulas(definition, bound), name };
    this.definitions.push(copy.kind === 'array' ? { ...copy, axes: ranges } : copy);
    this.beingCopied.delete(original);
    return name;
  }

  private resolved(expression: Expression): Expression {
    const definition = expression.kind === 'name' ? this.finder.definitions.get(expression.name) : undefined;
    return definition?.kind === 'value' ? this.loops.substituted(definition.value) : expression;
  }

  private replace(kink: Expression, at: Position): Expression {
    const { span } = kink;
    const build = new ExpressionBuilder(span);
    const ranges = this.loops.around(kink, at.ranges);
    const t = this.newUnknown(kink, ranges, at);
    const row = (rows: Range[], body: Expression, side: number, limit: Expression): Constraint => ({
      ...{ ranges: rows, body, span, text: kindOf(kink) ?? kink.kind },
      ...(side > 0 ? { lower: limit } : { upper: limit }),
    });
    const addPieces = (given: Expression, rows: Range[]): void => {
      const piece = this.resolved(given);
      const here = { direction: at.direction, ranges: rows };
      if (!this.finder.of(piece).varies) return void this.bounds.push(row(rows, t, at.direction, piece));
      if (piece.kind === 'if' && !this.finder.of(piece.condition).varies)
        return this.loops.branches(piece.condition, rows).forEach((inside, i) => {
          if (inside) addPieces(i ? piece.whenFalse : piece.whenTrue, inside);
        });
      if (!isPiecewiseLinear(piece) || !isConvex(piece, here))
        return this.add(row(rows, build.chain('-', t, this.bound(given, here)), at.direction, build.of(0)));
      if ('range' in piece) return addPieces(piece.body, [...rows, piece.range]);
      const [operand, ...others] = operandsOf(piece);
      const operands = [operand, ...(kindOf(piece) === 'abs' ? [build.chain('-', 0, operand)] : others)];
      if (operands.length === 2 && !operands.some((operand) => this.hasKink(operand)))
        this.squares.push(build.sum(rows, build.square(build.chain('-', operands[0], operands[1]))));
      for (const operand of operands) addPieces(operand, rows);
    };
    addPieces(kink, ranges);
    const sign = at.keepsSign && directionOf(this.signs.of(kink, ranges));
    if (sign) this.bounds.push(row(ranges, t, sign, build.of(0)));
    return t;
  }

  private add(constraint: Constraint): void {
    this.constraints.push(constraint);
    this.rows += this.loops.count(constraint.ranges);
    if (this.rows > MAX_ADDED) throw new NotComputable();
  }

  /** An array with an element for each turn of the loops. Its sizes are arguments, so that one module serves all. */
  private newUnknown(kink: Expression, ranges: Range[], at: Position): Expression {
    const { span } = kink;
    const build = new ExpressionBuilder(span);
    const name = EXTRA + this.replaced.length;
    const argument = (key: string, value: number): Expression => (
      (this.values[key] = value),
      build.name(key)
    );
    let [position, count] = [build.of(0), 1];
    ranges.forEach((range, depth) => {
      const offsets = this.loops.offsets(ranges.slice(0, depth), range);
      count = offsets.at(-1)!;
      if (this.count + count > MAX_ADDED) throw new NotComputable();
      const key = `${name} ${depth}`;
      const length = offsets[1] ?? 0;
      let before = build.chain('*', position, argument(key, length));
      if (offsets.some((offset, i) => offset !== i * length)) {
        const table = `${key} offsets`;
        this.definitions.push({ kind: 'table', name: table, span, path: '', columns: ['offset'] });
        this.tables[table] = { rows: offsets.length, columns: { offset: Float64Array.from(offsets) } };
        before = { kind: 'cell', table, column: 'offset', row: build.chain('+', position, 1), span };
      }
      const distance = isBranch(range) ? 0 : build.chain('-', build.name(range.index), range.from);
      const turn = range.step ? build.builtin('round', build.chain('/', distance, range.step)) : distance;
      position = build.chain('+', before, turn);
    });
    this.count += count;
    const axes = [{ index: name, from: build.of(1), to: argument(`${name} count`, count) }];
    this.definitions.push({
      kind: 'variable',
      name,
      span,
      axes,
      start: { kind: 'formula', value: build.of(0) },
    });
    this.replaced.push({ ranges, body: kink, span, text: '' });
    const [first, second = build.of(0)] = kink.kind === 'builtin' ? kink.arguments : [kink];
    const distance = build.builtin('abs', build.chain('-', first, second));
    const distances = build.sum(
      ranges,
      build.if(build.compare(distance, '<', Number.MAX_VALUE), distance, 0),
    );
    const room = build.chain('/', build.chain('*', at.keepsSign ? 0 : at.direction, distances), axes[0].to);
    this.starts.push({ ranges, body: build.chain('+', kink, room), span, text: '' });
    return build.element(name, build.chain('+', position, 1));
  }
}

function isConvex(kink: Expression, { direction }: Position): boolean {
  return direction === (kindOf(kink) === 'min' ? -1 : 1);
}
