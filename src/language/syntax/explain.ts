import { changeTo, insert, replace } from '../reporter';
import { type Keyword, STATEMENTS } from '../statements';
import { NO_CONSTRAINTS } from '../vocabulary';
import { Mistake } from './mistake';
import { endsOperand, isSymbol, isWord, RESERVED, type Token } from './tokens';

/** Says in the user's terms why the parser could not take the token at a position of a statement. */
export function explain(tokens: Token[], position: number): Mistake {
  const [first] = tokens;
  const previous = tokens[Math.max(0, position - 1)];
  const token: Token | undefined = tokens[position];
  const example = `For example: ${STATEMENTS[first.text as Keyword].example}`;

  if (position === 1 && isWord(first, 'stop', 'restart'))
    return new Mistake(
      first,
      `'when' must follow '${first.text}'.`,
      isWord(token, 'if') ? changeTo(token, 'when') : insert(first.end, ' when'),
    );
  if (position === 1 && token && RESERVED.has(token.text) && !isWord(first, 'minimize', 'maximize'))
    return new Mistake(token, `'${token.text}' is a word of the language and cannot be a name.`);
  if (isWord(first, 'objective', 'method', 'experiment') && position === 1)
    return new Mistake(
      first,
      `This ${first.text} needs a name. ${example}`,
      insert(first.end, ` my_${first.text}`),
    );
  if (position <= 1) return new Mistake(token ?? first, `This '${first.text}' is not complete. ${example}`);

  if (!endsOperand(previous)) {
    if (isSymbol(previous, '.') && isSymbol(token, '*', '/', '^'))
      return new Mistake(
        previous,
        `Write '${token.text}' without the dot.`,
        replace(previous, '', 'Remove it'),
      );
    if (isSymbol(previous, ',') && !token)
      return new Mistake(previous, 'Nothing follows this comma.', replace(previous, '', 'Remove it'));
    const wanted = isSymbol(previous, '.')
      ? `A column's name`
      : isWord(previous, 'as')
        ? 'A label in quotes'
        : 'Something';
    return new Mistake(previous, `${wanted} is missing after '${previous.text}'.`);
  }

  const before = tokens.slice(0, position);
  const count = (word: string): number => before.filter((earlier) => isWord(earlier, word)).length;
  if (isWord(first, 'var') && (isWord(token, 'in') || isSymbol(token, '<', '<=', '>', '>=')))
    return new Mistake(token, NO_CONSTRAINTS);
  if (isWord(first, 'var', 'let') && position === 2 && isSymbol(token, ','))
    return new Mistake(token, `Each name needs a '${first.text}' and a value of its own.`);
  if (isWord(tokens[position - 2], 'for') && isSymbol(token, ','))
    return new Mistake(token, 'Each index has a range of its own: for i in 1..n, j in 1..n');
  if (isWord(token, 'in'))
    return new Mistake(token, `The term comes first, then 'for': sum(x[i]^2 for i in 1..n)`);
  if (isWord(tokens[position - 2], 'for'))
    return new Mistake(
      token ?? previous,
      `Write: for ${previous.text} in 1..n`,
      isSymbol(token, '=') ? changeTo(token, 'in') : undefined,
    );
  if (isSymbol(token, '=') && (count('if') > count('then') || isWord(first, 'require', 'stop', 'restart')))
    return new Mistake(token, `To compare, write '=='.`, changeTo(token, '=='));
  const missing = count('if') > count('then') ? 'then' : count('if') > count('else') ? 'else' : undefined;
  if (missing) {
    const at = before.findLast((earlier) => isWord(earlier, 'if'))!;
    return new Mistake(at, `This 'if' has no '${missing}'. Write: if condition then a else b`);
  }
  if (isWord(token, 'for') && isWord(first, 'let', 'var') && isSymbol(tokens[3], '['))
    return new Mistake(token, `The range follows the name: ${first.text} ${tokens[1].text}[i in 1..n] = ...`);
  if (isWord(token, 'for'))
    return new Mistake(token, `'for' belongs inside a sum or a product: sum(x[i]^2 for i in 1..n)`);
  if (isWord(token, 'if') && count('for') > 0)
    return new Mistake(token, 'To leave terms out, write: sum(if condition then term else 0 for i in 1..n)');
  if (isWord(token, 'if'))
    return new Mistake(token, `The condition comes first. Write: if condition then a else b`);
  if (isSymbol(token, '..'))
    return new Mistake(token, `A range cannot stand here, only after 'in', in a list or as an argument.`);

  if (!token) return new Mistake(previous, `This '${first.text}' is not complete. ${example}`);
  return new Mistake(token, `'${token.text}' does not fit here. ${example}`);
}
