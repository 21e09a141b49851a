import type { Definition, Expression, Span } from '../model';
import { operandsOf, partsOf } from '../operands';
import type { QuickFix } from '../program';
import { changeTo } from '../reporter';
import { withoutBrackets } from './brackets';
import { INVALID, type Lowering } from './lowering';
import { withinLimits } from './measure';

export type Type = 'number' | 'condition';

interface Value {
  /** Absent where it is not known, after an error or for a function that nothing calls. */
  type?: Type;
  /** It depends on the unknowns. */
  varies: boolean;
}

type Locals = ReadonlyMap<string, Value>;

/** An expression that a statement needs to be of a type. `fixed` names it if it also may not vary. */
export interface Demand {
  expression: Expression;
  type: Type;
  fixed?: string;
}

const UNKNOWN: Value = { varies: false };
const NUMBER: Value = { type: 'number', varies: false };
const NO_LOCALS: Locals = new Map();

/** Checks a lowered declaration. Returns false if it is not safe to interpret. */
export function checkTypes(lowering: Lowering, demands: Demand[], parameters: string[] = []): boolean {
  if (
    !withinLimits(
      lowering,
      demands.map(({ expression }) => expression),
    )
  )
    return false;
  const checker = new TypeChecker(lowering, parameters);
  for (const definition of lowering.definitions) checker.define(definition);
  for (const { expression, type, fixed } of demands) checker.expect(expression, type, NO_LOCALS, fixed);
  return !checker.hasVaryingSize;
}

class TypeChecker {
  hasVaryingSize = false;
  private readonly values = new Map<string, Value>([[INVALID, UNKNOWN]]);
  private readonly functions = new Map<string, Definition & { kind: 'function' }>();

  private readonly calls = new Map<string, Value>();

  constructor(
    private readonly lowering: Lowering,
    parameters: string[],
  ) {
    for (const name of parameters) this.values.set(name, NUMBER);
  }

  define(definition: Definition): void {
    const { name } = definition;
    if (definition.kind === 'value')
      return void this.values.set(name, this.infer(definition.value, NO_LOCALS));
    if (definition.kind === 'function') {
      this.functions.set(name, definition);
      return void this.call(
        name,
        definition.parameters.map(() => UNKNOWN),
      );
    }

    const axes = 'axes' in definition ? definition.axes : [];
    const parts = partsOf(definition);
    for (const bound of parts.slice(0, 2 * axes.length))
      if (this.expect(bound, 'number', NO_LOCALS, 'A size').varies) this.hasVaryingSize = true;
    const locals = new Map(axes.map(({ index }) => [index, NUMBER]));
    const isUnknown = definition.kind === 'variable';
    const checkItems = (): boolean =>
      parts
        .slice(2 * axes.length)
        .map((item) => this.expect(item, 'number', locals, isUnknown ? 'A starting value' : undefined))
        .some(({ varies }) => varies);
    this.values.set(name, NUMBER);
    this.values.set(name, { type: 'number', varies: checkItems() || isUnknown });
    // Its earlier elements vary too, which the first pass could not know.
    if (definition.kind === 'array' && this.values.get(name)!.varies) checkItems();
  }

  expect(expression: Expression, wanted: Type, locals: Locals, fixed?: string): Value {
    const value = this.infer(expression, locals);
    this.match(expression, value, wanted);
    if (fixed && value.varies) this.refuse(expression.span, `${fixed} cannot depend on the unknowns.`);
    return value;
  }

  private match(expression: Expression, { type }: Value, wanted: Type): void {
    if (!type || type === wanted) return;
    const { span } = expression;
    const text = this.text(span);
    if (wanted === 'condition')
      this.refuse(span, `A condition is needed here, such as a < b, but this is a ${type}.`);
    else
      this.refuse(
        span,
        'A number is needed here, but this is a condition.',
        changeTo(span, `(if ${text} then 1 else 0)`),
      );
  }

  private infer(expression: Expression, locals: Locals): Value {
    const all = (wanted: Type, type: Type, fixed?: string): Value => {
      const operands = operandsOf(expression).map((operand) => this.expect(operand, wanted, locals, fixed));
      return { type, varies: operands.some(({ varies }) => varies) };
    };
    switch (expression.kind) {
      case 'number':
      case 'rows':
        return NUMBER;
      case 'name':
        return locals.get(expression.name) ?? this.values.get(expression.name) ?? UNKNOWN;
      case 'cell':
        all('number', 'number', 'An index');
        return NUMBER;
      case 'element':
        all('number', 'number', 'An index');
        return this.values.get(expression.name) ?? NUMBER;
      case 'negate':
      case 'power':
        return all('number', 'number');
      case 'not':
        return all('condition', 'condition');
      case 'compare':
        return all('number', 'condition');
      case 'chain':
        return ['and', 'or'].includes(expression.rest[0].operator)
          ? all('condition', 'condition')
          : all('number', 'number');
      case 'builtin':
        return all(
          'number',
          'number',
          ['uniform', 'normal'].includes(expression.name) ? 'A seed' : undefined,
        );
      case 'call':
        return this.call(
          expression.name,
          expression.arguments.map((operand) => this.infer(operand, locals)),
        );
      case 'if': {
        const condition = this.expect(expression.condition, 'condition', locals);
        const whenTrue = this.infer(expression.whenTrue, locals);
        const whenFalse = this.infer(expression.whenFalse, locals);
        if (whenTrue.type) this.match(expression.whenFalse, whenFalse, whenTrue.type);
        return {
          type: whenTrue.type ?? whenFalse.type,
          varies: condition.varies || whenTrue.varies || whenFalse.varies,
        };
      }
      case 'sum':
      case 'prod': {
        for (const bound of operandsOf(expression).slice(0, -1))
          this.expect(bound, 'number', locals, 'A range');
        const inner = new Map(locals).set(expression.range.index, NUMBER);
        return { type: 'number', varies: this.expect(expression.body, 'number', inner).varies };
      }
    }
  }

  /** A function is checked once for each kind of arguments that it is called with. */
  private call(name: string, operands: Value[]): Value {
    const key = JSON.stringify([name, operands]);
    const { parameters, body } = this.functions.get(name)!;
    const value =
      this.calls.get(key) ??
      this.infer(body, new Map(parameters.map((parameter, i) => [parameter, operands[i]])));
    this.calls.set(key, value);
    return value;
  }

  private text(span: Span): string {
    return withoutBrackets(this.lowering.context.sourceOf(span.file).inline(span));
  }

  private refuse(span: Span, message: string, fix?: QuickFix): void {
    this.lowering.reporter.error(span, message, fix);
  }
}
