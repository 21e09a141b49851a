/** The names that the engine gives, and the parts of points and decompositions. */
import type { Factor, Field, TermOf } from '../../../language/algorithm';
import type { IrExpression } from '../ir/expression';
import { completeBatch, evaluateBatch } from '../runtime/batches';
import { factorOf } from '../runtime/decompositions';
import { load, loadArgument, loadReference } from '../runtime/frame';
import {
  constraintLimits,
  constraintsOf,
  type EvaluationKind,
  gradientOf,
  MAPS,
  ontoBounds,
  project,
  residualsOf,
  smoothGradientOf,
  smoothValueOf,
} from '../runtime/objective';
import { itemOf } from '../runtime/points';
import type { TranslationContext } from './context';
import { readsAtIterate, takesBatches } from './features';
import { IDENTITY, stored } from './matrices';
import type { TermValue } from './value';

export function state(context: TranslationContext, term: TermOf<'state'>): TermValue {
  const { algorithm, driver, writer } = context;
  const { name } = term;
  const value = driver.states.get(name);
  if (value) return value;
  switch (name) {
    case 'identity':
      return IDENTITY;
    case 'hessian':
    case 'jacobian':
      return { type: 'matrix', form: 'derivative', of: name, point: writer.keep(driver.here!) };
    case 'constraint_jacobian':
      return {
        type: 'matrix',
        form: 'derivative',
        of: 'constraintJacobian',
        point: writer.keep(driver.here!),
      };
    case 'residuals':
    case 'constraints':
    case 'smooth.f':
    case 'smooth.g':
      return ofPoint(context, driver.here!, name);
    case 'constraint_lower':
    case 'constraint_upper':
      return writer.call(constraintLimits, Number(name === 'constraint_upper'));
    case 'lower':
    case 'upper':
      return loadReference(writer, name, 'vector');
    case 'restart_due':
      return driver.ofRun!(term);
    case 'since_restart':
      return load(writer, 'sinceRestart');
    case 'fell_back':
      return load(writer, 'fellBack');
    case 'n':
    case 'k':
    case 'seed':
    case 'samples':
    case 'optimum':
    case 'violation':
      return load(writer, name);
    default:
      throw new Error(`'${algorithm.name}' cannot see '${name}'.`);
  }
}

export function field(context: TranslationContext, term: TermOf<'field'>): TermValue {
  const { writer, driver } = context;
  const { name } = term;
  if (name === 'slope' || name === 'moved') return driver.ofRun!(term);
  if (name === 'g' || name === 'smooth.g') context.readAtOnce.add(term.of);
  const of = context.expression(term.of);
  if (term.of.type === 'point') return ofPoint(context, of, name as PointPart);
  const factor = factorOf(writer, of, name as Factor);
  return name === 'values' ? factor : stored(factor);
}

type PointPart = Exclude<Field, 'slope' | 'moved'>;

export function ofPoint(
  { algorithm, writer, variant }: TranslationContext,
  point: IrExpression,
  name: PointPart,
): IrExpression {
  if (takesBatches(algorithm)) completeBatch(writer, point, name, variant.hasPenalty ?? false);
  switch (name) {
    case 'residuals':
      return writer.call(residualsOf, point, writer.site);
    case 'constraints':
      return writer.call(constraintsOf, point);
    case 'g':
      return gradientOf(writer, point);
    case 'smooth.g':
      return variant.hasPenalty ? writer.call(smoothGradientOf, point, 0) : gradientOf(writer, point);
    case 'smooth.f':
      return variant.hasPenalty ? smoothValueOf(writer, point) : itemOf(writer, point, 'f');
    default:
      return itemOf(writer, point, name);
  }
}

export function constant(
  { algorithm, constants, writer, variant }: TranslationContext,
  { name, type }: TermOf<'constant'>,
): TermValue {
  if (!constants.includes(name)) constants.push(name);
  const constant = constants.indexOf(name);
  if (variant.sparse && Object.hasOwn(variant.sparse, name)) {
    const [rows, columns] = variant.sparse[name];
    return { type: 'matrix', form: 'sparse', constant, transposed: false, rows, columns };
  }
  const position = algorithm.parameters.length + constant;
  if (type === 'matrix') return stored(loadArgument(writer, position, 'object'));
  return loadArgument(writer, position, type === 'vector' ? type : 'number');
}

export function projected({ writer, variant }: TranslationContext, v: IrExpression): IrExpression {
  if (variant.projection === 'own') return writer.call(MAPS.project, v, 0, writer.site);
  return variant.projection ? project(writer, v) : v;
}

export function proximal(context: TranslationContext, v: IrExpression, t: IrExpression): IrExpression {
  const { writer, variant } = context;
  return variant.hasPenalty ? writer.call(MAPS.prox, v, t, writer.site) : projected(context, v);
}

/** The evaluation that computes what the algorithm reads of its points, and no more. */
export function evaluationFor(
  { algorithm, variant }: TranslationContext,
  withGradient: boolean,
): EvaluationKind {
  const reads = (...words: string[]): boolean => readsAtIterate(algorithm, words);
  if (variant.hasPenalty && reads('smooth.g', '.smooth.g'))
    return withGradient ? 'smoothGradient' : 'smoothValue';
  if (withGradient) return 'gradient';
  return variant.hasEquations && reads('residuals', '.residuals') ? 'equations' : 'value';
}

/** `at(v, batch)` */
export function batchPoint(context: TranslationContext, term: TermOf<'operation'>): IrExpression {
  const x = context.writer.keep(feasible(context, context.expression(term.arguments[0])));
  const kind = evaluationFor(context, context.readAtOnce.has(term));
  return evaluateBatch(context.writer, x, context.expression(term.arguments[1]), kind);
}

/** Where the engine evaluates a point that it is asked for. */
export function feasible({ writer, variant, driver }: TranslationContext, v: IrExpression): IrExpression {
  return variant.isBounded ? ontoBounds(writer, v, driver.states.get('x')!) : v;
}
