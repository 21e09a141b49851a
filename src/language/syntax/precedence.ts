import { MAX_DEPTH } from '../limits';
import type { ChainOperator, Comparison } from '../model';
import type { Extent } from '../source';
import { Mistake } from './mistake';
import type { Node } from './tree';

/** An expression as the grammar leaves it: operands, with operators between and prefixes before them. */
export type Part =
  | { role: 'operand'; node: Node }
  | ({ role: 'operator'; text: string } & Extent)
  | ({ role: 'prefix'; text: string; branch?: { condition: Node; whenTrue: Node } } & Extent);

const [LOOSEST, OR, AND, COMPARISON, SUM, PRODUCT, POWER] = [0, 1, 2, 3, 4, 5, 6];
const LEVELS: Record<string, number> = {
  or: OR,
  and: AND,
  '+': SUM,
  '-': SUM,
  '*': PRODUCT,
  '/': PRODUCT,
  '%': PRODUCT,
  '^': POWER,
};

/** Builds the tree by precedence climbing. Operators of one level make one flat chain. */
export function shape(parts: Part[]): Node {
  let position = 0;

  function nextLevel(): number {
    const part = parts[position];
    return part?.role === 'operator' ? (LEVELS[part.text] ?? COMPARISON) : -1;
  }

  function takeOperator(): Extent & { text: string } {
    return parts[position++] as Part & { role: 'operator' };
  }

  function climb(least: number, depth: number): Node {
    let left = prefixed(depth);
    for (let level = nextLevel(); level >= least; level = nextLevel()) {
      const { start } = left;
      if (level === POWER) {
        position++;
        const exponent = climb(POWER, depth + 1);
        left = { kind: 'power', base: left, exponent, start, end: exponent.end };
      } else if (level === COMPARISON) {
        const operator = takeOperator().text as Comparison;
        const right = climb(SUM, depth + 1);
        if (nextLevel() === COMPARISON)
          throw new Mistake(takeOperator(), `Join two comparisons with 'and': a < b and b < c`);
        left = { kind: 'compare', operator, left, right, start, end: right.end };
      } else {
        const rest = [];
        while (nextLevel() === level)
          rest.push({ operator: takeOperator().text as ChainOperator, operand: climb(level + 1, depth + 1) });
        left = { kind: 'chain', first: left, rest, start, end: rest.at(-1)!.operand.end };
      }
    }
    return left;
  }

  function prefixed(depth: number): Node {
    const part = parts[position++];
    if (depth > MAX_DEPTH) throw new Mistake(part.role === 'operand' ? part.node : part, TOO_DEEP);
    if (part.role === 'operand') return part.node;
    const { start, text } = part;
    if (part.role === 'prefix' && part.branch) {
      const whenFalse = climb(LOOSEST, depth + 1);
      return { kind: 'if', ...part.branch, whenFalse, start, end: whenFalse.end };
    }
    const operand = climb(text === 'not' ? COMPARISON : POWER, depth + 1);
    if (text === '+') return { ...operand, start };
    return { kind: text === 'not' ? 'not' : 'negate', operand, start, end: operand.end };
  }

  return climb(LOOSEST, 0);
}

export const TOO_DEEP = `This is built up too deeply: the limit is ${MAX_DEPTH} operations inside one another, counted through lets, functions and 'else if's. An array can hold a long recurrence.`;
