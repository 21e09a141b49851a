// The operations of an objective that can have a kink.
import { cached } from '../../data/cached';
import type { Definition, Expression, Objective, Span } from '../../language/model';
import { namesUsedBy, operandsOf, partsOf } from '../../language/operands';
import type { Kink } from '../problem';

export const placeOf = ({ file, start, end }: Span): string => `${file}:${start}:${end}`;

/** A root has its kink where its argument is 0, and the others where they change branch. */
export function kindOf(expression: Expression): 'abs' | 'min' | 'max' | 'if' | 'root' | undefined {
  const { kind } = expression;
  if (kind === 'min' || kind === 'max' || kind === 'if') return kind;
  if (kind === 'power')
    return expression.exponent.kind === 'number' && expression.exponent.value >= 1 ? undefined : 'root';
  if (kind !== 'builtin') return undefined;
  const { name } = expression;
  if (name === 'abs' || name === 'min' || name === 'max') return name;
  return name === 'sqrt' || name === 'hypot' ? 'root' : undefined;
}

export function isPiecewiseLinear(kink: Expression): boolean {
  const kind = kindOf(kink);
  return kind === 'abs' || kind === 'min' || kind === 'max';
}

interface Dependence {
  /** It depends on the unknowns. */
  varies: boolean;
  /** Those that do, with the inner ones first. */
  kinks: Set<Expression>;
}

export class KinkFinder {
  readonly definitions: Map<string, Definition>;
  /** How many expressions it has looked at. */
  steps = 0;
  private readonly known = new Map<string, Dependence>();
  /** A robust loss or a deviance is smooth, though it is written with an `if`. */
  private readonly losses: Set<string>;

  constructor({ definitions, fits = [] }: Objective) {
    this.definitions = new Map(definitions.map((definition) => [definition.name, definition]));
    this.losses = new Set(fits.flatMap(({ loss, family, span }) => ((loss ?? family) ? placeOf(span) : [])));
    for (const definition of definitions) {
      const { kind, name } = definition;
      const varies =
        kind === 'variable' || [...namesUsedBy(definition)].some((used) => this.known.get(used)?.varies);
      // A recurrence reads its own entry.
      this.known.set(name, { varies, kinks: new Set() });
      if (!varies || kind === 'variable' || kind === 'function') continue;
      const indices = new Map('axes' in definition ? definition.axes.map(({ index }) => [index, false]) : []);
      const kinks = new Set<Expression>();
      for (const part of partsOf(definition)) this.visit(part, indices, kinks);
      this.known.set(name, { varies, kinks });
    }
  }

  of(expression: Expression, locals = new Map<string, boolean>()): Dependence {
    const kinks = new Set<Expression>();
    return { varies: this.visit(expression, locals, kinks), kinks };
  }

  /** `locals` says which indices and parameters vary. */
  private visit(expression: Expression, locals: Map<string, boolean>, kinks: Set<Expression>): boolean {
    this.steps++;
    const take = (named: Dependence | undefined): boolean => {
      named?.kinks.forEach((kink) => kinks.add(kink));
      return named?.varies ?? false;
    };
    if (expression.kind === 'name')
      return locals.get(expression.name) ?? take(this.known.get(expression.name));
    if (expression.kind === 'element') return take(this.known.get(expression.name));
    const inner = 'range' in expression ? new Map(locals).set(expression.range.index, false) : locals;
    // A comparison has no derivative, so no kink shows through it.
    const found = expression.kind === 'compare' ? new Set<Expression>() : kinks;
    const varying = operandsOf(expression).map((operand) => this.visit(operand, inner, found));
    if (expression.kind === 'call')
      return take(this.called(expression.name, varying)) || varying.includes(true);
    const varies = varying.includes(true);
    const isKink = (expression.kind === 'if' ? varying[0] : varies) && kindOf(expression);
    if (isKink && !this.losses.has(placeOf(expression.span))) kinks.add(expression);
    return varies;
  }

  private called(name: string, varying: boolean[]): Dependence {
    const { parameters, body } = this.definitions.get(name) as Definition & { kind: 'function' };
    return cached(this.known, `${name}(${varying.join()})`, () =>
      this.of(body, new Map(parameters.map((parameter, i) => [parameter, varying[i]]))),
    );
  }
}

/** Of f and of the constraints. Inner calls come before those around them, but roots come last. */
export function kinksOf(objective: Objective): Kink[] {
  const { value, penalty, constraints = [], definitions } = objective;
  const finder = new KinkFinder(objective);
  const calls = new Map<string, { parts: Expression[]; part: Kink['part'] }>();
  const collect = (root: Expression, part: Kink['part']): void =>
    finder.of(root).kinks.forEach((call) => {
      cached(calls, placeOf(call.span), () => ({ parts: [], part })).parts.push(call);
    });
  for (const { body } of constraints) collect(body, 'constraint');
  collect(penalty?.smooth ?? value, 'value');
  if (penalty) collect(penalty.value, 'penalty');
  return [...calls.values()]
    .flatMap(({ parts, part }) => {
      const name = nameOf(parts, definitions);
      return name ? { name, span: parts[0].span, part, isRoot: kindOf(parts[0]) === 'root' } : [];
    })
    .sort((a, b) => Number(a.isRoot) - Number(b.isRoot));
}

/** Index form writes a norm out, with the norm's place on each part. A median has both extremes, and is left alone. */
function nameOf(parts: Expression[], definitions: Definition[]): string | undefined {
  const kinds = new Set(parts.map(kindOf));
  const [first] = parts;
  if (kinds.has('min') && kinds.has('max')) return undefined;
  if (kinds.has('abs') && kinds.has('max')) return 'norm_inf';
  if (first.kind === 'power') return kindOf(first.base) === 'abs' ? 'abs' : 'power';
  if (first.kind !== 'builtin') return first.kind;
  const isSummed = (expression: Expression): boolean =>
    expression.kind === 'sum' && placeOf(expression.span) === placeOf(first.span);
  const isNorm = definitions.some(
    (definition) =>
      ('value' in definition && isSummed(definition.value)) ||
      ('body' in definition && isSummed(definition.body)),
  );
  if (isNorm || isSummed(first.arguments[0])) return first.name === 'abs' ? 'norm_1' : 'norm';
  return first.name;
}
