/** What people bring into a block from Python, MATLAB, Julia and C, and actions that start with no known word. */
import { nearest } from '../../data/nearest';
import { changeTo, listed, replace } from '../reporter';
import type { Source } from '../source';
import { ACTIONS, describePlace, isAction, isKeyword, STATEMENTS } from '../statements';
import { foreignComment } from './foreign-forms';
import { Mistake } from './mistake';
import { isSymbol, isWord, type Token } from './tokens';

const ADVICE = new Map(
  Object.entries({
    'end endif endfor endwhile': `A block ends with '}', not with a word.`,
    'continue next': `There is no 'continue'. Put the rest of the block under an 'if'.`,
    'def function': 'A function is declared outside of blocks: let name(a, b) { ... return a }',
    'do repeat loop until': `Write a loop as: while condition { ... }, which 'break' also leaves.`,
    'print println printf fprintf disp display':
      'To see a value at each iteration, write: report name = value',
    pass: 'A block may be empty: { }',
    'stop exit quit': `The experiment's 'stop when' and 'limit' end a run, and so does 'stall'. 'break' leaves a loop.`,
  }).flatMap(([words, advice]) => words.split(' ').map((word) => [word, advice] as const)),
);

/** Why these tokens are no action, as far as their outline shows. */
export function foreignAction(tokens: Token[], source: Source): Mistake | undefined {
  const [first, second] = tokens;
  if (isWord(first, 'if', 'else', 'for', 'while')) return foreignHead(tokens, source);
  if (isWord(first, 'restart') && isWord(second, 'when'))
    return new Mistake(second, 'In a block, write: if condition { restart }');
  if (isWord(first, 'push') && !tokens.some((token) => isWord(token, 'to')))
    return foreignPush(tokens, source) ?? new Mistake(first, `Write it like this: ${ACTIONS.push.example}`);
  if (first.kind === 'keyword' && isAction(first.text)) return undefined;
  if (isWord(first, 'search') && isSymbol(second, '('))
    return new Mistake(
      first,
      'A search only finds a point. To go there, write: move search(...)',
      changeTo(first, 'move search'),
    );
  if (first.kind === 'keyword' && isKeyword(first.text) && !ADVICE.has(first.text)) {
    const homes = STATEMENTS[first.text].places.filter((place) => place !== 'file').map(describePlace);
    return new Mistake(first, `'${first.text}' belongs outside of blocks, in ${listed(homes, 'or')}.`);
  }
  const after = afterIndices(tokens, 1);
  if (first.kind === 'name' && isSymbol(tokens[after], '=')) return undefined;
  return (
    foreignComment(tokens, 0) ??
    update(tokens, after, source) ??
    foreignPush(tokens, source) ??
    unknownStart(tokens)
  );
}

function foreignHead(tokens: Token[], source: Source): Mistake | undefined {
  const [first] = tokens;
  const { example } = ACTIONS[first.text as keyof typeof ACTIONS];
  const opens = isSymbol(tokens.at(-1), '{');
  if (first.text === 'for') {
    const range = tokens.findIndex((token, i) => token.text === 'range' && isWord(tokens[i - 1], 'in'));
    if (range > 0 && isSymbol(tokens[range + 1], '(') && !tokens.some((token) => isSymbol(token, '..')))
      return new Mistake(tokens[range], `A range has both its ends, and indices start at 1: ${example}`);
    if (isSymbol(tokens[1], '(')) return new Mistake(tokens[1], `Write it like this: ${example}`);
    if (isSymbol(tokens[2], '=') && tokens[4]?.text === ':' && opens && tokens.length === 7) {
      const head = { start: tokens[2].start, end: tokens[5].end };
      const right = `in ${source.slice(tokens[3])}..${source.slice(tokens[5])}`;
      return new Mistake(head, `Write: for ${tokens[1].text} ${right}`, changeTo(head, right));
    }
  }
  const thens = tokens.filter((token) => isWord(token, 'then'));
  const ifs = tokens.filter((token) => isWord(token, 'if')).length;
  if (first.text !== 'while' && ifs > 0 && thens.length >= ifs && first.text !== 'for') {
    const fix =
      opens && thens[0] === tokens.at(-2)
        ? replace({ start: thens[0].start, end: tokens.at(-1)!.start }, '', 'Remove it')
        : undefined;
    return new Mistake(thens[0], `Here 'if' takes braces, not 'then': ${example}`, fix);
  }
  return opens ? undefined : new Mistake(first, `What '${first.text}' does stands in braces: ${example}`);
}

