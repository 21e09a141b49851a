import type { Node } from '../syntax/tree';
import type { Scope } from './scope';

/** Drops one pair of brackets, if it holds the whole text. */
export function withoutBrackets(text: string): string {
  let depth = 0;
  const firstClose = [...text].findIndex((c) => (depth += Number(c === '(') - Number(c === ')')) === 0);
  return text[0] === '(' && firstClose === [...text].length - 1 ? text.slice(1, -1) : text;
}

/** Where a call or an element ends, without the brackets that group it. */
export function closingEnd(node: Node, { source }: Scope, closer: ')' | ']'): number {
  const text = source.slice(node);
  if (closer === ']') return node.start + text.lastIndexOf(']') + 1;
  let end = text.length;
  for (let groups = /^[\s(]*/.exec(text)![0].split('(').length - 1; groups > 0; groups--)
    end = text.lastIndexOf(')', end - 2) + 1;
  return node.start + end;
}
