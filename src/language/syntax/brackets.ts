import { MAX_NESTING } from '../limits';
import { insert, replace } from '../reporter';
import { Mistake } from './mistake';
import { isSymbol, isWord, type Token } from './tokens';

const CLOSERS: Record<string, string> = { '(': ')', '[': ']' };

/** Refuses a statement whose brackets do not pair up, or nest deeper than the parser's stack allows. */
export function checkBrackets(tokens: Token[]): void {
  const open: number[] = [];
  let openIfs = 0;
  const surplus = tokens.reduce(
    (count, t) => count + Number(isSymbol(t, '(', '[')) - Number(isSymbol(t, ')', ']')),
    0,
  );
  const unclosed = (before: number): Mistake => {
    const opener = tokens[open.at(-1)!];
    const fix = insert(tokens[before - 1].end, CLOSERS[opener.text]);
    return new Mistake(opener, `This '${opener.text}' is never closed.`, fix);
  };

  tokens.forEach((token, i) => {
    if (isSymbol(token, '(', '[')) open.push(i);
    else if (isWord(token, 'if') && !token.starts) openIfs++;
    else if (isWord(token, 'else') && openIfs > 0) openIfs--;
    else if (surplus > 0 && isWord(token, 'for') && belongsToOuterSum(tokens, open)) throw unclosed(i);
    else if (isSymbol(token, ')', ']')) {
      const closes = (opener: number): boolean => CLOSERS[tokens[opener].text] === token.text;
      if (open.length > 0 && closes(open.at(-1)!)) open.pop();
      else if (open.some(closes)) throw unclosed(i);
      else throw strayCloser(token, tokens[open.at(-1) ?? -1]);
    }
    if (open.length + openIfs > MAX_NESTING)
      throw new Mistake(token, `This is nested too deeply: the limit is ${MAX_NESTING} levels.`);
  });
  if (open.length > 0) throw unclosed(tokens.length - Number(isSymbol(tokens.at(-1), '{')));
}

/** A `for` directly inside anything but a sum shows which bracket was left open. */
function belongsToOuterSum(tokens: Token[], open: number[]): boolean {
  const isSum = (opener: number): boolean => ['sum', 'prod'].includes(tokens[opener - 1]?.text);

  return open.some(isSum) && !isSum(open.at(-1)!);
}

function strayCloser(token: Token, opener?: Token): Mistake {
  if (!opener)
    return new Mistake(token, `This '${token.text}' closes nothing.`, replace(token, '', 'Remove it'));
  const closer = CLOSERS[opener.text];
  const fix = replace(token, closer, `Change the '${token.text}' to '${closer}'`);
  return new Mistake(opener, `This '${opener.text}' is never closed: a '${token.text}' comes first.`, fix);
}