/** `t += 1`, `t .= u` and `k++`. */
function update(tokens: Token[], at: number, source: Source): Mistake | undefined {
  const [sign, next] = tokens.slice(at, at + 2);
  if (tokens[0].kind !== 'name' || !isSymbol(sign, '+', '-', '*', '/', '^', '.') || next?.start !== sign.end)
    return undefined;
  const signs = { start: sign.start, end: next.end };
  const target = source.inline({ start: tokens[0].start, end: tokens[at - 1].end });
  const whole = { start: tokens[0].start, end: tokens.at(-1)!.end };
  if (sign.text === '.')
    return isSymbol(next, '=') ? new Mistake(signs, `Write '=' for '.='.`, changeTo(signs, '=')) : undefined;
  const counts = next.text === sign.text && isSymbol(sign, '+', '-');
  if (!counts && !isSymbol(next, '=')) return undefined;
  const rest = tokens.slice(at + 2).filter(({ text }) => text !== ';');
  const value = rest.length > 0 ? source.inline({ start: rest[0].start, end: rest.at(-1)!.end }) : '1';
  const binds =
    sign.text === '+' || rest.length < 2 || (sign.text === '-' && !rest.some((t) => isSymbol(t, '+', '-')));
  const right = `${target} = ${target} ${sign.text} ${binds ? value : `(${value})`}`;
  return new Mistake(signs, `There is no '${source.slice(signs)}'. Write: ${right}`, changeTo(whole, right));
}

/** `h.append(v)`, `push!(h, v)` and `append(h, v)`. */
function foreignPush(tokens: Token[], source: Source): Mistake | undefined {
  const whole = { start: tokens[0].start, end: tokens.at(-1)!.end };
  const match = /^(?:([^\s.(]+)\.(?:append|push|push_back)\(|(?:push|append)!?\(([^\s,]+), ?)(.+)\);?$/.exec(
    source.inline(whole),
  );
  if (!match) return undefined;
  const right = `push ${match[3]} to ${match[1] ?? match[2]}`;
  return new Mistake(whole, `Write: ${right}`, changeTo(whole, right));
}

function unknownStart(tokens: Token[]): Mistake {
  const [first, second] = tokens;
  const { text } = first;
  const equals = tokens.findIndex((token) => isSymbol(token, '='));
  const advice = ADVICE.get(text);
  if (advice)
    return new Mistake(first, advice, text.startsWith('end') ? replace(first, '', 'Remove it') : undefined);
  if (text === 'elif' || text === 'elseif')
    return new Mistake(first, `Write 'else if' for '${text}'.`, changeTo(first, 'else if'));
  if (equals > 0 && isSymbol(second, '(') && isSymbol(tokens[equals - 1], ')'))
    return new Mistake(second, `An index stands in square brackets: ${text}[i] = ...`);
  if (equals > 0 && isSymbol(second, '.'))
    return new Mistake(first, `A field cannot be set. Give '${text}' a new value as a whole.`);
  if (equals > 0 && (isSymbol(second, ',') || isSymbol(first, '[', '(')))
    return new Mistake(first, `An assignment sets one name. To swap two, keep one in a 'let'.`);
  if (second?.text === ':' && equals === 2) {
    const signs = { start: second.start, end: tokens[2].end };
    return new Mistake(signs, `Write '=' for ':='.`, changeTo(signs, '='));
  }
  const words = Object.keys(ACTIONS);
  const guess = ['const', 'double', 'float', 'int', 'local'].includes(text) ? 'let' : nearest(text, words);
  if (guess)
    return new Mistake(
      first,
      `'${text}' does not start an action. Did you mean '${guess}'?`,
      changeTo(first, guess),
    );
  if (first.kind === 'name' && isSymbol(second, '('))
    return new Mistake(first, `The value of this call goes nowhere. Write: let z = ${text}(...)`);
  return new Mistake(
    first,
    `This does not start an action. Write name = value, or start with: ${words.join(', ')}.`,
  );
}

function afterIndices(tokens: Token[], from: number): number {
  let i = from;
  for (let depth = 0; i < tokens.length && (depth > 0 || isSymbol(tokens[i], '[')); i++)
    depth += Number(isSymbol(tokens[i], '[')) - Number(isSymbol(tokens[i], ']'));
  return i;
}
