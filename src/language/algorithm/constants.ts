/** Works out the terms that depend only on parameters and n: defaults, arguments, conditions and sizes. */
import { type Statement, type Term, type TermRange, writtenName } from '../algorithm';
import { CONSTANT_STEPS } from '../default-arguments';
import { indexFault, NotComputable, rangeFault } from '../interpreter';
import { rangeLength, scalarFunctions, scalarOperators } from '../scalar-functions';
import { SourceError } from '../source-error';
import type { Constants } from './declaration';

/** A matrix is a list of its rows. */
type Constant = number | Constant[];

export class ConstantFolder {
  usedN = false;
  readonly usedParameters = new Set<string>();
  private readonly values = new Map<string, Constant>();
  private steps = 0;

  constructor(
    private readonly constants: Constants,
    private readonly parameters: ReadonlyMap<string, number>,
    private readonly n: number | undefined,
  ) {}

  /** Throws `NotComputable` if it needs a run, an n that is not given, or too many steps. */
  number(term: Term): number {
    const value = this.evaluate(term);
    if (typeof value !== 'number') throw new NotComputable();
    return value;
  }

  private evaluate(term: Term): Constant {
    if (++this.steps > CONSTANT_STEPS) throw new NotComputable();
    switch (term.kind) {
      case 'number':
        return term.value;
      case 'variable':
        return this.named(term.name);
      case 'state':
        if (term.name !== 'n' || this.n === undefined) throw new NotComputable();
        this.usedN = true;
        return this.n;
      case 'negate':
        return -this.number(term.operand);
      case 'not':
        return Number(this.number(term.operand) === 0);
      case 'chain':
        return term.rest.reduce((left, { operator, operand }) => {
          const decided = operator === (left === 0 ? 'and' : 'or');
          return decided ? left : scalarOperators[operator](left, this.number(operand));
        }, this.number(term.first));
      case 'power':
        return scalarOperators['^'](this.number(term.base), this.number(term.exponent));
      case 'compare':
        return scalarOperators[term.operator](this.number(term.left), this.number(term.right));
      case 'builtin':
        return scalarFunctions[term.name](...term.arguments.map((operand) => this.number(operand)));
      case 'if':
        return this.evaluate(this.number(term.condition) !== 0 ? term.whenTrue : term.whenFalse);
      case 'call':
        return this.call(term);
      case 'sum':
      case 'prod': {
        const operate = scalarOperators[term.kind === 'sum' ? '+' : '*'];
        let total = term.kind === 'sum' ? 0 : 1;
        this.loop(term.range, () => (total = operate(total, this.number(term.body))));
        return total;
      }
      case 'list':
        return term.items.map((item) => this.evaluate(item));
      case 'fill':
        return this.fill(term.axes, term.body);
      case 'element': {
        if (term.indices.length !== (term.of.type === 'matrix' ? 2 : 1)) throw new NotComputable();
        const name = term.of.kind === 'variable' ? term.of.name : 'the list';
        const [list, position] = this.locate(name, this.evaluate(term.of), term.indices);
        return list[position];
      }
      default:
        throw new NotComputable();
    }
  }

  private named(name: string): Constant {
    if (this.parameters.has(name)) {
      this.usedParameters.add(name);
      return this.parameters.get(name)!;
    }
    const formula = !this.values.has(name) && this.constants.definitions.get(name);
    if (formula) this.values.set(name, this.evaluate(formula));
    if (!this.values.has(name)) throw new NotComputable();
    return this.values.get(name)!;
  }

  private call({ name, arguments: operands }: Term & { kind: 'call' }): Constant {
    const { parameters, body = [] } = this.constants.functions[name] ?? {};
    const last = body.at(-1);
    if (last?.kind !== 'return') throw new NotComputable();
    const values = operands.map((operand) => this.evaluate(operand));
    parameters.forEach((parameter, i) => this.values.set(parameter.name, values[i]));
    this.run(body.slice(0, -1));
    return this.evaluate(last.value);
  }

  /** The statements that fill an array from its earlier elements. */
  private run(statements: Statement[]): void {
    for (const statement of statements) {
      if (statement.kind === 'for') this.loop(statement.range, () => this.run(statement.body));
      else if (statement.kind === 'let' || statement.kind === 'var')
        this.values.set(statement.name, this.evaluate(statement.value));
      else if (statement.kind === 'assign') {
        const [list, position] = this.locate(statement.name, this.named(statement.name), statement.indices);
        list[position] = this.number(statement.value);
      } else throw new NotComputable();
    }
  }

  private loop(range: TermRange, body: () => void): void {
    const [from, to] = [this.number(range.from), this.number(range.to)];
    const step = range.step ? this.number(range.step) : 1;
    const fault = rangeFault(from, to, step);
    if (fault) throw new SourceError(fault, range.to.span);
    for (let k = 0, length = rangeLength(from, to, step); k < length; k++) {
      this.values.set(range.index, from + k * step);
      body();
    }
  }

  private fill([axis, ...others]: { index: string; length: Term }[], body: Term): Constant {
    if (!axis) return this.number(body);
    const length = this.number(axis.length);
    if (!(length <= CONSTANT_STEPS)) throw new NotComputable();
    return Array.from({ length }, (_, i) => {
      if (++this.steps > CONSTANT_STEPS) throw new NotComputable();
      this.values.set(axis.index, i + 1);
      return this.fill(others, body);
    });
  }

  private locate(name: string, array: Constant, [index, ...others]: Term[]): [Constant[], number] {
    if (typeof array === 'number') throw new NotComputable();
    const value = this.number(index);
    const fault = indexFault(writtenName(name), value, { from: 1, length: array.length }, {});
    if (fault) throw new SourceError(fault, index.span);
    return others.length > 0 ? this.locate(name, array[value - 1], others) : [array, value - 1];
  }
}
