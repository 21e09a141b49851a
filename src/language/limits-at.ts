import { CONSTANT_STEPS } from './default-arguments';
import { checkValue } from './domain';
import { Interpreter, NotComputable } from './interpreter';
import { DIMENSION, type Formula } from './model';
import type { Limits, LimitSettings } from './program';
import { SourceError } from './source-error';
import { LIMITS } from './vocabulary';

/** The limits of a run on n unknowns. A count is rounded down. Throws a `SourceError` for one that is out of range. */
export function limitsAt(settings: LimitSettings, n: number): Limits {
  const entries = LIMITS.map((limit) => {
    const setting = settings[limit.name];
    if (typeof setting === 'number') return [limit.name, setting];
    const exact = evaluate(setting, n);
    const value = limit.range.whole ? Math.floor(exact) : exact;
    const fault = checkValue(limit, value);
    if (fault) throw new SourceError(`${fault} The problem has n = ${n}.`, setting.expression.span);
    return [limit.name, value];
  });
  return Object.fromEntries(entries);
}

/** A step on a batch is a small part of an epoch, so the default limit on iterations counts epochs instead. */
export function limitsOfBatches(limits: Limits, given: readonly string[]): Limits {
  if (given.includes('iterations')) return limits;
  const evaluations = limits[given.includes('evaluations') ? 'evaluations' : 'iterations'];
  return { ...limits, iterations: Infinity, evaluations };
}

function evaluate({ expression, definitions }: Formula, n: number): number {
  try {
    const inputs = { arguments: { [DIMENSION]: n }, maxSteps: CONSTANT_STEPS };
    return new Interpreter(definitions, inputs).evaluate(expression);
  } catch (error) {
    if (!(error instanceof NotComputable)) throw error;
    throw new SourceError('A limit must need no data, and be quick to work out.', expression.span);
  }
}
