/** What a statement that starts with no keyword of its place was meant to be. */
import { nearest } from '../../data/nearest';
import { changeTo, insert, replace } from '../reporter';
import {
  describePlace,
  isAction,
  isKeyword,
  type Keyword,
  keywordsOf,
  type StatementLevel,
  STATEMENTS,
} from '../statements';
import { foreignComment } from './foreign-forms';
import type { ErrorHandler } from './mistake';
import { isSymbol, isWord, type Token } from './tokens';

const SYNONYMS = new Map<string, Keyword>([
  ['min', 'minimize'],
  ['max', 'maximize'],
  ['variable', 'var'],
  ['const', 'let'],
  ['function', 'let'],
  ['def', 'let'],
  ['problem', 'objective'],
  ['include', 'import'],
  ['param', 'let'],
  ['d', 'direction'],
  ['loop', 'iterate'],
  ['repeat', 'iterate'],
  ['state', 'var'],
]);
const WITH_EQUALS: Keyword[] = ['beta', 'direction', 'first_step', 'accelerate', 'restart'];
const CONSTRAINT_WORDS = /^(such that|s \. t \.|s \. t|st|subject_to|subjectto|constraints?)(?= |$)/;

export function guessKeyword(word: string, place: StatementLevel): Keyword | undefined {
  const known = keywordsOf(place).filter((keyword) => keyword !== 'native');
  return (
    known.find((keyword) => keyword === SYNONYMS.get(word)) ?? (nearest(word, known) as Keyword | undefined)
  );
}

/** How many tokens from here on are another way to say `subject to`. */
export function constraintWords(tokens: Token[], i: number): number {
  const words = tokens.slice(i, i + 4).map(({ text }) => text);
  return CONSTRAINT_WORDS.exec(words.join(' '))?.[0].split(' ').length ?? 0;
}

/** Whether a run of tokens starts a statement, or can be mended to. `before` are the statements above it. */
export function mendOpening(
  run: Token[],
  place: StatementLevel,
  before: { tokens: Token[] }[],
  report: ErrorHandler,
): boolean {
  const [first, second] = run;
  const refuse: (...complaint: Parameters<ErrorHandler>) => false = (...complaint) => {
    report(...complaint);
    return false;
  };
  const mend = (count: number, ...words: string[]): true => {
    run.splice(0, count, ...words.map((text): Token => ({ ...first, kind: 'keyword', text })));
    return true;
  };
  const opens = isSymbol(run.at(-1), '{');
  const meansMethods = place === 'experiment' && first.text === 'method' && !opens;
  if (first.kind === 'keyword' && isKeyword(first.text) && !meansMethods) return true;
  // The `else` of a misplaced `if` is the same mistake.
  if (isWord(first, 'else') && opens && place !== 'file') return false;
  if (first.starts && isAction(first.text)) return refuse(first, misplacedAction(first.text, place));
  const comment = foreignComment(run, 0);
  if (comment) return refuse(comment.at, comment.message, comment.fix);

  const assigns = first.kind === 'name' && isSymbol(second, '=');
  if (
    isKeyword(first.text) &&
    first.kind === 'name' &&
    (!assigns || keywordsOf(place).includes(first.text))
  ) {
    const fix = assigns ? replace({ start: first.end, end: second.end }, '', `Remove the '='`) : undefined;
    report(first, `Write it like this: ${STATEMENTS[first.text].example}`, fix);
    return assigns && mend(2, first.text);
  }
  const count = place === 'objective' && !assigns ? constraintWords(run, 0) : 0;
  if (count > 0) {
    const words = { start: first.start, end: run[count - 1].end };
    report(words, `A constraint starts with 'subject to'.`, changeTo(words, 'subject to'));
    return !opens && mend(count, 'subject', 'to');
  }
  if (assigns && (place === 'method' || place === 'search')) {
    if (before.some(({ tokens }) => isWord(tokens[0], 'var') && tokens[1]?.text === first.text))
      return refuse(first, `A 'var' gets a new value inside iterate { ... }.`);
    if (place === 'method' && ['alpha', 'α', 'step'].includes(first.text))
      return refuse(
        first,
        `The line search chooses the step, so '${first.text}' cannot be set. For a fixed step, write: iterate { move x - 0.01*g }`,
      );
  }
  const guess =
    (opens && place !== 'file' && guessKeyword(first.text, 'file')) || guessKeyword(first.text, place);
  if (
    guess &&
    (assigns ? WITH_EQUALS.includes(guess) : guess === 'restart' || !WITH_EQUALS.includes(guess))
  ) {
    report(
      first,
      `'${first.text}' does not start a statement. Did you mean '${guess}'?`,
      changeTo(first, guess),
    );
    return mend(1, guess);
  }
  if (first.kind === 'name' && run.some((token) => isSymbol(token, '='))) {
    report(first, `To define '${first.text}', start with 'let'.`, insert(first.start, 'let '));
    run.unshift({ ...first, kind: 'keyword', text: 'let', end: first.start });
    return true;
  }
  const words = keywordsOf(place).filter((keyword) => keyword !== 'native');
  return refuse(
    first,
    `This does not start a statement. Those of ${describePlace(place)} start with: ${words.join(', ')}.`,
  );
}

function misplacedAction(word: string, place: StatementLevel): string {
  if (place === 'method' || place === 'search') return `'${word}' belongs inside iterate { ... }.`;
  if (place === 'objective' && word === 'for')
    return `An objective has no blocks. The range comes last: sum(x[i]^2 for i in 1..n), or subject to x[i] >= 0 for i in 1..n`;
  if (place === 'objective' && word === 'if')
    return 'An objective has no blocks. Write: if condition then a else b';
  return `'${word}' belongs in the block of a method, a search or a function.`;
}
