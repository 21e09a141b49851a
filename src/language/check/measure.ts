import { MAX_DEPTH, MAX_OPERATIONS } from '../limits';
import type { Expression } from '../model';
import { operandsOf, partsOf } from '../operands';
import type { Lowering } from './lowering';

interface Measure {
  depth: number;
  operations: number;
}

/** Whether later steps, which recurse and write functions out, can take the model. Reports it if not. */
export function withinLimits(lowering: Lowering, roots: Expression[]): boolean {
  const measures = new Map<string, Measure>();

  function measure(expression: Expression): Measure {
    const named =
      'name' in expression && expression.kind !== 'builtin' ? measures.get(expression.name) : undefined;
    const total = {
      depth: named?.depth ?? 0,
      operations: 1 + (expression.kind === 'call' ? (named?.operations ?? 0) : 0),
    };
    for (const operand of operandsOf(expression)) {
      const { depth, operations } = measure(operand);
      total.depth = Math.max(total.depth, depth);
      total.operations += operations;
    }
    total.depth++;
    return total;
  }

  function measureAll(parts: Expression[]): Measure | undefined {
    const most = { depth: 0, operations: 0 };
    for (const part of parts) {
      const { depth, operations } = measure(part);
      if (depth > MAX_DEPTH) return void lowering.refuseDepth(part.span);
      if (operations > MAX_OPERATIONS)
        return void lowering.reporter.error(
          part.span,
          `With its functions written out, this has more than the limit of ${MAX_OPERATIONS} operations.`,
        );
      most.depth = Math.max(most.depth, depth);
      most.operations = Math.max(most.operations, operations);
    }
    return most;
  }

  for (const definition of lowering.definitions) {
    const most = measureAll(partsOf(definition));
    if (!most) return false;
    measures.set(definition.name, most);
  }
  return measureAll(roots) !== undefined;
}
