import type { Term } from '../../../language/algorithm';
import type { Expression } from '../ir/expression';
import type { Matrix } from './matrices';

/** What a term comes to. Inside `each`, a number that differs from component to component is a vector. */
export type Value = Expression | Matrix;

export type TermOf<Kind extends Term['kind']> = Term & { kind: Kind };
